#include "dissectors/views/netmon.hpp"

#include <fmt/format.h>

#include <ctime>

namespace nsscope {
namespace {

/// What the capture does not let the views say.
std::vector<std::string> netmon_caveats(const Survey& survey) {
    const Topology& network = survey.network();
    std::vector<std::string> caveats;
    const auto one_way = std::count_if(survey.peers().begin(), survey.peers().end(), [&](const auto& entry) {
        return !survey.nodes()[entry.first].group &&
               (entry.second.sent.directions.empty() || entry.second.received.directions.empty());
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
        std::count_if(network.flows().begin(), network.flows().end(), [&](const Topology::Flow& flow) {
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

std::string dot_string(std::string_view text) {
    std::string quoted = "\"";
    for (const char letter : text) {
        if (letter == '"' || letter == '\\') quoted += '\\';
        quoted += letter == '\n' ? "\\n" : (letter == '&' ? "&amp;" : std::string(1, letter));
    }
    return quoted + '"';
}

/// All nodes, with their traffic and lines, for Graphviz.
std::string network_drawing(const Survey& survey) {
    std::map<std::pair<Survey::NodeId, Survey::NodeId>, std::uint64_t> packets;
    for (const Topology::Flow& flow : survey.network().flows()) {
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

std::string netmon_time(const Clock& clock, Duration elapsed) {
    if (clock.style == TimeStyle::Relative) return clock.text(elapsed);
    return upper_case(calendar_text(clock.since_1970(elapsed), clock.zone(), "%-d %b %Y, %T"));
}

void NetmonTabulator::finish(const Subject& subject, const Topology& network, Printer& printer) const {
    const Survey survey(network, subject.directory, subject.settings.network, subject.viewpoint);
    if (survey.nodes().empty())
        printer.note("the capture shows no systems; `nsscope packets` shows what it does hold");
    if (printer.format() == Format::Dot) return printer.verbatim(network_drawing(survey));
    print_sheet(make_sheet_(survey, {printer.width(), subject.clock, subject.focus}), survey, printer);
}

void print_sheet(Sheet sheet, const Survey& survey, Printer& printer) {
    const Topology& network = survey.network();
    if (printer.format() == Format::Text) {
        for (const std::string& line : sheet.lines) printer.paragraph("", line, Tone::Plain);
        for (const std::string& sentence : sheet.legend) printer.legend(sentence);
        printer.legend(
            "Three digits after a name, as in (001), are the number that nsscope gives the system. A "
            "neighbor with (000) is no known system, but a gateway or a line's far end.");
        printer.caveat(
            fmt::format("From {} over {} s, as far as the tap saw them. This is in NETMON's manner, and says "
                        "nothing about any node's own tables.",
                        counted(network.last().frame, "frame"), seconds_text(network.last().time, 3)));
    } else {
        printer.table(sheet.columns);
        for (Row& row : sheet.rows) printer.row(std::move(row));
    }
    for (const std::string& caveat : netmon_caveats(survey)) printer.caveat(caveat);
}

}  // namespace nsscope
