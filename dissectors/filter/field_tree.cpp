#include "dissectors/filter/field_tree.hpp"

namespace nsscope {
namespace {

bool lies_in(Bytes part, Bytes whole) {
    const std::less_equal<> not_after;
    return not_after(whole.data(), part.data()) &&
           not_after(part.data() + part.size(), whole.data() + whole.size());
}

}  // namespace

void FieldTree::reset(Bytes frame) {
    frame_ = frame;
    depth_ = 0;
    borrowed_ = {};
    nodes_.clear();
    if (!kept_.empty()) kept_.clear();
    protocols_node_.reset();
    protocols_.clear();
}

Bytes FieldTree::keep(Bytes bytes) { return kept_.emplace_back(bytes.begin(), bytes.end()); }

FieldTree::Node FieldTree::place(FieldId field, Bytes where) {
    if (where.empty()) return {field, depth_};
    if (lies_in(where, frame_)) return {field, depth_, {}, frame_, where};
    // The same address may by now hold another message, hence the comparison of content.
    const auto copied = [&] {
        return borrowed_.copy.subspan(static_cast<std::size_t>(where.data() - borrowed_.original.data()),
                                      where.size());
    };
    if (!lies_in(where, borrowed_.original) || chars_of(copied()) != chars_of(where)) {
        borrowed_ = {where, keep(where)};
    }
    return {field, depth_, {}, borrowed_.copy, copied()};
}

void FieldTree::list_protocol(std::string_view name) {
    // Wireshark alone lists neither of these.
    if (name == "netipc" || name.starts_with("_ws.")) return;
    add_part(protocols_, ":", name);
    nodes_[protocols_node_.value_or(0)].value = protocols_;
}

void FieldTree::open(FieldId field, Bytes where, Bytes whole) {
    if (protocols_node_ && field->type == FieldType::Protocol) list_protocol(field->name);
    if (wanted_[field.index()]) {
        Node node = place(field, whole);
        node.value = node.where;
        node.where = node.where.first(where.size());
        nodes_.push_back(node);
    }
    ++depth_;
}

void FieldTree::add(FieldId field, Bytes where, const FieldValue& value) {
    if (protocols_node_ &&
        (field == FieldId("eth.type") || field == FieldId("vlan.etype") || field == FieldId("sll.etype")))
        list_protocol("ethertype");
    if (!wanted_[field.index()]) return;
    if (field == FieldId("frame.protocols")) protocols_node_ = nodes_.size();
    Node node = place(field, where);
    node.value = value;
    if (const auto* text = value.as<std::string_view>()) node.value = chars_of(keep(bytes_of(*text)));
    if (const auto* bytes = value.as<Bytes>()) {
        node.value =
            bytes->data() == where.data() && bytes->size() == where.size() ? node.where : keep(*bytes);
    }
    nodes_.push_back(node);
}

void FieldTree::close() { --depth_; }

std::string label_of(const FieldTree::Node& node) {
    const FieldId field = node.field;
    if (field == FieldId("netipc.record.field")) {
        std::string text = to_string(field, node.value);
        return text.replace(text.find('='), 1, ": ");
    }
    std::string label(field->label);
    const bool heading = field->type == FieldType::Protocol || field->type == FieldType::Group;
    if (!heading) label += ": " + display_text(field, node.value);
    if (field->evidence == Evidence::Guess || field->evidence == Evidence::Reference) {
        label.append(" (").append(to_string(field->evidence)).append(")");
    }
    return node.where.empty() && !heading ? "[" + label + "]" : label;
}

}  // namespace nsscope
