//  SEVERITY  FINDING       FRAME  #  COUNT  SOCKERR  WHAT HAPPENED
// >error     call-refused      2  0      1      158  The call from office to..
// ─ error: call-refused, frame 2 ───────────────────────────────────────────
// The call from office to stores:31767 was refused: ...
// To do: Start the server before its callers, ...
#include "dissectors/text/text_layout.hpp"
#include "tui/screen.hpp"

namespace nsscope::tui {
namespace {

netipc::Carrier carrier_of(const Finding& finding, const Results& results) {
    for (const SharedCircuit& circuit : results.circuits) {
        if (circuit->id == finding.circuit) return circuit->netipc_carrier();
    }
    return netipc::Carrier::Either;
}

std::vector<Line> advice_on(const Finding& finding, const Results& results, std::size_t width) {
    std::vector<Line> lines;
    add_paragraph(lines, finding.text, width);
    add_paragraph(lines, "To do: " + std::string(finding.advice()), width, Tone::Accent);
    if (finding.sockerr)
        add_paragraph(lines, sockerr_text(*finding.sockerr, carrier_of(finding, results)), width);
    return lines;
}

class FindingsScreen final : public Screen {
public:
    explicit FindingsScreen(Session& session) : session_(session) {}

    void draw(Terminal& terminal, Area area) override {
        const std::vector<Finding>& findings = session_.results->findings;
        const Area heading = area.take_rows(1);
        list_.fit(findings.size(), area);
        const std::vector<Line> lines = selected() != nullptr
                                            ? advice_on(*selected(), *session_.results, area.columns())
                                            : std::vector<Line>{};
        constexpr int usual_height = 9;
        list_.fit(findings.size(),
                  area.take_rows(
                      std::max(area.height - std::max(usual_height, static_cast<int>(lines.size()) + 1), 2)));
        if (findings.empty()) return draw_nothing(terminal, list_.area(), session_, "findings");
        std::vector<Row> rows;
        for (std::size_t i = list_.top(); i < list_.end(); ++i)
            rows.push_back(finding_row(findings[i], session_.results->clock));
        TableLayout layout(finding_columns(), rows, area.columns() - 1, false);
        terminal.put(heading, {0, 1}, layout.heading(), {.bold = true});
        for (std::size_t i = 0; i < rows.size(); ++i) {
            std::string text;
            layout.append(text, rows[i], true);
            draw_row(terminal, list_, list_.top() + i, text, rows[i].tone);
        }
        const Finding& finding = findings[list_.cursor()];
        terminal.rule(area.take_rows(1), finding_heading(finding, session_.results->clock));
        draw_lines(terminal, advice_, area, lines);
    }

    bool act(Action action) override {
        if (action != Action::Open) return list_.move(action);
        if (const Finding* finding = selected()) session_.go_to = finding->at.frame;
        return true;
    }

    void click(Point point) override {
        if (list_.click(point)) act(Action::Open);
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        return {Action::Open, Action::Follow, Action::Filter, Action::Search, Action::GoTo, Action::Save};
    }
    [[nodiscard]] std::optional<CircuitId> circuit() const override {
        return selected() != nullptr ? selected()->circuit : std::nullopt;
    }

    [[nodiscard]] TableOf table() const override {
        return [this](Printer& printer) {
            printer.table(finding_columns());
            for (const Finding& finding : session_.results->findings)
                printer.row(finding_row(finding, session_.results->clock));
        };
    }

    bool find(const std::string& text, bool forward) override {
        const std::vector<Finding>& findings = session_.results->findings;
        return find_row(list_, findings.size(), forward,
                        [&](std::size_t row) { return holds_text(finding_row(findings[row], {}), text); });
    }

private:
    [[nodiscard]] const Finding* selected() const {
        const std::vector<Finding>& findings = session_.results->findings;
        return list_.cursor() < findings.size() ? &findings[list_.cursor()] : nullptr;
    }

    Session& session_;
    Scroller list_;
    Scroller advice_{Scroller::Kind::Pager};
};

}  // namespace

std::unique_ptr<Screen> make_findings_screen(Session& session) {
    return std::make_unique<FindingsScreen>(session);
}

}  // namespace nsscope::tui
