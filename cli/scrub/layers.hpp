// Walks down through a frame's headers. A protocol that it does not know is overwritten whole.
#pragma once

#include "cli/scrub/bisync.hpp"
#include "cli/scrub/connections.hpp"
#include "cli/scrub/x25.hpp"
#include "dissectors/context/layer.hpp"

namespace nsscope::scrub {

class Walker {
public:
    /// What lies around the bytes in hand.
    struct Place {
        Sheet& sheet;
        std::uint32_t interface = 0;
        Direction direction = Direction::Unknown;
        std::size_t uncaptured = 0;
        /// Headers, and streams.
        unsigned depth = 0;
        unsigned tunnels = 0;
        Stations stations;
        LanFraming framing = LanFraming::EthernetII;
        const ip::Packet* ip = nullptr;
        /// It is what ICMP quotes, of which only the IP header and the ports stay.
        bool is_quoted = false;
    };

    explicit Walker(Policy& policy);

    /// False if it does not know the key, or the bytes are not that protocol's.
    bool walk(LayerKey key, Place place, Bytes bytes);
    /// Whether it has a way to scrub a layer that has this key.
    static bool knows(LayerKey key);
    Connections& connections() { return connections_; }

private:
    struct Entry {
        LayerKey key;
        bool (Walker::*scrub)(Place, Bytes);
    };
    using DatagramKey = std::tuple<IpAddress, IpAddress, std::uint32_t, ip::Protocol, unsigned>;
    struct Datagram {
        std::shared_ptr<Stream> stream;
        std::shared_ptr<std::optional<std::size_t>> length;
    };

    static std::span<const Entry> entries();
    X25Line& x25_line(const Place& place, const Stations& stations);

    // In link_layers.cpp.
    bool on_ethernet(Place place, Bytes bytes);
    bool type_or_length(Place place, EtherType type, Bytes payload);
    bool on_vlan(Place place, Bytes bytes);
    bool on_llc(Place place, Bytes bytes);
    bool on_fddi(Place place, Bytes bytes);
    template <cooked::Version Version>
    bool on_cooked(Place place, Bytes bytes);
    bool on_loopback(Place place, Bytes bytes);
    bool on_nflog(Place place, Bytes bytes);
    bool on_ppp(Place place, Bytes bytes);
    bool on_ppp_with_direction(Place place, Bytes bytes);
    bool on_pppoe(Place place, Bytes bytes);
    bool on_cisco_hdlc(Place place, Bytes bytes);
    bool on_frame_relay(Place place, Bytes bytes);
    bool on_mpls(Place place, Bytes bytes);
    bool on_arp(Place place, Bytes bytes);
    bool on_hp_sap(Place place, Bytes bytes);
    bool on_probe(Place place, Bytes bytes);
    bool on_sita(Place place, Bytes bytes);
    bool on_lapb_with_direction(Place place, Bytes bytes);
    bool on_x25(Place place, Bytes bytes);
    bool on_bisync(Place place, Bytes bytes);
    bool on_call_trace(Place place, Bytes bytes);

    // In ip_layers.cpp.
    bool on_ip(Place place, Bytes bytes);
    void fragment(const Place& place, const ip::Packet& packet);
    void transport(Place place, const ip::Packet& packet);
    bool on_tcp(Place place, Bytes bytes);
    bool on_udp(Place place, Bytes bytes);
    bool on_icmp(Place place, Bytes bytes);
    bool on_pxp(Place place, Bytes bytes);
    bool on_gre(Place place, Bytes bytes);
    bool on_erspan(Place place, Bytes bytes);
    bool on_vxlan(Place place, Bytes bytes);
    bool on_geneve(Place place, Bytes bytes);
    bool on_tzsp(Place place, Bytes bytes);

    Policy& policy_;
    Connections connections_;
    std::map<std::tuple<std::uint32_t, MacAddress, MacAddress, unsigned>, X25Line> x25_lines_;
    std::map<std::uint32_t, BisyncLine> bisync_lines_;
    std::map<DatagramKey, Datagram> datagrams_;
};

}  // namespace nsscope::scrub
