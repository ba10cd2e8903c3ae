// A recorded circuit as the steps to play again, and how a player gets them.
#pragma once

#include "dissectors/results/report.hpp"

namespace nsscope::traffic {

struct Step {
    enum class Kind : std::uint8_t { Call, Data, Interrupt, Reset, Release, Abort };

    Kind kind = Kind::Data;
    Side side = Side::Caller;
    Stamp at;
    Buffer bytes;
    bool push = false;
    bool urgent = false;
    bool qualified = false;
    x25::Reason reason;
    /// Since the capture's first frame.
    Duration elapsed{};
    /// Among the steps of all circuits that are played together.
    std::uint64_t order = 0;
};

/// Nothing for a gap, a call, its answer, or an end that no side chose.
std::optional<Step> step_of(const CircuitEvent& event);
/// Why a circuit of this kind is never played; or empty.
std::string_view why_unplayable(const CircuitInfo& circuit);

/// One step; or on TCP, which keeps no boundaries, all that the peer says in a row.
struct Turn {
    std::vector<Step> steps;
    /// What the peer says next, which may come early.
    Buffer upcoming;
    /// The capture has not been read far enough to see its end.
    bool may_go_on = false;
};

/// The turn that starts at `first`, for a player of the side `played`.
template <typename Iterator>
Turn turn_at(Iterator first, Iterator last, Side played, Transport transport) {
    const Step& step = *first;
    if (step.side == played || step.kind != Step::Kind::Data || transport != Transport::Tcp) return {{step}};
    const auto end = std::find_if(
        first, last, [&](const Step& each) { return each.side != step.side || each.kind != step.kind; });
    const auto next = std::find_if(end, last, [&](const Step& each) { return each.side == step.side; });
    return {{first, end}, next != last ? next->bytes : Buffer()};
}

/// What a caller has sent and has not been answered for.
struct Heard {
    Buffer bytes;
    /// By byte.
    std::vector<bool> ignored;
    /// It has gone, or has been silent for too long.
    bool is_all = false;
};

class Script {
public:
    virtual ~Script() = default;

    /// Waits until its time has come. Asking for a turn says that the one before is done.
    virtual std::optional<Turn> next() = 0;
    /// Whether it has yet to find which recorded circuit the caller is repeating.
    [[nodiscard]] virtual bool is_undecided() const { return false; }
    /// Narrows that down before a turn. Returns false if it must hear more first.
    virtual bool choose(const Heard& /*heard*/) { return true; }
    /// Other circuits are played beside it, so the player must not linger.
    [[nodiscard]] virtual bool has_company() const { return false; }
    /// What the peer sends from now on has nothing to be compared with.
    [[nodiscard]] virtual bool is_cut_short() const { return false; }
};

}  // namespace nsscope::traffic
