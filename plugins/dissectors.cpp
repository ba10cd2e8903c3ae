// The analyzer takes whole frames, and runs at the first of our calls for each. The dissectors in Wireshark's
// tables only claim what it has recognised, so that nothing else takes it. The postdissector then shows it
// all, which also reaches frames that have no payload.
#include "plugins/dissectors.hpp"

#include <fmt/format.h>

#include "capture/wireshark/conversion.hpp"
#include "dissectors/protocols.hpp"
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
    std::optional<Charset> code_page;
    std::unique_ptr<Capture> capture;
    /// Those that run on TCP and are decoded, by us or by Wireshark.
    std::vector<PortService> services;
    /// What Wireshark calls for each of our protocols.
    std::map<const ProtocolInfo*, dissector_handle_t> claimers;
    dissector_handle_t probe_with_header = nullptr;
    /// What had SAP 0xFC and link type 147 before us.
    dissector_handle_t former_sap = nullptr;
    dissector_handle_t former_user0 = nullptr;

    // Of the frame in hand.
    bool analyzed = false;
    bool claimed_header = false;
};
State state;

void analyze(packet_info* packet) {
    if (!state.capture || PINFO_FD_VISITED(packet) != 0 || !is_analyzed(packet) ||
        std::exchange(state.analyzed, true)) {
        return;
    }
    const Bytes bytes = bytes_of_frame(packet);
    const bool done = guarded([&] { state.capture->analyze(numbered_frame(packet, bytes)); });
    if (!done) state.capture.reset();
}

/// Takes the bytes if the analyzer has found `protocol` in the frame, as the first of ours.
int claim(tvbuff_t* buffer, packet_info* packet, proto_tree* /*tree*/, void* /*data*/, void* protocol) {
    analyze(packet);
    if (!state.capture) return 0;
    const Decoded* decoded = state.capture->decoded(packet->num);
    // NetIPC has no header to name a frame by.
    const bool ours = protocol == &protocols::netipc ? state.capture->has_program_data(packet->num)
                                                     : decoded != nullptr && decoded->outermost == protocol;
    return ours ? static_cast<int>(tvb_captured_length(buffer)) : 0;
}

/// Wireshark decodes HP's extended SAP header only on SAP 0xF8. Elsewhere, Probe is claimed with it.
int claim_with_header(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
    const int taken = claim(buffer, packet, tree, data, const_cast<ProtocolInfo*>(&protocols::probe));
    state.claimed_header = taken > 0;
    return taken;
}

/// IBM's Remote Program Load uses this SAP too.
int share_sap(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
    const int taken = call_dissector_only(state.probe_with_header, buffer, packet, tree, data);
    return taken > 0 || state.former_sap == nullptr
               ? taken
               : call_dissector_only(state.former_sap, buffer, packet, tree, data);
}

int share_user0(tvbuff_t* buffer, packet_info* packet, proto_tree* tree, void* data) {
    const int taken =
        takes_user0() ? call_dissector_only(state.claimers[&protocols::bisync], buffer, packet, tree, data)
                      : 0;
    if (taken == 0) {
        return state.former_user0 != nullptr
                   ? call_dissector_only(state.former_user0, buffer, packet, tree, data)
                   : 0;
    }
    if (const auto direction = wireshark::flagged_direction(*packet->rec);
        direction != capture::PacketDirection::Unknown) {
        static constexpr std::array<std::string_view, 2> ends{"local", "remote"};
        const std::size_t from = direction == capture::PacketDirection::Outbound ? 0 : 1;
        set_address(&packet->src, AT_STRINGZ, static_cast<int>(ends.at(from).size() + 1),
                    ends.at(from).data());
        set_address(&packet->dst, AT_STRINGZ, static_cast<int>(ends.at(1 - from).size() + 1),
                    ends.at(1 - from).data());
    }
    return taken;
}

void set_columns(const Shown& shown, column_info* columns) {
    if (shown.decoded != nullptr && shown.decoded->innermost != nullptr) {
        // It is a string literal, and so ends with a null.
        col_set_str(columns, COL_PROTOCOL, shown.decoded->innermost->column.data());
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
    guarded([] { state.code_page = code_page_from_preferences(); });
    guarded([] {
        Settings settings = settings_from_preferences(state.services);
        settings.network = std::move(state.network);
        settings.plan = std::move(state.plan);
        if (state.code_page) settings.charset = std::exchange(state.code_page, std::nullopt);
        state.capture = std::make_unique<Capture>(std::move(settings));
    });
}

bool is_ours(const ProtocolInfo* protocol) {
    return protocol != nullptr && protocol->owner == Owner::Nsscope && !protocol->fields.empty();
}

/// The dissector has the protocol's name, which is what Decode As takes.
void register_claimer(const ProtocolInfo* protocol) {
    if (!is_ours(protocol) || state.claimers.contains(protocol)) return;
    dissector_handle_t handle =
        register_dissector_with_data(protocol->fields.front().name.data(), claim, protocol_id(*protocol),
                                     const_cast<ProtocolInfo*>(protocol));
    guarded([&] { state.claimers[protocol] = handle; });
}

/// Wireshark's table for keys of this kind. Null for those that it decides on in another way.
const char* table_for(LayerKey::Kind kind) {
    switch (kind) {
        case LayerKey::Kind::EtherType: return "ethertype";
        case LayerKey::Kind::ExtendedSap: return "hpext.dxsap";
        case LayerKey::Kind::IpProtocol: return "ip.proto";
        case LayerKey::Kind::UdpPort: return "udp.port";
        default: return nullptr;
    }
}

void attach_service(const ServiceInfo& service) {
    if (service.protocol == nullptr || service.tcp_ports.empty()) return;
    const bool ours = is_ours(service.protocol);
    dissector_handle_t handle = ours ? state.claimers[service.protocol]
                                     : find_dissector(service.protocol->fields.front().name.data());
    const char* ranges = nullptr;
    guarded([&] {
        state.services.push_back({&service, handle});
        std::string text;
        for (const PortRange ports : service.tcp_ports) {
            add_part(text, ",",
                     ports.first == ports.last ? std::to_string(ports.first)
                                               : fmt::format("{}-{}", ports.first, ports.last));
        }
        ranges = g_intern_string(text.c_str());
    });
    if (ours && ranges != nullptr) dissector_add_uint_range_with_preference("tcp.port", ranges, handle);
}

}  // namespace

const Capture* open_capture() { return state.capture.get(); }

void register_dissectors() {
    for (const ServiceInfo* service : all_services()) {
        if (!service->tcp_ports.empty()) register_claimer(service->protocol);
    }
    for (const LayerInfo* layer : all_layers()) register_claimer(layer->protocol);
    register_postdissector(register_dissector("netipc.calls", show_frame, protocol_id("netipc")));
    register_init_routine(open);
    register_cleanup_routine([] { state.capture.reset(); });
    register_postseq_cleanup_routine([] {
        if (state.capture) guarded([] { state.capture->conclude(); });
    });
}

void attach_dissectors() {
    for (const ServiceInfo* service : all_services()) attach_service(*service);
    for (const LayerInfo* layer : all_layers()) {
        for (const LayerKey key : layer->keys) {
            if (is_ours(layer->protocol) && table_for(key.kind) != nullptr) {
                dissector_add_uint(table_for(key.kind), key.number, state.claimers[layer->protocol]);
            }
        }
    }

    state.probe_with_header = create_dissector_handle(claim_with_header, protocol_id(protocols::probe));
    dissector_add_uint("ethertype", code_of(EtherType::HpExtended), state.probe_with_header);
    state.former_sap =
        dissector_get_uint_handle(find_dissector_table("llc.dsap"), code_of(llc::Sap::HpExtended));
    dissector_add_uint("llc.dsap", code_of(llc::Sap::HpExtended), create_dissector_handle(share_sap, -1));
    state.former_user0 = dissector_get_uint_handle(find_dissector_table("wtap_encap"), WTAP_ENCAP_USER0);
    dissector_add_uint("wtap_encap", WTAP_ENCAP_USER0, create_dissector_handle(share_user0, -1));
}

}  // namespace nsscope::plugin
