#include "dissectors/carriers/tcp/tcp_analysis.hpp"

namespace nsscope {
namespace {

using tcp::Flags;

constexpr std::chrono::milliseconds fast_retransmission_time(20);
constexpr std::chrono::milliseconds usual_reordering_time(3);
constexpr std::uint8_t largest_shift = 14;

bool is_before(std::uint32_t left, std::uint32_t right) {
    return static_cast<std::int32_t>(left - right) < 0;
}
std::uint32_t numbers_taken(const tcp::Segment& segment) {
    return segment.length + (segment.has(Flags::Syn | Flags::Fin) ? 1U : 0U);
}

}  // namespace

void TcpAnalysis::add(End from, const tcp::Segment& segment, Duration time, tcp::StreamPosition& position) {
    Flow& own = flows_[from];
    if (!first_time_) first_time_ = last_time_ = time;
    position.since_first = time - first_time_.value_or(time);
    position.since_previous = time - std::exchange(last_time_, time);
    if (segment.has(Flags::Syn)) {
        const Bytes offer = slice(tcp::parse_options(segment.options).window_scale, 2);
        own.sent_syn = true;
        own.shift = offer.size() == 1 ? std::optional(std::min(offer.front(), largest_shift)) : std::nullopt;
        if (!segment.has(Flags::Ack)) syn_time_ = time;
    } else {
        position.window_shift = shift_of(from);
        if (syn_time_ && !round_trip_ && segment.has(Flags::Ack)) round_trip_ = time - *syn_time_;
    }
    const Numbered numbered{segment, position.sequence, position.acknowledgment, time};
    tcp::Analysis& marks = position.analysis;
    marks.reused_ports = std::exchange(reused_, false);
    mark_control(from, numbered, marks);
    position.duplicates = own.duplicates;
    if (numbers_taken(segment) > 0 && !marks.keep_alive) mark_repeat(from, numbered, marks);
    remember(from, numbered, marks);
}

std::uint8_t TcpAnalysis::shift_of(End end) const {
    const Flow& peer = flows_[other(end)];
    return peer.sent_syn && !peer.shift ? 0 : flows_[end].shift.value_or(0);
}

void TcpAnalysis::mark_control(End from, const Numbered& numbered, tcp::Analysis& marks) {
    const auto& [segment, sequence, ack, time] = numbered;
    Flow& own = flows_[from];
    Flow& peer = flows_[other(from)];
    marks.zero_window_probe = segment.length == 1 && sequence == own.next && peer.window == 0;
    if (!marks.zero_window_probe)
        marks.lost_segment = own.next != 0 && is_before(own.next, sequence) && !segment.has(Flags::Reset);
    if (!marks.zero_window_probe && !segment.has(Flags::Syn | Flags::Fin | Flags::Reset)) {
        const std::uint32_t room = std::uint32_t{peer.window.value_or(0)}
                                   << (peer.window_in_syn ? 0U : shift_of(other(from)));
        const bool bare = segment.length == 0 && sequence == own.next;
        const bool unchanged = bare && own.window == segment.window;
        marks.zero_window = segment.window == 0;
        marks.keep_alive = segment.length <= 1 && sequence == own.next - 1;
        marks.window_update = bare && !unchanged && segment.window != 0 && ack == own.last_ack;
        marks.window_full =
            segment.length > 0 && peer.sent_syn && sequence + segment.length == peer.last_ack + room;
        const bool repeats_ack = unchanged && ack == own.last_ack;
        marks.zero_window_probe_ack = repeats_ack && segment.window == 0 && peer.sent_probe;
        marks.keep_alive_ack = repeats_ack && segment.window != 0 && peer.sent_keep_alive;
        marks.duplicate_ack = repeats_ack && segment.window != 0 && !peer.sent_keep_alive;
    }
    own.duplicates = ack != own.last_ack ? 0 : own.duplicates + (marks.duplicate_ack ? 1 : 0);
    marks.ack_lost_segment = segment.has(Flags::Ack) && peer.whole_until != 0 &&
                             is_before(peer.whole_until, ack) && !marks.window_update;
    if (marks.ack_lost_segment) peer.whole_until = peer.next;
}

void TcpAnalysis::mark_repeat(End from, const Numbered& numbered, tcp::Analysis& marks) const {
    const auto& [segment, sequence, ack, time] = numbered;
    const Flow& own = flows_[from];
    const Flow& peer = flows_[other(from)];
    // New data may begin with the byte that probed a zero window.
    const bool goes_back =
        own.next != 0 && is_before(sequence, own.next) && (segment.length <= 1 || sequence != own.next - 1);
    if (segment.length > 0 && peer.last_ack != 0 && !is_before(peer.last_ack, sequence + segment.length)) {
        marks.spurious_retransmission = marks.retransmission = true;
    } else if (goes_back && peer.duplicates >= 2 && peer.last_ack == sequence &&
               time - peer.last_ack_time < fast_retransmission_time) {
        marks.fast_retransmission = marks.retransmission = true;
    } else if (goes_back) {
        marks.out_of_order = time - own.next_time < round_trip_.value_or(usual_reordering_time) &&
                             own.next != sequence + numbers_taken(segment);
        marks.retransmission = !marks.out_of_order;
    }
}

void TcpAnalysis::remember(End from, const Numbered& numbered, const tcp::Analysis& marks) {
    const auto& [segment, sequence, ack, time] = numbered;
    Flow& own = flows_[from];
    if (!marks.zero_window_probe) {
        if (const std::uint32_t next = sequence + numbers_taken(segment);
            own.next == 0 || is_before(own.next, next)) {
            own.next = next;
            own.next_time = time;
        }
        if (own.whole_until == 0 || sequence == own.whole_until) own.whole_until = own.next;
    }
    own.window = segment.window;
    own.window_in_syn = segment.has(Flags::Syn);
    own.last_ack = ack;
    own.last_ack_time = time;
    own.sent_keep_alive = marks.keep_alive;
    own.sent_probe = marks.zero_window_probe;
}

}  // namespace nsscope
