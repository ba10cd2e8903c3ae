// NETWORK STATUS DISPLAY   PERIOD 10 s   THRESHOLD 50%
//
//  SYSTEM       PKTS/MIN   AVG    PERIODS, OLDEST FIRST
// >\OFFICE           820   700    ▁▂▃▅▇▆▅▆
//  \WAREHOUSE       1460   395 !  ▁▁▁▂▁▁▂█
#include <fmt/format.h>

#include "dissectors/network/rates.hpp"
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/netmon.hpp"
#include "tui/screen.hpp"

namespace nsscope::tui {
namespace {

std::string sparkline(const std::vector<std::uint64_t>& values, const Glyphs& glyphs) {
    const std::uint64_t most = std::max<std::uint64_t>(*std::max_element(values.begin(), values.end()), 1);
    std::string text;
    // Any traffic at all shows.
    for (const std::uint64_t value : values) {
        text += glyphs.levels.at((value * (glyphs.levels.size() - 1) + most - 1) / most);
    }
    return text;
}

class DisplayScreen final : public Screen {
public:
    explicit DisplayScreen(Session& session) : session_(session) {}

    void draw(Terminal& terminal, Area area) override {
        constexpr std::size_t name_width = 22;
        constexpr std::size_t lead_width = name_width + 25;
        const Results& results = *session_.results;
        if (!session_.paused) now_ = now(results);
        const Survey survey(results.views.network(), results.directory, session_.loader.settings().network,
                            "");
        const std::vector<NodeRate> rates =
            node_rates(survey, settings_, now_, std::max(area.columns(), lead_width + 1) - lead_width);
        terminal.put(
            area.take_rows(2), {},
            fmt::format("NETWORK STATUS DISPLAY   PERIOD {} s   THRESHOLD {}%   {}", settings_.period.count(),
                        settings_.threshold, results.frames > 0 ? netmon_time(results.clock, now_) : ""),
            {Tone::Accent});
        terminal.put(area.take_rows(1), {0, 1},
                     fmt::format("{:{}} {:>9} {:>9}    PERIODS, OLDEST FIRST", "SYSTEM", name_width,
                                 "PKTS/MIN", "AVG"),
                     {.bold = true});
        list_.fit(rates.size(), area.take_rows(area.height - 1));
        if (rates.empty()) draw_nothing(terminal, list_.area(), session_, "traffic");
        for (std::size_t row = list_.top(); row < list_.end(); ++row) {
            const NodeRate& rate = rates[row];
            const std::string text =
                fmt::format("{:{}} {:9} {:9} {}  ", text_prefix(system_title(survey, rate.node), name_width),
                            name_width, rate.history.back(), rate.average, rate.flagged ? '!' : ' ');
            draw_row(terminal, list_, row, text + sparkline(rate.history, terminal.glyphs()),
                     rate.flagged ? Tone::Warning : Tone::Plain, false);
        }
        terminal.rule(area, "Packets sent; ! is a change from the average by the threshold or more");
    }

    bool act(Action action) override {
        if (action == Action::Period) {
            ask("Period", "seconds", RateSettings::longest_period,
                [this](unsigned value) { settings_.period = std::chrono::seconds(value); });
        } else if (action == Action::Threshold) {
            ask("Threshold", "percent", 100, [this](unsigned value) { settings_.threshold = value; });
        } else {
            return list_.move(action);
        }
        return true;
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        return {Action::Period, Action::Threshold, Action::Filter};
    }

private:
    /// On an interface, time passes even when no frames do.
    [[nodiscard]] Duration now(const Results& results) const {
        const Loader::State state = session_.loader.state();
        const bool live = state.drops && !state.ended && results.frames > 0;
        return live ? Duration(std::chrono::system_clock::now().time_since_epoch()) -
                          results.clock.since_1970({})
                    : results.views.network().last().time;
    }

    void ask(std::string label, std::string_view unit, unsigned most,
             const std::function<void(unsigned)>& set) {
        const std::string hint = fmt::format("A number of {} from 1 to {}.", unit, most);
        session_.question = {std::move(label), hint, "",
                             [=](const std::string& text) -> std::optional<Mistake> {
                                 const std::uint64_t value = parse_number(text).value_or(0);
                                 if (value < 1 || value > most) return Mistake{hint, {0, text.size()}};
                                 set(static_cast<unsigned>(value));
                                 return std::nullopt;
                             }};
    }

    Session& session_;
    RateSettings settings_{.period = std::chrono::seconds(10)};
    Duration now_{};
    Scroller list_;
};

}  // namespace

std::unique_ptr<Screen> make_display_screen(Session& session) {
    return std::make_unique<DisplayScreen>(session);
}

}  // namespace nsscope::tui
