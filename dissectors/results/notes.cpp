#include "dissectors/results/notes.hpp"

#include <fmt/format.h>

#include "decoder/fields/x25.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

std::string note_text(const Note& note, std::uint64_t count, FrameNumber first, std::string_view link_name) {
    const std::string frames = fmt::format("{} (from frame {})", counted(count, "frame"), first);
    const auto limit = [&](std::size_t most, std::string_view what, std::string_view effect) {
        return fmt::format("more than {} {} at frame {}: {}", most, what, first, effect);
    };
    switch (note.weird) {
        case Weird::UnsupportedLink:
            return fmt::format("{} not decoded: {} is not supported", frames, link_name);
        case Weird::UnsupportedSitaProtocol:
            return fmt::format("{} not decoded: SITA {} is not supported", frames,
                               names::sita_protocols.name_or("protocol", note.number));
        case Weird::MalformedPacket: return frames + " malformed; see `nsscope packets -Y _ws.malformed`";
        case Weird::ConnectionLimit:
            return limit(limits::tcp_connections * 15 / 16,
                         "TCP connections, counting an X.25 circuit as two,",
                         "the longest silent were closed early");
        case Weird::X25CircuitLimit:
            return limit(limits::x25_circuits, "X.25 circuits", "the longest silent were closed early");
        case Weird::LineLimit: return limit(limits::lines, "lines", "the longest silent were closed early");
        case Weird::FragmentLimit:
            return limit(limits::fragmented_datagrams, "fragmented datagrams", "the oldest were dropped");
        case Weird::OutOfOrderLimit:
            return fmt::format("too much TCP data out of order at frame {}: holes were given up as gaps",
                               first);
        case Weird::HeldLimit:
            return limit(limits::held_bytes / limits::megabyte * 7 / 8, "MB of unfinished data",
                         "the longest silent connections with any were closed early");
        case Weird::MessageLimit:
            return fmt::format("a message too long to hold at frame {}: it is shown in parts", first);
        case Weird::RequestLimit:
            return limit(note.number, "unanswered requests", "the oldest were forgotten");
        case Weird::NameLimit: return limit(limits::names, "names", "the oldest were forgotten");
        case Weird::HostLimit:
            return limit(limits::hosts, "hosts",
                         "the longest silent were forgotten, for the checks of framing and options");
        case Weird::NoDirection:
            return frames +
                   " of bisync with no direction, so the sender is a guess; `text2pcap -D` records it";
        case Weird::LayerLimit:
            return limit(limits::layer_depth, "headers inside each other", "the innermost were not decoded");
        case Weird::TunnelLimit:
            return limit(limits::tunnel_depth, "tunnels inside each other", "the innermost were not decoded");
    }
    return {};
}

}  // namespace

void NoteTally::add(const Report& report) {
    for (const Note& note : report.notes) {
        Count& count = counts_[note];
        if (count.frames == 0) count.first = report.at.frame;
        if (std::exchange(count.last, report.at.frame) != report.at.frame) ++count.frames;
    }
}

std::uint64_t NoteTally::undecoded_frames() const {
    std::uint64_t frames = 0;
    for (const auto& [note, count] : counts_) {
        if (note.weird == Weird::UnsupportedLink || note.weird == Weird::UnsupportedSitaProtocol) {
            frames += count.frames;
        }
    }
    return frames;
}

std::vector<std::string> NoteTally::sentences(std::string (*link_name)(std::uint32_t)) const {
    std::vector<std::string> all;
    all.reserve(counts_.size());
    for (const auto& [note, count] : counts_) {
        all.push_back(note_text(note, count.frames, count.first, link_name(note.number)));
    }
    return all;
}

}  // namespace nsscope
