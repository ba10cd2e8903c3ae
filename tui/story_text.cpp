#include "tui/story_text.hpp"

#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::tui {

std::string story_title(const CircuitInfo& circuit, const Job& job, const Story::Transcript& transcript) {
    std::string title = fmt::format("Circuit {}: {}", circuit.id, to_string(circuit.transport));
    if (circuit.has_service()) {
        title += fmt::format(", {}{}{} ({})", circuit.service->name, circuit.socket_name.empty() ? "" : " ",
                             circuit.socket_name, to_string(circuit.evidence));
    }
    if (!job.error().empty()) return title + "; " + job.error();
    if (transcript.began_at)
        title += fmt::format("; frames before {} have left the history", *transcript.began_at);
    if (transcript.cut_after)
        return title + fmt::format("; too long, so only up to frame {}", *transcript.cut_after);
    return job.progress() ? title + "; reading..." : title;
}

FrameNumber first_match(const Session& session, CircuitId circuit) {
    const auto found = session.results->first_matches.find(circuit);
    return found != session.results->first_matches.end() ? found->second : 0;
}

void add_payload(std::vector<Line>& lines, const Payload& payload, const Session& session,
                 std::size_t width) {
    const Tone tone = payload.side == Side::Caller ? Tone::Accent : Tone::Plain;
    for (const PayloadLine& line :
         payload_text(payload, session.charset.value_or(payload.charset), session.results->clock)) {
        std::string lead = line.lead;
        for (const std::string_view part : fold(line.text, std::max(width, lead.size() + 8) - lead.size())) {
            lines.push_back({std::exchange(lead, std::string(lead.size(), ' ')).append(part),
                             payload.kind == Payload::Kind::Gap ? Tone::Warning : tone});
        }
    }
}

}  // namespace nsscope::tui
