#include "endpoint/replay/stand_in_script.hpp"

namespace nsscope::traffic {
namespace {

/// How a recorded circuit's next request fits what has been heard.
struct Fit {
    /// In bytes.
    std::size_t distance = 0;
    /// Of the request, beyond what has been heard.
    std::size_t unheard = 0;
    /// The position after it.
    std::size_t end = 0;
};

bool is_data_of(const Part& part, std::size_t position, Side side) {
    return position < part.steps.size() && part.steps[position].side == side &&
           part.steps[position].kind == Step::Kind::Data;
}

Fit fit_of(const Part& part, std::size_t position, const Heard& heard) {
    Fit fit{.end = position};
    std::size_t at = 0;
    while (is_data_of(part, fit.end, Side::Caller) &&
           (fit.end == position || part.circuit.transport == Transport::Tcp)) {
        const Buffer& bytes = part.steps[fit.end++].bytes;
        const std::size_t common = std::min(bytes.size(), heard.bytes.size() - at);
        for (std::size_t i = 0; i < common; ++i, ++at)
            fit.distance += bytes[i] != heard.bytes[at] && !heard.ignored[at] ? 1U : 0U;
        fit.unheard += bytes.size() - common;
    }
    // A caller may be ahead of the recorded one, so more than the request counts only if there is none.
    if (fit.end == position) fit.distance = heard.bytes.size();
    return fit;
}

}  // namespace

StandInScript::StandInScript(Window& window, std::optional<double> speed) : window_(window), speed_(speed) {
    for (const auto& [order, part] : window_.waiting()) rivals_.push_back({part, 1});
    hold_one();
}

StandInScript::~StandInScript() {
    const auto lock = window_.lock();
    for (const Rival& rival : rivals_) let_go(rival);
}

void StandInScript::let_go(const Rival& rival) const {
    if (rival.part->holder == this) rival.part->holder = nullptr;
}

bool StandInScript::hold_one() {
    std::erase_if(rivals_, [](const Rival& rival) { return rival.part->is_taken; });
    if (rivals_.empty()) return false;
    // Callers that say the same get a circuit each. One that is robbed takes another at its next turn.
    auto chosen = std::find_if(rivals_.begin(), rivals_.end(),
                               [&](const Rival& rival) { return rival.part->holder == this; });
    if (chosen == rivals_.end())
        chosen = std::find_if(rivals_.begin(), rivals_.end(),
                              [](const Rival& rival) { return rival.part->holder == nullptr; });
    if (chosen != rivals_.end()) std::rotate(rivals_.begin(), chosen, chosen + 1);
    // Its pauses are measured within one recorded circuit.
    if (std::exchange(rivals_.front().part->holder, this) != this) previous_.reset();
    return true;
}

void StandInScript::decide() {
    rivals_.resize(1);
    is_decided_ = true;
    Rival& only = rivals_.front();
    window_.take(*only.part);
    for (std::size_t i = 0; i < only.position && i < only.part->steps.size(); ++i)
        window_.mark_done(only.part->steps[i].order);
    window_.pop(*only.part, std::min(std::exchange(only.position, 0), only.part->steps.size()));
}

bool StandInScript::choose(const Heard& heard) {
    const auto lock = window_.lock();
    if (!hold_one()) return true;
    const Rival& held = rivals_.front();
    if (is_data_of(*held.part, held.position, Side::Called)) return true;
    if (heard.bytes.empty() && !heard.is_all && rivals_.size() > 1) {
        const bool may_ask = std::any_of(rivals_.begin(), rivals_.end(), [](const Rival& rival) {
            return is_data_of(*rival.part, rival.position, Side::Caller);
        });
        // A caller may be waiting for the server to close.
        const bool server_acts =
            held.position < held.part->steps.size() && held.part->steps[held.position].side == Side::Called;
        if (may_ask && !server_acts) return false;
    }
    std::vector<std::pair<std::size_t, bool>> ranks;
    ranks.reserve(rivals_.size());
    for (const Rival& rival : rivals_) {
        const Fit fit = fit_of(*rival.part, rival.position, heard);
        ranks.emplace_back(fit.distance + (heard.is_all ? fit.unheard : 0), fit.unheard > 0);
    }
    const auto best = *std::min_element(ranks.begin(), ranks.end());
    // The request may come in pieces.
    if (best == std::pair(std::size_t{0}, true) && std::count(ranks.begin(), ranks.end(), best) > 1)
        return false;
    std::vector<Rival> kept;
    for (std::size_t i = 0; i < rivals_.size(); ++i)
        ranks[i] == best ? kept.push_back(rivals_[i]) : let_go(rivals_[i]);
    rivals_ = std::move(kept);
    hold_one();
    if (rivals_.size() == 1) decide();
    return true;
}

std::optional<Turn> StandInScript::next() {
    auto lock = window_.lock();
    if (!is_decided_ && !hold_one()) return std::nullopt;
    // Only a circuit that has been taken is told of new steps.
    if (!is_decided_ && !window_.is_ready(*rivals_.front().part, rivals_.front().position)) decide();
    Part& part = *rivals_.front().part;
    const std::size_t position = rivals_.front().position;
    while (!window_.is_stopped() && !window_.is_ready(part, position)) {
        // Its next step lies beyond circuits that nobody calls for.
        if (window_.is_at_rest() && !window_.waiting().empty()) {
            window_.skip(*PartPointer(window_.waiting().begin()->second),
                         "nobody had called for it when its room was needed");
        } else {
            part.changed.wait(lock);
        }
    }
    if (window_.is_stopped() || position >= part.steps.size()) {
        flaw_ = position >= part.steps.size() && part.is_complete ? part.flaw : window_.why_stopped();
        return std::nullopt;
    }
    Turn turn = turn_at(part.steps.begin() + static_cast<std::ptrdiff_t>(position), part.steps.end(),
                        Side::Called, part.circuit.transport);
    turn.may_go_on =
        position + turn.steps.size() == part.steps.size() && (!part.is_complete || !part.flaw.empty());
    const Step& step = turn.steps.front();
    if (is_decided_) {
        for (const Step& each : turn.steps) window_.mark_done(each.order);
        window_.pop(part, turn.steps.size());
    } else {
        pass_over(turn, position + turn.steps.size());
    }
    if (speed_ && previous_ && step.side == Side::Called) {
        part.changed.wait_for(lock, (step.elapsed - *previous_) / *speed_,
                              [&] { return window_.is_stopped(); });
    }
    previous_ = turn.steps.back().elapsed;
    return turn;
}

void StandInScript::pass_over(const Turn& turn, std::size_t end) {
    const Step& step = turn.steps.front();
    const Part& part = *rivals_.front().part;
    rivals_.front().position = end;
    // The others may have cut the same turn into more steps or fewer.
    const bool is_stream = step.kind == Step::Kind::Data && part.circuit.transport == Transport::Tcp;
    if (is_stream && is_data_of(part, end, step.side)) return;
    for (Rival& rival : std::span(rivals_).subspan(1)) {
        if (!is_stream) ++rival.position;
        while (is_stream && is_data_of(*rival.part, rival.position, step.side)) ++rival.position;
    }
}

std::optional<CircuitId> StandInScript::conclude() {
    const auto lock = window_.lock();
    if (!is_decided_ && !hold_one()) return std::nullopt;
    Part& part = *rivals_.front().part;
    window_.drop(part);
    window_.changed.notify_all();
    return part.circuit.id;
}

}  // namespace nsscope::traffic
