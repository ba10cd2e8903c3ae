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
                    .scope = {circuit.scope.vlans, static_cast<std::uint8_t>(circuit.scope.depth + 1)},
                    .uncaptured = message.send_length -
                                  std::min<std::size_t>(message.send_length, message.bytes.size()),
                    .carrier = circuit.id};
    }
};

}  // namespace nsscope
