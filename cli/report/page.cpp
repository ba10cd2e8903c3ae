#include "cli/report/page.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/report/drawings.hpp"
#include "dissectors/views/diagnosis.hpp"

namespace nsscope::cli {
namespace {

constexpr std::size_t most_findings = 60;
constexpr std::size_t most_offers = 60;
constexpr std::size_t most_callers = 10;
constexpr std::size_t most_sheet_lines = 150;

constexpr const char* style_sheet = R"(
:root{color-scheme:light dark;--ink:#1c2430;--soft:#58636f;--rule:#d5dae1;--paper:#fff;--tint:#f3f5f8;--blue:#2b62b0;--red:#b3261e;--amber:#8a5a00}
@media screen and (prefers-color-scheme:dark){:root{--ink:#e4e8ee;--soft:#a3adb9;--rule:#3a434f;--paper:#15191f;--tint:#1f252d;--blue:#7fb0f5;--red:#ff8d85;--amber:#e6b450}}
body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);max-width:960px;margin:2em auto;padding:0 1em;overflow-wrap:anywhere}
h1{font-size:1.7em;margin-bottom:.1em}h2{margin-top:2em;border-bottom:1px solid var(--rule)}h3{font-size:1em;margin:1.6em 0 .2em}
a{color:var(--blue)}nav a{margin-right:1.2em;white-space:nowrap}.soft,figcaption{color:var(--soft);font-size:.9em}figure{margin:1em 0}
.tiles{display:flex;flex-wrap:wrap;gap:.7em;margin:1.2em 0}.tiles div{flex:1 0 7em;background:var(--tint);border-radius:6px;padding:.6em 1em}.tiles b{display:block;font-size:1.4em;white-space:nowrap}
.finding{border-left:4px solid;padding:.1em 1em;margin:1em 0;break-inside:avoid}.finding p{margin:.3em 0;color:var(--ink)}.finding p.soft{color:var(--soft)}
.error{color:var(--red)}.warning{color:var(--amber)}.note{color:var(--soft)}
.scroll,pre{overflow-x:auto}pre{background:var(--tint);padding:1em;font-size:12.5px;line-height:1.35}
table{border-collapse:collapse;width:100%;font-size:.92em}th,td{padding:.25em .6em;text-align:right;white-space:nowrap;border-bottom:1px solid var(--rule)}
th:first-child,td:first-child{text-align:left;white-space:normal;min-width:16em}.offer{background:var(--tint)}td:first-child{padding-left:1.6em}.offer td:first-child{padding-left:.6em}
svg{display:block;width:100%;min-width:720px;break-inside:avoid}text{fill:var(--ink);font-size:14px}path{fill:none}
.small{font-size:12px;fill:var(--soft)}.ink{fill:var(--ink)}.name{font-weight:600}.name,.middle{text-anchor:middle}.end{text-anchor:end}.bad{fill:var(--red)}
.node{fill:var(--tint);stroke:var(--soft)}.bar{fill:var(--blue)}.idle{fill:var(--tint)}svg.week{width:168px;min-width:0;margin-top:.2em;outline:1px solid var(--rule)}.axis{stroke:var(--rule)}.arrow,.wire{stroke:var(--blue)}.wire{opacity:.55}.failed{stroke:var(--red)}.planned{stroke:var(--soft);stroke-dasharray:5 4}
.words{text-align:left;white-space:normal}pre.form{width:80ch;max-width:calc(100% - 2em);margin-top:.4em;line-height:1.2}.inverse{background:var(--soft);color:var(--paper)}.underline{text-decoration:underline}.dim{opacity:.65}
@media print{nav{display:none}svg{min-width:0}pre{font-size:9px}table{font-size:.7em}}
)";

Html more_left_out(std::size_t all, std::size_t shown, std::string_view command) {
    if (all <= shown) return {};
    return html(R"(<p class="soft">{} more are left out. <code>nsscope {}</code> lists them all.</p>)",
                grouped(all - shown), command);
}

std::string zone_name(const ReportContent& content) {
    const Clock& clock = content.subject.clock;
    return calendar_text(clock.since_1970(content.timeline.start()), clock.zone(), "%Z");
}

/// A service, with its busiest callers.
struct Listed {
    Inventory::Offer offer;
    Inventory::Use total;
    Inventory::Callers callers;
    std::size_t other_callers = 0;
    Inventory::Use others;
};

struct Services {
    /// The busiest first.
    std::vector<Listed> listed;
    std::size_t all = 0;
};

Services services_of(const Inventory& inventory) {
    Services services;
    inventory.for_each([&](const Inventory::Offer& offer, const Inventory::Callers& callers) {
        ++services.all;
        Listed service{offer};
        for (const auto& caller : callers) {
            service.total.merge(*caller.second);
            if (service.callers.size() < most_callers) {
                service.callers.push_back(caller);
            } else {
                service.others.merge(*caller.second);
                ++service.other_callers;
            }
        }
        auto& listed = services.listed;
        const auto place = std::partition_point(listed.begin(), listed.end(), [&](const Listed& each) {
            return each.total.all_bytes() >= service.total.all_bytes();
        });
        listed.insert(place, std::move(service));
        if (listed.size() > most_offers) listed.pop_back();
    });
    return services;
}

Html summary_section(const ReportContent& content, const Services& services) {
    const auto& nodes = content.survey.nodes();
    const auto errors = std::count_if(content.findings.begin(), content.findings.end(),
                                      [](const Finding& each) { return each.severity() == Severity::Error; });
    const Inventory::Use& total = content.inventory.total();
    Html tiles;
    // What could not be read may hold more of everything.
    const Coverage& coverage = content.subject.coverage;
    const bool partial = coverage.unread_frames > 0 || coverage.lacks_input;
    const auto tile = [&](std::uint64_t count, bool cut, std::string_view noun, std::string_view bad = "") {
        tiles += html(R"(<div><b class="{}">{}{}</b>{}{} {}</div>)", count > 0 && !bad.empty() ? "error" : "",
                      cut ? "at least " : "", grouped(count), noun, count == 1 ? "" : "s", bad);
    };
    tile(static_cast<std::uint64_t>(
             std::count_if(nodes.begin(), nodes.end(), [](const Survey::Node& each) { return !each.group; })),
         partial || content.survey.network().overflowed(), "system");
    tile(services.all, partial || content.inventory.left_out() > 0, "service");
    tile(total.circuits, partial, "circuit");
    tiles += html("<div><b>{}{}</b>of data</div>", partial ? "at least " : "", size_text(total.all_bytes()));
    tile(total.failed, partial || coverage.dropped_circuits, "circuit", "failed");
    const bool folded = std::any_of(
        content.findings.begin(), content.findings.end(),
        [](const Finding& each) { return each.stands_for_others && each.severity() == Severity::Error; });
    tile(static_cast<std::uint64_t>(errors), partial || coverage.dropped_circuits || folded, "error",
         "found");
    const Timeline& timeline = content.timeline;
    const Clock& clock = content.subject.clock;
    Html section = html(
        R"(<h1>Network report: {}</h1><p class="soft">{} A circuit is one connection between two programs.</p><div class="tiles">{}</div>)",
        content.name,
        timeline.frames() == 0
            ? ""
            : fmt::format("{} frame{} over {}, from {} {}.", grouped(timeline.frames()),
                          timeline.frames() == 1 ? "" : "s", span_text(timeline.length()),
                          clock_text(clock.since_1970(timeline.start()), clock.zone()), zone_name(content)),
        tiles);
    for (const std::string& note : content.notes) {
        section += html(R"(<p class="warning">Note: {}{}</p>)", note, note.ends_with('.') ? "" : ".");
    }
    return section;
}

Html findings_section(const ReportContent& content) {
    Html section;
    if (content.findings.empty()) {
        const Coverage& coverage = content.subject.coverage;
        const bool whole = coverage.unread_frames == 0 && !coverage.lacks_input &&
                           !coverage.dropped_circuits && content.subject.circuits > 0;
        section = html(whole ? "<p>Nothing wrong was found.</p>"
                             : "<p>There are no findings, but not everything could be checked.</p>");
    }
    for (const Finding& finding :
         std::span(content.findings).first(std::min(content.findings.size(), most_findings))) {
        section += html(
            R"(<div class="finding {0}"><b>{1}</b><p>{2}</p><p><b>What to do:</b> {3}</p><p class="soft">{4}</p></div>)",
            to_string(finding.severity()), upper_case(to_string(finding.severity())), finding.text,
            finding.advice(), finding_heading(finding, content.subject.clock));
    }
    return section += more_left_out(content.findings.size(), most_findings, "diagnose");
}

Html offer_title(const Listed& service, const Directory& directory) {
    const Inventory::Offer& offer = service.offer;
    constexpr std::array<std::string_view, 3> carriers{"TCP port", "X.25 socket", "bisync line"};
    std::string how(carriers.at(code_of(offer.transport)));
    how = offer.address != 0 ? fmt::format("{} {}", how, offer.address) : how.substr(0, how.find(' '));
    if (!offer.service.empty()) {
        how += fmt::format(", {} ({})", offer.service, to_string(service.total.evidence));
    }
    return html(R"(<b>{}{}</b><br><span class="soft">{}</span>{})",
                offer.socket_name.empty() ? "" : offer.socket_name + " on ", directory.label(offer.node), how,
                week_strip(service.total.hours));
}

Html use_row(std::string_view style, const Html& title, const Inventory::Use& use,
             const ReportContent& content) {
    // The date is needed only in a capture that spans midnight.
    constexpr std::size_t date_length = 11;
    const Clock& clock = content.subject.clock;
    const Inventory::Use& total = content.inventory.total();
    const bool one_day =
        clock.style != TimeStyle::Relative && clock.start &&
        clock.text(total.first).substr(0, date_length) == clock.text(total.last).substr(0, date_length);
    const auto when = [&](Duration time) { return clock.text(time).substr(one_day ? date_length : 0); };
    const auto reply = use.replies.percentile(95);
    return html(R"(<tr class="{}"><td>{}<td>{}<td class="{}">{}<td>{}<td>{}<td>{}<td>{}<td>{})", style, title,
                grouped(use.circuits), use.failed > 0 ? "error" : "", grouped(use.failed),
                size_text(use.bytes[Side::Caller]), size_text(use.bytes[Side::Called]),
                reply ? seconds_text(*reply, 3) + " s" : "", when(use.first), when(use.last));
}

Html inventory_section(const ReportContent& content, const Services& services) {
    if (services.all == 0)
        return html(content.subject.circuits > 0 ? "<p>No circuit matches.</p>"
                                                 : "<p>The capture holds no circuits.</p>");
    const Directory& directory = content.subject.directory;
    Html rows;
    for (const Listed& service : services.listed) {
        rows += use_row("offer", offer_title(service, directory), service.total, content);
        for (const auto& [caller, use] : service.callers) {
            rows += use_row("", html("{}", directory.label(std::string(caller))), *use, content);
        }
        if (service.other_callers > 0) {
            rows += use_row("", html("{}", counted(service.other_callers, "other caller")), service.others,
                            content);
        }
    }
    Html missing = more_left_out(services.all, most_offers, "inventory");
    if (const std::uint64_t circuits = content.inventory.left_out(); circuits > 0) {
        missing += html(
            R"(<p class="soft">There were too many callers to keep, so the table lacks {}. <code>nsscope inventory</code> has no such limit.</p>)",
            counted(circuits, "circuit"));
    }
    return html(
        R"({}<div class="scroll"><table><tr><th>Service, and who calls it<th>Circuits<th>Failed<th>Sent to it<th>Sent back<th>95% reply in<th>First<th>Last{}</table></div>{})",
        week_figure(content.inventory.total().hours, zone_name(content)), rows, missing);
}

Html failures_section(const ReportContent& content) {
    const std::vector<Ladder>& ladders = content.failures.ladders();
    if (content.inventory.total().failed == 0) return html("<p>No circuit failed.</p>");
    Html section = html(
        R"(<p class="soft">Each arrow is a call that one program made, named as in the manuals. NetIPC's are inferred from the traffic; those of RPM and the DS services are read from the reference format, which is not HP's. Beside it is any error number that a program got.</p>)");
    std::size_t covered = 0;
    for (const Ladder& ladder : ladders) {
        covered += ladder.alike;
        section +=
            html("<h3>Circuit {}, at {}{}</h3><p>{}</p>{}", ladder.circuit.id,
                 content.subject.clock.text(ladder.circuit.first.time),
                 ladder.alike > 1 ? fmt::format(", and {} more like it", grouped(ladder.alike - 1)) : "",
                 ladder.failure.text, ladder_drawing(ladder, content.with_payload));
    }
    return section += more_left_out(content.inventory.total().failed, covered, "circuits");
}

Html netmon_section(const ReportContent& content) {
    if (content.survey.nodes().empty()) return html("<p>The capture shows no systems.</p>");
    Html section = html(R"(<p class="soft">For operators, in the manner of NETMON, as seen from {}.</p>)",
                        content.survey.nodes()[content.survey.viewpoint()].title());
    constexpr std::size_t width = 116;
    // Views share these, so each is told once.
    std::vector<std::string> caveats;
    for (const ViewInfo* view : all_views()) {
        if (!view->in_report) continue;
        ViewText text = content.views.text_of(*view, content.subject, width);
        const auto shown = std::span(text.lines).first(std::min(text.lines.size(), most_sheet_lines));
        section += html(R"(<h3>{}</h3><pre>{}</pre>{}<p class="soft">{}</p>)", upper_case(view->name),
                        fmt::format("{}", fmt::join(shown, "\n")),
                        more_left_out(text.lines.size(), most_sheet_lines, view->name),
                        fmt::format("{}", fmt::join(text.legend, " ")));
        for (std::string& caveat : text.caveats) {
            if (std::find(caveats.begin(), caveats.end(), caveat) == caveats.end())
                caveats.push_back(std::move(caveat));
        }
    }
    for (const std::string& caveat : caveats) section += html(R"(<p class="soft">{}</p>)", caveat);
    return section;
}

Html method_section(const ReportContent& content) {
    return html(
        "<p>nsscope made this page from a recording of the network, and it covers only the traffic that the "
        "recording saw. It holds no passwords, nothing that was typed into a form, and {}.</p>"
        "<p><b>Decoded</b> means read from a layout that is public. <b>Inferred</b> means deduced from what "
        "was decoded. <b>Reference</b> means nsscope's own message format, which HP systems do not speak. A "
        "<b>guess</b> is a layout that is not confirmed. nsscope has not been tried against HP "
        "equipment.</p>",
        content.with_payload ? "the start of the programs' data, in the circuits that failed"
                             : "none of the programs' data");
}

}  // namespace

std::string report_page(const ReportContent& content) {
    const Services services = services_of(content.inventory);
    Html contents;
    Html sections;
    const auto add = [&](std::string_view id, std::string_view title, const Html& body) {
        contents += html(R"(<a href="#{}">{}</a> )", id, title);
        sections += html("<h2 id=\"{}\">{}</h2>\n{}\n", id, title, body);
    };
    add("network", "The network", network_figure(content.survey));
    add("inventory", "Who talks to what", inventory_section(content, services));
    if (content.terminals.has_sessions())
        add("users", "Who logs on", content.terminals.users_section(content.subject.clock));
    if (content.terminals.has_forms()) add("forms", "Forms", content.terminals.forms_section());
    add("traffic", "Traffic over time",
        timeline_figure(content.timeline, content.findings, content.subject.clock));
    add("findings", "Findings", findings_section(content));
    add("failures", "Circuits that failed", failures_section(content));
    add("netmon", "MAPS, PATHS and STATS", netmon_section(content));
    add("method", "Method", method_section(content));
    const Html head = html(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Network report: {}</title>)",
                           content.name);
    return head.markup() + "<style>" + style_sheet +
           html("</style></head>\n<body>{}\n<nav>{}</nav>\n{}</body></html>\n",
                summary_section(content, services), contents, sections)
               .markup();
}

}  // namespace nsscope::cli
