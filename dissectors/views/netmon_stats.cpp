// STATS, PROBE and DISPLAY.
#include <fmt/format.h>

#include "dissectors/network/rates.hpp"
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/netmon.hpp"

namespace nsscope {
namespace {

constexpr auto stats_table = std::to_array<Column>({
    {"system", ""},
    {"address", ""},
    {"number", ""},
    {"viewpoint", ""},
    {"packets_sent", ""},
    {"packets_received", ""},
    {"links_sent", ""},
    {"links_received", ""},
    {"links_estimated", ""},
    {"", "SYSTEM", Column::Align::Left, Column::Fit::Wrap, 20},
    {"", "LINKS(PKTS) SENT", Column::Align::Right},
    {"", "LINKS(PKTS) RCVD", Column::Align::Right},
    {"", "BYTES", Column::Align::Right},
    {"", "CALLS", Column::Align::Right},
    {"", "RESENT", Column::Align::Right, Column::Fit::Drop},
    {"bytes_sent", ""},
    {"bytes_received", ""},
    {"calls_sent", ""},
    {"calls_received", ""},
    {"resends_sent", ""},
    {"resends_received", ""},
});

constexpr auto probe_table = std::to_array<Column>({
    {"system", ""},
    {"viewpoint", ""},
    {"gateway", ""},
    {"samples", ""},
    {"minimum", ""},
    {"median", ""},
    {"median_estimated", ""},
    {"refused", ""},
    {"unanswered", ""},
});

constexpr auto display_table = std::to_array<Column>({
    {"system", ""},
    {"", "SYSTEM", Column::Align::Left, Column::Fit::Wrap, 20},
    {"rate", "PKTS/MIN", Column::Align::Right},
    {"average", "AVG", Column::Align::Right},
    {"flagged", ""},
    {"", "CHANGED"},
    {"timestamp", ""},
});

std::string numbered_title(const Survey& survey, Survey::NodeId node) {
    return fmt::format("{:3} {}", node + 1, system_title(survey, node));
}

Sheet stats_sheet(const Survey& survey, const Page& page) {
    Sheet sheet{stats_table};
    for (const auto& [id, peer] : survey.peers()) {
        const Topology::Traffic& sent = peer.sent;
        const Topology::Traffic& received = peer.received;
        const bool known = sent.requests + sent.turns + received.requests + received.turns > 0;
        const bool estimated = sent.turns + received.turns > 0 || sent.opaque || received.opaque;
        const auto links = [&](const Topology::Traffic& traffic) {
            const std::uint64_t count = traffic.requests + traffic.turns;
            return known && (count > 0 || !traffic.opaque) ? Cell(count) : Cell();
        };
        const auto pair = [&](const Topology::Traffic& traffic) {
            return fmt::format(
                "{}({:05})",
                links(traffic).is_known() ? (estimated ? "~" : "") + links(traffic).text() : "--",
                traffic.packets);
        };
        const Survey::Node& node = survey.nodes()[id];
        sheet.rows.push_back({{node.title(),
                               node.addresses.front(),
                               id + 1,
                               survey.nodes()[survey.viewpoint()].title(),
                               sent.packets,
                               received.packets,
                               links(sent),
                               links(received),
                               known ? Cell(estimated) : Cell(),
                               numbered_title(survey, id),
                               pair(sent),
                               pair(received),
                               fmt::format("{}/{}", sent.bytes, received.bytes),
                               fmt::format("{}/{}", sent.calls, received.calls),
                               fmt::format("{}/{}", sent.resends, received.resends),
                               sent.bytes,
                               received.bytes,
                               sent.calls,
                               received.calls,
                               sent.resends,
                               received.resends}});
    }
    sheet.lines = {sheet_title("NETWORK STATISTICS", survey), ""};
    append_table(sheet.lines, sheet.columns, sheet.rows, page.width);
    sheet.legend = {
        "LINKS(PKTS) is requests, then packets in parentheses: --(00120) is 120 packets, in which the "
        "requests "
        "could not be counted.",
        "Requests are counted where a decoded protocol marks them, estimated (~) from turns on X.25 and "
        "bisync, "
        "and not known (--) on plain TCP. A count that lacks some plain TCP has ~ too.",
        "BYTES of payload, CALLS and RESENT are each sent/received. CALLS are connection attempts and line "
        "bids."};
    return sheet;
}

std::optional<std::string> gateway_to(const Survey& survey, Survey::NodeId node) {
    for (const Survey::Path& path : survey.paths()) {
        if (!path.carried.contains(node) || path.neighbor == node || path.far_end.empty()) continue;
        return path.neighbor && path.medium != Medium::Lapb ? system_title(survey, *path.neighbor)
                                                            : path.far_end;
    }
    return std::nullopt;
}

Sheet probe_sheet(const Survey& survey, const Page& page) {
    using Hundredths = std::chrono::duration<std::int64_t, std::centi>;
    Sheet sheet{probe_table};
    sheet.lines = {fmt::format("{}   TIME: {}", sheet_title("NETPROBES", survey),
                               netmon_time(page.clock, survey.network().last().time)),
                   ""};
    const auto target =
        page.focus.system.empty() ? std::nullopt : std::optional(survey.node_named(page.focus.system));
    if (target && !survey.peers().contains(*target))
        sheet.lines.push_back(numbered_title(survey, *target) + " (--)   no traffic with it was seen");
    for (const auto& [id, peer] : survey.peers()) {
        if (survey.nodes()[id].group || target.value_or(id) != id) continue;
        const Delays& trips = peer.sent.round_trips;
        const auto median = trips.median();
        const auto gateway = gateway_to(survey, id);
        sheet.rows.push_back(
            {{survey.nodes()[id].title(), survey.nodes()[survey.viewpoint()].title(), gateway, trips.count(),
              trips.least(), median, median ? Cell(!trips.is_exact()) : Cell(), peer.sent.refused,
              peer.sent.unanswered}});
        std::string line =
            fmt::format("{} - {}*", numbered_title(survey, id), gateway ? *gateway + " - " : "");
        const std::string_view mark = trips.is_exact() ? "" : "~";
        if (median) {
            line += fmt::format(" ({}{:05})   least {} s, median {}{} s, {}", mark,
                                std::chrono::round<Hundredths>(*median).count(),
                                seconds_text(trips.least().value_or(Duration{}), 6), mark,
                                seconds_text(*median, 6), counted(trips.count(), "sample"));
        }
        sheet.lines.push_back(median ? line : line + " (--)");
        const std::string failed = fmt::format("PROBE TO {} ** FAILED", system_title(survey, id));
        if (peer.sent.refused > 0) {
            sheet.lines.push_back(
                fmt::format("{} {} refused **", failed, counted(peer.sent.refused, "call")));
        }
        if (peer.sent.unanswered > 0) {
            sheet.lines.push_back(
                fmt::format("{} ~{} unanswered **", failed, counted(peer.sent.unanswered, "call")));
        }
    }
    sheet.legend = {
        "Nothing was sent: these are round trips from the tap to each system, timed on calls, lookups and "
        "bisync blocks that were not repeated. "
        "The median is in brackets, in hundredths of a second. Relays beyond the first cannot be seen."};
    return sheet;
}

}  // namespace

Sheet display_sheet(const Survey& survey, const Page& page, const RateSettings& settings,
                    const std::set<Survey::NodeId>& nodes) {
    // Older periods weigh less than a ten-thousandth in the average.
    constexpr std::size_t periods = 32;
    const Duration now = survey.network().last().time;
    std::vector<NodeRate> rates = node_rates(survey, settings, now, periods);
    std::set<Survey::NodeId> silent = nodes;
    std::erase_if(rates,
                  [&](const NodeRate& rate) { return !nodes.empty() && silent.erase(rate.node) == 0; });
    rates.reserve(rates.size() + silent.size());
    for (const Survey::NodeId node : silent) rates.push_back({node, {0}});
    Sheet sheet{display_table};
    for (const NodeRate& rate : rates) {
        sheet.rows.push_back(
            {{survey.nodes()[rate.node].title(), numbered_title(survey, rate.node), rate.history.back(),
              rate.average, rate.flagged, rate.flagged ? "!" : "", page.clock.timestamp(now)}});
    }
    sheet.lines = {fmt::format("NETWORK STATUS DISPLAY   PERIOD {} s   THRESHOLD {}%   TIME: {}",
                               settings.period.count(), settings.threshold, netmon_time(page.clock, now)),
                   ""};
    append_table(sheet.lines, sheet.columns, sheet.rows, page.width);
    sheet.legend = {
        "Packets sent in the last period, for each minute. ! is a change from the average by the threshold "
        "or more."};
    return sheet;
}

namespace views {
extern const ViewInfo stats{.name = "stats",
                            .help = "Traffic with each system, as NETMON's STATS",
                            .wants = {.measures = true},
                            .make = make_netmon_tabulator<stats_sheet>,
                            .screen = 6,
                            .statistic = "NetIPC STATS",
                            .in_report = true};
extern const ViewInfo probe{.name = "probe",
                            .help = "Round trips to each system, as NETMON's PROBE",
                            .wants = {.measures = true},
                            .make = make_netmon_tabulator<probe_sheet>,
                            .screen = 9,
                            .statistic = "NetIPC PROBE"};
}  // namespace views

}  // namespace nsscope
