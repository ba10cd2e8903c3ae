//  !  #  CALLER       CALLED        SERVICE  EVIDENCE  SENT  RCVD  END
// >E  0  office:4101  stores:31767  netipc   inferred     0     0  refused
//     1  office:4102  stores:31767  netipc   inferred    40    40  abort
#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "tui/screen.hpp"

namespace nsscope::tui {
namespace {

class CircuitsScreen final : public Screen {
public:
    explicit CircuitsScreen(Session& session) : session_(session) {
        for (Column column : circuit_columns()) {
            if (column.key == "missing_bytes" || column.title == "START") column.fit = Column::Fit::Drop;
            columns_.push_back(column);
        }
    }

    void draw(Terminal& terminal, Area area) override {
        if (sorted_for_ != session_.results) sort();
        heading_ = area.take_rows(1);
        Area foot{area.top + area.height - 1, area.left, 1, area.width};
        --area.height;
        list_.fit(order_.size(), area);
        std::vector<Row> rows;
        for (std::size_t i = list_.top(); i < list_.end(); ++i) rows.push_back(row_of(*order_[i]));
        TableLayout layout(columns_, rows, area.columns() - 1, false);
        titles_ = " " + layout.heading();
        terminal.put(heading_, {}, titles_, {.bold = true});
        if (const auto place = place_of(sort_column_)) {
            terminal.put(heading_, {0, static_cast<int>(*place)}, columns_[sort_column_].title,
                         {.bold = true, .underline = true});
        }
        for (std::size_t i = 0; i < rows.size(); ++i) {
            std::string text;
            layout.append(text, rows[i], true);
            draw_row(terminal, list_, list_.top() + i, text, rows[i].tone);
        }
        if (order_.empty()) return draw_nothing(terminal, area, session_, "circuits");
        const std::uint64_t dropped = session_.results->dropped_circuits;
        terminal.rule(foot, fmt::format("{} by {}{}{}; this began {}; ! is Error, Warning, note",
                                        counted(order_.size(), "circuit"), columns_[sort_column_].title,
                                        descending_ ? ", descending" : "",
                                        dropped > 0 ? fmt::format("; {} older ones have left", dropped) : "",
                                        session_.results->clock.text(order_[list_.cursor()]->first.time)));
    }

    bool act(Action action) override {
        if (action == Action::Open) {
            session_.open = circuit();
        } else if (action == Action::Sort) {
            std::size_t next = sort_column_;
            do next = (next + 1) % columns_.size();
            while (next != sort_column_ && !place_of(next));
            sort_by(next);
        } else if (action == Action::Reverse) {
            sort_by(sort_column_);
        } else {
            return list_.move(action);
        }
        return true;
    }

    void click(Point point) override {
        if (list_.click(point)) act(Action::Open);
        for (std::size_t i = 0; i < columns_.size() && heading_.has(point); ++i) {
            const auto place = place_of(i);
            if (place && static_cast<std::size_t>(point.column) - *place < columns_[i].title.size()) {
                sort_by(i);
            }
        }
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        std::vector all{Action::Open, Action::Follow,  Action::Filter, Action::Search,
                        Action::Sort, Action::Reverse, Action::GoTo,   Action::Save};
        if (list_.cursor() < order_.size() && order_[list_.cursor()]->traits().is_terminal)
            all.insert(all.begin() + 1, Action::Screens);
        return all;
    }
    [[nodiscard]] std::optional<CircuitId> circuit() const override {
        return list_.cursor() < order_.size() ? std::optional(order_[list_.cursor()]->id) : std::nullopt;
    }

    [[nodiscard]] std::optional<std::vector<CircuitId>> whole_circuits() const override {
        if (!session_.results->matches) return std::nullopt;
        std::vector<CircuitId> listed;
        listed.reserve(order_.size());
        for (const CircuitInfo* each : order_) listed.push_back(each->id);
        return listed;
    }
    [[nodiscard]] TableOf table() const override {
        return [this](Printer& printer) {
            printer.table(circuit_columns());
            for (const CircuitInfo* each : order_) printer.row(circuit_row(*each, sorted_for_->clock));
        };
    }

    bool find(const std::string& text, bool forward) override {
        return find_row(list_, order_.size(), forward,
                        [&](std::size_t row) { return holds_text(circuit_row(*order_[row], {}), text); });
    }

private:
    [[nodiscard]] std::optional<Severity> mark_of(const CircuitInfo& info) const {
        const auto found = session_.results->marks.find(info.id);
        return found != session_.results->marks.end() ? std::optional(found->second) : std::nullopt;
    }

    [[nodiscard]] Row row_of(const CircuitInfo& info) const {
        constexpr std::array<const char*, 3> letters{"n", "W", "E"};
        Row row = circuit_row(info, session_.results->clock);
        const auto mark = mark_of(info);
        row.cells.insert(row.cells.begin(), mark ? letters.at(code_of(*mark)) : "");
        if (mark > Severity::Note) row.tone = mark == Severity::Error ? Tone::Error : Tone::Warning;
        return row;
    }

    /// Where a column's title stands, if it is shown.
    [[nodiscard]] std::optional<std::size_t> place_of(std::size_t column) const {
        const std::size_t place = (titles_ + " ").find(" " + std::string(columns_[column].title) + " ");
        return columns_[column].title.empty() || place == std::string::npos ? std::nullopt
                                                                            : std::optional(place + 1);
    }

    void sort_by(std::size_t column) {
        // Counts and marks are wanted largest first.
        descending_ =
            column == sort_column_ ? !descending_ : column == 0 || columns_[column].key.ends_with("_bytes");
        sort_column_ = column;
        list_.select(0);
        order_.clear();
        sort();
    }

    void sort() {
        const auto selected = list_.cursor() > 0 ? circuit() : std::nullopt;
        sorted_for_ = session_.results;
        std::vector<std::pair<decltype(Cell::value), const CircuitInfo*>> keyed;
        for (const SharedCircuit& each : sorted_for_->circuits) {
            Cell key = each->id;
            if (sort_column_ != number_column) {
                key = sort_column_ == 0 ? Cell(mark_of(*each)) : row_of(*each).cells[sort_column_];
            }
            keyed.emplace_back(std::move(key.value), each.get());
        }
        std::stable_sort(keyed.begin(), keyed.end(), [this](const auto& one, const auto& two) {
            return descending_ ? two.first < one.first : one.first < two.first;
        });
        order_.clear();
        for (const auto& [key, each] : keyed) {
            if (each->id == selected) list_.track(order_.size());
            order_.push_back(each);
        }
    }

    static constexpr std::size_t number_column = 1;

    Session& session_;
    std::vector<Column> columns_{{"", "!"}};
    /// Holds what `order_` points to.
    std::shared_ptr<const Results> sorted_for_;
    std::vector<const CircuitInfo*> order_;
    std::size_t sort_column_ = number_column;
    bool descending_ = false;
    Scroller list_;
    Area heading_;
    std::string titles_;
};

}  // namespace

std::unique_ptr<Screen> make_circuits_screen(Session& session) {
    return std::make_unique<CircuitsScreen>(session);
}

}  // namespace nsscope::tui
