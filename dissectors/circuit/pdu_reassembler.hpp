// Cuts one direction of a byte stream into records that begin with their length, wherever the segments
// break, and finds its place again after a gap or damage.
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope {

struct PduFormat {
    std::size_t header_size;
    /// The length of the record, header included and never less, that starts with these bytes.
    Parsed<std::size_t> (*record_length)(Bytes);
    /// How many bytes `could_start_record` needs.
    std::size_t signature_size;
    bool (*could_start_record)(Bytes);
};

class PduReassembler {
public:
    /// What a gap did to the stream.
    struct Loss {
        /// The start of the record that the gap cut, if its header was seen.
        Buffer partial;
        /// How much of that record is lacking.
        std::size_t missing = 0;
        /// Whole records may be gone too.
        bool beyond = false;
    };

    /// `aligned` says that the stream's first byte starts a record.
    PduReassembler(const PduFormat& format, bool aligned) : format_(&format), aligned_(aligned) {}

    /// Calls `on_record(Bytes)` for each record that `bytes` completes, and `on_damage(Malformed, Bytes)`
    /// where one should start and does not. Unless `search`, a lost place is looked for only at the start of
    /// `bytes`.
    template <typename OnRecord, typename OnDamage>
    void feed(Bytes bytes, bool search, OnRecord on_record, OnDamage on_damage) {
        Bytes rest = with_pending(bytes);
        while (aligned_ || find_start(rest, search)) {
            if (rest.size() < format_->header_size) break;
            const auto length = format_->record_length(rest);
            if (!length) {
                on_damage(length.error(), rest);
                aligned_ = false;
            } else if (*length <= rest.size()) {
                on_record(rest.first(*length));
                rest = rest.subspan(*length);
            } else {
                break;
            }
        }
        keep(rest);
    }

    Loss gap(std::optional<std::uint64_t> length);
    /// Whether part of a record waits for the rest.
    [[nodiscard]] bool is_waiting() const { return aligned_ && !pending_.empty(); }
    [[nodiscard]] bool knows_its_place() const { return aligned_ && discard_ == 0; }
    /// The start of the record that waits.
    [[nodiscard]] Bytes pending() const { return pending_; }
    [[nodiscard]] std::size_t held() const { return pending_.capacity(); }

private:
    Bytes with_pending(Bytes bytes);
    bool find_start(Bytes& rest, bool search);
    void keep(Bytes rest);

    const PduFormat* format_;
    bool aligned_;
    /// What is still to come of a record that a gap cut.
    std::size_t discard_ = 0;
    Buffer pending_;
};

}  // namespace nsscope
