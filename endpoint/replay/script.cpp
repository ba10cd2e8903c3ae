#include "endpoint/replay/script.hpp"

namespace nsscope::traffic {
namespace {

std::optional<Step> bare_step(const Data& data) {
    return Step{Step::Kind::Data, data.side, data.origin, {}, data.push, data.urgent, data.qualified};
}

std::optional<Step> bare_step(const Gap& /*gap*/) { return std::nullopt; }

std::optional<Step> bare_step(const Signal& signal) {
    using enum Signal::Kind;
    if (signal.kind == Call || signal.kind == Accept) return std::nullopt;
    const auto kind = signal.kind == Release
                          ? Step::Kind::Release
                          : (signal.kind == Reset ? Step::Kind::Reset : Step::Kind::Interrupt);
    return Step{.kind = kind, .side = signal.side, .at = signal.origin, .reason = signal.reason};
}

std::optional<Step> bare_step(const Closing& closing) {
    if (closing.kind != Closing::Kind::Aborted && closing.kind != Closing::Kind::Cleared) return std::nullopt;
    return Step{
        .kind = Step::Kind::Abort, .side = closing.side, .at = closing.origin, .reason = closing.reason};
}

}  // namespace

std::optional<Step> step_of(const CircuitEvent& event) {
    std::optional<Step> step = std::visit([](const auto& what) { return bare_step(what); }, event.what);
    if (step) {
        step->bytes = event.bytes;
        step->elapsed = event.elapsed;
    }
    return step;
}

std::string_view why_unplayable(const CircuitInfo& circuit) {
    if (circuit.traits().is_carrier)
        return "it only carries other circuits. Choose one of those, from `nsscope circuits`";
    if (circuit.transport == Transport::Bisync)
        return "it is a bisync line, and only TCP and X.25 are played";
    if (circuit.traced) return "a trace holds only the start of each message. Use a capture of the network";
    if (!circuit.traits().reads_calls) return {};
    return "it is in nsnode's own format, which must not reach an HP system. Use `nsnode load` or `nsnode "
           "shell`";
}

}  // namespace nsscope::traffic
