// STATS and PROBE, and what all the views share.
#include "dissectors/netmon.hpp"

#include <fmt/format.h>

#include <ctime>

#include "dissectors/text_layout.hpp"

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

std::string numbered_title(const Survey& survey, Survey::NodeId node) {
    return fmt::format("{:3} {}", node + 1, system_title(survey, node));
}

Sheet stats_sheet(const Survey& survey, const Page& page) {
    Sheet sheet{stats_table};
    for (const auto& [id, peer] : survey.peers()) {
        const Network::Traffic& sent = peer.sent;
        const Network::Traffic& received = peer.received;
        const bool known = sent.requests + sent.turns + received.requests + received.turns > 0;
        const bool estimated = sent.turns + received.turns > 0 || sent.opaque || received.opaque;
        const auto links = [&](const Network::Traffic& traffic) {
            const std::uint64_t count = traffic.requests + traffic.turns;
            return known && (count > 0 || !traffic.opaque) ? Cell(count) : Cell();
        };
        const auto pair = [&](const Network::Traffic& traffic) {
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
        "LINKS are requests: counted where a decoded protocol marks them, estimated (~) from turns on X.25 "
        "and bisync, and not known (--) on plain TCP; a count that lacks some plain TCP has ~ too. BYTES of "
        "payload and CALLS, which are connection attempts and line bids, are sent/received."};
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
                               netmon_time(page.start + survey.network().last().time)),
                   ""};
    for (const auto& [id, peer] : survey.peers()) {
        if (survey.nodes()[id].group) continue;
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

std::string dot_string(std::string_view text) {
    std::string quoted = "\"";
    for (const char letter : text) {
        if (letter == '"' || letter == '\\') quoted += '\\';
        quoted += letter == '\n' ? "\\n" : (letter == '&' ? "&amp;" : std::string(1, letter));
    }
    return quoted + '"';
}

}  // namespace

std::string system_title(const Survey& survey, Survey::NodeId node) {
    const Survey::Node& found = survey.nodes()[node];
    // Escapes in a name stay as they are.
    if (found.name.empty() || found.name.find('\\') != std::string::npos) return found.title();
    return '\\' + upper_case(found.name);
}

std::string sheet_title(std::string_view word, const Survey& survey) {
    if (survey.nodes().empty()) return std::string(word);
    return fmt::format("{} AT {} ({:03})", word, system_title(survey, survey.viewpoint()),
                       survey.viewpoint() + 1);
}

std::string netmon_time(Duration since_1970) {
    constexpr std::string_view months = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
    const std::time_t seconds = std::chrono::duration_cast<std::chrono::seconds>(since_1970).count();
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    return fmt::format("{} {} {}, {:02}:{:02}:{:02}", parts.tm_mday,
                       months.substr(static_cast<std::size_t>(parts.tm_mon) * 3, 3), parts.tm_year + 1900,
                       parts.tm_hour, parts.tm_min, parts.tm_sec);
}

void append_table(std::vector<std::string>& lines, Columns columns, std::span<const Row> rows,
                  std::size_t width) {
    TableLayout layout(columns, rows, width, false);
    lines.push_back(layout.heading());
    for (const Row& row : rows) {
        std::string text;
        layout.append(text, row);
        for (std::size_t start = 0; start < text.size(); start += lines.back().size() + 1) {
            lines.push_back(text.substr(start, text.find('\n', start) - start));
        }
    }
}

Sheet netmon_sheet(NetmonView view, const Survey& survey, const Page& page) {
    switch (view) {
        case NetmonView::Maps: return maps_sheet(survey, page);
        case NetmonView::Paths: return paths_sheet(survey, page);
        case NetmonView::Stats: return stats_sheet(survey, page);
        case NetmonView::Probe: return probe_sheet(survey, page);
        case NetmonView::Log: break;
    }
    return log_sheet(survey, page);
}

std::vector<std::string> netmon_caveats(const Survey& survey) {
    const Network& network = survey.network();
    std::vector<std::string> caveats{
        fmt::format("From {} over {} s, as far as the tap saw them. This is in NETMON's manner, and says "
                    "nothing about any node's own tables.",
                    counted(network.last().frame, "frame"), seconds_text(network.last().time, 3))};
    const auto one_way = std::count_if(survey.peers().begin(), survey.peers().end(), [&](const auto& entry) {
        return !survey.nodes()[entry.first].group &&
               (entry.second.sent.ways.empty() || entry.second.received.ways.empty());
    });
    if (one_way > 0) {
        caveats.push_back(fmt::format("With {}, traffic was seen in one direction only.",
                                      counted(static_cast<std::uint64_t>(one_way), "system")));
    }
    if (network.circuits_with_gaps() > 0) {
        caveats.push_back(fmt::format("The capture dropped or cut data on {}.",
                                      counted(network.circuits_with_gaps(), "circuit")));
    }
    const auto elsewhere =
        std::count_if(network.flows().begin(), network.flows().end(), [&](const Network::Flow& flow) {
            return flow.traffic.packets > 0 && survey.node_of(flow.from) != survey.viewpoint() &&
                   survey.node_of(flow.to) != survey.viewpoint();
        });
    if (elsewhere > 0) {
        caveats.emplace_back(
            "Other systems also talk among themselves; choose another viewpoint to see that.");
    }
    if (network.overflowed()) {
        caveats.emplace_back("There were too many pairs of systems, so the longest silent were forgotten.");
    }
    return caveats;
}

std::vector<std::string> netmon_page(NetmonView view, const Survey& survey, const Page& page) {
    Sheet sheet = netmon_sheet(view, survey, page);
    sheet.lines.emplace_back();
    std::vector<std::string> lines;
    for (const auto& part : {std::move(sheet.lines), std::move(sheet.legend), netmon_caveats(survey)}) {
        for (const std::string& text : part) {
            for (const std::string_view line : fold(text, page.width)) lines.emplace_back(line);
        }
    }
    return lines;
}

std::string network_drawing(const Survey& survey) {
    std::map<std::pair<Survey::NodeId, Survey::NodeId>, std::uint64_t> packets;
    for (const Network::Flow& flow : survey.network().flows()) {
        const Survey::NodeId from = survey.node_of(flow.from);
        const Survey::NodeId to = survey.node_of(flow.to);
        if (flow.traffic.packets > 0 && !survey.nodes()[to].group) {
            packets[std::minmax(from, to)] += flow.traffic.packets;
        }
    }
    std::string text =
        "graph network {\n    label=\"Solid: traffic that was measured. Dashed: lines of the network "
        "file.\";\n    node [shape=box];\n";
    for (Survey::NodeId id = 0; id < survey.nodes().size(); ++id) {
        const Survey::Node& node = survey.nodes()[id];
        if (node.group) continue;
        std::string label = node.name;
        for (const std::string& address : node.addresses) {
            label.append(label.empty() ? "" : "\n").append(address);
        }
        text += fmt::format("    n{} [label={}{}];\n", id + 1, dot_string(label),
                            id == survey.viewpoint() ? ", peripheries=2" : "");
    }
    for (const auto& [ends, count] : packets) {
        text += fmt::format("    n{} -- n{} [label=\"{}\"];\n", ends.first + 1, ends.second + 1,
                            counted(count, "packet"));
    }
    for (const NetworkFile::Line& line : survey.file().lines) {
        text += fmt::format("    n{} -- n{} [label=\"TF {}\", style=dashed];\n", line.from + 1, line.to + 1,
                            line.time_factor);
    }
    return text + "}\n";
}

}  // namespace nsscope
