// The analyzer takes whole frames, and runs at the first of our calls for each. The dissectors in Wireshark's
// tables only claim what it has recognised, so that nothing else takes it. The postdissector then shows it
// all, which also reaches frames that have no payload.
#include "plugins/dissectors.hpp"

#include "capture/wireshark/conversion.hpp"
#include "decoder/hdlc.hpp"
#include "decoder/hp_sap.hpp"
#include "decoder/ip.hpp"
#include "decoder/pxp.hpp"
#include "decoder/vt.hpp"
#include "plugins/fields.hpp"
#include "plugins/frames.hpp"
#include "plugins/preferences.hpp"
#include "plugins/views.hpp"

namespace nsscope::plugin {
namespace {

struct State {
    // Between reading them and opening a capture, where no local may hold them.
    NetworkFile network;
    std::shared_ptr<const records::Plan> plan;
    std::unique_ptr<Capture> capture;
    std::array<PortService, 4> services{
        {{Service::NetIpc}, {Service::Vt}, {Service::Bisync}, {Service::Xot}}};
    dissector_handle_t probe = nullptr;
    dissector_handle_t pxp = nullptr;
    /// What had SAP 0xFC and link type 147 before us.
    dissector_handle_t former_sap = nullptr;
    dissector_handle_t former_user0 = nullptr;

    // Of the frame in hand.
    bool analyzed = false;
    bool claimed_header = false;
};
State state;

dissector_handle_t& handle_of(Service service) {
    return std::find_if(state.services.begin(), state.services.end(),
                        [&](const PortService& each) { return each.service == service; })
        ->handle;
}

void analyze(packet_info* packet) {
    if (!state.capture || PINFO_FD_VISITED(packet) != 0 || !is_analyzed(packet) ||
        std::exchange(state.analyzed, true)) {
        return;
    }
    const Bytes bytes = bytes_of_frame(packet);
    const bool done = guarded([&] { state.capture->analyze(numbered_frame(packet, bytes)); });
    if (!done) state.capture.reset();
}

/// Whether the frame's topmost protocol is one of `names`, as the Protocol column has them.
bool holds(packet_info* packet, std::initializer_list<std::string_view> names) {
    analyze(packet);
    const Decoded* decoded = state.capture ? state.capture->decoded(packet->num) : nullptr;
    return decoded != nullptr && std::find(names.begin(), names.end(), decoded->protocol) != names.end();
}

int claim_if(bool ours, tvbuff_t* buffer) { return ours ? static_cast<int>(tvb_captured_length(buffer)) : 0; }

int claim_probe(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
    return claim_if(holds(packet, {"Probe"}), buffer);
}
int claim_pxp(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
    return claim_if(holds(packet, {"PXP", "NSREG"}), buffer);
}
int claim_vt(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
    return claim_if(holds(packet, {"VT"}), buffer);
}
int claim_bisync(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
    return claim_if(holds(packet, {"BSC", "DS", "NSRF", "PTOP", "RFA", "DEXEC"}), buffer);
}
int claim_data(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/) {
    analyze(packet);
    return claim_if(state.capture && state.capture->has_program_data(packet->num), buffer);
}

int claim_with_header(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
    state.claimed_header = claim_probe(buffer, packet, tree, data) > 0;
    return claim_if(state.claimed_header, buffer);
}

/// IBM's Remote Program Load uses this SAP too.
int share_sap(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
    const int taken = call_dissector_only(state.probe, buffer, packet, tree, data);
    return taken > 0 || state.former_sap == nullptr
               ? taken
               : call_dissector_only(state.former_sap, buffer, packet, tree, data);
}

int share_user0(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
    const int taken =
        takes_user0() ? call_dissector_only(handle_of(Service::Bisync), buffer, packet, tree, data) : 0;
    if (taken == 0) {
        return state.former_user0 != nullptr
                   ? call_dissector_only(state.former_user0, buffer, packet, tree, data)
                   : 0;
    }
    if (const auto direction = wireshark::flagged_direction(*packet->rec);
        direction != capture::Direction::Unknown) {
        static constexpr std::array<std::string_view, 2> ends{"local", "remote"};
        const std::size_t from = direction == capture::Direction::Outbound ? 0 : 1;
        set_address(&packet->src, AT_STRINGZ, static_cast<int>(ends.at(from).size() + 1),
                    ends.at(from).data());
        set_address(&packet->dst, AT_STRINGZ, static_cast<int>(ends.at(1 - from).size() + 1),
                    ends.at(1 - from).data());
    }
    return taken;
}

void set_columns(const Shown& shown, column_info* columns) {
    if (shown.decoded != nullptr && !shown.decoded->protocol.empty()) {
        col_add_str(columns, COL_PROTOCOL, shown.decoded->protocol.c_str());
        col_clear_fence(columns, COL_INFO);
        col_add_str(columns, COL_INFO, shown.decoded->info.c_str());
    } else if (!shown.headline.empty()) {
        // A protocol that Wireshark knows says more than an inferred call does.
        const char* shown_as = col_get_text(columns, COL_PROTOCOL);
        const std::string_view protocol = shown_as != nullptr ? shown_as : "TCP";
        if (protocol != "TCP" && protocol != "X.25" && protocol != "XOT") return;
        col_set_str(columns, COL_PROTOCOL, "NetIPC");
    }
    if (!shown.headline.empty()) col_prepend_fstr(columns, COL_INFO, "%s | ", shown.headline.c_str());
}

int show_frame(tvbuff_t* /*buffer*/, packet_info* packet, proto_tree* tree, void* /*data*/) {
    analyze(packet);
    state.analyzed = false;
    if (state.capture && is_analyzed(packet)) offer_to_views(packet);
    const bool with_header = std::exchange(state.claimed_header, false);
    // A tree that nobody will look at may still be built for a tap.
    const bool with_fields = tree != nullptr && is_any_field_wanted(tree);
    Shown* shown = nullptr;
    if (!state.capture ||
        !guarded([&] { shown = &state.capture->show(packet->num, with_fields, packet->cinfo != nullptr); })) {
        return 0;
    }
    if (shown->decoded != nullptr && !is_enabled(*shown->decoded)) shown->decoded = nullptr;
    if (packet->cinfo != nullptr) set_columns(*shown, packet->cinfo);
    add_to_tree(*shown, whole_frame(packet), packet, with_fields ? tree : nullptr, with_header);
    return 0;
}

void open() {
    state.analyzed = state.claimed_header = false;
    // A mistake in the network file or the copybook must not cost the rest.
    guarded([] {
        state.network = {};
        state.network = network_from_preferences();
    });
    guarded([] { state.plan = plan_from_preferences(); });
    guarded([] {
        Settings settings = settings_from_preferences(state.services);
        settings.network = std::move(state.network);
        settings.plan = std::move(state.plan);
        state.capture = std::make_unique<Capture>(std::move(settings));
    });
}

}  // namespace

const Capture* open_capture() { return state.capture.get(); }

void register_dissectors() {
    handle_of(Service::NetIpc) = register_dissector("netipc", claim_data, protocol_id("netipc"));
    handle_of(Service::Vt) = register_dissector("nsvt", claim_vt, protocol_id("nsvt"));
    handle_of(Service::Bisync) = register_dissector("bisync", claim_bisync, protocol_id("bisync"));
    state.probe = register_dissector("hpprobe", claim_with_header, protocol_id("hpprobe"));
    state.pxp = register_dissector("pxp", claim_pxp, protocol_id("pxp"));
    register_postdissector(register_dissector("netipc.calls", show_frame, protocol_id("netipc")));
    register_init_routine(open);
    register_cleanup_routine([] { state.capture.reset(); });
    register_postseq_cleanup_routine([] {
        if (state.capture) guarded([] { state.capture->conclude(); });
    });
}

void attach_dissectors() {
    static_assert(vt::message_port == 1537 && vt::stream_port == 1570 && bisync::port == 2703 &&
                  netipc::first_user_address == 30767 && netipc::last_user_address == 32767);
    dissector_add_uint_range_with_preference("tcp.port", "1537,1570", handle_of(Service::Vt));
    dissector_add_uint_range_with_preference("tcp.port", "2703", handle_of(Service::Bisync));
    dissector_add_uint_range_with_preference("tcp.port", "30767-32767", handle_of(Service::NetIpc));
    handle_of(Service::Xot) = find_dissector("xot");
    dissector_add_uint("ip.proto", code_of(ip::Protocol::Pxp), state.pxp);
    dissector_add_uint("udp.port", pxp::udp_port, state.pxp);
    dissector_add_uint("ethertype", code_of(EtherType::HpExtended), state.probe);
    dissector_add_uint("hpext.dxsap", code_of(hp_sap::Sap::Probe),
                       create_dissector_handle(claim_probe, protocol_id("hpprobe")));

    state.former_sap =
        dissector_get_uint_handle(find_dissector_table("llc.dsap"), code_of(llc::Sap::HpExtended));
    dissector_add_uint("llc.dsap", code_of(llc::Sap::HpExtended), create_dissector_handle(share_sap, -1));
    state.former_user0 = dissector_get_uint_handle(find_dissector_table("wtap_encap"), WTAP_ENCAP_USER0);
    dissector_add_uint("wtap_encap", WTAP_ENCAP_USER0, create_dissector_handle(share_user0, -1));
}

}  // namespace nsscope::plugin
