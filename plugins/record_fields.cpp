#include "plugins/record_fields.hpp"

#include <charconv>

#include "plugins/fields.hpp"

namespace nsscope::plugin {
namespace {

struct RecordField {
    std::string filter_name;
    ftenum type = FT_STRING;
    int id = -1;
    hf_register_info description{};
};

/// By COBOL name. Wireshark keeps pointers into it, so a field stays even if the copybook is changed.
std::map<std::string, RecordField, std::less<>> record_fields;

ftenum type_for(const records::Picture& picture) {
    constexpr int most_integer_digits = 18;
    if (!picture.numeric) return FT_STRING;
    return picture.is_whole_within(most_integer_digits) ? FT_INT64 : FT_DOUBLE;
}

void prepare_item(const records::Item& item) {
    for (const records::Item& member : item.members) prepare_item(member);
    // A group whose only member is FILLER may be text of any length.
    if (item.name.empty() || item.members.size() > 1 ||
        (item.members.size() == 1 && !item.members[0].name.empty()))
        return;
    const ftenum type = type_for(item.picture);
    RecordField& field =
        record_fields.try_emplace(item.name, RecordField{"netipc.record." + item.name, type}).first->second;
    // One name may stand for items of several kinds.
    if (field.id == -1 && field.type != type) {
        field.type = field.type == FT_STRING || type == FT_STRING ? FT_STRING : FT_DOUBLE;
    }
}

template <typename Number>
bool read_number(std::string_view text, Number& number) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

void prepare_record_fields(const records::Plan& plan) {
    for (const records::Layout* layout : plan.layouts()) prepare_item(layout->root);
}

void register_record_fields() {
    for (auto& [name, field] : record_fields) {
        // A record with no 01 level is named after its file, which may not suit a filter.
        if (field.id != -1 || proto_check_field_name(field.filter_name.c_str()) != 0) continue;
        field.description = {
            &field.id,
            {name.c_str(), field.filter_name.c_str(), field.type,
             field.type == FT_INT64 ? BASE_DEC : BASE_NONE, nullptr, 0, "A field of the copybook", HFILL}};
        proto_register_field_array(protocol_id("netipc"), &field.description, 1);
    }
}

void add_record_field(const Item& item, proto_item* added, proto_tree* tree) {
    const std::string_view path = std::string_view(item.content).substr(0, item.content.find('='));
    const char* value = item.content.c_str() + path.size() + 1;
    proto_item_set_text(added, "%.*s: %s", static_cast<int>(path.size()), path.data(), value);
    const std::string_view last = path.substr(path.rfind('.') + 1);
    const auto found = record_fields.find(last.substr(0, last.find('(')));
    if (found == record_fields.end() || found->second.id == -1) return;
    const RecordField& field = found->second;
    proto_item* typed = nullptr;
    if (field.type == FT_STRING) {
        typed = proto_tree_add_string(tree, field.id, nullptr, 0, 0, value);
    } else if (std::int64_t whole = 0; field.type == FT_INT64 && read_number(value, whole)) {
        typed = proto_tree_add_int64(tree, field.id, nullptr, 0, 0, whole);
    } else if (double number = 0; field.type == FT_DOUBLE && read_number(value, number)) {
        typed = proto_tree_add_double(tree, field.id, nullptr, 0, 0, number);
    }
    proto_item_set_hidden(typed);
}

}  // namespace nsscope::plugin
