#include "dissectors/circuit/record_splitter.hpp"

namespace nsscope {

Bytes RecordSplitter::with_pending(Bytes bytes) {
    const std::size_t dropped = std::min(discard_, bytes.size());
    discard_ -= dropped;
    bytes = bytes.subspan(dropped);
    if (pending_.empty()) return bytes;
    append(pending_, bytes);
    return pending_;
}

void RecordSplitter::keep(Bytes rest) {
    if (rest.size() != pending_.size()) pending_ = Buffer(rest.begin(), rest.end());
}

bool RecordSplitter::find_start(Bytes& rest, bool search) {
    for (; rest.size() >= framing_->signature_size; rest = rest.subspan(search ? 1 : rest.size())) {
        if (!framing_->could_start_record(rest)) continue;
        // Data can look like a header, but seldom like two in a row.
        const Bytes following = slice(rest, *framing_->record_length(rest));
        aligned_ = following.size() < framing_->signature_size || framing_->could_start_record(following);
        if (aligned_) return true;
    }
    return false;
}

RecordSplitter::Loss RecordSplitter::gap(std::optional<std::uint64_t> length) {
    Loss loss;
    std::size_t to_come = std::exchange(discard_, 0);
    if (const auto record = framing_->record_length(pending_); aligned_ && record) {
        to_come = loss.missing = *record - pending_.size();
        loss.partial = pending_;
    }
    pending_ = Buffer();
    loss.beyond = !length || *length > to_come;
    aligned_ = aligned_ && !loss.beyond;
    if (aligned_) discard_ = to_come - length.value_or(0);
    return loss;
}

}  // namespace nsscope
