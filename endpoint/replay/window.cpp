#include "endpoint/replay/window.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::traffic {
namespace {

std::size_t weight_of(const Step& step) {
    constexpr std::size_t bookkeeping = 96;
    return sizeof step + bookkeeping + step.bytes.size() +
           (step.kind == Step::Kind::Call ? 2 * sizeof(Part) : 0);
}

}  // namespace

bool Window::add(const Report& report, const std::function<bool(const CircuitInfo&)>& wanted) {
    if (report.events.empty() && report.finished.empty()) return true;
    Lock held = lock();
    if (is_stopped()) return false;
    for (const CircuitInfo& circuit : report.begun) {
        if (!open_.contains(circuit.id) && !wanted(circuit)) continue;
        PartPointer& part = open_[circuit.id];
        if (!part) part = std::make_shared<Part>();
        part->circuit = circuit;
        std::string_view why = why_unplayable(circuit);
        if (why.empty() && circuit.start != Start::Call)
            why = "the capture lacks its call. --circuit plays such a one";
        if (why.empty() && transport_.value_or(circuit.transport) != circuit.transport)
            why = "the first circuit had another transport. Choose with -Y tcp or -Y x25";
        if (!why.empty()) cut(*part, Side::Caller, why);
    }
    for (const CircuitEvent& event : report.events) {
        if (const auto found = open_.find(event.circuit); found != open_.end())
            add_event(found->second, event);
    }
    for (const CircuitInfo& circuit : report.finished) finish_part(circuit);
    if (held_ > limits::replay_window) {
        is_full_ = true;
        wake_all();
        has_room_.wait(held, [&] { return !is_full_ || is_stopped(); });
    }
    return !is_stopped();
}

void Window::add_event(const PartPointer& part, const CircuitEvent& event) {
    if (part->is_complete) return;
    const auto* signal = std::get_if<Signal>(&event.what);
    const auto* data = std::get_if<Data>(&event.what);
    if (const auto* gap = std::get_if<Gap>(&event.what))
        return cut(*part, gap->side, "the capture lacks some of the data");
    if (data != nullptr && event.answers_unseen)
        return cut(*part, other(data->side), "the capture lacks some of the data");
    if (data != nullptr && data->late)
        return cut(*part, data->side, "some of the data came too late to be put in order");
    if (part->circuit.transport == Transport::X25 && event.bytes.size() > netipc::longest_message) {
        return cut(*part, Side::Caller, "a message has over 30000 bytes, which NetIPC cannot send");
    }
    if (signal != nullptr && signal->kind == Signal::Kind::Call) part->call_user_data = event.bytes;
    if (!part->is_accepted &&
        (data != nullptr || (signal != nullptr && signal->kind == Signal::Kind::Accept))) {
        part->is_accepted = true;
        transport_ = transport_.value_or(part->circuit.transport);
        waiting_.emplace(next_order_, part);
        add_step(*part, {.kind = Step::Kind::Call, .elapsed = event.elapsed});
    }
    std::optional<Step> step = step_of(event);
    if (!step || !part->is_accepted) return;
    part->is_complete = step->kind == Step::Kind::Abort;
    add_step(*part, std::move(*step));
}

void Window::add_step(Part& part, Step step) {
    step.order = next_order_++;
    held_ += weight_of(step);
    undone_.emplace(step.order, &part);
    part.steps.push_back(std::move(step));
    (part.is_taken ? part.changed : changed).notify_all();
}

void Window::cut(Part& part, Side side, std::string_view why) {
    if (part.is_complete) return;
    for (;
         !part.steps.empty() && part.steps.back().kind == Step::Kind::Data && part.steps.back().side == side;
         part.steps.pop_back()) {
        release(part.steps.back());
        mark_done(part.steps.back().order);
    }
    part.flaw = why;
    part.is_complete = true;
    const bool is_empty = std::none_of(part.steps.begin(), part.steps.end(),
                                       [](const Step& step) { return step.kind == Step::Kind::Data; });
    if (is_empty && !part.is_taken && part.holder == nullptr) skip(part, why);
    part.changed.notify_all();
    changed.notify_all();
}

void Window::finish_part(const CircuitInfo& circuit) {
    const auto entry = open_.extract(circuit.id);
    if (!entry) return;
    Part& part = *entry.mapped();
    if (!part.is_accepted && !part.is_taken)
        skip(part,
             circuit.ending == Ending::Refused ? "the call was refused" : "the call was never answered");
    part.is_complete = true;
    part.changed.notify_all();
    changed.notify_all();
}

void Window::finish() {
    const Lock held = lock();
    is_finished_ = true;
    wake_all();
}

void Window::stop(std::string_view why) {
    const Lock held = lock();
    if (is_stopped()) return;
    why_stopped_ = why;
    while (!waiting_.empty()) skip(*PartPointer(waiting_.begin()->second), why);
    wake_all();
    has_room_.notify_all();
}

bool Window::is_ready(const Part& part, std::size_t position) const {
    if (part.is_complete || is_finished_) return true;
    if (position >= part.steps.size()) return false;
    // A gap or more of the same turn may follow the last step.
    const Step& step = part.steps[position];
    return is_full_ ||
           std::any_of(part.steps.rbegin(), part.steps.rend() - static_cast<std::ptrdiff_t>(position),
                       [&](const Step& each) { return each.side != step.side || each.kind != step.kind; });
}

void Window::take(Part& part) {
    if (!std::exchange(part.is_taken, true) && part.is_accepted) waiting_.erase(part.steps.front().order);
}

void Window::release(const Step& step) {
    held_ -= weight_of(step);
    if (!is_full_ || held_ > limits::replay_window / 4 * 3) return;
    is_full_ = false;
    has_room_.notify_all();
}

void Window::pop(Part& part, std::size_t count) {
    for (; count > 0; --count, part.steps.pop_front()) release(part.steps.front());
}

void Window::mark_done(std::uint64_t order) {
    const bool was_first = !undone_.empty() && undone_.begin()->first == order;
    undone_.erase(order);
    if (was_first) wake_next();
}

void Window::drop(Part& part) {
    take(part);
    part.is_complete = true;
    for (const Step& step : part.steps) mark_done(step.order);
    pop(part, part.steps.size());
}

void Window::skip(Part& part, std::string_view why) {
    summary_.add_skipped(part.circuit.id, why);
    drop(part);
}

void Window::wake_next() {
    if (undone_.empty()) return;
    Part& part = *undone_.begin()->second;
    (part.is_taken ? part.changed : changed).notify_all();
}

void Window::wake_all() {
    for (const auto& [order, part] : undone_) part->changed.notify_all();
    for (const auto& [circuit, part] : open_) part->changed.notify_all();
    changed.notify_all();
}

}  // namespace nsscope::traffic
