// What the analyzer gives back of terminal sessions.
#pragma once

#include "decoder/ns/logon.hpp"
#include "decoder/terminal/hp_terminal.hpp"
#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

enum class LogonResult : std::uint8_t { Accepted, Failed };

/// One user's time at a terminal. A circuit has several if they log on one after another.
struct SessionInfo {
    CircuitId circuit = 0;
    Stamp first;
    Stamp last;
    Duration duration{};
    /// Of the last attempt; empty if the capture has none.
    logon::Names names;
    std::optional<LogonResult> logon;
    std::uint32_t failed_logons = 0;
    /// Each once, in order of first use.
    std::vector<std::string> programs;
    std::vector<std::string> forms;
    /// There were too many of those to list.
    bool lacks_items = false;
    terminal::Dialect dialect = terminal::Dialect::Unknown;
    std::uint32_t unknown_sequences = 0;
};

/// A screen that the terminal answered in block mode, or its last.
struct ShownScreen {
    CircuitId circuit = 0;
    Stamp at;
    /// Never null.
    std::shared_ptr<const terminal::Screen> screen;
    std::shared_ptr<const terminal::Form> form;
    /// Nothing on the last screen.
    std::optional<terminal::SendKey> key;
    /// "USER.ACCOUNT", if it is known.
    std::string user;
    Evidence evidence = Evidence::Inferred;
    /// Otherwise the capture lacks some of what drew it, or the answer did not fit it.
    bool whole = true;
    /// The host has written nothing since the screen before.
    bool unchanged = false;
};

}  // namespace nsscope
