#include "dissectors/terminal/terminal_slot.hpp"

#include "dissectors/terminal/terminal_session.hpp"

namespace nsscope {

TerminalSlot::TerminalSlot() = default;
TerminalSlot::~TerminalSlot() = default;
TerminalSlot::TerminalSlot(const TerminalSlot& source)
    : session_(source.session_ ? std::make_unique<TerminalSession>(*source.session_) : nullptr),
      done_(source.done_) {}

Buffer TerminalSlot::take(Context& context, const CircuitInfo& circuit, const TerminalEvent& event) {
    if (!context.settings.reads_terminals) return {};
    context.report.has_terminal = true;
    if (!session_ && !done_) {
        done_ = context.counters.terminals >= limits::terminals && context.settings.followed != circuit.id;
        done_ ? context.note(Weird::TerminalLimit)
              : void(session_ = std::make_unique<TerminalSession>(circuit));
    }
    return context.settings.masking.apply(
        event.bytes, session_ ? session_->take(context, circuit, event) : Secrets{{0, event.bytes.size()}});
}

void TerminalSlot::miss_keys() {
    if (session_) session_->miss_keys();
}

void TerminalSlot::close(Context& context, const CircuitInfo& circuit) {
    context.report.has_terminal = true;
    if (session_) session_->close(context, circuit);
    session_.reset();
    done_ = true;
}

}  // namespace nsscope
