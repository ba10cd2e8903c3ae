#include "dissectors/results/notes.hpp"

#include <fmt/format.h>

#include "decoder/fields/x25.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

using Count = NoteTally::Count;

bool leaves_frame_unread(Weird weird) {
    return weird <= Weird::UnfinishedDatagram || weird == Weird::TunnelLimit || weird == Weird::LayerLimit;
}

bool drops_circuits(Weird weird) {
    return (weird >= Weird::ForeignConnectionLimit && weird <= Weird::LineLimit) || weird == Weird::HeldLimit;
}

std::string note_text(const Count& count, std::string (*link_name)(std::uint32_t)) {
    const Note& note = count.note;
    const std::string frames = fmt::format("{} (from frame {})", counted(count.frames, "frame"), note.frame);
    const auto limit = [&](std::size_t most, std::string_view what, std::string_view effect) {
        return fmt::format("more than {} {} at frame {}: {}", most, what, note.frame, effect);
    };
    const auto closed = [&](std::string_view which) {
        return fmt::format("{} were closed early, {} in all", which, count.amount);
    };
    constexpr std::string_view connections = "TCP connections, or fewer beside X.25 circuits,";
    switch (note.weird) {
        case Weird::UnsupportedLink:
            return fmt::format("{} not decoded: {} is not supported", frames, link_name(note.number));
        case Weird::UnsupportedSitaProtocol:
            return fmt::format("{} not decoded: SITA {} is not supported", frames,
                               names::sita_protocols.name_or("protocol", note.number));
        case Weird::UnreadPayload: break;
        case Weird::UnfinishedDatagram:
            return fmt::format(
                "{} (from frame {}) could not be looked into: they are IP fragments whose datagram "
                "never became whole",
                counted(count.amount, "frame"), note.frame);
        case Weird::MalformedPacket: return frames + " malformed; see `nsscope packets -Y _ws.malformed`";
        case Weird::CallingLimit:
            return limit(limits::tcp_calls, "unanswered SYNs",
                         fmt::format("the oldest were dropped, {} in all. They are listed as unanswered, and "
                                     "a later answer would begin a new circuit",
                                     count.amount));
        case Weird::ForeignConnectionLimit:
            return limit(note.number, connections,
                         closed("the longest silent of those with no known service"));
        case Weird::ConnectionLimit: return limit(note.number, connections, closed("the longest silent"));
        case Weird::TenantLimit:
            return limit(limits::tenants, "connections with the same addresses and ports",
                         closed("the oldest"));
        case Weird::X25CircuitLimit:
            return limit(limits::x25_circuits, "X.25 circuits", closed("the longest silent"));
        case Weird::LineLimit: return limit(limits::lines, "lines", closed("the longest silent"));
        case Weird::FragmentLimit:
            return limit(limits::fragmented_datagrams, "fragmented datagrams",
                         fmt::format("the oldest were dropped, {} in all", count.amount));
        case Weird::OutOfOrderLimit:
            return fmt::format(
                "too much TCP data out of order at frame {}: holes were given up as gaps, {} in all",
                note.frame, count.amount);
        case Weird::HeldLimit:
            return limit(limits::held_bytes / limits::megabyte * 7 / 8, "MB of unfinished data",
                         closed("the longest silent connections with any"));
        case Weird::MessageLimit:
            return fmt::format("a message too long to hold at frame {}: it is shown in parts", note.frame);
        case Weird::RequestLimit:
            return limit(note.number, "unanswered requests",
                         fmt::format("the oldest were forgotten, {} in all", count.amount));
        case Weird::NameLimit: return limit(limits::names, "names", "the oldest were forgotten");
        case Weird::SenderLimit:
            return limit(limits::senders, "hosts and services that send",
                         "the least busy are not watched for silence");
        case Weird::HostLimit:
            return limit(
                limits::hosts, "hosts or listening ports",
                "the longest silent were forgotten, for the checks of framing, options and replies and the "
                "guess of which end called");
        case Weird::TerminalLimit:
            return limit(limits::terminals, "terminals",
                         fmt::format("the later ones were not read, {} in all, and their text is masked",
                                     count.amount));
        case Weird::NoDirection:
            return frames +
                   " of bisync with no direction, so the sender is a guess; `text2pcap -D` records it";
        case Weird::LayerLimit:
            return limit(limits::layer_depth, "headers inside each other",
                         "the innermost were not decoded, in " + counted(count.frames, "frame"));
        case Weird::TunnelLimit:
            return limit(limits::tunnel_depth, "tunnels inside each other",
                         "the innermost were not decoded, in " + counted(count.frames, "frame"));
        case Weird::OneWay:
            return fmt::format(
                "the capture has one direction only of {} (from frame {}). What the ACKs show of the "
                "other is counted as missing. Mirror both directions",
                counted(count.amount, "TCP circuit"), note.frame);
        case Weird::Copy:
            return frames +
                   " only repeat what the capture saw at another place, such as the other side of a router, "
                   "and are not counted again";
        case Weird::ClockStep:
            return fmt::format(
                "the capture's clock stepped at frame {}{}; durations and reply times leave that out",
                note.frame, count.amount > 1 ? ", and " + counted(count.amount - 1, "more time") : "");
        case Weird::WildTime:
            return frames +
                   " with a wild time, far from the capture's clock; durations and reply times leave that "
                   "out";
    }
    return {};
}

std::string unread_text(std::vector<Count> kinds) {
    constexpr std::size_t most_kinds = 6;
    std::stable_sort(kinds.begin(), kinds.end(),
                     [](const Count& left, const Count& right) { return left.frames > right.frames; });
    std::uint64_t frames = 0;
    FrameNumber first = UINT64_MAX;
    std::string list;
    for (const Count& kind : kinds) {
        const Note& note = kind.note;
        frames += kind.frames;
        first = std::min(first, note.frame);
        if (&kind >= kinds.data() + std::min(kinds.size(), most_kinds)) continue;
        const std::string_view name = note.names != nullptr ? note.names->name(note.number) : "";
        const std::string number = note.noun.ends_with("0x") ? fmt::format("{}{:02x}", note.noun, note.number)
                                                             : fmt::format("{} {}", note.noun, note.number);
        add_part(list, ", ",
                 fmt::format("{} of {}", kind.frames,
                             name.empty() ? number : fmt::format("{} ({})", name, number)));
    }
    if (kinds.size() > most_kinds) list += ", and " + counted(kinds.size() - most_kinds, "other kind");
    return fmt::format("{} (from frame {}) could not be looked into: {}", counted(frames, "frame"), first,
                       list);
}

}  // namespace

void NoteTally::add(const Report& report) {
    for (const Note& note : report.notes) {
        const FrameNumber frame = note.frame != 0 ? note.frame : report.at.frame;
        Count& count = counts_[{note.weird, note.noun, note.number}];
        if (count.frames == 0 || frame < count.note.frame) {
            count.note = note;
            count.note.frame = frame;
        }
        if (std::exchange(count.last, frame) != frame) ++count.frames;
        count.amount += note.amount;
        if (leaves_frame_unread(note.weird) && std::exchange(last_unread_, frame) != frame) {
            coverage_.unread_frames += note.amount;
        }
        coverage_.dropped_circuits |= drops_circuits(note.weird);
    }
}

std::vector<std::string> NoteTally::sentences(std::string (*link_name)(std::uint32_t)) const {
    std::vector<std::string> all;
    std::vector<Count> unread;
    for (const auto& [kind, count] : counts_) {
        count.note.weird == Weird::UnreadPayload ? unread.push_back(count)
                                                 : all.push_back(note_text(count, link_name));
    }
    if (!unread.empty()) all.insert(all.begin(), unread_text(std::move(unread)));
    return all;
}

std::string secret_written_note(std::string_view path, CircuitId circuit) {
    return fmt::format(
        "{} holds a password, the first in circuit {}. `nsscope scrub` writes a capture that has none", path,
        circuit);
}

}  // namespace nsscope
