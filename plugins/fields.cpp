#include "plugins/fields.hpp"
#include "plugins/record_fields.hpp"

#include <cstring>

namespace nsscope::plugin {
namespace {

constexpr std::size_t deepest_item = 16;

/// Wireshark keeps pointers into all of this.
struct Registry {
    std::array<int, field_table.size()> ids{};
    std::array<gint, field_table.size()> subtrees{};
    std::array<hf_register_info, field_table.size()> descriptions{};
    /// By `Severity`.
    std::array<expert_field, 3> findings{};
    expert_field malformed{};
    int response_in = -1;
    std::deque<std::string> texts;
    std::vector<int> protocols;
    std::deque<std::vector<value_string>> value_names;

    const char* text(std::string_view view) { return texts.emplace_back(view).c_str(); }
};
Registry registry;

std::pair<ftenum, int> type_of(FieldType type) {
    switch (type) {
        case FieldType::Bool: return {FT_BOOLEAN, BASE_NONE};
        case FieldType::Decimal: return {FT_UINT32, BASE_DEC};
        case FieldType::Signed: return {FT_INT32, BASE_DEC};
        case FieldType::FrameLink: return {FT_FRAMENUM, BASE_NONE};
        case FieldType::Hex8: return {FT_UINT8, BASE_HEX};
        case FieldType::Hex16:
        case FieldType::Flags16: return {FT_UINT16, BASE_HEX};
        case FieldType::Hex24: return {FT_UINT24, BASE_HEX};
        case FieldType::Hex32: return {FT_UINT32, BASE_HEX};
        case FieldType::Seconds: return {FT_RELATIVE_TIME, BASE_NONE};
        case FieldType::DateTime: return {FT_ABSOLUTE_TIME, ABSOLUTE_TIME_LOCAL};
        case FieldType::Mac: return {FT_ETHER, BASE_NONE};
        case FieldType::Ipv4: return {FT_IPv4, BASE_NONE};
        case FieldType::Ipv6: return {FT_IPv6, BASE_NONE};
        case FieldType::Text: return {FT_STRING, BASE_NONE};
        case FieldType::Octets: return {FT_BYTES, BASE_NONE};
        default: return {FT_NONE, BASE_NONE};
    }
}

void describe_field(std::size_t index) {
    const FieldInfo& field = field_table.at(index);
    header_field_info& info = registry.descriptions.at(index).hfinfo;
    registry.descriptions.at(index) = {&registry.ids.at(index),
                                       {nullptr, nullptr, FT_NONE, 0, nullptr, 0, nullptr, HFILL}};
    const bool unsure = field.evidence == Evidence::Guess || field.evidence == Evidence::Reference;
    info.name = registry.text(std::string(field.label) +
                              (unsure ? " (" + std::string(to_string(field.evidence)) + ")" : ""));
    info.abbrev = registry.text(field.name);
    info.blurb =
        registry.text(std::string(field.label) + "; evidence: " + std::string(to_string(field.evidence)));
    std::tie(info.type, info.display) = type_of(field.type);
    // This gives the request its arrow in the packet list.
    if (field.type == FieldType::FrameLink) {
        info.strings = FRAMENUM_TYPE(FT_FRAMENUM_REQUEST);  // NOLINT(performance-no-int-to-ptr)
    }
    if (field.names == nullptr || field.type == FieldType::Flags16) return;
    std::vector<value_string>& names = registry.value_names.emplace_back();
    for (const ValueName& entry : field.names->entries) {
        names.push_back({entry.value, registry.text(entry.name)});
    }
    names.push_back({0, nullptr});
    info.strings = names.data();
}

/// Only a reader that goes back to earlier frames can have this field, so the table lacks it.
void register_response_link() {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    static hf_register_info link{&registry.response_in,
                                 {"Response in frame", "netipc.response_in", FT_FRAMENUM, BASE_NONE,
                                  FRAMENUM_TYPE(FT_FRAMENUM_RESPONSE), 0, nullptr, HFILL}};
    proto_register_field_array(protocol_id("netipc"), &link, 1);
}

void register_experts() {
    static std::array<ei_register_info, 4> experts{{
        {&registry.findings[code_of(Severity::Note)],
         {"netipc.expert.note", PI_SEQUENCE, PI_NOTE, "A finding", EXPFILL}},
        {&registry.findings[code_of(Severity::Warning)],
         {"netipc.expert.warning", PI_SEQUENCE, PI_WARN, "A finding that may do harm", EXPFILL}},
        {&registry.findings[code_of(Severity::Error)],
         {"netipc.expert.error", PI_SEQUENCE, PI_ERROR, "A failure", EXPFILL}},
        {&registry.malformed,
         {"netipc.expert.malformed", PI_MALFORMED, PI_ERROR, "Malformed packet", EXPFILL}},
    }};
    for (const ei_register_info& expert : experts) *expert.ids = EI_INIT;
    expert_register_field_array(expert_register_protocol(protocol_id("netipc")), experts.data(),
                                experts.size());
}

proto_item* add_item(const Item& item, tvbuff_t* buffer, proto_tree* tree) {
    const int id = registry.ids.at(item.field.index());
    // Wireshark may hold less of the frame than we were given.
    const auto offset = static_cast<gint>(std::min(item.offset, tvb_captured_length(buffer)));
    const gint length =
        std::min(static_cast<gint>(item.length), tvb_captured_length_remaining(buffer, offset));
    const auto* const content = reinterpret_cast<const guint8*>(item.content.c_str());
    switch (item.field->type) {
        case FieldType::Protocol:
        case FieldType::Group: return proto_tree_add_item(tree, id, buffer, offset, length, ENC_NA);
        case FieldType::Bool:
            return proto_tree_add_boolean(tree, id, buffer, offset, length, item.number != 0 ? 1 : 0);
        case FieldType::DateTime:
        case FieldType::Seconds: {
            const auto nanoseconds = static_cast<std::int64_t>(item.number);
            const nstime_t time{nanoseconds / 1'000'000'000, static_cast<int>(nanoseconds % 1'000'000'000)};
            return proto_tree_add_time(tree, id, buffer, offset, length, &time);
        }
        case FieldType::Signed:
            return proto_tree_add_int(tree, id, buffer, offset, length, static_cast<gint32>(item.number));
        case FieldType::Mac: return proto_tree_add_ether(tree, id, buffer, offset, length, content);
        case FieldType::Ipv4: {
            ws_in4_addr address = 0;
            std::memcpy(&address, content, sizeof address);
            return proto_tree_add_ipv4(tree, id, buffer, offset, length, address);
        }
        case FieldType::Ipv6:
            return proto_tree_add_ipv6(tree, id, buffer, offset, length,
                                       reinterpret_cast<const ws_in6_addr*>(content));
        case FieldType::Text:
            return proto_tree_add_string(tree, id, buffer, offset, length, item.content.c_str());
        case FieldType::Octets:
            if (item.content.empty()) return proto_tree_add_item(tree, id, buffer, offset, length, ENC_NA);
            return proto_tree_add_bytes_with_length(tree, id, buffer, offset, length, content,
                                                    static_cast<gint>(item.content.size()));
        default:
            return proto_tree_add_uint(tree, id, buffer, offset, length, static_cast<guint32>(item.number));
    }
}

void name_flags(const Item& item, proto_item* added) {
    for (const ValueName& flag : item.field->names->entries) {
        if ((item.number & flag.value) != 0) {
            proto_item_append_text(added, ", %.*s", static_cast<int>(flag.name.size()), flag.name.data());
        }
    }
}

/// Builds one frame's tree. It has no destructor.
class TreeBuilder {
public:
    TreeBuilder(const Shown& shown, tvbuff_t* frame, packet_info* packet, proto_tree* root)
        : shown_(shown), frame_(frame), packet_(packet), root_(root) {}

    void add(const Item& item) {
        const bool is_netipc = item.field == FieldId("netipc");
        // All that NetIPC says of a frame goes under one heading.
        if (is_netipc && netipc_ != nullptr) {
            parents_.at(1) = netipc_;
            return;
        }
        const bool loose = item.depth == 0 && item.field->type != FieldType::Protocol;
        proto_tree* parent = item.depth > 0 ? parents_.at(std::min<std::size_t>(item.depth, deepest_item))
                                            : (loose && netipc_ != nullptr ? netipc_ : root_);
        last_ = add_item(item, buffer_of(item), parent);
        if (item.field == FieldId("netipc.record.field")) add_record_field(item, last_, parent);
        if (item.length == 0 && !is_netipc) proto_item_set_generated(last_);
        // Every TCP connection has a circuit number, and few have anything to do with HP.
        if (item.field->hidden || (parent == root_ && item.field == FieldId("netipc.circuit"))) {
            proto_item_set_hidden(last_);
        }
        if (item.field->type == FieldType::Flags16) name_flags(item, last_);
        if (item.field->type != FieldType::Protocol && item.field->type != FieldType::Group) return;
        proto_tree* subtree = proto_item_add_subtree(last_, registry.subtrees.at(item.field.index()));
        parents_.at(std::min<std::size_t>(item.depth + 1U, deepest_item)) = subtree;
        if (is_netipc) netipc_ = subtree;
    }

    [[nodiscard]] proto_item* last() const { return last_; }
    [[nodiscard]] proto_tree* protocol_tree() const {
        return parents_.at(1) != nullptr ? parents_.at(1) : root_;
    }

private:
    tvbuff_t* buffer_of(const Item& item) {
        if (item.buffer == 0) return frame_;
        if (std::exchange(message_number_, item.buffer) == item.buffer) return message_;
        const Buffer& bytes = shown_.decoded->messages[item.buffer - 1U];
        const auto* copy = static_cast<const guint8*>(wmem_memdup(packet_->pool, bytes.data(), bytes.size()));
        message_ = tvb_new_child_real_data(frame_, copy, static_cast<guint>(bytes.size()),
                                           static_cast<gint>(bytes.size()));
        add_new_data_source(packet_, message_, "Reassembled message");
        return message_;
    }

    const Shown& shown_;
    tvbuff_t* frame_;
    packet_info* packet_;
    proto_tree* root_;
    proto_tree* netipc_ = nullptr;
    proto_item* last_ = nullptr;
    std::array<proto_tree*, deepest_item + 1> parents_{};
    tvbuff_t* message_ = nullptr;
    std::uint16_t message_number_ = 0;
};
static_assert(std::is_trivially_destructible_v<TreeBuilder>);

}  // namespace

int protocol_id(FieldId protocol) { return registry.ids.at(protocol.index()); }

int protocol_id(const ProtocolInfo& protocol) {
    return protocol_id(*FieldId::find(protocol.fields.front().name));
}

bool is_enabled(const Decoded& decoded) {
    return std::all_of(decoded.items.begin(), decoded.items.end(), [](const Item& item) {
        return item.field->type != FieldType::Protocol ||
               proto_is_protocol_enabled(find_protocol_by_id(protocol_id(item.field))) != FALSE;
    });
}

bool is_any_field_wanted(proto_tree* tree) {
    // Our findings are expert items too.
    for (const char* name : {"_ws.expert", "_ws.malformed"}) {
        const int id = proto_get_id_by_filter_name(name);
        if (id != -1 && proto_field_is_referenced(tree, id) != FALSE) return true;
    }
    return std::any_of(registry.protocols.begin(), registry.protocols.end(),
                       [&](int id) { return proto_field_is_referenced(tree, id) != FALSE; });
}

void register_fields() {
    int protocol = -1;
    bool borrowed = false;
    for (std::size_t i = 0; i < field_table.size(); ++i) {
        if (!field_table.at(i).in_plugin) continue;
        const char* short_name = nullptr;
        const bool described = guarded([&] {
            describe_field(i);
            short_name = registry.text(
                field_table.at(i).name == "netipc" ? "NetIPC" : upper_case(field_table.at(i).name));
        });
        if (!described) return;
        const header_field_info& info = registry.descriptions.at(i).hfinfo;
        int& id = registry.ids.at(i) = -1;
        if (field_table.at(i).type == FieldType::Protocol) {
            // Wireshark has HP's extended SAP header, though only for one SAP.
            protocol = proto_get_id_by_filter_name(info.abbrev);
            borrowed = protocol != -1;
            id = protocol = borrowed ? protocol : proto_register_protocol(info.name, short_name, info.abbrev);
            guarded([&] { registry.protocols.push_back(protocol); });
        } else if (id = borrowed ? proto_registrar_get_id_byname(info.abbrev) : -1; id == -1) {
            proto_register_field_array(protocol, &registry.descriptions.at(i), 1);
        }
        gint* subtree = &(registry.subtrees.at(i) = -1);
        proto_register_subtree_array(&subtree, 1);
    }
    register_response_link();
    register_experts();
}

void add_to_tree(const Shown& shown, tvbuff_t* frame, packet_info* packet, proto_tree* tree,
                 bool with_header) {
    TreeBuilder builder(shown, frame, packet, tree);
    if (shown.decoded != nullptr && tree != nullptr) {
        for (const Item& item : shown.decoded->items) {
            if (with_header || !item.field->name.starts_with("hpext")) builder.add(item);
        }
    }
    if (shown.decoded != nullptr && shown.decoded->malformed) {
        proto_tree_add_expert_format(tree, packet, &registry.malformed, frame, 0, 0, "%s",
                                     shown.decoded->info.c_str());
    }
    if (shown.response != 0) {
        proto_item_set_generated(proto_tree_add_uint(builder.protocol_tree(), registry.response_in, frame, 0,
                                                     0, static_cast<guint32>(shown.response)));
    }
    std::size_t told = 0;
    const auto tell = [&](proto_item* item) {
        expert_add_info_format(packet, item, &registry.findings.at(code_of(shown.experts[told].first)), "%s",
                               shown.experts[told].second.c_str());
        ++told;
    };
    for (const Item& item : shown.conclusions) {
        builder.add(item);
        if (item.field == FieldId("netipc.diagnosis")) tell(builder.last());
    }
    while (told < shown.experts.size()) tell(nullptr);
}

}  // namespace nsscope::plugin
