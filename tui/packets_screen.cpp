//  FRAME      TIME  SOURCE  DESTINATION  PROTO   INFO
// >    1  0.000000  office  stores       NetIPC  IPCCONNECT | 4101 > 31767 [SYN]
// ─ Fields ─────────────────────────────── ─ Frame, 60 bytes, Roman-8 ────────────
//  ▸ Ethernet                              0000  08 00 09 00 00 14 08 00  ........
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "tui/frame_panes.hpp"

namespace nsscope::tui {
namespace {

class PacketsScreen final : public FrameScreen {
public:
    explicit PacketsScreen(Session& session) : session_(session), cache_(session.loader.history()) {}

    void draw(Terminal& terminal, Area area) override {
        constexpr int side_by_side = 130;
        constexpr int bytes_width = 74;
        follow_results();
        const Area heading = area.take_rows(1);
        const bool wide = area.width >= side_by_side;
        list_.fit(count(), area.take_rows(area.height * (wide ? 50 : 35) / 100));
        if (count() == 0) return draw_nothing(terminal, list_.area(), session_, "frames");
        if (!wanted_) selected_ = frame_at(list_.cursor());
        std::vector<FrameNumber> frames;
        for (std::size_t i = list_.top(); i < list_.end(); ++i) frames.push_back(frame_at(i));
        try {
            session_.unfinished |= !cache_.fetch(frames, shown_->findings);
        } catch (const capture::Error& error) {
            session_.message = error.what();
        }
        draw_list(terminal, heading, frames);
        if (const FrameView* view = current()) {
            Area tree = wide ? area.take_columns(area.width - bytes_width - 1)
                             : area.take_rows(area.height * 62 / 100);
            if (wide) area.take_columns(1);
            panes_.draw(terminal, *view, tree, area, focus_, session_.charset.value_or(view->charset));
        }
    }

    bool act(Action action) override {
        const FrameView* view = current();
        if (action == Action::Column) {
            ask_for_column(view);
        } else if (action == Action::Pane) {
            focus_ = focus_ == Pane::Bytes ? Pane::List : static_cast<Pane>(code_of(focus_) + 1);
        } else if (action == Action::Back && focus_ != Pane::List) {
            focus_ = Pane::List;
        } else if (focus_ == Pane::List && (action == Action::Open || action == Action::Right)) {
            focus_ = Pane::Tree;
        } else if (focus_ != Pane::List && view != nullptr) {
            return focus_ == Pane::Tree ? panes_.act(action, *view) : panes_.scroll_bytes(action);
        } else if (list_.move(action)) {
            note_selection();
        } else {
            return false;
        }
        return true;
    }

    void click(Point point) override {
        if (list_.area().has(point)) {
            focus_ = list_.click(point) ? Pane::Tree : Pane::List;
            note_selection();
        } else if (const FrameView* view = current(); view != nullptr && panes_.click(point, *view)) {
            focus_ = Pane::Tree;
        }
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        if (focus_ == Pane::Tree) {
            return {Action::Left,    Action::Right,  Action::Pane,  Action::Column,
                    Action::Charset, Action::Filter, Action::Search};
        }
        return {Action::Pane,   Action::Filter, Action::Search,  Action::GoTo,
                Action::Follow, Action::Column, Action::Charset, Action::Save};
    }
    [[nodiscard]] std::optional<CircuitId> circuit() const override {
        return current() != nullptr ? current()->circuit : std::nullopt;
    }

    void go_to(FrameNumber frame) override {
        selected_ = frame;
        wanted_ = true;
        focus_ = Pane::List;
    }
    [[nodiscard]] FrameNumber frame() const override { return selected_; }

private:
    [[nodiscard]] std::size_t count() const {
        if (!shown_) return 0;
        return shown_->matches ? shown_->matches->size()
                               : shown_->frames + 1 - std::min(first_, shown_->frames + 1);
    }
    [[nodiscard]] FrameNumber frame_at(std::size_t row) const {
        return shown_->matches ? (*shown_->matches)[row] : first_ + row;
    }
    [[nodiscard]] const FrameView* current() const {
        return list_.cursor() < count() ? cache_.find(frame_at(list_.cursor())) : nullptr;
    }

    void note_selection() {
        wanted_ = false;
        if (list_.cursor() < count()) selected_ = frame_at(list_.cursor());
    }

    /// Keeps the cursor on its frame as frames come, leave the history or are filtered.
    void follow_results() {
        shown_ = session_.results;
        if (!session_.paused) first_ = session_.loader.history().span().first;
        const auto& matches = shown_->matches;
        const std::size_t row =
            matches ? static_cast<std::size_t>(std::lower_bound(matches->begin(), matches->end(), selected_) -
                                               matches->begin())
                    : std::max(selected_, first_) - first_;
        if (!wanted_) return list_.track(row);
        list_.jump(row);
        // The frame may not have been read yet.
        wanted_ = shown_->frames < selected_;
    }

    void draw_list(Terminal& terminal, const Area& heading, const std::vector<FrameNumber>& frames) {
        std::vector<Column> columns(packet_columns().begin(), packet_columns().end());
        const auto place = std::find_if(columns.begin(), columns.end(),
                                        [](const Column& column) { return column.key == "info"; }) -
                           columns.begin();
        for (std::size_t i = extras_.size(); i-- > 0;) {
            columns.insert(columns.begin() + place,
                           {"", extras_[i]->name, Column::Align::Left, Column::Fit::Cut, 20, ""});
        }
        std::vector<Row> rows;
        for (const FrameNumber frame : frames) {
            const FrameView* view = cache_.find(frame);
            Row row = view != nullptr ? view->row : Row{std::vector<Cell>(packet_columns().size(), "")};
            row.cells.front() = frame;
            if (view == nullptr && frame < session_.loader.history().span().first) {
                row.cells[static_cast<std::size_t>(place)] = "(has left the history)";
            }
            for (std::size_t i = extras_.size(); i-- > 0;) {
                row.cells.insert(row.cells.begin() + place,
                                 view != nullptr ? view->values_of(extras_[i]) : "");
            }
            rows.push_back(std::move(row));
        }
        TableLayout layout(columns, rows, heading.columns() - 1, false);
        terminal.put(heading, {0, 1}, layout.heading(), {.bold = true});
        for (std::size_t i = 0; i < rows.size(); ++i) {
            std::string text;
            layout.append(text, rows[i], true);
            draw_row(terminal, list_, list_.top() + i, text, rows[i].tone, focus_ == Pane::List);
        }
    }

    void ask_for_column(const FrameView* view) {
        const FrameView::Node* node =
            view != nullptr && focus_ == Pane::Tree ? panes_.selected(*view) : nullptr;
        const auto toggle = [this](const std::string& name) -> std::optional<Mistake> {
            const auto field = FieldId::find(name);
            if (!field && !name.empty()) return Mistake{FieldId::unknown_message(name), {0, name.size()}};
            if (field && std::erase(extras_, *field) == 0) extras_.push_back(*field);
            return std::nullopt;
        };
        session_.question = {"Column", "A field's name. Naming it again takes its column away.",
                             node != nullptr ? std::string(node->field->name) : "", toggle, field_names()};
    }

    Session& session_;
    FrameCache cache_;
    FramePanes panes_;
    Scroller list_;
    std::shared_ptr<const Results> shown_;
    FrameNumber first_ = 1;
    FrameNumber selected_ = 0;
    /// The cursor has yet to reach `selected_`.
    bool wanted_ = false;
    Pane focus_ = Pane::List;
    std::vector<FieldId> extras_;
};

}  // namespace

std::unique_ptr<FrameScreen> make_packets_screen(Session& session) {
    return std::make_unique<PacketsScreen>(session);
}

}  // namespace nsscope::tui
