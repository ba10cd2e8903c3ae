#include "dissectors/records/cutter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dissectors/model/limits.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::records {

using Status = Extent::Status;

Cutter::Cutter(const Plan& plan, const CircuitInfo& circuit, Side side, Charset charset)
    : rules_(plan.rules_for(circuit, side)),
      framing_(&plan.framing_of(rules_)),
      charset_(charset),
      has_messages_(circuit.transport != Transport::Tcp),
      position_(circuit.start == Start::Midway ? Position::Unseen : Position::Known) {}

Cutter::Choice Cutter::choose(Bytes start, bool complete) const {
    for (const Rule* rule : rules_) {
        bool needs_more = false;
        const bool fits = std::all_of(rule->tests.begin(), rule->tests.end(), [&](const Rule::Test& test) {
            const Bytes bytes = slice(start, test.item->offset, test.item->size);
            needs_more |= bytes.size() < test.item->size;
            return bytes.size() < test.item->size ? !complete
                                                  : satisfies(test.condition, *test.item, bytes, charset_);
        });
        if (fits) return {rule->layout, needs_more};
    }
    return {};
}

std::optional<std::size_t> Cutter::only_size() const {
    if (framing_->kind != Framing::Kind::Size) return std::nullopt;
    if (framing_->size > 0) return framing_->size;
    const std::size_t size = rules_.front()->layout->largest_size();
    const auto same = [&](const Rule* rule) {
        return !rule->layout->tail && rule->layout->largest_size() == size;
    };
    return std::all_of(rules_.begin(), rules_.end(), same) ? std::optional(size) : std::nullopt;
}

std::string Cutter::unmatched(Bytes bytes) const {
    const Item& item = *rules_.front()->tests.front().item;
    return fmt::format("no --record fits: {} holds {}", item.name,
                       preview(slice(bytes, item.offset, item.size), 24, charset_));
}

Cutter::Front Cutter::front_by_layout(Bytes rest) const {
    if (const auto size = only_size()) return {Status::Known, *size};
    const Choice choice = choose(rest, false);
    if (choice.needs_more) return {};
    if (choice.layout == nullptr) return {.status = Status::BadCount, .why = unmatched(rest)};
    const Extent extent = extent_of(*choice.layout, rest, charset_);
    if (extent.status != Status::BadCount) return {extent.status, extent.size};
    return {.status = Status::BadCount,
            .why = choice.layout->tail->counter.name + " is not a count that its table can have"};
}

Cutter::Front Cutter::front_of(Bytes rest, bool ends_with_push) const {
    switch (framing_->kind) {
        case Framing::Kind::Size: return front_by_layout(rest);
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
    if (*total >= framing_->size && *total <= limits::record_bytes + framing_->size) {
        return {Status::Known, *total, framing_->size};
    }
    return {.status = Status::BadCount,
            .why = fmt::format("{} is not a length that a record can have",
                               to_hex(rest.first(framing_->size), " "))};
}

void Cutter::unpack(Bytes message, const Sink& sink) const {
    const bool guessed = position_ == Position::Guessed;
    // A message may hold several records, but only if they fill it exactly.
    std::vector<Cut> cuts;
    Bytes rest = message;
    while (!rest.empty()) {
        const Layout* layout = choose(rest, true).layout;
        const Extent extent =
            layout != nullptr ? extent_of(*layout, rest, charset_) : Extent{Status::BadCount};
        if (extent.status != Status::Known || extent.size > rest.size()) break;
        // A program may send the whole table, whatever its count.
        const std::size_t size = rest.size() == layout->largest_size() ? rest.size() : extent.size;
        cuts.push_back({layout, rest.first(size), "", guessed});
        rest = rest.subspan(size);
    }
    if (rest.empty()) {
        for (Cut& cut : cuts) sink(std::move(cut));
        return;
    }
    const Layout* layout = choose(message, true).layout;
    if (layout == nullptr) return sink({nullptr, message, unmatched(message), guessed});
    const Extent extent = extent_of(*layout, message, charset_);
    sink({layout, message,
          extent.status == Status::BadCount
              ? layout->tail->counter.name + " is not a count that its table can have"
              : fmt::format("{} came, but the record has {}", counted(message.size(), "byte"), extent.size),
          guessed});
}

bool Cutter::looks_aligned(Bytes segment) const {
    bool sound = true;
    const auto check = [&](const Cut& cut) {
        const Record record{.layout = cut.layout,
                            .bytes = {cut.bytes.begin(), cut.bytes.end()},
                            .charset = charset_,
                            .masking = Masking(true)};
        const std::vector<Field> fields = fields_of(record);
        // Of the items that share storage, most are invalid in any one record.
        const auto valid = [](const auto& self, const std::vector<Field>& all) -> bool {
            for (std::size_t i = 0; i < all.size(); ++i) {
                const bool shared =
                    all[i].item->redefines || (i + 1 < all.size() && all[i + 1].item->redefines);
                if (!shared && (all[i].kind == Field::Kind::Invalid || !self(self, all[i].members))) {
                    return false;
                }
            }
            return true;
        };
        sound &= cut.problem.empty() && valid(valid, fields);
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
    if (data.push && (!marked || position_ == Position::Unseen) && looks_aligned(data.bytes)) {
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

void Cutter::data(const Data& data, const Sink& sink) {
    if (has_messages_) {
        if (data.send_length == data.bytes.size() && position_ != Position::Lost) {
            return unpack(data.bytes, sink);
        }
        // What follows a gap may be the end of a message. It counts only if it has a record's size.
        const bool whole = data.send_length == data.bytes.size();
        position_ = Position::Known;
        const auto if_fitting = [&](Cut cut) {
            if (!whole || !cut.problem.empty()) {
                cut = {nullptr, data.bytes, "this is only part of a message, so it is not decoded"};
            }
            sink(std::move(cut));
        };
        return whole ? unpack(data.bytes, if_fitting) : if_fitting({});
    }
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
        unpack(rest.subspan(front.header, front.total - front.header - front.trailer), sink);
        rest = rest.subspan(front.total);
        searched_ = 0;
        // A mark on the wire confirms the position.
        if (framing_->kind >= Framing::Kind::Delimiter) position_ = Position::Known;
    }
    if (rest.size() != pending_.size()) pending_ = Buffer(rest.begin(), rest.end());
    searched_ = pending_.size();
    if (pending_.size() > limits::record_bytes + framing_->size) drop(sink);
}

void Cutter::gap(std::optional<std::uint64_t> length, const Sink& sink) {
    const std::string missing = (length ? counted(*length, "byte") : "data") + " missing from the capture";
    if (has_messages_) {
        // A known length is the end of a message that was cut, and has been told of.
        if (length) return;
        position_ = Position::Lost;
        return sink({.problem = "a gap, with " + missing + ": records are lost"});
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
    if (lost > 0) sink({.problem = fmt::format("a gap, with {}: {} lost", missing, counted(lost, "record"))});
}

void Cutter::lose(const std::string& why, const Sink& sink) {
    pending_ = Buffer();
    searched_ = discard_ = 0;
    position_ = Position::Lost;
    sink({.problem = why + ": the position is lost, and nothing is decoded until a record is seen to start"});
}

void Cutter::drop(const Sink& sink) { lose("an unfinished record is too long to hold", sink); }

void Cutter::finish(const Sink& sink) {
    const Buffer rest = std::exchange(pending_, {});
    searched_ = 0;
    if (rest.empty() || position_ == Position::Lost) return;
    if (framing_->kind == Framing::Kind::Push) return unpack(rest, sink);
    sink({nullptr, rest, fmt::format("the stream ends {} into a record", counted(rest.size(), "byte"))});
}

}  // namespace nsscope::records
