#include "cli/scrub/stream.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::scrub {
namespace {

std::size_t weight_of_message(std::size_t size) { return 2 * size + 2 * sizeof(Sheet); }

}  // namespace

void Stream::add(std::uint64_t offset, Bytes bytes, Edge edge) {
    if (offset <= end()) {
        append_next(offset, bytes, edge);
        take_early();
    } else if (Piece& piece = early_[offset]; piece.bytes.size() < bytes.size()) {
        piece = {{bytes.begin(), bytes.end()}, edge};
    }
}

void Stream::append_next(std::uint64_t offset, Bytes bytes, Edge edge) {
    if (offset + bytes.size() < end() || (offset + bytes.size() == end() && !bytes.empty())) return;
    append(pending_, bytes.subspan(end() - offset));
    offer(edge);
    if (pending_.size() > limits::message_bytes) lose(0);
}

void Stream::take_early() {
    while (!early_.empty() && early_.begin()->first <= end()) {
        const auto next = early_.extract(early_.begin());
        append_next(next.key(), next.mapped().bytes, next.mapped().edge);
    }
}

void Stream::offer(Edge edge) {
    if (pending_.empty() && edge != Edge::Message) return;
    const std::size_t taken = syntax_->take(*this, pending_, edge);
    const std::size_t done = edge == Edge::Loss ? pending_.size() : taken;
    start_ += done;
    if (done > 0) pending_ = Buffer(pending_.begin() + static_cast<std::ptrdiff_t>(done), pending_.end());
}

void Stream::lose(std::optional<std::uint64_t> length) {
    offer(Edge::Loss);
    syntax_->skip(length);
    start_ += length.value_or(0);
}

void Stream::skip_to(std::uint64_t offset) {
    while (end() < offset) {
        lose((early_.empty() ? offset : std::min(offset, early_.begin()->first)) - end());
        take_early();
    }
}

Sheet& Stream::sheet_for(Bytes message) {
    held_ += weight_of_message(message.size());
    all_held_ += weight_of_message(message.size());
    const auto offset = start_ + static_cast<std::uint64_t>(message.data() - pending_.data());
    return *messages_.emplace_back(Message{offset, message.size(), std::make_unique<Sheet>(message)}).sheet;
}

bool Stream::read(std::uint64_t offset, std::span<std::uint8_t> into, bool force) {
    const std::uint64_t last = offset + into.size();
    if (start_ < last && force) {
        skip_to(last);
        if (start_ < last) lose(0);
    }
    if (start_ < last) return false;
    auto message = std::partition_point(messages_.begin(), messages_.end(), [&](const Message& each) {
        return each.offset + each.size <= offset;
    });
    for (; message != messages_.end() && message->offset < last; ++message) {
        if (!message->sheet->complete(force)) return false;
        const std::uint64_t first = std::max(offset, message->offset);
        const Bytes part = slice(message->sheet->out(), first - message->offset, last - first);
        std::copy(part.begin(), part.end(), into.subspan(first - offset).begin());
    }
    return true;
}

void Stream::release(std::uint64_t offset) {
    reserved_.erase(reserved_.find(offset));
    forget_old();
}

/// A copy that comes after that is all zeros, which costs nothing, since the first one counts.
void Stream::forget_old() {
    const std::size_t most = all_held_ > limits::held_bytes ? 0 : 256 * limits::kilobyte;
    while (held_ > most &&
           (reserved_.empty() || messages_.front().offset + messages_.front().size <= *reserved_.begin())) {
        held_ -= weight_of_message(messages_.front().size);
        all_held_ -= weight_of_message(messages_.front().size);
        messages_.pop_front();
    }
}

}  // namespace nsscope::scrub
