// The screens that are a page of text: a circuit's payload, the views, and help.
//
// NETWORK STATISTICS AT \OFFICE (001)
//
// SYSTEM          LINKS(PKTS) SENT  LINKS(PKTS) RCVD
//   2 \WAREHOUSE         ~1(00007)         ~0(00006)
#include <fmt/format.h>

#include "dissectors/model/limits.hpp"
#include "dissectors/network/survey.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "tui/story_text.hpp"

namespace nsscope::tui {
namespace {

class Pager : public Screen {
public:
    bool act(Action action) override { return scroller_.move(action); }

    bool find(const std::string& text, bool forward) override {
        // A pager's own cursor stops a page before the end.
        Scroller place;
        place.select(hit_ && *hit_ >= scroller_.top() && *hit_ < scroller_.end()
                         ? *hit_
                         : scroller_.top() + lines_.size() - (forward ? 1 : 0));
        if (!find_row(place, lines_.size(), forward,
                      [&](std::size_t row) { return holds_text(lines_[row].text, text); })) {
            return false;
        }
        hit_ = place.cursor();
        scroller_.select(*hit_ - std::min<std::size_t>(*hit_, 2));
        return true;
    }

protected:
    std::vector<Line>& lines() { return lines_; }
    void show_from(std::size_t line) { scroller_.select(line); }

    void draw_page(Terminal& terminal, const Area& area) {
        draw_lines(terminal, scroller_, area, lines_);
        if (hit_ && *hit_ >= scroller_.top() && *hit_ < scroller_.end()) {
            terminal.put(area, {scroller_.line_of(*hit_), 0}, lines_[*hit_].text, {.reverse = true});
        }
    }

private:
    std::vector<Line> lines_;
    Scroller scroller_{Scroller::Kind::Pager};
    std::optional<std::size_t> hit_;
};

class FollowScreen final : public Pager {
public:
    FollowScreen(Session& session, SharedCircuit circuit)
        : session_(session),
          circuit_(std::move(circuit)),
          story_(session.loader.history(), circuit_->first.frame, *circuit_),
          sought_(first_match(session, circuit_->id)) {}

    void draw(Terminal& terminal, Area area) override {
        const auto transcript = story_.task.transcript();
        terminal.rule(area.take_rows(1), "Follow " + story_title(*circuit_, story_.job, *transcript));
        if (const std::pair form(area.width, session_.charset); std::exchange(form_, form) != form) {
            lines().clear();
            steps_ = bytes_ = 0;
        }
        for (; steps_ < transcript->steps.size() && bytes_ <= limits::story_bytes &&
               !(session_.paused && !lines().empty());
             ++steps_) {
            add_step(*transcript->steps[steps_], area.columns());
        }
        draw_page(terminal, area);
        if (lines().empty() && story_.job.is_done() && !transcript->began_at) {
            terminal.put(area, {1, 2}, "This circuit has no payload.");
        }
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        return {Action::Search, Action::Charset, Action::GoTo, Action::Save};
    }
    [[nodiscard]] std::optional<CircuitId> circuit() const override { return circuit_->id; }
    [[nodiscard]] std::optional<std::vector<CircuitId>> whole_circuits() const override {
        return std::vector{circuit_->id};
    }
    [[nodiscard]] TableOf table() const override {
        return [transcript = story_.task.transcript(), id = circuit_->id,
                clock = session_.results->clock](Printer& printer) {
            printer.table(payload_columns());
            for (const auto& step : transcript->steps) {
                for (const Payload& payload : step->payloads) printer.row(payload_row(id, payload, clock));
            }
        };
    }

private:
    void add_step(const Story::Step& step, std::size_t width) {
        const std::size_t before = lines().size();
        if (sought_ != 0 && step.at().frame >= sought_) {
            show_from(before);
            sought_ = 0;
        }
        for (const Payload& payload : step.payloads) add_payload(lines(), payload, session_, width);
        for (const Line& line : std::span(lines()).subspan(before))
            bytes_ += sizeof line + line.text.capacity();
        if (bytes_ <= limits::story_bytes) return;
        lines().push_back({"Too long, so only up to frame " + std::to_string(step.at().frame) +
                               ". `nsscope follow` shows it all.",
                           Tone::Warning});
    }

    Session& session_;
    SharedCircuit circuit_;
    /// What `lines()` take.
    std::size_t bytes_ = 0;
    Running<Story> story_;
    /// The filter's match, until the page has been turned to it.
    FrameNumber sought_;
    /// How many are in `lines()`, and for which width and character set.
    std::size_t steps_ = 0;
    std::pair<int, std::optional<Charset>> form_;
};

class ViewScreen final : public Pager {
public:
    ViewScreen(Session& session, const ViewInfo& view) : session_(session), view_(view) {}

    void draw(Terminal& terminal, Area area) override {
        if (const std::tuple form(session_.results, area.width, session_.viewpoint);
            std::exchange(form_, form) != form) {
            compose(area.columns());
        }
        draw_page(terminal, area);
    }

    bool act(Action action) override {
        if (action != Action::Viewpoint || !view_.wants.measures) return Pager::act(action);
        std::vector<std::string> names;
        const Survey all = survey("");
        for (const Survey::Node& node : all.nodes()) names.push_back(node.title());
        const auto choose = [this](const std::string& name) -> std::optional<Mistake> {
            try {
                (void)survey(name);
            } catch (const UnknownSystem& error) {
                return Mistake{error.what(), {0, name.size()}};
            }
            session_.viewpoint = name;
            return std::nullopt;
        };
        session_.question = {"Viewpoint",
                             "A name, address or system number; empty for the busiest. Tab completes.", "",
                             choose, std::move(names)};
        return true;
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        if (!view_.wants.measures) return {Action::Filter, Action::Search, Action::Save};
        return {Action::Viewpoint, Action::Filter, Action::Search, Action::Save};
    }
    [[nodiscard]] TableOf table() const override {
        return [this](Printer& printer) { session_.results->views.finish(view_, subject(), printer); };
    }

private:
    [[nodiscard]] Survey survey(std::string_view viewpoint) const {
        return {session_.results->views.network(), session_.results->directory,
                session_.loader.settings().network, viewpoint};
    }

    [[nodiscard]] Subject subject() const {
        const Results& results = *session_.results;
        return {session_.loader.settings(),
                results.directory,
                results.clock,
                results.frames,
                results.notes.coverage(),
                results.all_circuits,
                results.matches.has_value(),
                session_.viewpoint};
    }

    void compose(std::size_t width) {
        lines().clear();
        const Results& results = *session_.results;
        try {
            for (std::string& line : results.views.text_of(view_, subject(), width).folded(width)) {
                lines().push_back({std::move(line), lines().empty() ? Tone::Accent : Tone::Plain});
            }
        } catch (const UnknownSystem& error) {
            add_paragraph(lines(), fmt::format("Viewpoint: {} Press v to choose another.", error.what()),
                          width);
        }
    }

    Session& session_;
    const ViewInfo& view_;
    std::tuple<std::shared_ptr<const Results>, int, std::string> form_;
};

class HelpScreen final : public Pager {
public:
    explicit HelpScreen(Session& session) : session_(session) {}

    void draw(Terminal& terminal, Area area) override {
        terminal.rule(area.take_rows(1), "Help");
        lines().clear();
        std::vector<std::string> notes = session_.loader.notes();
        if (const std::string error = session_.loader.state().error; !error.empty()) {
            notes.insert(notes.begin(), error);
        }
        for (const std::string& note : notes) {
            add_paragraph(lines(), "Note: " + note, area.columns(), Tone::Warning);
        }
        if (!notes.empty()) lines().emplace_back();
        for (const Binding& binding : bindings()) {
            add_paragraph(lines(), fmt::format(" {:12} {}", binding.spelling, binding.meaning),
                          area.columns());
        }
        lines().emplace_back();
        add_paragraph(lines(),
                      "Evidence: decoded is read from a public layout, inferred is deduced from that, "
                      "reference is this project's own format, which HP systems do not speak, and "
                      "guess is an unconfirmed layout whose checks hold.",
                      area.columns());
        draw_page(terminal, area);
    }

    [[nodiscard]] std::vector<Action> actions() const override { return {Action::Search}; }

private:
    Session& session_;
};

}  // namespace

std::unique_ptr<Screen> make_follow_screen(Session& session, SharedCircuit circuit) {
    return std::make_unique<FollowScreen>(session, std::move(circuit));
}
std::unique_ptr<Screen> make_view_screen(Session& session, const ViewInfo& view) {
    return std::make_unique<ViewScreen>(session, view);
}
std::unique_ptr<Screen> make_help_screen(Session& session) { return std::make_unique<HelpScreen>(session); }

}  // namespace nsscope::tui
