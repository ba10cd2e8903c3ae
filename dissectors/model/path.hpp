// The way that the packet in hand came. It is a value: a layer that learns something hands a changed copy to
// the next, so nothing has to be saved and restored around a tunnel.
#pragma once

#include "decoder/ip/ip.hpp"
#include "decoder/link/hdlc.hpp"
#include "decoder/ns/hp_sap.hpp"
#include "dissectors/model/circuit_info.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope {

/// The stations that a LAN frame passed between. One that the capture does not record is all zeros.
struct Stations {
    MacAddress source;
    MacAddress destination;
};

struct Path {
    Route route;
    Scope scope;
    Stations stations;
    Direction direction = Direction::Unknown;
    LanFraming framing = LanFraming::EthernetII;
    /// IP lies straight on SAP 6, as MPE V sends it.
    bool ip_on_sap = false;
    /// How many bytes the snap length took off the packet.
    std::size_t uncaptured = 0;
    /// The circuit that the packet rides in.
    std::optional<CircuitId> carrier;
    // The headers that lie just outside it. Each lasts while the layers inside it run.
    const llc::Frame* llc = nullptr;
    const ip::Packet* ip = nullptr;

    [[nodiscard]] Captured captured() const { return captured_but_for(uncaptured); }

    /// The same for all packets of one sender that were captured at one place, and almost surely another at
    /// another place, such as the far side of a router.
    [[nodiscard]] std::uint32_t vantage() const {
        std::array<std::uint32_t, 3> words{};
        static_assert(sizeof words == sizeof stations);
        std::memcpy(words.data(), &stations, sizeof words);
        return words[0] * 0x9E3779B1U + words[1] * 0x85EBCA77U + words[2] * 0xC2B2AE3DU +
               scope.labels * 0x27D4EB2FU + scope.tenant * 0x165667B1U + route.interface * 0x10001U +
               (ip != nullptr ? ip->time_to_live : 0U);
    }

    /// For the payload of a tunnel, which has a framing of its own.
    [[nodiscard]] Path unwrapped() const {
        Path inner = *this;
        inner.framing = LanFraming::EthernetII;
        inner.ip_on_sap = false;
        inner.llc = nullptr;
        inner.ip = nullptr;
        return inner;
    }

    /// For the payload of a LAN frame.
    [[nodiscard]] Path between(const MacAddress& source, const MacAddress& destination) const {
        Path inner = *this;
        inner.stations.source = source;
        inner.stations.destination = destination;
        inner.route.source = source;
        inner.route.destination = destination;
        return inner;
    }

    /// For the payload of an IP datagram.
    [[nodiscard]] Path within(const ip::Packet& datagram) const {
        Path inner = *this;
        inner.ip = &datagram;
        inner.uncaptured = datagram.payload_length - datagram.payload.size();
        return inner;
    }

    /// For a packet that is a message of `circuit`. Nothing if tunnels lie too deep.
    static std::optional<Path> inside(const CircuitInfo& circuit, const Data& message) {
        if (circuit.scope.depth >= limits::tunnel_depth) return std::nullopt;
        return Path{.route = message.side == Side::Caller ? circuit.route : circuit.route.reversed(),
                    .scope = {circuit.scope.labels, circuit.scope.tenant,
                              static_cast<std::uint8_t>(circuit.scope.depth + 1)},
                    .uncaptured = message.send_length -
                                  std::min<std::size_t>(message.send_length, message.bytes.size()),
                    .carrier = circuit.id};
    }
};

}  // namespace nsscope
