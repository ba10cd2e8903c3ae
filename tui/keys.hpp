// The one table of key bindings. The help screen and the bar of keys come from it.
#pragma once

#include "tui/terminal.hpp"

namespace nsscope::tui {

enum class Action : std::uint8_t {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Top,
    Bottom,
    Open,
    NextScreen,
    PreviousScreen,
    Back,
    Close,
    Quit,
    Help,
    Filter,
    Search,
    NextHit,
    PreviousHit,
    GoTo,
    Follow,
    Screens,
    Earlier,
    Later,
    Save,
    Pause,
    Charset,
    Repaint,
    Sort,
    Reverse,
    Pane,
    Column,
    Viewpoint,
    Period,
    Threshold,
};

struct Binding {
    Action action;
    std::array<Key, 3> keys;
    /// The keys, as the help screen spells them. The bar of keys shows the first word.
    std::string_view spelling;
    /// In the bar of keys.
    std::string_view word;
    std::string_view meaning;
};

std::span<const Binding> bindings();
std::optional<Action> action_for(Key key);

}  // namespace nsscope::tui
