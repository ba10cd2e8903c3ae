// A service's way to its `TerminalSession`, which starts with its first event, if it is wanted and there is
// room.
#pragma once

#include "dissectors/context/context.hpp"
#include "dissectors/terminal/terminal_event.hpp"

namespace nsscope {

class TerminalSession;

class TerminalSlot {
public:
    TerminalSlot();
    TerminalSlot(const TerminalSlot& source);
    TerminalSlot& operator=(const TerminalSlot&) = delete;
    ~TerminalSlot();

    /// Returns the event's bytes as they may be shown. With no session, they are all masked.
    Buffer take(Context& context, const CircuitInfo& circuit, const TerminalEvent& event);
    void remark(Context& context, const CircuitInfo& circuit, Stamp at, Side side, std::string_view text) {
        take(context, circuit, {TerminalEvent::Kind::Remark, at, side, bytes_of(text)});
    }
    void lose(Context& context, const CircuitInfo& circuit, Stamp at, Side side) {
        take(context, circuit, {TerminalEvent::Kind::Loss, at, side});
    }
    /// The next output answers keys that have not come.
    void miss_keys();
    void close(Context& context, const CircuitInfo& circuit);

    [[nodiscard]] bool has_session() const { return session_ != nullptr; }

private:
    std::unique_ptr<TerminalSession> session_;
    /// There was no room, or the circuit has closed.
    bool done_ = false;
};

}  // namespace nsscope
