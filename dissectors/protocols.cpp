// The lists are explicit, since a linker drops statics that register themselves from a static library.
#include "dissectors/protocols.hpp"

#include "dissectors/circuit/activity.hpp"
#include "dissectors/layers/icmp.hpp"
#include "dissectors/table_list.hpp"

namespace nsscope {

// Each is defined in its own file, which needs no header for that.
namespace layers {
extern const LayerInfo arp;
extern const LayerInfo bare_x25;
extern const LayerInfo bisync;
extern const LayerInfo call_trace;
extern const LayerInfo cisco_hdlc;
extern const LayerInfo cooked2;
extern const LayerInfo cooked;
extern const LayerInfo ethernet;
extern const LayerInfo fddi;
extern const LayerInfo frame_relay;
extern const LayerInfo geneve;
extern const LayerInfo gre;
extern const LayerInfo hp_sap;
extern const LayerInfo icmp;
extern const LayerInfo ip;
extern const LayerInfo ip_in_ip;
extern const LayerInfo ip_on_sap;
extern const LayerInfo lapb;
extern const LayerInfo loopback;
extern const LayerInfo mpls;
extern const LayerInfo nflog;
extern const LayerInfo ppp;
extern const LayerInfo ppp_with_direction;
extern const LayerInfo pppoe;
extern const LayerInfo probe;
extern const LayerInfo pxp;
extern const LayerInfo pxp_in_udp;
extern const LayerInfo sita;
extern const LayerInfo tcp;
extern const LayerInfo tzsp;
extern const LayerInfo udp;
extern const LayerInfo vlan;
extern const LayerInfo vxlan;
extern const LayerInfo x25_on_llc;
}  // namespace layers

namespace services {
extern const ServiceInfo bisync;
extern const ServiceInfo ds;
extern const ServiceInfo ftp;
extern const ServiceInfo ip;
extern const ServiceInfo netipc;
extern const ServiceInfo nft;
extern const ServiceInfo ptop;
extern const ServiceInfo reference;
extern const ServiceInfo reverse_vt;
extern const ServiceInfo rpm;
extern const ServiceInfo telnet;
extern const ServiceInfo vt;
extern const ServiceInfo x29;
extern const ServiceInfo xot;
}  // namespace services

Layers all_layers() {
    // A key is looked for in this order, so the commonest come first.
    static constexpr std::array list{
        &layers::ethernet,   &layers::ip,
        &layers::tcp,        &layers::udp,
        &layers::vlan,       &layers::ip_on_sap,
        &layers::arp,        &layers::icmp,
        &layers::pppoe,      &layers::fddi,
        &layers::cooked,     &layers::cooked2,
        &layers::loopback,   &layers::hp_sap,
        &layers::probe,      &layers::pxp,
        &layers::pxp_in_udp, &layers::sita,
        &layers::lapb,       &layers::bare_x25,
        &layers::x25_on_llc, &layers::bisync,
        &layers::call_trace, &layers::mpls,
        &layers::gre,        &layers::ip_in_ip,
        &layers::vxlan,      &layers::geneve,
        &layers::tzsp,       &layers::nflog,
        &layers::cisco_hdlc, &layers::frame_relay,
        &layers::ppp,        &layers::ppp_with_direction,
    };
    return list;
}

ServiceList all_services() {
    // Of two that claim one port, call or message, the first gets it.
    static constexpr std::array list{
        &services::netipc, &services::xot,       &services::x29, &services::ip,         &services::vt,
        &services::bisync, &services::ds,        &services::nft, &services::reverse_vt, &services::ptop,
        &services::rpm,    &services::reference, &services::ftp, &services::telnet,
    };
    return list;
}

std::span<const Fault* const> all_faults() {
    // Findings of one severity and frame are printed in this order.
    static constexpr std::array list{
        &faults::call_refused,
        &faults::call_unanswered,
        &faults::call_cleared,
        &faults::connection_lost,
        &faults::host_unreachable,
        &faults::node_unresolved,
        &faults::name_not_found,
        &faults::registry_silent,
        &faults::registry_error,
        &faults::framing_mismatch,
        &faults::fragile_options,
        &faults::modulo_mismatch,
        &faults::sequence_error,
        &faults::window_exceeded,
        &faults::packet_too_long,
        &faults::circuit_reset,
        &faults::restart,
        &faults::clear_unconfirmed,
        &faults::link_down,
        &faults::data_lost_on_abort,
        &faults::receiver_stalled,
        &faults::retransmissions,
        &faults::slow_reply,
        &faults::bad_block_check,
        &faults::ack_out_of_turn,
        &faults::retries_exhausted,
        &faults::cleartext_password,
        &faults::capture_gap,
        &faults::service_error,
        &faults::request_unanswered,
        &faults::child_aborted,
        &faults::host_quiet,
        &faults::service_quiet,
        &faults::rate_changed,
        &faults::user_alert,
        &faults::clock_step,
    };
    return list;
}

const DissectorTable& dissector_table() {
    static const DissectorTable table(all_layers(), all_services());
    return table;
}

}  // namespace nsscope
