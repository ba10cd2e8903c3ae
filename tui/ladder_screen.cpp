//  FRAME     +TIME  office:4102                              stores:31767
//      3                0 │──IPCCONNECT──────────────────────▶│
//      6  0.004000      0 │──IPCSEND 20 "STOCK 4711-BOLT-M8"─▶│ 0
// >   11  0.004000      0 │──IPCSHUTDOWN─────────────────────▶│ 64 Peer aborted
// ─ Frame 11, inferred ─────────────────────────────────────────────────────────
// reset, the usual close
#include <fmt/format.h>

#include "dissectors/circuit/calls.hpp"
#include "dissectors/records/views.hpp"
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "tui/story_text.hpp"

namespace nsscope::tui {
namespace {

using Step = Story::Step;

Side side_of(const Step& step) { return step.call ? step.call->side : step.payloads.front().side; }

std::string arrow_label(const Step& step) {
    if (!step.call) {
        const Payload& payload = step.payloads.front();
        if (payload.kind != Payload::Kind::Gap) {
            return "(" + (payload.remark.empty() ? "more of a message" : payload.remark) + ")";
        }
        return "(gap of " + (payload.missing ? counted(*payload.missing, "byte") : "unknown length") + ")";
    }
    const Call& call = *step.call;
    const std::string name(to_string(call.intrinsic));
    if (call.evidence == Evidence::Reference && !call.result) {
        return name + (name.empty() ? "" : " ") + call.detail;
    }
    if (call.length && call.intrinsic != Intrinsic::IpcControl) {
        return fmt::format("{} {} {}", name.empty() ? "message" : name, *call.length, call.detail);
    }
    if (call.intrinsic == Intrinsic::IpcControl) {
        return name + " " + call.detail.substr(0, call.detail.find(','));
    }
    return name.empty() ? "(" + call.detail.substr(0, call.detail.find_first_of(":,;")) + ")" : name;
}

/// What the program at `side` is told.
std::string result_at(const Step& step, Side side, std::size_t width) {
    if (step.call && step.call->service_result) {
        // It stands on the reply, and is for the side that asked.
        const std::string number = step.call->service_result->number();
        const std::string whole = step.call->service_result->text();
        return step.call->side == side ? "" : (whole.size() > width ? number : whole);
    }
    const auto result =
        !step.call ? std::nullopt : (step.call->side == side ? step.call->result : step.call->peer_result);
    if (!result) return {};
    const std::string number = std::to_string(code_of(*result));
    const std::string whole = number + " " + std::string(names::sockerrs.name(code_of(*result)));
    return result == Sockerr::Ok || whole.size() > width ? number : whole;
}

class LadderScreen final : public Screen {
public:
    LadderScreen(Session& session, SharedCircuit circuit)
        : session_(session),
          circuit_(std::move(circuit)),
          story_(session.loader.history(), circuit_->first.frame, *circuit_, Story::Unit::Message),
          sought_(first_match(session, circuit_->id)) {}

    void draw(Terminal& terminal, Area area) override {
        constexpr int side_by_side = 170;
        // Opened during a pause, it still reads what there is.
        const bool was_read = std::exchange(read_, read_ || !story_.job.progress());
        if (!session_.paused || !was_read) transcript_ = story_.task.transcript();
        const bool assumed = !circuit_->traits().has_calls && circuit_->transport != Transport::Bisync;
        terminal.rule(area.take_rows(1),
                      story_title(*circuit_, story_.job, *transcript_) +
                          (assumed ? "; read as if it were NetIPC" : "") +
                          (transcript_->framing.empty() ? "" : "; messages by " + transcript_->framing));
        const bool wide = area.width >= side_by_side;
        Area ladder = wide ? area.take_columns(area.width - 76)
                           : area.take_rows(area.height - std::clamp(area.height / 3, 4, 16));
        if (wide) area.take_columns(1);
        draw_ladder(terminal, ladder);
        if (const Step* step = selected()) {
            terminal.rule(
                area.take_rows(1),
                fmt::format("Frame {} at {}{}{}", step->at().frame,
                            session_.results->clock.text(step->at().time, 6), step->call ? ", " : "",
                            step->call ? to_string(step->call->evidence) : ""),
                in_content_);
            draw_lines(terminal, content_, area, content_of(*step, area.columns()));
        } else if (story_.job.is_done() && story_.task.transcript()->steps.empty() &&
                   !transcript_->began_at) {
            terminal.put(list_.area(), {1, 2}, "Nothing on this circuit implies a call.");
        }
    }

    bool act(Action action) override {
        sought_ = 0;
        if (action == Action::Pane) {
            in_content_ = !in_content_;
        } else if (action == Action::Open) {
            if (selected() != nullptr) session_.go_to = selected()->at().frame;
        } else if (in_content_) {
            return content_.move(action);
        } else {
            content_.select(0);
            return list_.move(action);
        }
        return true;
    }

    void click(Point point) override {
        in_content_ = content_.area().has(point);
        if (list_.click(point)) act(Action::Open);
    }

    [[nodiscard]] std::vector<Action> actions() const override {
        return {Action::Open, Action::Follow, Action::Pane, Action::Search, Action::Charset, Action::Save};
    }
    [[nodiscard]] std::optional<CircuitId> circuit() const override { return circuit_->id; }

    [[nodiscard]] std::optional<std::vector<CircuitId>> whole_circuits() const override {
        return std::vector{circuit_->id};
    }
    [[nodiscard]] TableOf table() const override {
        return [transcript = story_.task.transcript(), clock = session_.results->clock](Printer& printer) {
            printer.table(call_columns());
            for (const auto& step : transcript->steps) {
                if (step->call) printer.row(call_row(*step->call, clock));
            }
        };
    }

    bool find(const std::string& text, bool forward) override {
        return transcript_ && find_row(list_, transcript_->steps.size(), forward, [&](std::size_t row) {
                   const Step& step = *transcript_->steps[row];
                   const auto holds = [&](const Payload& payload) {
                       return holds_text(printable(payload.shown, session_.charset.value_or(payload.charset)),
                                         text);
                   };
                   return holds_text(arrow_label(step), text) ||
                          std::any_of(step.payloads.begin(), step.payloads.end(), holds);
               });
    }

private:
    [[nodiscard]] const Step* selected() const {
        return transcript_ && list_.cursor() < transcript_->steps.size()
                   ? transcript_->steps[list_.cursor()].get()
                   : nullptr;
    }

    void seek() {
        const auto& steps = transcript_->steps;
        const auto found = std::find_if(steps.begin(), steps.end(),
                                        [this](const auto& step) { return step->at().frame >= sought_; });
        if (found == steps.end()) return;
        list_.jump(static_cast<std::size_t>(found - steps.begin()));
        list_.fit(steps.size(), list_.area());
        sought_ = 0;
    }

    void draw_ladder(Terminal& terminal, Area area) {
        const Area heading = area.take_rows(1);
        list_.fit(transcript_->steps.size(), area);
        if (sought_ != 0) seek();
        const std::size_t frame_width =
            std::max<std::size_t>(std::to_string(session_.results->frames).size(), 5);
        const int lead = static_cast<int>(frame_width) + 12;
        // Beside each line there is room for a result, and on a wide screen for its name.
        const int margin = std::clamp((area.width - lead - 52) / 2, 4, 24);
        const int span = std::max(area.width - lead - 2 * margin - 4, 8);
        const std::string caller = end_text(*circuit_, Side::Caller);
        const std::string called = end_text(*circuit_, Side::Called);
        const auto width = [](const std::string& text) { return static_cast<int>(text_width(text)); };
        terminal.put(heading, {0, 1}, fmt::format("{:>{}} {:>9}", "FRAME", frame_width, "+TIME"),
                     {.bold = true});
        const int end = terminal.put(heading, {0, std::max(lead + margin + 1 - width(caller) / 2, lead + 1)},
                                     caller, {.bold = true});
        terminal.put(
            heading,
            {0, std::max(std::min(lead + margin + span + 2 - width(called) / 2, area.width - width(called)),
                         end + 1)},
            called, {.bold = true});

        const Glyphs& glyphs = terminal.glyphs();
        const Timebase& timebase = session_.results->timebase;
        for (std::size_t row = list_.top(); row < list_.end(); ++row) {
            const Step& step = *transcript_->steps[row];
            const bool rightwards = side_of(step) == Side::Caller;
            const std::string label =
                " " + std::string(text_prefix(arrow_label(step), static_cast<std::size_t>(span - 6))) + " ";
            const std::string shaft = repeated(glyphs.across, span - 3 - width(label));
            const std::string stub = repeated(glyphs.across, 2);
            const std::string arrow = rightwards
                                          ? fmt::format("{}{}{}{}", stub, label, shaft, glyphs.to_right)
                                          : fmt::format("{}{}{}{}", glyphs.to_left, shaft, label, stub);
            const Duration delta =
                row > 0 ? timebase.steady(step.at()) - timebase.steady(transcript_->steps[row - 1]->at())
                        : Duration{};
            const auto room = static_cast<std::size_t>(margin);
            const std::string text = fmt::format(
                "{:>{}} {:>9} {:>{}} {}{}{} {}", step.at().frame, frame_width,
                row > 0 ? seconds_text(delta, abs(delta) < std::chrono::seconds(100) ? 6 : 1) : "",
                result_at(step, Side::Caller, room), room, glyphs.down, arrow, glyphs.down,
                result_at(step, Side::Called, room));
            draw_row(terminal, list_, row, text, step.call ? tone_of(*step.call) : Tone::Warning,
                     !in_content_);
        }
    }

    [[nodiscard]] std::vector<Line> content_of(const Step& step, std::size_t width) const {
        std::vector<Line> lines;
        if (step.call && step.payloads.empty()) add_paragraph(lines, step.call->detail, width);
        for (const Side side : {side_of(step), other(side_of(step))}) {
            const auto result = !step.call
                                    ? std::nullopt
                                    : (step.call->side == side ? step.call->result : step.call->peer_result);
            if (result.value_or(Sockerr::Ok) == Sockerr::Ok) continue;
            add_paragraph(lines,
                          fmt::format("The {} side gets {}", side == Side::Caller ? "calling" : "called",
                                      sockerr_text(*result, circuit_->netipc_carrier())),
                          width, Tone::Accent);
        }
        for (const records::Record& record : step.records) {
            add_paragraph(lines, records::heading_of(record, session_.results->clock), width,
                          record.problem.empty() ? Tone::Accent : Tone::Warning);
            for (const std::string& line : records::lines_of(record)) {
                add_paragraph(lines, "    " + line, width);
            }
        }
        for (const Payload& payload : step.payloads) add_payload(lines, payload, session_, width);
        if (lines.empty() && step.call) add_paragraph(lines, step.call->detail, width);
        return lines;
    }

    Session& session_;
    SharedCircuit circuit_;
    Running<Story> story_;
    std::shared_ptr<const Story::Transcript> transcript_;
    /// The filter's match, until the cursor has been put there or the user has moved it.
    FrameNumber sought_;
    Scroller list_;
    Scroller content_{Scroller::Kind::Pager};
    bool in_content_ = false;
    bool read_ = false;
};

}  // namespace

std::unique_ptr<Screen> make_ladder_screen(Session& session, SharedCircuit circuit) {
    return std::make_unique<LadderScreen>(session, std::move(circuit));
}

}  // namespace nsscope::tui
