#include "tui/keys.hpp"

namespace nsscope::tui {
namespace {

/// In the order of `Action`.
constexpr auto binding_table = std::to_array<Binding>({
    {Action::Up, {Key::Up, key_of('k')}, "Up k", "", "up a row; so does the mouse wheel"},
    {Action::Down,
     {Key::Down, key_of('j')},
     "Down j",
     "",
     "down a row; a click selects one, and a second opens it"},
    {Action::Left, {Key::Left, key_of('h')}, "Left h", "fold", "fold the selected part of the field tree"},
    {Action::Right, {Key::Right, key_of('l')}, "Right l", "unfold", "unfold it"},
    {Action::PageUp, {Key::PageUp, control('B'), control('U')}, "PgUp Ctrl-B", "", "up a page"},
    {Action::PageDown, {Key::PageDown, control('F'), control('D')}, "PgDn Ctrl-F", "", "down a page"},
    {Action::Top, {Key::Home, key_of('g')}, "Home g", "", "to the top"},
    {Action::Bottom, {Key::End, key_of('G')}, "End G", "", "to the bottom, and stay there as frames arrive"},
    {Action::Open, {Key::Enter}, "Enter", "open", "open a circuit's ladder, or go to a row's frame"},
    {Action::NextScreen, {Key::Tab}, "Tab 0-9", "", "next screen, or the one with that number"},
    {Action::PreviousScreen, {Key::BackTab}, "Shift-Tab", "", "previous screen"},
    {Action::Back, {Key::Escape, Key::Backspace}, "Esc", "back", "go back"},
    {Action::Close, {key_of('q')}, "q", "quit", "go back, or quit from a numbered screen"},
    {Action::Quit, {key_of('Q')}, "Q Ctrl-C", "", "quit from anywhere"},
    {Action::Help, {key_of('?'), Key::Help}, "? F1", "help", "this help"},
    {Action::Filter,
     {key_of('f')},
     "f",
     "filter",
     "filter every screen; Tab completes, Up recalls, empty clears"},
    {Action::Search, {key_of('/')}, "/", "search", "search this screen; if it has no match, all frames"},
    {Action::NextHit, {key_of('n')}, "n", "", "next match"},
    {Action::PreviousHit, {key_of('N')}, "N", "", "previous match"},
    {Action::GoTo, {key_of(':')}, ":", "frame", "go to a frame by its number"},
    {Action::Follow, {key_of('F')}, "F", "follow", "follow the selected circuit's payload"},
    {Action::Screens, {key_of('S')}, "S", "screens", "step through the selected terminal session's screens"},
    {Action::Earlier, {key_of('[')}, "[ Left", "earlier", "there, to the screen before"},
    {Action::Later, {key_of(']')}, "] Right", "later", "there, to the next screen"},
    {Action::Save, {key_of('w')}, "w", "save", "save frames or whole circuits, or a table as .csv or .json"},
    {Action::Pause, {key_of('p'), key_of(' ')}, "p Space", "pause", "freeze the screens; capture goes on"},
    {Action::Charset, {key_of('t')}, "t", "text", "show bytes as ASCII, Roman-8 or EBCDIC"},
    {Action::Repaint, {control('L')}, "Ctrl-L", "", "repaint"},
    {Action::Sort, {key_of('s')}, "s", "sort", "Circuits: sort by the next column"},
    {Action::Reverse, {key_of('r')}, "r", "reverse", "Circuits: reverse the order"},
    {Action::Pane, {key_of('o')}, "o", "pane", "Packets and ladder: move to the next pane"},
    {Action::Column, {key_of('c')}, "c", "column", "Packets: add a field as a column, or take it away"},
    {Action::Viewpoint, {key_of('v')}, "v", "viewpoint", "network views: choose the system to look from"},
    {Action::Period, {key_of('P')}, "P", "period", "Display: set the period"},
    {Action::Threshold, {key_of('T')}, "T", "threshold", "Display: set the change that flags a node"},
});
static_assert(binding_table.size() == code_of(Action::Threshold) + 1);

}  // namespace

std::span<const Binding> bindings() { return binding_table; }

std::optional<Action> action_for(Key key) {
    for (const Binding& binding : binding_table) {
        if (key != Key::None &&
            std::find(binding.keys.begin(), binding.keys.end(), key) != binding.keys.end()) {
            return binding.action;
        }
    }
    return std::nullopt;
}

}  // namespace nsscope::tui
