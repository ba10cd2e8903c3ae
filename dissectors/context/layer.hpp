// The protocols below the circuits. As in Wireshark's dissector tables, a layer names the keys under which it
// is found, and hands its payload on by a key without knowing who takes it. protocols.cpp lists the layers.
#pragma once

#include "dissectors/model/path.hpp"

namespace nsscope {

struct Context;

/// A number by which one layer names the next.
struct LayerKey {
    enum class Kind : std::uint32_t {
        LinkType,
        EtherType,
        UnnumberedSap,
        Sap,
        ExtendedSap,
        IpProtocol,
        UdpPort
    };

    constexpr LayerKey(Kind its_kind, std::uint32_t its_number) : kind(its_kind), number(its_number) {}
    constexpr LayerKey(LinkType type) : LayerKey(Kind::LinkType, code_of(type)) {}
    constexpr LayerKey(EtherType type) : LayerKey(Kind::EtherType, code_of(type)) {}
    constexpr LayerKey(hp_sap::Sap sap) : LayerKey(Kind::ExtendedSap, code_of(sap)) {}
    constexpr LayerKey(ip::Protocol protocol) : LayerKey(Kind::IpProtocol, code_of(protocol)) {}
    /// For LLC's unnumbered information frames alone.
    static constexpr LayerKey unnumbered(llc::Sap sap) { return {Kind::UnnumberedSap, code_of(sap)}; }
    /// For every LLC frame.
    static constexpr LayerKey sap(llc::Sap sap) { return {Kind::Sap, code_of(sap)}; }
    static constexpr LayerKey udp_port(std::uint16_t port) { return {Kind::UdpPort, port}; }

    bool operator==(const LayerKey&) const = default;

    Kind kind;
    std::uint32_t number;
};

/// What a layer made of its bytes.
enum class Took : std::uint8_t {
    Nothing,  ///< they are not its protocol's
    Packet,   ///< also one that it has marked as malformed
    Tunnel,   ///< they carry other traffic, which is counted in their place
    Copy,     ///< the packet was captured at another place too, and is counted there
};

struct LayerInfo {
    const ProtocolInfo* protocol = nullptr;
    std::span<const LayerKey> keys;
    Took (*dissect)(Context& context, const Path& path, Bytes bytes) = nullptr;
};

using Layers = std::span<const LayerInfo* const>;

/// The lists of layers and services, arranged for the questions that are asked of each packet.
class DissectorTable {
public:
    DissectorTable(Layers layers, ServiceList services);

    /// Offers the bytes to each layer that has this key, until one takes them.
    Took dissect(Context& context, LayerKey key, const Path& path, Bytes bytes) const {
        for (const Entry& entry : entries_) {
            if (entry.key != key) continue;
            if (const Took took = entry.layer->dissect(context, path, bytes); took != Took::Nothing)
                return took;
        }
        return Took::Nothing;
    }
    /// The service that an X.25 call's user data names.
    [[nodiscard]] const ServiceInfo& service_called(Bytes user_data) const;
    /// The service that knows this data as its own, or null.
    [[nodiscard]] const ServiceInfo* sniff(Bytes data) const {
        for (const ServiceInfo* service : sniffers_) {
            if (service->sniff(data)) return service;
        }
        return nullptr;
    }

private:
    struct Entry {
        LayerKey key;
        const LayerInfo* layer;
    };

    std::vector<Entry> entries_;
    ServiceList services_;
    std::vector<const ServiceInfo*> sniffers_;
};

}  // namespace nsscope
