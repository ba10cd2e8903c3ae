// The log of lines and circuits going up and down, with the numbers of NETMON's console messages.
#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/netmon.hpp"

namespace nsscope {
namespace {

using Event = Topology::Event;

constexpr auto log_table = std::to_array<Column>({
    {"message", "NO", Column::Align::Right},
    {"", "TIME"},
    {"time", ""},
    {"frame", "FRAME", Column::Align::Right},
    {"circuit", "#", Column::Align::Right, Column::Fit::Keep, 0, ""},
    {"event", ""},
    {"system", ""},
    {"estimated", ""},
    {"text", "MESSAGE", Column::Align::Left, Column::Fit::Wrap, 40},
    {"timestamp", ""},
});

struct LogMessage {
    std::optional<unsigned> number;
    std::string_view event;
    std::string_view keyword;
    std::string detail;
    bool estimated = false;
};

LogMessage closing_message(const Event& event) {
    using enum Closing::Kind;
    const std::string by = fmt::format("by the {} side", event.side == Side::Caller ? "calling" : "called");
    const std::string reason =
        event.transport == Transport::X25
            ? ", " + x25::reason_text(event.closing == Restarted ? x25::Type::Restart : x25::Type::Clear,
                                      event.reason)
            : "";
    switch (event.closing) {
        case Refused: return {{}, "call-refused", "CALL REFUSED WITH", "refused" + reason};
        case Withdrawn:
        case Unanswered: return {49, "call-unanswered", "NOT RESPONDING:", "no answer to the call", true};
        case Restarted: return {43, "circuit-lost", "CONNECTION LOST TO SYS", "restart" + reason};
        case CarrierLost:
            return {43, "circuit-lost", "CONNECTION LOST TO SYS", "its line or tunnel went down"};
        case Cleared:
            if (event.reason.is_from_network()) {
                return {43, "circuit-lost", "CONNECTION LOST TO SYS", "cleared by the network" + reason};
            }
            return {{}, "circuit-down", "DISCONNECTED FROM SYS", "cleared " + by + reason};
        default:
            return {{},
                    "circuit-down",
                    "DISCONNECTED FROM SYS",
                    event.closing == Aborted ? "reset " + by : "released"};
    }
}

Row log_row(const Event& event, const LogMessage& message, const Page& page, Cell system,
            const std::string& subject) {
    const bool bad = message.number.has_value() && !event.up;
    return {
        {message.number, netmon_time(page.clock, event.at.time), event.at.time, event.at.frame, event.circuit,
         message.event, std::move(system), message.estimated,
         fmt::format("{}{} {}: {}", message.estimated ? "~" : "", message.keyword, subject, message.detail),
         page.clock.timestamp(event.at.time)},
        bad ? Tone::Error : Tone::Plain};
}

Row line_row(const Survey& survey, const Event& event, const Page& page) {
    const Route& route = survey.network().lines()[code_of(event.line)].route;
    const LogMessage message = event.up
                                   ? LogMessage{44, "line-up", "LINE READY", std::string(event.why)}
                                   : LogMessage{45, "line-down", "LINE NOT READY", std::string(event.why)};
    return log_row(event, message, page, {},
                   fmt::format("{} {} - {}", to_string(route.medium), source_name(route),
                               source_name(route.reversed())));
}

/// The lines that only other systems use. One that never came up is nobody's, and is logged from every
/// viewpoint.
std::set<Topology::LineId> foreign_lines(const Survey& survey) {
    std::set<Topology::LineId> foreign;
    for (const Topology::Flow& flow : survey.network().flows()) {
        for (const auto& [direction, frame] : flow.traffic.directions) foreign.insert(direction.line);
    }
    for (const Survey::Path& path : survey.paths()) {
        for (const Topology::LineDirection direction : path.directions) foreign.erase(direction.line);
    }

    return foreign;
}

enum class LogScope : std::uint8_t { Viewpoint, AllSystems };

Row circuit_row(const Survey& survey, const Event& event, const Page& page, Side own, LogScope scope) {
    const Survey::NodeId peer = survey.node_of(event.systems[other(own)]);
    std::string call =
        fmt::format("{} {} call", own == Side::Caller ? "outgoing" : "incoming", to_string(event.transport));
    if (event.called_address != 0) call += fmt::format(" to {}", event.called_address);
    if (scope == LogScope::AllSystems)
        call += " at " + system_title(survey, survey.node_of(event.systems[own]));
    LogMessage message = event.up ? LogMessage{46, "circuit-up", "CONNECTED TO SYS"} : closing_message(event);
    message.detail = event.up ? call : call + ", " + message.detail;
    return log_row(event, message, page, survey.nodes()[peer].title(), system_title(survey, peer));
}

Sheet log_rows(const Survey& survey, const Page& page, LogScope scope) {
    std::vector<const Event*> events;
    for (const Event& event : survey.network().events()) events.push_back(&event);
    std::stable_sort(events.begin(), events.end(),
                     [](const Event* left, const Event* right) { return left->at.frame < right->at.frame; });
    const std::set<Topology::LineId> foreign =
        scope == LogScope::Viewpoint ? foreign_lines(survey) : std::set<Topology::LineId>();
    Sheet sheet{log_table};
    for (const Event* event : events) {
        if (!event->circuit) {
            if (!foreign.contains(event->line)) sheet.rows.push_back(line_row(survey, *event, page));
            continue;
        }
        const auto is_own = [&](Side side) {
            return survey.node_of(event->systems[side]) == survey.viewpoint();
        };
        const Side own = scope == LogScope::Viewpoint && is_own(Side::Caller) ? Side::Caller : Side::Called;
        if (scope == LogScope::AllSystems || is_own(own))
            sheet.rows.push_back(circuit_row(survey, *event, page, own, scope));
    }
    return sheet;
}

Sheet log_sheet(const Survey& survey, const Page& page) {
    Sheet sheet = log_rows(survey, page, LogScope::Viewpoint);
    sheet.lines = {sheet_title("NETWORK LOG", survey), ""};
    append_table(sheet.lines, sheet.columns, sheet.rows, page.width);
    sheet.legend = {
        "NO is the number that Tandem's NETMON gives to such a message: 43 connection lost, 44 line ready, "
        "45 line not ready, 46 connected, 49 not responding, and -- where it has none. # is the circuit."};
    if (page.clock.start && page.clock.style != TimeStyle::Relative)
        sheet.legend.back() +=
            " Times are " + calendar_text(*page.clock.start, page.clock.zone(), "%Z") + ".";
    if (const std::uint64_t dropped = survey.network().dropped_events(); dropped > 0) {
        sheet.legend.push_back(
            fmt::format("The log is full, so it lacks its first {}.", counted(dropped, "event")));
    }
    return sheet;
}

}  // namespace

Sheet log_news(const Subject& subject, const Topology& network) {
    if (network.events().empty()) return {log_table};
    try {
        return log_rows(Survey(network, subject.directory, subject.settings.network, subject.viewpoint),
                        {.clock = subject.clock},
                        subject.viewpoint.empty() ? LogScope::AllSystems : LogScope::Viewpoint);
    } catch (const UnknownSystem&) {
        // It may yet turn up.
        return {log_table};
    }
}

namespace views {
extern const ViewInfo log{.name = "log",
                          .help = "Lines and circuits going up and down",
                          .wants = {.measures = true},
                          .make = make_netmon_tabulator<log_sheet>,
                          .screen = 7,
                          .statistic = "NetIPC log"};
}  // namespace views

}  // namespace nsscope
