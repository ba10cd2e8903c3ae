// 1 Circuits 2 Packets 3 Findings 4 Maps 5 Paths 6 Stats 7 Log 8 Display 9 Probe 0 Inventory
//
//     the screen
//
// trace.pcap  37 frames  2 errors  filter: x25                loading ████     40%
// Enter open  F follow  f filter  / search  s sort  ? help  q quit
#include "tui/app.hpp"

#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"
#include "tui/commands.hpp"
#include "tui/frame_panes.hpp"

namespace nsscope::tui {
namespace {

using namespace std::chrono_literals;

constexpr Area smallest{.height = 12, .width = 40};
constexpr std::size_t packets_tab = 1;

class App {
public:
    App(const Loader& loader, const Criteria& criteria)
        : session_{.loader = loader,
                   .results = loader.results(),
                   .criteria = criteria,
                   .charset = loader.settings().charset} {
        auto packets = make_packets_screen(session_);
        packets_ = packets.get();
        add_tab(1, "Circuits", make_circuits_screen(session_));
        add_tab(packets_tab + 1, "Packets", std::move(packets));
        add_tab(3, "Findings", make_findings_screen(session_));
        add_tab(8, "Display", make_display_screen(session_));
        for (const ViewInfo* view : all_views()) {
            if (view->screen == 0) continue;
            add_tab(view->screen, upper_case(view->name.substr(0, 1)).append(view->name.substr(1)),
                    make_view_screen(session_, *view));
        }
        commands_ = std::make_unique<Commands>(session_, *packets_);
        commands_->set_filter(criteria.filter);
    }

    void run() {
        for (Keystroke stroke; stroke.key != Key::Interrupt && (!quitting_ || commands_->is_saving());) {
            commands_->poll();
            serve_requests();
            draw();
            const bool busy = commands_->activity() || session_.results->frames == 0;
            stroke = terminal_.read(std::exchange(session_.unfinished, false) ? 0ms : (busy ? 30ms : 100ms));
            if (stroke.key != Key::None) press(stroke);
        }
    }

private:
    struct Tab {
        std::string title;
        std::unique_ptr<Screen> screen;
        /// Opened over it, such as a ladder.
        std::vector<std::unique_ptr<Screen>> overlays;
        /// Its columns in the top row.
        Area place;
    };

    /// The numbers count from 1, and leave none out.
    void add_tab(std::size_t number, std::string title, std::unique_ptr<Screen> screen) {
        tabs_.resize(std::max(tabs_.size(), number));
        Tab& tab = tabs_[number - 1];
        tab.title = std::move(title);
        tab.screen = std::move(screen);
    }

    Screen& screen() {
        return tabs_[tab_].overlays.empty() ? *tabs_[tab_].screen : *tabs_[tab_].overlays.back();
    }

    [[nodiscard]] bool is_too_small() const {
        return terminal_.area().height < smallest.height || terminal_.area().width < smallest.width;
    }

    void switch_to(std::size_t tab) {
        tabs_[tab].overlays.clear();
        came_from_.reset();
        tab_ = tab;
    }

    void press(const Keystroke& stroke) {
        if (stroke.key == Key::Resize) return;
        if (is_too_small()) {
            quitting_ |= action_for(stroke.key) == Action::Close || action_for(stroke.key) == Action::Quit;
            return;
        }
        session_.message.clear();
        if (prompt_) {
            if (!prompt_->press(stroke.key)) prompt_.reset();
        } else if (const std::size_t digit = code_of(stroke.key) - U'0'; digit <= 9) {
            switch_to(std::min((digit + 9) % 10, tabs_.size() - 1));
        } else if (stroke.key == Key::Click) {
            const auto tab = std::find_if(tabs_.begin(), tabs_.end(),
                                          [&](const Tab& each) { return each.place.has(stroke.at); });
            tab != tabs_.end() ? switch_to(static_cast<std::size_t>(tab - tabs_.begin()))
                               : screen().click(stroke.at);
        } else if (stroke.key == Key::WheelUp || stroke.key == Key::WheelDown) {
            for (int i = 0; i < 3; ++i) screen().act(stroke.key == Key::WheelUp ? Action::Up : Action::Down);
        } else if (const auto action = action_for(stroke.key);
                   action && !screen().act(*action) && !commands_->act(*action, screen())) {
            act(*action);
        }
    }

    void act(Action action) {
        auto& overlays = tabs_[tab_].overlays;
        switch (action) {
            case Action::NextScreen: return switch_to((tab_ + 1) % tabs_.size());
            case Action::PreviousScreen: return switch_to((tab_ + tabs_.size() - 1) % tabs_.size());
            case Action::Close:
            case Action::Back:
                if (!overlays.empty()) return overlays.pop_back();
                quitting_ = action == Action::Close;
                tab_ = std::exchange(came_from_, std::nullopt).value_or(tab_);
                break;
            case Action::Quit: quitting_ = true; break;
            case Action::Help:
                if (&screen() == help_) return overlays.pop_back();
                help_ = overlays.emplace_back(make_help_screen(session_)).get();
                break;
            case Action::Follow:
            case Action::Screens:
                if (auto circuit = circuit_at(screen().circuit())) {
                    overlays.push_back((action == Action::Follow ? make_follow_screen : make_session_screen)(
                        session_, std::move(circuit)));
                }
                break;
            case Action::Pause: session_.paused = !session_.paused; break;
            case Action::Charset: cycle_charset(); break;
            case Action::Repaint: terminal_.repaint(); break;
            default: break;
        }
    }

    void cycle_charset() {
        auto& charset = session_.charset;
        charset = charset && is_ebcdic(*charset)
                      ? std::nullopt
                      : std::optional(charset ? static_cast<Charset>(code_of(*charset) + 1) : Charset::Ascii);
        session_.message = charset ? fmt::format("Bytes are shown as {}.", to_string(*charset))
                                   : "Bytes are shown in each circuit's own character set.";
    }

    SharedCircuit circuit_at(std::optional<CircuitId> id) {
        for (const auto& results : {session_.results, session_.loader.results()}) {
            const auto found = std::find_if(results->circuits.begin(), results->circuits.end(),
                                            [&](const SharedCircuit& each) { return each->id == id; });
            if (found != results->circuits.end()) return *found;
        }
        session_.message = "Select a row that belongs to a circuit first.";
        return nullptr;
    }

    void open_ladder(CircuitId id) {
        SharedCircuit circuit = circuit_at(id);
        if (!circuit) return;
        // A tunnel has no calls of its own.
        const auto all = session_.loader.results();
        const auto inner = std::find_if(all->circuits.begin(), all->circuits.end(),
                                        [&](const SharedCircuit& each) { return each->carrier == id; });
        if (inner != all->circuits.end()) {
            session_.message = fmt::format("Circuit {} is a tunnel; this is the first circuit in it.", id);
        }
        tabs_[tab_].overlays.push_back(
            make_ladder_screen(session_, inner != all->circuits.end() ? *inner : circuit));
    }

    void serve_requests() {
        if (const auto id = std::exchange(session_.open, std::nullopt)) open_ladder(*id);
        // A question refers to its screen, which going to a frame may close.
        if (auto question = std::exchange(session_.question, std::nullopt)) {
            std::vector<std::string>& history = answers_[question->label];
            prompt_.emplace(std::move(*question), history);
        }
        if (const auto frame = prompt_ ? std::nullopt : std::exchange(session_.go_to, std::nullopt)) {
            if (tab_ != packets_tab) came_from_ = std::exchange(tab_, packets_tab);
            tabs_[packets_tab].overlays.clear();
            if (*frame > session_.results->frames) session_.paused = false;
            packets_->go_to(*frame);
            const auto& matches = session_.results->matches;
            if (matches && *frame <= session_.results->frames &&
                !std::binary_search(matches->begin(), matches->end(), *frame)) {
                session_.message = fmt::format("The filter hides frame {}.", *frame);
            }
            if (*frame < session_.loader.history().span().first) {
                session_.message = fmt::format("Frame {} has left the history.", *frame);
            }
        }
        if (const std::string error = session_.loader.state().error;
            !error.empty() && !std::exchange(told_of_error_, true)) {
            session_.message = error;
        }
        const auto& overlays = tabs_[tab_].overlays;
        if (std::none_of(overlays.begin(), overlays.end(),
                         [this](const auto& each) { return each.get() == help_; })) {
            help_ = nullptr;
        }
    }

    void draw() {
        terminal_.blank();
        Area area = terminal_.area();
        if (is_too_small()) {
            terminal_.put(area, {}, "Too small; q quits.");
            return terminal_.show(std::nullopt);
        }
        draw_tabs(area.take_rows(1));
        screen().draw(terminal_, area.take_rows(area.height - 2));
        if (prompt_) return terminal_.show(prompt_->draw(terminal_, area));
        // A long message takes the row of keys too.
        if (const auto parts = fold(session_.message, area.columns()); parts.size() > 1) {
            for (int row = 0; row < 2; ++row) {
                terminal_.put(area, {row, 0}, parts[static_cast<std::size_t>(row)], {.bold = true});
            }
        } else {
            draw_status(area.take_rows(1));
            draw_keys(area);
        }
        terminal_.show(std::nullopt);
    }

    void draw_tabs(const Area& area) {
        const bool roomy = area.width >= 102;
        int column = 0;
        for (std::size_t i = 0; i < tabs_.size(); ++i) {
            const bool current = i == tab_;
            const std::string label =
                area.width < 80 && !current
                    ? std::to_string((i + 1) % 10)
                    : fmt::format("{}{}{}", (i + 1) % 10, area.width < 92 && !current && i >= 3 ? "" : " ",
                                  area.width < 92 && !current && i >= 7 ? tabs_[i].title.substr(0, 5)
                                                                        : tabs_[i].title);
            // Neighbours share a blank, which the current tab's brackets take.
            const int end =
                terminal_.put(area, {0, column + 1}, label, {.bold = current, .reverse = current});
            if (current) {
                terminal_.put(area, {0, column}, "[");
                terminal_.put(area, {0, end}, "]");
            }
            tabs_[i].place = {area.top, column + 1, 1, end - column};
            column = end + (roomy ? 1 : 0);
        }
    }

    [[nodiscard]] std::string status_text() const {
        const Results& results = *session_.results;
        const Loader::State state = session_.loader.state();
        const History::Span span = session_.loader.history().span();
        const std::string& name = session_.loader.input().name;
        std::string text = session_.paused ? "PAUSED  " : "";
        text += fmt::format("{}{}  ", name == "standard input" ? "stdin" : name,
                            state.ended || state.progress ? "" : " (live)");
        text +=
            (results.matches ? fmt::format("{} of ", results.matches->size()) : "") +
            counted(session_.paused || !results.matches ? results.frames : session_.loader.results()->frames,
                    "frame");
        if (state.drops) text += fmt::format(", {} dropped", state.drops->kernel);
        if (state.drops && state.drops->interface > 0)
            text += fmt::format(", {} lost by the interface", state.drops->interface);
        if (span.first > 1) text += fmt::format(", first {} left history", span.first - 1);
        if (!state.error.empty() && state.remarks.problems.empty()) text += "  STOPPED: see ?";
        for (const Severity severity : {Severity::Error, Severity::Warning}) {
            const auto count =
                std::count_if(results.findings.begin(), results.findings.end(),
                              [&](const Finding& each) { return each.severity() == severity; });
            if (count > 0) text += "  " + counted(static_cast<std::uint64_t>(count), to_string(severity));
        }
        if (!session_.criteria.period.is_everything()) text += "  in a period";
        if (!session_.criteria.filter.empty()) text += "  filter: " + session_.criteria.filter;
        return results.notes.empty() && state.remarks.problems.empty() && state.remarks.holes.empty()
                   ? text
                   : text + "  notes: see ?";
    }

    void draw_status(const Area& area) {
        constexpr int bar_width = 10;
        const bool wrong = session_.loader.state().drops.value_or(capture::Drops{}).total() > 0 ||
                           !session_.loader.state().error.empty();
        terminal_.put(area, {}, session_.message.empty() ? status_text() : session_.message,
                      {.tone = wrong ? Tone::Warning : Tone::Plain, .bold = !session_.message.empty()});
        const auto activity = commands_->activity();
        if (!activity) return;
        const int filled = std::clamp(static_cast<int>(activity->progress * bar_width), 0, bar_width);
        const std::string bar =
            fmt::format(" {} [{}{}] {:2.0f}%", activity->name, repeated(terminal_.glyphs().filled, filled),
                        repeated(" ", bar_width - filled), activity->progress * 100);
        terminal_.put(area, {0, area.width - static_cast<int>(text_width(bar))}, bar, {Tone::Accent});
    }

    void draw_keys(const Area& area) {
        const auto hint = [](Action action) {
            const Binding& binding = bindings()[code_of(action)];
            return fmt::format("{} {}  ", binding.spelling.substr(0, binding.spelling.find(' ')),
                               binding.word);
        };
        const bool over = !tabs_[tab_].overlays.empty();
        const std::string last = (over || came_from_ ? hint(Action::Back) : "") + hint(Action::Help) +
                                 (over ? "" : hint(Action::Close));
        std::vector<Action> actions = screen().actions();
        if (!session_.loader.state().ended || session_.paused) {
            actions.insert(actions.begin() + 1, Action::Pause);
        }
        std::string text;
        for (const Action action : actions) {
            if (text.size() + hint(action).size() + last.size() <= area.columns() + 2) text += hint(action);
        }
        terminal_.put_row(area, 0, text + last, {.reverse = true});
    }

    Terminal terminal_;
    Session session_;
    std::vector<Tab> tabs_;
    FrameScreen* packets_ = nullptr;
    const Screen* help_ = nullptr;
    std::unique_ptr<Commands> commands_;
    std::optional<Prompt> prompt_;
    /// What has been typed at each prompt.
    std::map<std::string, std::vector<std::string>> answers_;
    std::size_t tab_ = 0;
    /// The tab that a jump to a frame came from.
    std::optional<std::size_t> came_from_;
    bool told_of_error_ = false;
    bool quitting_ = false;
};

}  // namespace

void run(const Loader& loader, const Criteria& criteria) { App(loader, criteria).run(); }

}  // namespace nsscope::tui
