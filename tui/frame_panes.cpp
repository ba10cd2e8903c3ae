#include "tui/frame_panes.hpp"

#include <fmt/format.h>

namespace nsscope::tui {
namespace {

bool has_children(const FrameView& view, std::size_t index) {
    return index + 1 < view.nodes.size() && view.nodes[index + 1].depth > view.nodes[index].depth;
}

}  // namespace

std::string_view to_string(Charset charset) {
    constexpr std::array<std::string_view, 3> words{"ASCII", "Roman-8", "EBCDIC"};
    return words.at(code_of(std::min(charset, Charset::Ebcdic)));
}

FramePanes::FramePanes() {
    // The carriers start folded, so that what they carry is in view.
    static constexpr auto carriers = std::to_array<FieldId>(
        {"frame", "eth", "vlan", "llc", "sll", "ip", "ipv6", "tcp", "sita", "lapb", "xot", "hpext"});
    for (const FieldId field : carriers) folded_.set(field.index());
}

void FramePanes::list_nodes(const FrameView& view) {
    visible_.clear();
    std::uint8_t folded_depth = UINT8_MAX;
    for (std::size_t i = 0; i < view.nodes.size(); ++i) {
        const FrameView::Node& node = view.nodes[i];
        if (node.field->hidden || node.depth > folded_depth) continue;
        folded_depth = folded_[node.field.index()] ? node.depth : UINT8_MAX;
        visible_.push_back(i);
    }
    // The cursor stays on its field from frame to frame.
    const auto is_selected = [&](std::size_t index) { return view.nodes[index].field == selected_field_; };
    if (tree_.cursor() < visible_.size() && is_selected(visible_[tree_.cursor()])) return;
    const auto found = std::find_if(visible_.begin(), visible_.end(), is_selected);
    if (found != visible_.end()) tree_.select(static_cast<std::size_t>(found - visible_.begin()));
}

const FrameView::Node* FramePanes::selected(const FrameView& view) const {
    return tree_.cursor() < visible_.size() && visible_[tree_.cursor()] < view.nodes.size()
               ? &view.nodes[visible_[tree_.cursor()]]
               : nullptr;
}

void FramePanes::draw(Terminal& terminal, const FrameView& view, Area tree, Area bytes, Pane focus,
                      Charset charset) {
    const bool focused = focus == Pane::Tree;
    list_nodes(view);
    const Area title = tree.take_rows(1);
    tree_.fit(visible_.size(), tree);
    const FrameView::Node* current = selected(view);
    terminal.rule(title,
                  current != nullptr && focused ? "Fields: " + std::string(current->field->name) : "Fields",
                  focused);
    for (std::size_t row = tree_.top(); row < tree_.end(); ++row) {
        const FrameView::Node& node = view.nodes[visible_[row]];
        std::string_view mark = " ";
        if (has_children(view, visible_[row])) {
            mark = folded_[node.field.index()] ? terminal.glyphs().folded : terminal.glyphs().unfolded;
        }
        const bool wrong =
            node.field == FieldId("_ws.malformed") || node.field == FieldId("netipc.diagnosis");
        draw_row(terminal, tree_, row, fmt::format("{}{} {}", repeated("  ", node.depth), mark, node.label),
                 wrong ? Tone::Warning : Tone::Plain, focused);
    }
    draw_bytes(terminal, view, bytes, focus == Pane::Bytes, charset);
}

void FramePanes::draw_bytes(Terminal& terminal, const FrameView& view, Area area, bool focused,
                            Charset charset) {
    const FrameView::Node* node = selected(view);
    const Buffer& bytes = view.buffers[node != nullptr ? node->buffer : 0];
    const Place place = node != nullptr && node->field != FieldId("frame") ? node->place : Place{};
    const std::string range =
        place.length > 0 ? fmt::format(", {} at {:#x} selected", place.length, place.offset) : "";
    terminal.rule(area.take_rows(1),
                  fmt::format("{}, {}{}, {}", &bytes == view.buffers.data() ? "Frame" : "Reassembled",
                              counted(bytes.size(), "byte"), range, to_string(charset)),
                  focused);

    const std::size_t per_row = area.width >= 73 ? 16 : 8;
    const std::size_t first = place.offset / per_row;
    if (!focused && place.length > 0 &&
        (first < bytes_.top() || (place.offset + place.length - 1) / per_row >= bytes_.end())) {
        bytes_.select(first);
    }
    if (!focused && place.length == 0) bytes_.select(0);
    bytes_.fit((bytes.size() + per_row - 1) / per_row, area);
    const auto hex_column = [](std::size_t i) { return static_cast<int>(6 + i * 3 + i / 8); };
    for (std::size_t row = bytes_.top(); row < bytes_.end(); ++row) {
        const int line = bytes_.line_of(row);
        terminal.put(area, {line, 0}, fmt::format("{:04x}", row * per_row));
        for (std::size_t i = 0; i < per_row && row * per_row + i < bytes.size(); ++i) {
            const Bytes byte = slice(bytes, row * per_row + i, 1);
            const Style style{.reverse = row * per_row + i - place.offset < place.length};
            terminal.put(area, {line, hex_column(i)}, to_hex(byte), style);
            terminal.put(area, {line, hex_column(per_row) - 1 + static_cast<int>(i)}, dotted(byte, charset),
                         style);
        }
    }
}

bool FramePanes::scroll_bytes(Action action) { return bytes_.move(action); }

bool FramePanes::act(Action action, const FrameView& view) {
    list_nodes(view);
    tree_.fit(visible_.size(), tree_.area());
    const FrameView::Node* node = selected(view);
    if (node == nullptr) return false;
    const bool branch = has_children(view, visible_[tree_.cursor()]);
    auto folded = folded_[node->field.index()];
    if (action == Action::Left && (!branch || folded)) {
        std::size_t row = tree_.cursor();
        while (row > 0 && node->depth > 0 && view.nodes[visible_[row]].depth >= node->depth) --row;
        tree_.select(row);
    } else if (action == Action::Left || action == Action::Right || action == Action::Open) {
        if (branch) folded = action == Action::Open ? !folded : action == Action::Left;
    } else if (!tree_.move(action)) {
        return false;
    }
    selected_field_ = selected(view)->field;
    return true;
}

bool FramePanes::click(Point point, const FrameView& view) {
    if (tree_.click(point)) act(Action::Open, view);
    if (const FrameView::Node* node = selected(view)) selected_field_ = node->field;
    return tree_.area().has(point);
}

}  // namespace nsscope::tui
