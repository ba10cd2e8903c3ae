#include "cli/report/drawings.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::cli {
namespace {

constexpr double drawing_width = 960;
constexpr std::size_t most_drawn_nodes = 20;

struct Point {
    double x = 0;
    double y = 0;
};

Html drawing(std::string_view label, double height, const Html& content) {
    return html(R"(<div class="scroll"><svg role="img" aria-label="{}" viewBox="0 0 {} {}">{}</svg></div>)",
                label, drawing_width, height, content);
}

std::string shortened(std::string_view text, std::size_t width) {
    return text_width(text) <= width ? std::string(text) : std::string(text_prefix(text, width - 1)) + "…";
}

std::vector<Survey::NodeId> busiest_first(const Survey& survey) {
    std::vector<Survey::NodeId> nodes;
    for (Survey::NodeId id = 0; id < survey.nodes().size(); ++id) {
        if (!survey.nodes()[id].group) nodes.push_back(id);
    }
    const auto packets = [&](Survey::NodeId id) {
        return survey.nodes()[id].packets_sent + survey.nodes()[id].packets_received;
    };
    std::stable_sort(nodes.begin(), nodes.end(), [&](Survey::NodeId left, Survey::NodeId right) {
        return packets(left) > packets(right);
    });
    return nodes;
}

using NodePair = std::pair<Survey::NodeId, Survey::NodeId>;

/// Those that are mostly called stand on the right, and their callers on the left.
std::map<Survey::NodeId, Point> places_of(const Survey& survey, const std::vector<Survey::NodeId>& nodes,
                                          double& height) {
    constexpr double row_height = 54;
    std::map<Survey::NodeId, std::int64_t> called;
    for (const Topology::Flow& flow : survey.network().flows()) {
        called[survey.node_of(flow.to)] += static_cast<std::int64_t>(flow.traffic.calls);
        called[survey.node_of(flow.from)] -= static_cast<std::int64_t>(flow.traffic.calls);
    }
    Both<Side, std::vector<Survey::NodeId>> columns;
    for (const Survey::NodeId node : nodes) {
        const bool right = called[node] != 0 ? called[node] > 0 : node == survey.viewpoint();
        columns[right ? Side::Called : Side::Caller].push_back(node);
    }
    height = row_height *
             static_cast<double>(std::max({columns.first.size(), columns.second.size(), std::size_t{1}}));
    std::map<Survey::NodeId, Point> places;
    for (const Side side : {Side::Caller, Side::Called}) {
        for (std::size_t i = 0; i < columns[side].size(); ++i) {
            places[columns[side][i]] = {
                side == Side::Caller ? 240 : drawing_width - 240,
                height * (static_cast<double>(i) + 0.5) / static_cast<double>(columns[side].size())};
        }
    }
    return places;
}

/// Between two nodes of one column it bends into the gap between the columns.
Html curve(Point from, Point to, std::string_view style, double width, const std::string& title) {
    const double bend = from.x == to.x ? (from.x * 2 + drawing_width / 2) / 3 : drawing_width / 2;
    return html(
        R"svg(<path class="{}" stroke-width="{:.1f}" d="M{} {:.0f}C{} {:.0f} {} {:.0f} {} {:.0f}"><title>{}</title></path>)svg",
        style, width, from.x, from.y, bend, from.y, bend, to.y, to.x, to.y, title);
}

Html node_box(const Survey::Node& node, Point place) {
    constexpr double width = 220;
    constexpr std::size_t most_letters = 27;
    const double left = place.x < drawing_width / 2 ? place.x - width : place.x;
    const std::string addresses = node.name.empty() ? "" : fmt::format("{}", fmt::join(node.addresses, ", "));
    return html(
        R"(<g><title>{0} {1}</title><rect class="node" x="{2}" y="{3:.0f}" width="{4}" height="42" rx="6"/><text class="name" x="{5}" y="{6:.0f}">{7}</text><text class="small middle" x="{5}" y="{8:.0f}">{9}</text></g>)",
        node.title(), addresses, left, place.y - 21, width, left + width / 2,
        place.y + (addresses.empty() ? 5 : -3), shortened(node.title(), most_letters), place.y + 14,
        shortened(addresses, 34));
}

/// Only what is known to hold none of the programs' data.
std::string detail_to_show(const Call& call, const CircuitInfo& circuit, bool with_payload) {
    // What is typed at a terminal may be a password, whatever asked for it.
    if (with_payload && !circuit.traits().is_terminal) return call.detail;
    if (call.length || call.evidence != Evidence::Inferred) return {};
    const std::string detail = call.detail.substr(0, call.detail.find("user data"));
    return detail.substr(0, detail.find_last_not_of(", ") + 1);
}

Html result_beside(const Call& call, Side side, double y) {
    const auto result = call.side == side ? call.result : call.peer_result;
    std::string text;
    if (call.service_result && call.service_result->is_error() && call.side != side) {
        text = call.service_result->text();
    }
    if (result.value_or(Sockerr::Ok) != Sockerr::Ok) {
        text = fmt::format("{} {}", code_of(*result), names::sockerrs.name(code_of(*result)));
    }
    if (text.empty()) return {};
    const bool left = side == Side::Caller;
    return html(R"(<text class="small bad {}" x="{}" y="{}"><title>{}</title>{}</text>)", left ? "end" : "",
                left ? 262 : 778, y + 4, text, shortened(text, 28));
}

Html rung(const Call& call, const Ladder& ladder, bool with_payload, double y) {
    std::string label(to_string(call.intrinsic));
    const std::string detail = detail_to_show(call, ladder.circuit, with_payload);
    if (call.length) add_part(label, ", ", counted(*call.length, "byte"));
    if (!detail.empty()) label += (label.empty() ? "" : ": ") + detail;
    const bool rightwards = call.side == Side::Caller;
    Html drawn = html(
        R"svg(<text class="small" x="0" y="{0}">{1} s</text><path class="{2}" d="M{3} {4}H{5}m{6} -4l{7} 4l{6} 4"/><text class="small middle ink" x="520" y="{8}"><title>Frame {9}, {10}: {11}</title>{12}</text>)svg",
        y + 4,
        seconds_text(
            std::clamp(call.at.time - ladder.circuit.first.time, Duration{}, ladder.circuit.duration), 3),
        tone_of(call) == Tone::Error ? "arrow failed" : "arrow", rightwards ? 270 : 770, y,
        rightwards ? 770 : 270, rightwards ? -8 : 8, rightwards ? 8 : -8, y - 6, call.at.frame,
        to_string(call.evidence), label, shortened(label, 76));
    for (const Side side : {Side::Caller, Side::Called}) drawn += result_beside(call, side, y);
    return drawn;
}

/// From 0 to 1. One circuit shows beside thousands.
double heat_of(std::uint32_t count, std::uint32_t most) {
    return count == 0 || most == 1 ? 1 : 0.25 + 0.75 * std::log(count) / std::log(most);
}

}  // namespace

Html network_figure(const Survey& survey) {
    std::vector<Survey::NodeId> nodes = busiest_first(survey);
    const std::size_t all = nodes.size();
    nodes.resize(std::min(all, most_drawn_nodes));
    double height = 0;
    const std::map<Survey::NodeId, Point> places = places_of(survey, nodes, height);

    std::map<NodePair, Topology::Traffic> pairs;
    std::uint64_t most = 1;
    for (const Topology::Flow& flow : survey.network().flows()) {
        const NodePair ends = std::minmax(survey.node_of(flow.from), survey.node_of(flow.to));
        if (flow.traffic.packets == 0 || !places.contains(ends.first) || !places.contains(ends.second)) {
            continue;
        }
        pairs[ends].merge(flow.traffic);
        most = std::max(most, pairs[ends].bytes);
    }
    Html content;
    for (const NetworkFile::Line& line : survey.file().lines) {
        if (places.contains(line.from) && places.contains(line.to)) {
            content += curve(places.at(line.from), places.at(line.to), "wire planned", 1,
                             "A line of the network file");
        }
    }
    for (const auto& [ends, traffic] : pairs) {
        const std::uint64_t failed = traffic.refused + traffic.unanswered;
        content += curve(
            places.at(ends.first), places.at(ends.second), failed > 0 ? "wire failed" : "wire",
            1 + 4 * static_cast<double>(traffic.bytes) / static_cast<double>(most),
            fmt::format("{} and {}: {}, {}, {} refused or unanswered", survey.nodes()[ends.first].title(),
                        survey.nodes()[ends.second].title(), counted(traffic.packets, "packet"),
                        size_text(traffic.bytes), counted(failed, "call")));
    }
    for (const auto& [node, place] : places) content += node_box(survey.nodes()[node], place);
    return html(
        "<figure>{}<figcaption>Systems that mostly call are on the left, and those that are called on the "
        "right. A thicker line carried more data. On a red one, a call was refused or not "
        "answered.{}{}</figcaption></figure>",
        drawing("The systems and the traffic between them", height, content),
        survey.file().lines.empty() ? "" : " Dashed lines are those of the network file.",
        all > nodes.size() ? fmt::format(" These are the busiest {} of {}{} systems.", nodes.size(),
                                         survey.network().overflowed() ? "at least " : "", grouped(all))
                           : "");
}

Html timeline_figure(const Timeline& timeline, const std::vector<Finding>& findings, const Clock& clock) {
    const Duration start = timeline.start();
    constexpr double left = 70;
    constexpr double top = 24;
    constexpr double base = 170;
    const std::vector<Timeline::Period>& periods = timeline.periods();
    if (periods.empty()) return html("<p>There is none.</p>");
    std::uint64_t most = 1;
    for (const Timeline::Period& period : periods) most = std::max(most, period.bytes);
    const double step =
        (drawing_width - left) / static_cast<double>(std::max<std::size_t>(periods.size(), 1));
    const Duration whole = timeline.period() * std::ssize(periods);

    Html content = html(
        R"(<path class="axis" d="M{0} {1}H{2}M{0} {3}H{2}"/><text class="small end" x="{4}" y="{5}">{6}</text><text class="small end" x="{4}" y="{3}">0</text><text class="small" x="{0}" y="{7}">{8}</text><text class="small end" x="{2}" y="{7}">{9}</text>)",
        left, top, drawing_width, base, left - 6, top + 4, size_text(most), base + 18, clock.text(start),
        clock.text(start + whole));
    for (std::size_t i = 0; i < periods.size(); ++i) {
        if (periods[i].frames == 0) continue;
        const double bar =
            std::max((base - top) * static_cast<double>(periods[i].bytes) / static_cast<double>(most), 1.0);
        content += html(
            R"(<rect class="bar" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"><title>{}: {}, {}</title></rect>)",
            left + step * static_cast<double>(i), base - bar, step * 0.85, bar,
            clock.text(start + timeline.period() * static_cast<std::int64_t>(i)),
            counted(periods[i].frames, "frame"), size_text(periods[i].bytes));
    }
    std::set<std::int64_t> marked;
    for (const Finding& finding : findings) {
        const std::int64_t index = std::max(finding.at.time - start, Duration{}) / timeline.period();
        if (finding.severity() != Severity::Error || index >= std::ssize(periods) ||
            !marked.insert(index).second) {
            continue;
        }
        content += html(R"(<circle class="bad" cx="{:.1f}" cy="10" r="4"><title>{}</title></circle>)",
                        left + step * (static_cast<double>(index) + 0.425), finding.text);
    }
    return html("<figure>{}<figcaption>Each bar is the bytes on the wire in {}.{}</figcaption></figure>",
                drawing("Traffic over time", base + 26, content), span_text(timeline.period()),
                marked.empty() ? "" : " A red dot marks where an error first appears.");
}

Html week_figure(const WeekHours& hours, std::string_view zone) {
    constexpr double left = 48;
    constexpr double top = 20;
    constexpr double height = 22;
    constexpr double width = (drawing_width - left) / WeekHours::hours_in_a_day;
    const auto counts = hours.counts();
    const std::uint32_t most = *std::max_element(counts.begin(), counts.end());
    Html content;
    for (std::size_t i = 0; i < counts.size(); ++i) {
        const std::size_t day = i / WeekHours::hours_in_a_day;
        const std::size_t hour = i % WeekHours::hours_in_a_day;
        const double x = left + width * static_cast<double>(hour);
        const double y = top + height * static_cast<double>(day);
        if (day == 0)
            content +=
                html(R"(<text class="small middle" x="{:.1f}" y="13">{:02}</text>)", x + width / 2, hour);
        if (hour == 0)
            content += html(R"(<text class="small" x="0" y="{}">{}</text>)", y + 15, weekday_name(day));
        content += html(
            R"(<rect class="{}" x="{:.1f}" y="{}" width="{:.1f}" height="{}" opacity="{:.2f}"><title>{} {:02}:00, {}</title></rect>)",
            counts.at(i) > 0 ? "bar" : "idle", x, y, width - 2, height - 2, heat_of(counts.at(i), most),
            weekday_name(day), hour, counted(counts.at(i), "circuit"));
    }
    return html(
        "<figure>{}<figcaption>A heat map of the week: the stronger an hour's colour, the more circuits "
        "began in it, up to {}. "
        "Hours are {}. In the table, each strip is the same week for one service, from "
        "Monday.</figcaption></figure>",
        drawing("Circuits begun in each hour of the week", top + 7 * height, content), grouped(most), zone);
}

Html week_strip(const WeekHours& hours) {
    const auto counts = hours.counts();
    const std::uint32_t most = *std::max_element(counts.begin(), counts.end());
    // One path for each of a few strengths keeps the page small.
    std::map<long, std::string> paths;
    for (std::size_t i = 0; i < counts.size(); ++i) {
        if (counts.at(i) > 0)
            paths[std::lround(heat_of(counts.at(i), most) * 4)] += fmt::format("M{} 0h1v12h-1z", i);
    }
    Html content;
    for (const auto& [strength, path] : paths) {
        content +=
            html(R"(<path class="bar" opacity="{}" d="{}"/>)", static_cast<double>(strength) / 4, path);
    }
    return html(
        R"(<svg class="week" viewBox="0 0 168 12" role="img"><title>{}</title><path class="axis" d="M24 0v12m24 0V0m24 0v12m24 0V0m24 0v12m24 0V0"/>{}</svg>)",
        hours.text(), content);
}

Html ladder_drawing(const Ladder& ladder, bool with_payload) {
    constexpr double spacing = 30;
    double y = 22;
    Html content;
    for (const Call& call : ladder.first) content += rung(call, ladder, with_payload, y += spacing);
    if (ladder.left_out > 0) {
        content += html(R"(<text class="small middle" x="520" y="{}">… {} more …</text>)", (y += spacing) - 4,
                        grouped(ladder.left_out));
    }
    for (const Call& call : ladder.last) content += rung(call, ladder, with_payload, y += spacing);
    content += html(
        R"(<path class="axis" d="M270 24V{0}M770 24V{0}"/><text class="name" x="270" y="16">{1}</text><text class="name" x="770" y="16">{2}</text>)",
        y + 12, shortened(end_text(ladder.circuit, Side::Caller), 44),
        shortened(end_text(ladder.circuit, Side::Called), 44));
    return drawing("The calls of the circuit, in order", y + 16, content);
}

}  // namespace nsscope::cli
