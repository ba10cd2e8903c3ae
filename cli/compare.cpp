// nsscope compare
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/reading.hpp"
#include "dissectors/network/comparison.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::cli {
namespace {

using Change = Comparison::Change;

constexpr auto comparison_table = std::to_array<Column>({
    {"what", ""},
    {"change", "CHANGE"},
    {"", "SERVICE AND CALLERS", Column::Align::Left, Column::Fit::Wrap, 30},
    {"called", ""},
    {"port", ""},
    {"new_called", ""},
    {"new_port", ""},
    {"service", ""},
    {"socket_name", ""},
    {"caller", ""},
    {"", "CIRCUITS", Column::Align::Right},
    {"", "FAILED", Column::Align::Right},
    {"", "P50", Column::Align::Right, Column::Fit::Drop},
    {"", "P95", Column::Align::Right},
    {"circuits_before", ""},
    {"circuits_after", ""},
    {"failed_before", ""},
    {"failed_after", ""},
    {"reply_p50_before", ""},
    {"reply_p50_after", ""},
    {"reply_p95_before", ""},
    {"reply_p95_after", ""},
    {"finding", ""},
    {"severity", ""},
    {"sockerr", ""},
    {"count_before", ""},
    {"count_after", ""},
    {"frame", ""},
    {"text", ""},
    {"evidence", ""},
});

void set_cell(Row& row, std::string_view name, Cell cell) {
    const auto* column =
        std::find_if(comparison_table.begin(), comparison_table.end(),
                     [&](const Column& each) { return each.key == name || each.title == name; });
    row.cells.resize(comparison_table.size());
    row.cells.at(static_cast<std::size_t>(column - comparison_table.begin())) = std::move(cell);
}

Row change_row(std::string_view what, Change change, const Comparison::Service* service) {
    Row row;
    set_cell(row, "what", what);
    set_cell(row, "change", to_string(change));
    set_cell(row, "evidence", to_string(Evidence::Inferred));
    if (service == nullptr) return row;
    set_cell(row, "called", service->place.node);
    if (service->place.port != 0) set_cell(row, "port", service->place.port);
    if (service->new_place) set_cell(row, "new_called", service->new_place->node);
    if (service->new_place && service->new_place->port != 0)
        set_cell(row, "new_port", service->new_place->port);
    set_cell(row, "service", Cell::unless_empty(service->service));
    set_cell(row, "socket_name", Cell::unless_empty(service->socket_name));
    return row;
}

std::string service_title(const Comparison::Service& service) {
    std::string title = to_string(service.place);
    add_part(title, " ", service.service);
    add_part(title, " ", service.socket_name);
    return service.new_place ? title + ", now " + to_string(*service.new_place) : title;
}

/// Of a whole service if `caller` is empty.
Row use_row(const Comparison::Service& service, const std::string& caller, const Comparison::Uses& uses) {
    const Change change = service.change_of(uses);
    Row row = change_row(caller.empty() ? "service" : "caller", change, &service);
    set_cell(row, "SERVICE AND CALLERS", caller.empty() ? service_title(service) : "- from " + caller);
    set_cell(row, "caller", Cell::unless_empty(caller));
    const auto set_pair = [&](const std::string& key, std::string_view title, const Cell& before,
                              const Cell& after) {
        const auto text = [](const Cell& cell) {
            const auto* delay = std::get_if<Duration>(&cell.value);
            return !cell.is_known() ? "--" : (delay != nullptr ? delay_cell(*delay) : cell).text();
        };
        set_cell(row, title, text(before) + " -> " + text(after));
        set_cell(row, key + "_before", before);
        set_cell(row, key + "_after", after);
    };
    const Inventory::Use& before = uses[Era::Before];
    const Inventory::Use& after = uses[Era::After];
    set_pair("circuits", "CIRCUITS", before.circuits, after.circuits);
    set_pair("failed", "FAILED", before.failed, after.failed);
    set_pair("reply_p50", "P50", before.replies.percentile(50), after.replies.percentile(50));
    set_pair("reply_p95", "P95", before.replies.percentile(95), after.replies.percentile(95));
    if (change == Change::Vanished || change == Change::Stayed || after.failed > before.failed)
        row.tone = Tone::Warning;
    return row;
}

Row trouble_row(const Comparison::Trouble& trouble, const Comparison::Service* service) {
    Row row = change_row("finding", trouble.change(), service);
    const Finding& finding = trouble.example;
    set_cell(row, "finding", finding.fault->id);
    set_cell(row, "severity", to_string(finding.severity()));
    set_cell(row, "sockerr", finding.sockerr);
    set_cell(row, "count_before", trouble.counts[Era::Before]);
    set_cell(row, "count_after", trouble.counts[Era::After]);
    set_cell(row, "frame", finding.at.frame);
    set_cell(row, "text", finding.text);
    return row;
}

/// One of the two captures, read to its end.
class CensusTaker final : public Listener {
public:
    CensusTaker(Options options, Era era)
        : name_(options.inputs.at(code_of(era))), options_(with_input(std::move(options), name_)) {}

    void read() {
        try {
            reading_.run(*this);
        } catch (const capture::Error& error) {
            failure_ = error.what();
        }
        if (reading_.was_cut_short())
            throw std::runtime_error("nothing is compared, since a part of a capture would mislead");
        census_.finish();
    }

    [[nodiscard]] const Census& census() const { return census_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const std::string& failure() const { return failure_; }
    [[nodiscard]] bool is_whole() const {
        const Coverage coverage = reading_.subject().coverage;
        return coverage.unread_frames == 0 && !coverage.dropped_circuits && !coverage.lacks_input;
    }

    [[nodiscard]] std::string extent() const {
        const Inventory::Use& total = census_.inventory().total();
        if (total.circuits == 0) return name_ + " holds no circuits";
        const Clock& clock = reading_.analyzer().clock();
        return fmt::format("{}, {} from {} to {}", name_, counted(total.circuits, "circuit"),
                           clock.text(total.first), clock.text(total.last));
    }

private:
    static Options with_input(Options options, const std::string& input) {
        options.inputs = {input};
        if (options.time_style == TimeStyle::Usual) options.time_style = TimeStyle::Local;
        return options;
    }
    void report(const Report& report) override { census_.add(report, reading_.selection()); }

    std::string name_;
    Options options_;
    Reading reading_{options_, {.wants = {.findings = true}, .capture_name = name_}};
    Census census_;
    std::string failure_;
};

/// People are shown only the callers for which something has changed.
void add_services(const Comparison& comparison, Format format, TableWriter& table) {
    std::vector<const Comparison::Service*> services;
    for (const Comparison::Service& service : comparison.services()) {
        // A tunnel can have findings, but what rides in it is listed in its place.
        if (!service.callers.empty()) services.push_back(&service);
    }
    std::stable_sort(services.begin(), services.end(),
                     [](const auto* left, const auto* right) { return left->change() < right->change(); });
    for (const Comparison::Service* service : services) {
        table.add(use_row(*service, "", service->uses));
        for (const auto& [caller, uses] : service->callers) {
            const bool is_same = service->change_of(uses) == Change::Kept &&
                                 uses[Era::After].failed <= uses[Era::Before].failed;
            if (format != Format::Text || !is_same) table.add(use_row(*service, caller, uses));
        }
    }
}

const Comparison::Service* service_of(const Comparison::Trouble& trouble, const Comparison& comparison) {
    return trouble.service ? &comparison.services()[*trouble.service] : nullptr;
}

void print_troubles(const Comparison& comparison, Output& output) {
    for (const Comparison::Trouble& trouble : comparison.troubles()) {
        const Finding& finding = trouble.example;
        const Comparison::Service* service = service_of(trouble, comparison);
        const bool is_new = trouble.change() == Change::Appeared;
        if (&trouble == comparison.troubles().data()) output.line("");
        output.paragraph(
            fmt::format("{:<10}", to_string(trouble.change())),
            fmt::format("{} {}, {} -> {}{}{}", to_string(finding.severity()), finding.fault->id,
                        trouble.counts[Era::Before], trouble.counts[Era::After],
                        service != nullptr ? ", at " : "", service != nullptr ? service_title(*service) : ""),
            is_new && finding.severity() != Severity::Note ? Tone::Warning : Tone::Plain);
        if (is_new)
            output.paragraph(std::string(10, ' '),
                             fmt::format("Frame {}: {}", finding.at.frame, finding.text));
    }
}

std::string verdict(const Comparison& comparison, bool is_whole) {
    std::array<std::uint64_t, 4> services{};
    std::array<std::uint64_t, 4> callers{};
    for (const Comparison::Service& service : comparison.services()) {
        if (!service.callers.empty()) ++services.at(code_of(service.change()));
        if (service.change() != Change::Kept) continue;
        for (const auto& [caller, uses] : service.callers) ++callers.at(code_of(service.change_of(uses)));
    }
    std::string text = counted(services[code_of(Change::Kept)], "service") + " kept";
    for (const Change change : {Change::Vanished, Change::Appeared}) {
        if (const auto count = services.at(code_of(change)))
            text += fmt::format(", {} {}", count, to_string(change));
    }
    if (const auto count = services[code_of(Change::Stayed)])
        text += fmt::format(", {} still called at the old address", count);
    if (services[code_of(Change::Kept)] > 0) {
        text += fmt::format(". Of their callers, {} kept, {} vanished and {} appeared",
                            callers[code_of(Change::Kept)], callers[code_of(Change::Vanished)],
                            callers[code_of(Change::Appeared)]);
    }
    const auto fresh =
        std::count_if(comparison.troubles().begin(), comparison.troubles().end(),
                      [](const auto& trouble) { return trouble.change() == Change::Appeared; });
    return fmt::format("{}. {}{}.", text, counted(static_cast<std::uint64_t>(fresh), "new finding"),
                       is_whole ? "" : " in what could be read; the notes say what could not");
}

std::vector<Move> parse_moves(const Options& options) {
    std::vector<Move> moves;
    try {
        for (const std::string& text : options.moves) moves.push_back(Move::parse(text));
    } catch (const std::invalid_argument& error) {
        throw UsageError(std::string("--map: ") + error.what());
    }
    return moves;
}

}  // namespace

void run_compare(const Options& options) {
    if (options.inputs.size() != 2) {
        throw UsageError("name two captures, BEFORE and AFTER. If one has several files, name their folder.");
    }
    if (options.inputs[0] == "-" && options.inputs[1] == "-")
        throw UsageError("only one capture can be standard input");
    std::vector<Move> moves = parse_moves(options);
    CensusTaker before(options, Era::Before);
    CensusTaker after(options, Era::After);
    before.read();
    after.read();
    const Comparison comparison(before.census(), after.census(), std::move(moves));

    Output output(options);
    const bool is_text = options.format == Format::Text;
    if (is_text) {
        output.paragraph("Before: ", before.extent());
        output.paragraph("After:  ", after.extent());
        output.line("");
    }
    const auto table = make_table_writer(options.format, comparison_table, output);
    add_services(comparison, options.format, *table);
    for (const Comparison::Trouble& trouble : comparison.troubles()) {
        if (!is_text) table->add(trouble_row(trouble, service_of(trouble, comparison)));
    }
    table->finish();
    if (is_text) {
        print_troubles(comparison, output);
        output.line("");
        output.paragraph("", verdict(comparison, before.is_whole() && after.is_whole()));
        output.paragraph("",
                         "Each pair is before -> after. P50 and P95 are the seconds within which half of the "
                         "replies came, and 95% of them.");
    }
    output.flush();
    for (const auto& [era, place] : comparison.unseen()) {
        tell(fmt::format("--map: {} has no circuit with {}. `nsscope inventory` lists the addresses.",
                         (era == Era::Before ? before : after).name(), to_string(place)));
    }
    std::string failures = before.failure();
    add_part(failures, "\n", after.failure());
    if (!failures.empty()) throw capture::Error(failures);
}

}  // namespace nsscope::cli
