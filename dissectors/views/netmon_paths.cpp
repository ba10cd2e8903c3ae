// MAPS and PATHS.
#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/netmon.hpp"

namespace nsscope {
namespace {

constexpr unsigned no_route = 32767;
/// The matrix is systems times paths, and on a LAN each system is a path.
constexpr std::size_t most_matrix_paths = 24;

constexpr auto maps_table = std::to_array<Column>({
    {"system", ""},
    {"viewpoint", ""},
    {"path", ""},
    {"neighbor", ""},
    {"time", ""},
    {"distance", ""},
    {"distance_estimated", ""},
    {"in_use", ""},
    {"best", ""},
    {"calling", ""},
    {"unreachable", ""},
});
constexpr auto path_key_table = std::to_array<Column>({
    {"", "PATHS", Column::Align::Right},
    {"", "NEIGHBOR", Column::Align::Left, Column::Fit::Wrap},
    {"", "MEDIUM"},
    {"", "LDEV"},
    {"", "STATUS"},
});
constexpr auto paths_table = std::to_array<Column>({
    {"viewpoint", ""},
    {"path", ""},
    {"neighbor", ""},
    {"neighbor_estimated", ""},
    {"medium", ""},
    {"time_factor", ""},
    {"line", ""},
    {"interface", ""},
    {"status", ""},
    {"status_estimated", ""},
    {"reason", ""},
    {"frames_sent", ""},
    {"frames_received", ""},
    {"i_frames", ""},
    {"s_frames", ""},
    {"u_frames", ""},
    {"naks", ""},
    {"retries", ""},
    {"bcc_errors", ""},
    {"format_errors", ""},
    {"calls", ""},
    {"calls_failed", ""},
    {"circuits_closed", ""},
});
constexpr auto path_layout_table = std::to_array<Column>({
    {"", "PATH", Column::Align::Right},
    {"", "NEIGHBOR", Column::Align::Left, Column::Fit::Wrap},
    {"", "MEDIUM"},
    {"", "LDEV"},
    {"", "TF", Column::Align::Right},
    {"", "PID"},
    {"", "LINE", Column::Align::Right},
    {"", "IFACE", Column::Align::Right},
    {"", "STATUS", Column::Align::Left, Column::Fit::Wrap, 10},
});
constexpr auto counter_table = std::to_array<Column>({
    {"", "PATH", Column::Align::Right},
    {"", "LINE", Column::Align::Right},
    {"", "FRAMES SENT", Column::Align::Right},
    {"", "RCVD", Column::Align::Right},
    {"", "I", Column::Align::Right},
    {"", "S", Column::Align::Right},
    {"", "U", Column::Align::Right},
    {"", "NAKS", Column::Align::Right},
    {"", "RETRIES", Column::Align::Right},
    {"", "BCC ERRORS", Column::Align::Right},
    {"", "FORMAT ERRORS", Column::Align::Right},
});
constexpr auto circuit_count_table = std::to_array<Column>({
    {"", "PATH", Column::Align::Right},
    {"", "CALLS", Column::Align::Right},
    {"", "FAILED", Column::Align::Right},
    {"", "CIRCUITS CLOSED", Column::Align::Right},
});

struct LineStatus {
    std::optional<bool> up;
    bool estimated = false;
    std::string_view reason;

    [[nodiscard]] std::string text() const {
        if (!up) return "--";
        return *up ? (estimated ? "~READY" : "READY") : fmt::format("NOT READY ({})", reason);
    }
};

const Topology::Line& line_of(const Survey& survey, Topology::LineDirection direction) {
    return survey.network().lines()[code_of(direction.line)];
}

LineStatus status_of(const Topology::Line& line) {
    if (line.up) return {line.up, false, line.reason};
    // Without stations, as on raw IP, both directions look the same.
    const bool undirected = line.route.medium == Medium::Lan && line.route.source == line.route.destination;
    return line.frames(End::A) > 0 && (undirected || line.frames(End::B) > 0) ? LineStatus{true, true}
                                                                              : LineStatus{};
}

/// A path stays up while any line works.
LineStatus status_of(const Survey& survey, const Survey::Path& path) {
    LineStatus best;
    for (const Topology::LineDirection direction : path.directions) {
        if (const LineStatus status = status_of(line_of(survey, direction)); status.up > best.up)
            best = status;
    }
    return best;
}

Cell neighbor_cell(const Survey& survey, const Survey::Path& path) {
    return path.neighbor ? Cell(survey.nodes()[*path.neighbor].title()) : Cell::unless_empty(path.far_end);
}

std::string neighbor_text(const Survey& survey, const Survey::Path& path) {
    if (!path.neighbor) return (path.far_end.empty() ? "........" : path.far_end) + " (000)";
    return fmt::format("{}{} ({:03})", path.neighbor_estimated ? "~" : "",
                       system_title(survey, *path.neighbor), *path.neighbor + 1);
}

Cell medium_cell(const Survey::Path& path) { return path.medium ? Cell(to_string(*path.medium)) : Cell(); }

struct MapCell {
    std::optional<unsigned> time;
    std::optional<unsigned> distance;
    bool estimated = false;
    bool in_use = false;
    bool best = false;
    bool calling = false;
    bool unreachable = false;

    [[nodiscard]] std::string text() const {
        const std::string hops = distance ? fmt::format("{}{:02}", estimated ? "~" : "", *distance) : "--";
        const std::string cost =
            unreachable ? fmt::format("~{}", no_route) : (time ? std::to_string(*time) : "--");
        return fmt::format(
            "{:>6}{:<7}", cost,
            fmt::format("({}){}{}", hops, calling ? "+" : (in_use ? "*" : ""), best ? "<" : ""));
    }
};

class Matrix {
public:
    explicit Matrix(const Survey& survey) : survey_(survey) {
        for (std::size_t i = 0; i < survey.paths().size(); ++i) {
            const Survey::Path& path = survey.paths()[i];
            for (const auto& [node, cost] : survey.costs_by(path)) rows_[node][i] = {cost.time, cost.hops};
            for (const auto& [node, frame] : path.carried) rows_[node][i];
        }
        for (Survey::NodeId node = 0; node < survey.file().nodes.size(); ++node) rows_[node];
        rows_.erase(survey.viewpoint());
        for (auto& [node, cells] : rows_) complete(node, cells);
    }

    /// By node, then by path. Cells about which nothing is known are left out.
    [[nodiscard]] const auto& rows() const { return rows_; }

private:
    void complete(Survey::NodeId node, std::map<std::size_t, MapCell>& cells) const {
        MapCell* best = nullptr;
        MapCell* used = nullptr;
        FrameNumber latest = 0;
        for (auto& [index, cell] : cells) {
            const Survey::Path& path = survey_.paths()[index];
            if (cell.time && (best == nullptr ||
                              std::pair(cell.time, cell.distance) < std::pair(best->time, best->distance))) {
                best = &cell;
            }
            if (!cell.distance) cell.distance = survey_.distance_to(node, path);
            cell.estimated = cell.distance && !cell.time;
            if (const auto carried = path.carried.find(node);
                carried != path.carried.end() && carried->second >= latest) {
                std::tie(used, latest) = std::pair(&cell, carried->second);
            }
            if (path.down) cell = {.unreachable = true};
        }
        if (best != nullptr) best->best = true;
        if (used == nullptr || used->unreachable) return;
        const Survey::Peer& peer = survey_.peers().at(node);
        used->calling = peer.sent.calls > peer.sent.answered + peer.sent.refused && peer.sent.answered == 0;
        used->in_use = !used->calling;
        if (peer.sent.unreachable) *used = {.unreachable = true};
    }

    const Survey& survey_;
    std::map<Survey::NodeId, std::map<std::size_t, MapCell>> rows_;
};

void append_matrix_row(std::vector<std::string>& lines, std::string lead,
                       const std::vector<std::string>& cells, std::size_t width) {
    const std::size_t indent = text_width(lead);
    for (const std::string& cell : cells) {
        if (text_width(lead) > indent && text_width(lead) + cell.size() > width) {
            lines.push_back(std::exchange(lead, std::string(indent, ' ')));
        }
        lead += cell;
    }
    lines.push_back(lead.erase(lead.find_last_not_of(' ') + 1));
}

std::vector<std::string> cell_texts(const Survey& survey, const std::map<std::size_t, MapCell>& cells) {
    std::vector<std::string> texts;
    if (survey.paths().size() > most_matrix_paths) {
        for (const auto& [index, cell] : cells) {
            texts.push_back(fmt::format(" path {:<4}{}", index + 1, cell.text()));
        }
        return texts;
    }
    for (std::size_t i = 0; i < survey.paths().size(); ++i) {
        texts.push_back(
            (cells.contains(i) ? cells.at(i) : MapCell{.unreachable = survey.paths()[i].down}).text());
    }
    return texts;
}

/// Both directions together, from I frames to format errors; nothing where the medium or the capture does not
/// show it.
std::vector<Cell> counters_of(const Topology::Line& line) {
    const auto both = [&](Metric metric) { return line.count(End::A, metric) + line.count(End::B, metric); };
    const auto known_if = [&](bool known, Metric metric) { return known ? Cell(both(metric)) : Cell(); };
    const Medium medium = line.route.medium;
    const bool lapb = medium == Medium::Lapb;
    return {known_if(lapb, Metric::Information),
            known_if(lapb, Metric::Supervisory),
            known_if(lapb, Metric::Unnumbered),
            known_if(lapb || medium == Medium::Bisync, Metric::Nak),
            both(Metric::Retry),
            known_if(both(Metric::GoodCheck) + both(Metric::BadCheck) > 0, Metric::BadCheck),
            known_if(medium != Medium::Lan, Metric::FormatError)};
}

/// Calls, calls that failed, and circuits that closed, with the nodes whose traffic the path carries.
std::vector<Cell> circuit_counts(const Survey& survey, const Survey::Path& path) {
    if (path.directions.empty()) return std::vector<Cell>(3);
    Topology::Traffic all;
    for (const auto& [node, frame] : path.carried) {
        all.merge(survey.peers().at(node).sent);
        if (node != survey.viewpoint()) all.merge(survey.peers().at(node).received);
    }
    return {all.calls, all.refused + all.unanswered, all.closed};
}

Row joined_row(std::initializer_list<std::vector<Cell>> parts) {
    Row row;
    for (const std::vector<Cell>& part : parts) row.cells.insert(row.cells.end(), part.begin(), part.end());
    return row;
}

Sheet maps_sheet(const Survey& survey, const Page& page) {
    const Matrix matrix(survey);
    Sheet sheet{maps_table};
    sheet.lines = {fmt::format("{}   #PATHS={:02}   TIME: {}", sheet_title("NETMAPS", survey),
                               survey.paths().size(), netmon_time(page.clock, survey.network().last().time)),
                   ""};
    std::size_t name_width = 10;
    for (const auto& [node, cells] : matrix.rows()) {
        name_width = std::max(name_width, text_width(system_title(survey, node)));
    }
    sheet.lines.push_back(fmt::format("{:{}}   TIME (DISTANCE) BY PATH", "SYSTEM", name_width + 4));
    for (const auto& [node, cells] : matrix.rows()) {
        const std::vector<Cell> systems{survey.nodes()[node].title(),
                                        survey.nodes()[survey.viewpoint()].title()};
        for (const auto& [index, cell] : cells) {
            sheet.rows.push_back(
                joined_row({systems,
                            {index + 1, neighbor_cell(survey, survey.paths()[index]), cell.time,
                             cell.distance, cell.distance ? Cell(cell.estimated) : Cell(), cell.in_use,
                             cell.best, cell.calling, cell.unreachable}}));
        }
        if (cells.empty()) {
            sheet.rows.push_back(
                joined_row({systems, std::vector<Cell>(maps_table.size() - systems.size())}));
        }
        const std::size_t before = sheet.lines.size();
        append_matrix_row(sheet.lines,
                          fmt::format("{:3} {:{}}", node + 1, system_title(survey, node), name_width),
                          cell_texts(survey, cells), page.width);
        if (sheet.lines.size() > before + 1) sheet.lines.emplace_back();
    }
    std::vector<Row> key;
    for (const Survey::Path& path : survey.paths()) {
        key.push_back({{key.size() + 1, neighbor_text(survey, path), medium_cell(path), Cell(),
                        status_of(survey, path).text()}});
    }
    if (!sheet.lines.back().empty()) sheet.lines.emplace_back();
    append_table(sheet.lines, path_key_table, key, page.width);
    sheet.legend = {
        "* last carried traffic, + has a call unanswered, < is the best path, 32767 has no route, ~ is "
        "estimated, -- is not known. TIME is a cost "
        "computed from the network file's line speeds, not a delay."};
    return sheet;
}

Sheet paths_sheet(const Survey& survey, const Page& page) {
    Sheet sheet{paths_table};
    std::vector<Row> layout;
    std::vector<Row> counters;
    std::vector<Row> circuits;
    for (std::size_t number = 1; number <= survey.paths().size(); ++number) {
        if (page.focus.path.value_or(number) != number) continue;
        const Survey::Path& path = survey.paths()[number - 1];
        const std::vector<Cell> head{survey.nodes()[survey.viewpoint()].title(),
                                     number,
                                     neighbor_cell(survey, path),
                                     path.neighbor_estimated,
                                     medium_cell(path),
                                     path.time_factor()};
        const std::vector<Cell> counts = circuit_counts(survey, path);
        layout.push_back({{number, neighbor_text(survey, path), medium_cell(path), Cell(), path.time_factor(),
                           Cell(), "", "", ""}});
        if (!path.directions.empty()) circuits.push_back(joined_row({{number}, counts}));
        for (std::size_t i = 0; i < std::max(path.directions.size(), path.line_factors.size()); ++i) {
            if (i >= path.directions.size()) {
                sheet.rows.push_back(
                    joined_row({head, {i + 1}, std::vector<Cell>(paths_table.size() - head.size() - 1)}));
                layout.push_back({{"", "", "", "", "", "", i + 1, Cell(), Cell()}});
                continue;
            }
            const Topology::Line& line = line_of(survey, path.directions[i]);
            const LineStatus status = status_of(line);
            const bool directed =
                line.route.medium != Medium::Lan || line.route.source != line.route.destination;
            const std::vector<Cell> frames{
                directed ? Cell(line.frames(path.directions[i].from)) : Cell(),
                directed ? Cell(line.frames(other(path.directions[i].from))) : Cell()};
            const Cell word = status.up ? Cell(*status.up ? "ready" : "not ready") : Cell();
            sheet.rows.push_back(
                joined_row({head,
                            {i + 1, line.route.interface, word, status.up ? Cell(status.estimated) : Cell(),
                             Cell::unless_empty(status.reason)},
                            frames,
                            counters_of(line),
                            counts}));
            layout.push_back({{"", "", "", "", "", "", i + 1, line.route.interface, status.text()}});
            counters.push_back(joined_row({{number, i + 1}, frames, counters_of(line)}));
        }
    }
    sheet.lines = {fmt::format("{}   # PATHS = {}   TIME: {}", sheet_title("PATHS", survey),
                               survey.paths().size(), netmon_time(page.clock, survey.network().last().time)),
                   ""};
    append_table(sheet.lines, path_layout_table, layout, page.width);
    sheet.lines.insert(sheet.lines.end(), {"", "LINE COUNTERS"});
    append_table(sheet.lines, counter_table, counters, page.width);
    sheet.lines.insert(sheet.lines.end(), {"", "CIRCUITS"});
    append_table(sheet.lines, circuit_count_table, circuits, page.width);
    sheet.legend = {
        "~ is estimated and -- is not known. TF comes from the network file. IFACE is the capture's "
        "interface; LDEV and PID never reach the wire. "
        "Idle and untapped lines are missed."};
    return sheet;
}

}  // namespace

namespace views {
extern const ViewInfo maps{.name = "maps",
                           .help = "The routes to each system, as NETMON's MAPS",
                           .wants = {.measures = true},
                           .make = make_netmon_tabulator<maps_sheet>,
                           .screen = 4,
                           .statistic = "NetIPC MAPS",
                           .in_report = true,
                           .draws = true};
extern const ViewInfo paths{.name = "paths",
                            .help = "Paths, their lines and line counters, as NETMON's PATHS",
                            .wants = {.measures = true},
                            .make = make_netmon_tabulator<paths_sheet>,
                            .screen = 5,
                            .statistic = "NetIPC PATHS",
                            .in_report = true};
}  // namespace views

}  // namespace nsscope
