// A terminal session, screen by screen.
//
// ─ Screen 2 of 4: frame 31 at 1988-07-01 09:00:12, CLERK.STORES, form 5e1f03aa, ENTER ─
//  ORDER ENTRY
//  Customer  ISLAND FERRIES______
#include <fmt/format.h>

#include "dissectors/views/screen_text.hpp"
#include "tui/story_text.hpp"

namespace nsscope::tui {
namespace {

Style style_of(terminal::Enhancement enhancement) {
    using terminal::Enhancement;
    return {.bold = has(enhancement, Enhancement::Blink),
            .reverse = has(enhancement, Enhancement::Inverse),
            .underline = has(enhancement, Enhancement::Underline)};
}

class SessionScreen final : public Screen {
public:
    SessionScreen(Session& session, SharedCircuit circuit)
        : session_(session),
          circuit_(std::move(circuit)),
          story_(session.loader.history(), circuit_->first.frame, *circuit_),
          sought_(first_match(session, circuit_->id)) {}

    void draw(Terminal& terminal, Area area) override {
        transcript_ = story_.task.transcript();
        const auto& screens = transcript_->screens;
        const Area heading = area.take_rows(1);
        if (screens.empty()) {
            terminal.rule(heading, story_title(*circuit_, story_.job, *transcript_));
            if (story_.job.is_done())
                terminal.put(area, {1, 2}, "This circuit has no screen of an HP terminal. F shows its text.");
            return;
        }
        for (; index_ + 1 < screens.size() && screens[index_].at.frame < sought_;) ++index_;
        index_ = std::min(index_, screens.size() - 1);
        const ShownScreen& shown = screens[index_];
        terminal.rule(heading, fmt::format("{} of {}{}: {}", index_ + 1, screens.size(),
                                           transcript_->cut_after || story_.job.progress() ? "+" : "",
                                           screen_title(shown, session_.results->clock)));

        const terminal::Screen screen = with_fields_outlined(*shown.screen);
        rows_.fit(screen.lines.size() + 1, area);
        for (std::size_t row = rows_.top(); row < rows_.end(); ++row) {
            Point at{rows_.line_of(row), 0};
            if (row == screen.lines.size()) {
                terminal.put(area, at, key_line(screen), {.tone = Tone::Accent});
                continue;
            }
            for (const terminal::Span& span : screen.lines.at(row))
                at.column = terminal.put(area, at, span.text, style_of(span.enhancement));
        }
    }

    bool act(Action action) override {
        sought_ = 0;
        const std::size_t count = transcript_ ? transcript_->screens.size() : 0;
        switch (action) {
            case Action::Earlier:
            case Action::Left: index_ -= std::min<std::size_t>(index_, 1); break;
            case Action::Later:
            case Action::Right: ++index_; break;
            case Action::Top: index_ = 0; break;
            case Action::Bottom: index_ = count; break;
            case Action::Open:
                if (index_ < count) session_.go_to = transcript_->screens[index_].at.frame;
                break;
            default: return rows_.move(action);
        }
        return true;
    }

    bool find(const std::string& text, bool forward) override {
        Scroller place;
        place.select(index_);
        const bool found =
            transcript_ && find_row(place, transcript_->screens.size(), forward, [&](std::size_t index) {
                for (std::size_t row = 0; row < terminal::screen_rows; ++row) {
                    if (holds_text(transcript_->screens[index].screen->text(row), text)) return true;
                }
                return false;
            });
        index_ = place.cursor();
        return found;
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        return {Action::Later, Action::Earlier, Action::Open, Action::Follow, Action::Search, Action::Save};
    }
    [[nodiscard]] std::optional<CircuitId> circuit() const override { return circuit_->id; }
    [[nodiscard]] std::optional<std::vector<CircuitId>> whole_circuits() const override {
        return std::vector{circuit_->id};
    }
    [[nodiscard]] TableOf table() const override {
        return [transcript = story_.task.transcript(), clock = session_.results->clock](Printer& printer) {
            printer.table(shown_screen_columns());
            for (const ShownScreen& shown : transcript->screens) printer.row(screen_row(shown, clock));
        };
    }

private:
    Session& session_;
    SharedCircuit circuit_;
    Running<Story> story_;
    std::shared_ptr<const Story::Transcript> transcript_;
    /// The filter's match, until the user has moved.
    FrameNumber sought_;
    std::size_t index_ = 0;
    /// For a terminal with too few rows.
    Scroller rows_{Scroller::Kind::Pager};
};

}  // namespace

std::unique_ptr<Screen> make_session_screen(Session& session, SharedCircuit circuit) {
    return std::make_unique<SessionScreen>(session, std::move(circuit));
}

}  // namespace nsscope::tui
