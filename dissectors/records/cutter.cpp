#include "dissectors/records/cutter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dissectors/model/limits.hpp"

namespace nsscope::records {

using Status = Extent::Status;

namespace {

std::string bad_count(const Extent& extent) {
    return fmt::format("{} is not a count that its table can have", extent.counter);
}

}  // namespace

Record Cut::record(Stamp at, CircuitId circuit, Side side, Charset charset, Masking masking) const {
    Evidence sure = layout != nullptr && layout->doubtful ? Evidence::Guess : evidence;
    if (layout == nullptr && sure == Evidence::Decoded) sure = Evidence::Inferred;
    return {at, circuit, side, layout, {bytes.begin(), bytes.end()}, charset, sure, masking, problem};
}

Cutter::Cutter(const Plan& plan, const CircuitInfo& circuit, Side side, Charset charset)
    : chooser_(plan.rules_for(circuit, side), charset),
      framing_(&plan.framing_of(chooser_.rules())),
      charset_(charset),
      has_messages_(circuit.transport != Transport::Tcp),
      position_(circuit.start == Start::Midway ? Position::Unseen : Position::Known) {}

std::optional<std::size_t> Cutter::only_size() const {
    if (framing_->kind != Framing::Kind::Size) return std::nullopt;
    return framing_->size > 0 ? framing_->size : chooser_.only_size();
}

Cutter::Front Cutter::front_by_layout(Bytes rest, bool ends_with_push) const {
    if (const auto size = only_size()) return {Status::Known, *size};
    const Choice choice = chooser_.choose(rest, Held::Start);
    if (chooser_.is_implied() && (choice.layout == nullptr || choice.evidence == Evidence::Guess)) {
        // The values do not tell, so the size of what was sent must.
        const Choice sized = ends_with_push ? chooser_.choose_by_size(rest) : Choice{};
        const bool fits =
            sized.layout != nullptr ? is_valid(*sized.layout, rest, charset_) : !sized.rivals.empty();
        if (fits || (ends_with_push && choice.layout == nullptr && rest.size() >= chooser_.largest_size())) {
            return {Status::Known, rest.size()};
        }
        if (choice.layout == nullptr) return {};
    }
    if (choice.needs_more) return {};
    if (choice.layout == nullptr) return {.status = Status::BadCount, .why = chooser_.why_none(choice, rest)};
    const Extent extent = extent_of(*choice.layout, rest, charset_, Held::Start);
    if (extent.status == Status::BadCount) return {.status = Status::BadCount, .why = bad_count(extent)};
    // A record that is nothing but an empty table would be cut for ever.
    return {extent.status, std::max<std::size_t>(extent.size, 1)};
}

Cutter::Front Cutter::front_of(Bytes rest, bool ends_with_push) const {
    switch (framing_->kind) {
        case Framing::Kind::Size: return front_by_layout(rest, ends_with_push);
        case Framing::Kind::Turn: return {};
        case Framing::Kind::Push: return ends_with_push ? Front{Status::Known, rest.size()} : Front{};
        case Framing::Kind::Delimiter: {
            const std::size_t length = framing_->delimiter.size();
            const std::size_t end =
                chars_of(rest).find(chars_of(framing_->delimiter), searched_ - std::min(searched_, length));
            return end == std::string_view::npos ? Front{} : Front{Status::Known, end + length, 0, length};
        }
        case Framing::Kind::Length: break;
    }
    const auto total = framing_->total_size(rest);
    if (!total) return {};
    const std::size_t header = framing_->length.size;
    if (*total >= header && *total <= limits::record_bytes + header) return {Status::Known, *total, header};
    return {
        .status = Status::BadCount,
        .why = fmt::format("{} is not a length that a {} can have", to_hex(rest.first(header), " "), noun())};
}

void Cutter::unpack(Bytes message, const Sink& sink, Cut::Surroundings around) const {
    const auto cut_of = [&](const Choice& choice, Bytes bytes, std::string problem) {
        const auto later = static_cast<std::size_t>(message.end() - bytes.end());
        return Cut{choice.layout,
                   bytes,
                   std::move(problem),
                   position_ == Position::Guessed ? Evidence::Guess : choice.evidence,
                   true,
                   {bytes.begin() == message.begin() ? around.lead : 0, later == 0 ? around.trail : 0,
                    around.behind + later}};
    };
    if (!has_layouts()) return sink(cut_of({}, message, ""));
    // A message may hold several records, but only if they fill it exactly.
    std::vector<Cut> cuts;
    Bytes rest = message;
    while (!rest.empty()) {
        const Choice choice = chooser_.choose(rest, Held::Message);
        const Extent extent = choice.layout != nullptr
                                  ? extent_of(*choice.layout, rest, charset_, Held::Message)
                                  : Extent{Status::BadCount};
        if (extent.status != Status::Known || extent.size > rest.size() || extent.size == 0) break;
        // A program may send the whole table, whatever its count.
        const std::size_t size = rest.size() == choice.layout->largest_size() ? rest.size() : extent.size;
        cuts.push_back(cut_of(choice, rest.first(size), ""));
        rest = rest.subspan(size);
    }
    if (rest.empty()) {
        for (Cut& cut : cuts) sink(std::move(cut));
        return;
    }
    const Choice choice = chooser_.choose(message, Held::Message);
    if (choice.layout == nullptr) return sink(cut_of(choice, message, chooser_.why_none(choice, message)));
    const Extent extent = extent_of(*choice.layout, message, charset_, Held::Message);
    sink(cut_of(
        choice, message,
        extent.status == Status::BadCount
            ? bad_count(extent)
            : fmt::format("{} came, but the record has {}", counted(message.size(), "byte"), extent.size)));
}

bool Cutter::looks_aligned(Bytes segment) const {
    bool sound = true;
    const auto check = [&](const Cut& cut) {
        sound &= cut.problem.empty() && (cut.layout == nullptr || is_valid(*cut.layout, cut.bytes, charset_));
    };
    while (sound && !segment.empty()) {
        const Front front = front_of(segment, true);
        if (front.status != Status::Known || front.total > segment.size()) return false;
        unpack(segment.subspan(front.header, front.total - front.header - front.trailer), check);
        segment = segment.subspan(front.total);
    }
    return sound;
}

Bytes Cutter::regain(const Data& data, const Sink& sink) {
    const bool marked = framing_->kind == Framing::Kind::Delimiter || framing_->kind == Framing::Kind::Push;
    if (framing_->kind == Framing::Kind::Turn
            ? position_ == Position::Unseen
            : data.push && (!marked || position_ == Position::Unseen) && looks_aligned(data.bytes)) {
        position_ = Position::Guessed;
        return data.bytes;
    }
    if (position_ == Position::Unseen) lose("the capture starts in mid-stream", sink);
    if (!marked) return {};
    // A delimiter may have begun in the segment before.
    const std::size_t earlier = pending_.size();
    append(pending_, data.bytes);
    const Front front = front_of(pending_, data.push);
    const std::size_t kept =
        front.status == Status::Known
            ? 0
            : std::min(pending_.size(), std::max<std::size_t>(framing_->delimiter.size(), 1) - 1);
    pending_ = Buffer(pending_.end() - static_cast<std::ptrdiff_t>(kept), pending_.end());
    if (front.status != Status::Known) return {};
    position_ = Position::Known;
    return data.bytes.subspan(front.total - earlier);
}

void Cutter::take_message(const Data& data, const Sink& sink) {
    const bool whole = data.send_length == data.bytes.size();
    if (whole && position_ != Position::Lost) return unpack(data.bytes, sink);
    // What follows a gap may be the end of a message. It counts only if it has a record's size.
    position_ = has_layouts() ? Position::Known : Position::Guessed;
    const auto if_fitting = [&](Cut cut) {
        if (!whole || !cut.problem.empty())
            cut = {nullptr, data.bytes, "this is only part of a message, so it is not decoded"};
        sink(std::move(cut));
    };
    whole ? unpack(data.bytes, if_fitting) : if_fitting({});
    position_ = Position::Known;
}

void Cutter::data(const Data& data, const Sink& sink) {
    // The gap that it belongs in has been told of.
    if (data.late) return sink({.problem = "data came too late to be put in order, and is not decoded"});
    if (has_messages_) return take_message(data, sink);
    Bytes rest = position_ >= Position::Lost ? regain(data, sink) : data.bytes;
    if (position_ == Position::Lost) return;
    const auto discarded = static_cast<std::size_t>(std::min<std::uint64_t>(discard_, rest.size()));
    discard_ -= discarded;
    rest = rest.subspan(discarded);
    if (!pending_.empty()) {
        append(pending_, rest);
        rest = pending_;
    }
    while (!rest.empty()) {
        const Front front = front_of(rest, data.push);
        if (front.status == Status::BadCount) return lose(front.why, sink);
        if (front.status == Status::NeedsMore || front.total > rest.size()) break;
        unpack(rest.subspan(front.header, front.total - front.header - front.trailer), sink,
               {front.header, front.trailer, rest.size() - front.total + front.trailer});
        rest = rest.subspan(front.total);
        searched_ = 0;
        // A mark on the wire confirms the position.
        if (framing_->kind >= Framing::Kind::Delimiter) position_ = Position::Known;
    }
    if (rest.size() != pending_.size()) pending_ = Buffer(rest.begin(), rest.end());
    searched_ = pending_.size();
    if (pending_.size() > limits::record_bytes + framing_->length.size) drop(sink);
}

void Cutter::gap(std::optional<std::uint64_t> length, const Sink& sink) {
    const std::string missing = (length ? counted(*length, "byte") : "data") + " missing from the capture";
    if (has_messages_) {
        // A known length is the end of a message that was cut, and has been told of.
        if (length) return;
        position_ = Position::Lost;
        return sink({.problem = fmt::format("a gap, with {}: {}s are lost", missing, noun())});
    }
    if (position_ >= Position::Lost) return lose("a gap, with " + missing, sink);
    const Front front = pending_.empty() ? Front{} : front_of(pending_, false);
    const std::uint64_t to_come = front.status == Status::Known ? front.total - pending_.size() : discard_;
    const auto size = only_size();
    if (!length || (*length > to_come && !size)) return lose("a gap, with " + missing, sink);

    const std::uint64_t beyond = *length - std::min(*length, to_come);
    const std::uint64_t more = beyond > 0 ? (beyond + *size - 1) / *size : 0;
    const std::uint64_t lost = more + (pending_.empty() ? 0 : 1);
    discard_ = beyond > 0 ? more * *size - beyond : to_come - *length;
    pending_ = Buffer();
    searched_ = 0;
    if (lost > 0) sink({.problem = fmt::format("a gap, with {}: {} lost", missing, counted(lost, noun()))});
}

void Cutter::lose(const std::string& why, const Sink& sink) {
    pending_ = Buffer();
    searched_ = discard_ = 0;
    position_ = Position::Lost;
    sink({.problem = fmt::format(
              "{}: the position is lost, and nothing is decoded until a {} is seen to start", why, noun())});
}

void Cutter::end_turn(const Sink& sink) {
    if (framing_->kind != Framing::Kind::Turn || has_messages_) return;
    finish(sink);
    position_ = Position::Known;
}

void Cutter::drop(const Sink& sink) {
    lose(fmt::format("an unfinished {} is too long to hold", noun()), sink);
}

void Cutter::finish(const Sink& sink) {
    const Buffer rest = std::exchange(pending_, {});
    searched_ = 0;
    if (rest.empty() || position_ == Position::Lost) return;
    if (is_unmarked()) return unpack(rest, sink);
    sink({nullptr, rest, fmt::format("the stream ends {} into a {}", counted(rest.size(), "byte"), noun())});
}

}  // namespace nsscope::records
