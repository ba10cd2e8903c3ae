#include "dissectors/circuit/pdu_reassembler.hpp"

namespace nsscope {

Bytes PduReassembler::with_pending(Bytes bytes) {
    const std::size_t dropped = std::min(discard_, bytes.size());
    discard_ -= dropped;
    bytes = bytes.subspan(dropped);
    if (pending_.empty()) return bytes;
    append(pending_, bytes);
    return pending_;
}

void PduReassembler::keep(Bytes rest) {
    if (rest.size() != pending_.size()) pending_ = Buffer(rest.begin(), rest.end());
}

bool PduReassembler::find_start(Bytes& rest, bool search) {
    for (; rest.size() >= format_->signature_size; rest = rest.subspan(search ? 1 : rest.size())) {
        if (!format_->could_start_record(rest)) continue;
        // Data can look like a header, but seldom like two in a row.
        const Bytes following = slice(rest, *format_->record_length(rest));
        aligned_ = following.size() < format_->signature_size || format_->could_start_record(following);
        if (aligned_) return true;
    }
    return false;
}

PduReassembler::Loss PduReassembler::gap(std::optional<std::uint64_t> length) {
    Loss loss;
    std::size_t to_come = std::exchange(discard_, 0);
    if (const auto record = format_->record_length(pending_); aligned_ && record) {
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
