#include "dissectors/messages/message_cutter.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope {

using records::Cutter;

std::optional<Data> Happening::data() const {
    const auto* event = std::get_if<CircuitEvent>(&what);
    const auto* found = event != nullptr ? std::get_if<Data>(&event->what) : nullptr;
    if (found == nullptr) return std::nullopt;
    Data whole = *found;
    whole.bytes = event->bytes;
    return whole;
}

CircuitId Happening::circuit() const {
    if (const auto* event = std::get_if<CircuitEvent>(&what)) return event->circuit;
    const auto* finished = std::get_if<Finished>(&what);
    return finished != nullptr ? finished->circuit : std::get<0>(what)->id;
}

MessageCutter::MessageCutter(std::shared_ptr<const records::Plan> given,
                             const Both<Side, records::Framing>& framings, std::optional<Charset> charset,
                             Masking masking)
    : given_(std::move(given)),
      found_(std::make_shared<const records::Plan>(
          Both<Side, std::optional<records::Framing>>{framings.first, framings.second})),
      charset_(charset),
      masking_(masking) {}

void MessageCutter::begin(std::shared_ptr<const CircuitInfo> info) {
    // The user has named the service, so its data counts as a program's own.
    CircuitInfo plain = *info;
    plain.service = &services::unknown;
    Open open{std::move(info), charset_.value_or(plain.charset.value_or(Charset::Roman8))};
    for (const Side side : {Side::Caller, Side::Called}) {
        const records::Plan& plan = given_ && !given_->rules_for(plain, side).empty() ? *given_ : *found_;
        open.streams.push_back({.cutter = {plan, plain, side, open.charset},
                                .has_secrets = plan.has_secrets(plain, side) && masking_.hides(),
                                .is_incomplete = plain.start == Start::Midway});
    }
    open_.try_emplace(plain.id, std::move(open));
}

template <typename Work>
void MessageCutter::cut(Open& open, Side side, Sink sink, Work work) {
    Stream& stream = open.streams[code_of(side)];
    held_ -= stream.cutter.held();
    work(stream.cutter, Cutter::Sink([&](const records::Cut& each) {
             Message message{.record = each.record(stream.at, open.info->id, side, open.charset, masking_),
                             .elapsed = stream.elapsed,
                             .port = open.info->called_address(),
                             .selected = stream.selected,
                             .is_from_stream = open.info->transport == Transport::Tcp,
                             .is_whole = each.is_whole && !each.bytes.empty()};
             records::Record& record = message.record;
             const bool is_unknown = stream.has_secrets && (each.layout == nullptr || !each.problem.empty());
             record.bytes = is_unknown
                                ? masking_.apply(record.bytes, {{0, record.bytes.size(), open.charset}})
                                : shown_bytes(record);
             if (is_unknown && !record.bytes.empty())
                 record.problem += "; its bytes are masked, since a record has a password";
             stream.is_misfit |= !each.is_whole && !stream.is_incomplete;
             sink(std::move(message));
         }));
    held_ += stream.cutter.held();
}

void MessageCutter::take(Open& open, const Happening& happening, const CircuitEvent& event, Sink sink) {
    const auto move_on = [&](Side side, Stamp at) -> Stream& {
        Stream& stream = open.streams[code_of(side)];
        stream.at = at;
        stream.elapsed = event.elapsed;
        stream.selected = happening.selected;
        return stream;
    };
    if (const auto* gap = std::get_if<Gap>(&event.what)) {
        move_on(gap->side, gap->origin).is_incomplete = true;
        cut(open, gap->side, sink,
            [&](Cutter& cutter, const Cutter::Sink& cuts) { cutter.gap(gap->length, cuts); });
    }
    const std::optional<Data> data = happening.data();
    if (!data) return;
    if (open.streams[code_of(other(data->side))].cutter.is_unmarked()) {
        cut(open, other(data->side), sink,
            [](Cutter& cutter, const Cutter::Sink& cuts) { cutter.end_turn(cuts); });
    }
    move_on(data->side, data->origin).has_data = true;
    cut(open, data->side, sink, [&](Cutter& cutter, const Cutter::Sink& cuts) {
        cutter.data(*data, cuts);
        if (cutter.held() > 0 && held_ + cutter.held() > limits::held_bytes) cutter.drop(cuts);
    });
}

void MessageCutter::finish(Open& open, Sink sink) {
    for (const Side side : {Side::Caller, Side::Called}) {
        cut(open, side, sink, [](Cutter& cutter, const Cutter::Sink& cuts) { cutter.finish(cuts); });
        const Stream& stream = open.streams[code_of(side)];
        if (!stream.has_data || open.info->transport != Transport::Tcp) continue;
        ++fit_[side].circuits;
        fit_[side].misfits += stream.is_misfit ? 1 : 0;
    }
}

void MessageCutter::add(const Happening& happening, Sink sink) {
    if (const auto* info = std::get_if<0>(&happening.what)) return begin(*info);
    const auto found = open_.find(happening.circuit());
    if (found == open_.end()) return;
    if (const auto* event = std::get_if<CircuitEvent>(&happening.what))
        return take(found->second, happening, *event, sink);
    finish(found->second, sink);
    open_.erase(found);
}

}  // namespace nsscope
