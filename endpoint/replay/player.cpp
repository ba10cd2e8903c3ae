#include "endpoint/replay/player.hpp"

#include <fmt/format.h>

#include <thread>

#include "dissectors/records/cutter.hpp"
#include "dissectors/services/vt_session.hpp"
#include "endpoint/replay/host_screen.hpp"
#include "endpoint/replay/inbox.hpp"
#include "endpoint/runtime/library_calls.hpp"

namespace nsscope::traffic {
namespace {

using namespace std::chrono_literals;
using Steps = std::span<const Step>;
using Records = std::vector<records::Record>;

/// How long to listen at the end for data that was not recorded, and for the peer's own close.
constexpr Duration last_word = 300ms;
constexpr Duration peers_close = 2s;
/// A reply that has begun and is then silent for so long is over, where no framing says when it is.
constexpr Duration pause_in_reply = 2s;

class Player {
public:
    Player(const CircuitInfo& recorded, Script& script, PeerCircuit& circuit, const PlaySettings& settings,
           Audience& audience, std::uint64_t round)
        : script_(script),
          circuit_(circuit),
          settings_(settings),
          audience_(audience),
          faults_(settings.faults, round),
          charset_(settings.analysis.charset_of(recorded)),
          hears_keys_(recorded.traits().is_terminal && settings.side == Side::Called) {
        if (recorded.traits().is_terminal && !hears_keys_ && circuit.is_tcp()) {
            const HostScreen screen(recorded.service == &services::vt ? HostScreen::Protocol::Vt
                                                                      : HostScreen::Protocol::Telnet);
            screens_ = {screen, screen};
        }
        if (!settings.analysis.plan || recorded.traits().is_terminal) return;
        CircuitInfo info = recorded;
        info.start = Start::Call;
        const records::Cutter cutter(*settings.analysis.plan, info, other(settings.side), charset_);
        if (cutter.has_rules()) cutters_ = {cutter, cutter};
    }

    Verdict play() {
        try {
            while (const std::optional<Turn> turn = next_turn()) take_turn(*turn);
            if (!script_.is_cut_short()) listen_to_the_end(last_word);
            circuit_.release();
        } catch (const Stop& stop) {
            verdict_.stopped = stop.what();
        } catch (const Failure& failure) {
            verdict_.stopped = fmt::format("at frame {}: {}", frame_, nsnode::explanation(failure.outcome()));
        }
        return verdict_;
    }

private:
    template <typename Reader>
    struct Pair {
        Reader recorded;
        Reader received;
    };
    /// The last data that was sent, while it has no reply.
    struct Request {
        Duration recorded{};
        Time replayed;
    };

    std::optional<Turn> next_turn() {
        bool is_all = false;
        while (script_.is_undecided() && !script_.choose(heard(is_all)))
            is_all = !inbox_.hear(Clock::now() + settings_.timeout);
        return script_.next();
    }

    [[nodiscard]] Heard heard(bool is_all) const {
        Heard heard{.bytes = inbox_.peek(),
                    .is_all = is_all || !inbox_.signals.empty() || (inbox_.has_data() && !circuit_.is_tcp())};
        heard.ignored.resize(heard.bytes.size());
        if (!cutters_) {
            for (std::size_t i = 0; i < heard.bytes.size(); ++i) heard.ignored[i] = settings_.ignored.has(i);
            return heard;
        }
        Records found;
        records::Cutter cutter = cutters_->received;
        if (!heard.bytes.empty()) cut(cutter, heard.bytes, true, found);
        std::size_t at = 0;
        for (const records::Record& record : found) {
            at = chars_of(heard.bytes).find(chars_of(record.bytes), at);
            if (at == std::string_view::npos) break;
            for (const bool is_ignored : settings_.ignored.bytes_of(record)) heard.ignored[at++] = is_ignored;
        }
        return heard;
    }

    void take_turn(const Turn& turn) {
        const Step& step = turn.steps.front();
        frame_ = step.at.frame;
        if (step.side == settings_.side) return act(step);
        if (step.kind == Step::Kind::Interrupt || step.kind == Step::Kind::Reset) return expect_signal(step);
        if (step.kind != Step::Kind::Data) return expect_close();
        if (screens_) {
            expect_screen(turn);
        } else if (circuit_.is_tcp()) {
            expect_stream(turn);
        } else {
            expect_message(step);
        }
        const auto request = std::exchange(request_, std::nullopt);
        if (const auto heard_at = inbox_.take_first_heard(); request && heard_at)
            audience_.replied(step.elapsed - request->recorded, *heard_at - request->replayed);
    }

    void act(const Step& step) {
        switch (step.kind) {
            case Step::Kind::Call: return;
            case Step::Kind::Data: return send(step);
            case Step::Kind::Interrupt: return circuit_.interrupt(step.bytes);
            case Step::Kind::Reset: return circuit_.reset(step.reason);
            case Step::Kind::Release: return circuit_.release();
            case Step::Kind::Abort: break;
        }
        listen_to_the_end(script_.has_company() ? Duration{} : last_word);
        circuit_.abort(step.reason);
        inbox_.ended = Sockerr::AbortedHere;
    }

    void send(const Step& step) {
        Buffer bytes = step.bytes;
        if (screens_) screens_->received.renumber(bytes, screens_->recorded);
        const std::optional<Misdeed> fault = faults_.draw();
        if (fault)
            audience_.note(
                fmt::format("frame {}: fault: {}", step.at.frame, misdeed_names.at(code_of(*fault))));
        if (fault == Misdeed::Delay) std::this_thread::sleep_for(faults_.length());
        if (fault == Misdeed::Corrupt) faults_.corrupt(bytes);
        if (fault == Misdeed::Reset && !circuit_.is_tcp()) circuit_.reset({});
        request_ = {step.elapsed, Clock::now()};
        inbox_.take_first_heard();
        for (Sockerr told{}; (told = circuit_.send(bytes, step.qualified, step.urgent)) != Sockerr::Ok;) {
            inbox_.note_signal(told);
        }
        ++verdict_.sent;
        if (fault == Misdeed::Stall) std::this_thread::sleep_for(faults_.length());
        if (fault == Misdeed::Clear) circuit_.release();
        if (fault == Misdeed::Clear || (fault == Misdeed::Reset && circuit_.is_tcp())) {
            throw Stop("by that fault");
        }
    }

    [[noreturn]] void give_up(Duration waited) {
        verdict_.timed_out = !inbox_.ended && waited == settings_.timeout;
        throw Stop(fmt::format("at frame {}: {}", frame_,
                               inbox_.ended
                                   ? "the circuit ended, with " + netipc::sockerr_text(*inbox_.ended)
                                   : fmt::format("nothing more came in {} s{}", seconds_text(waited, 1),
                                                 verdict_.timed_out ? "; --timeout waits longer" : "")));
    }

    /// For the rest of a reply that has begun.
    [[nodiscard]] Duration patience_within(Steps turn) const {
        return std::min(settings_.timeout, pause_in_reply + 2 * (turn.back().elapsed - turn.front().elapsed));
    }

    [[nodiscard]] records::Cutter::Sink collector(Records& into) const {
        return [this, &into](const records::Cut& each) {
            into.push_back(each.record({}, 0, other(settings_.side), charset_, settings_.analysis.masking));
        };
    }

    void cut(records::Cutter& cutter, Bytes bytes, bool push, Records& into) const {
        cutter.data({.bytes = bytes, .send_length = static_cast<std::uint32_t>(bytes.size()), .push = push},
                    collector(into));
    }

    /// Whether what has come beyond a reply is more of it, and not the peer's next turn come early.
    [[nodiscard]] bool has_surplus(Bytes upcoming) const {
        if (!inbox_.has_data()) return false;
        const Buffer rest = inbox_.peek();
        return upcoming.empty() ||
               chars_of(slice(rest, 0, upcoming.size())) != chars_of(slice(upcoming, 0, rest.size()));
    }

    static bool is_lost(const records::Record& record) {
        return record.layout == nullptr && record.bytes.empty() && !record.problem.empty();
    }

    Records recorded_records(Steps turn) {
        Records found;
        if (!cutters_) return found;
        for (const Step& step : turn) cut(cutters_->recorded, step.bytes, step.push, found);
        cutters_->recorded.end_turn(collector(found));
        if (std::any_of(found.begin(), found.end(), is_lost)) {
            audience_.note(fmt::format(
                "frame {}: the layout does not fit the recording, so bytes are compared from here on",
                frame_));
            cutters_.reset();
        }
        return found;
    }

    void expect_stream(const Turn& whole) {
        const Steps turn = whole.steps;
        Buffer recorded;
        for (const Step& step : turn) append(recorded, step.bytes);
        const Records old_records = recorded_records(turn);
        // A reply may be of another length than the recorded one, so it is over when its records are.
        const bool by_count = cutters_ && cutters_->recorded.held() == 0 && !cutters_->recorded.is_unmarked();
        Buffer received;
        Records new_records;
        const Step* segment = turn.data();
        std::size_t segment_end = segment->bytes.size();
        const auto is_short = [&] {
            return by_count ? new_records.size() < old_records.size() : received.size() < recorded.size();
        };
        // The whole service would wait out the timeout for each reply that is shorter than it was.
        const bool is_hasty = script_.has_company() && !settings_.speed && !by_count;
        const auto patience = [&] {
            return is_hasty && !received.empty() ? patience_within(turn) : settings_.timeout;
        };
        while (is_short() || (!whole.may_go_on && has_surplus(whole.upcoming))) {
            if (received.size() == segment_end && segment != &turn.back()) {
                segment_end += (++segment)->bytes.size();
            }
            const std::size_t due = received.size() < segment_end ? segment_end - received.size() : 1;
            const auto arrival = inbox_.next_data(patience(), is_short() ? due : SIZE_MAX);
            if (!arrival) break;
            append(received, arrival->bytes);
            // A program cannot see PSH, so the recording says where it was.
            if (cutters_) {
                cut(cutters_->received, arrival->bytes, segment->push && received.size() == segment_end,
                    new_records);
            }
        }
        if (cutters_) {
            cutters_->received.end_turn(collector(new_records));
            judge(old_records, new_records,
                  cutters_->received.held() - std::min(cutters_->received.held(), cutters_->recorded.held()));
        } else {
            judge(recorded, received);
        }
        if (is_short()) give_up(patience());
        if (std::any_of(new_records.begin(), new_records.end(), is_lost)) {
            throw Stop("the peer's data cannot be cut into records");
        }
    }

    /// The host may draw it in other pieces and by other sequences, so it is done when the screen is right.
    void expect_screen(const Turn& turn) {
        constexpr Duration late_cue = 200ms;
        HostScreen& recorded = screens_->recorded;
        HostScreen& received = screens_->received;
        recorded.begin_turn();
        received.begin_turn();
        for (const Step& step : turn.steps) recorded.write(step.bytes);
        Differences rows = screen_differences();
        bool has_begun = false;
        for (;;) {
            const bool has_reads = received.cues().reads >= recorded.cues().reads;
            if (has_reads &&
                (rows.empty() ? received.cues().others >= recorded.cues().others : recorded.cues().reads > 0))
                break;
            const Duration patience = rows.empty() && (has_begun || recorded.cues().reads == 0)
                                          ? late_cue
                                          : (has_begun ? patience_within(turn.steps) : settings_.timeout);
            const auto arrival = inbox_.next_data(patience);
            if (!arrival && !has_begun && !rows.empty()) give_up(patience);
            if (!arrival) break;
            has_begun = true;
            received.write(arrival->bytes);
            rows = screen_differences();
        }
        judge(rows);
        if (!rows.empty()) received.take_screen_of(recorded);
    }

    [[nodiscard]] Differences screen_differences() const {
        return screens_->recorded.compare(screens_->received, settings_.analysis.masking, settings_.ignored);
    }

    void expect_message(const Step& step) {
        const auto arrival = inbox_.next_data(settings_.timeout);
        if (!arrival) give_up(settings_.timeout);
        if (arrival->qualified != step.qualified) {
            judge(Differences{{"(Q bit)", step.qualified ? "the Q bit was recorded, but not received"
                                                         : "the Q bit was received, but not recorded"}});
        } else if (cutters_) {
            Records old_records;
            Records new_records;
            cut(cutters_->recorded, step.bytes, true, old_records);
            cut(cutters_->received, arrival->bytes, true, new_records);
            judge(old_records, new_records, 0);
        } else {
            judge(step.bytes, arrival->bytes);
        }
    }

    void expect_signal(const Step& step) {
        const Sockerr wanted = step.kind == Step::Kind::Reset ? Sockerr::X25Reset : Sockerr::X25Interrupt;
        std::vector<Sockerr>& signals = inbox_.signals;
        const auto find = [&] { return std::find(signals.begin(), signals.end(), wanted); };
        for (const Time deadline = Clock::now() + settings_.timeout;
             find() == signals.end() && inbox_.hear(deadline);) {
            continue;
        }
        if (find() == signals.end()) {
            return differ(fmt::format("frame {}", frame_),
                          {{"(signal)", (wanted == Sockerr::X25Reset ? "a reset" : "an interrupt") +
                                            std::string(" was recorded, but none came")}});
        }
        signals.erase(find());
    }

    void expect_close() {
        if (script_.has_company()) return;
        listen_to_the_end(std::min(peers_close, settings_.timeout));
        if (inbox_.ended) return;
        audience_.note(fmt::format(
            "frame {}: the peer did not close the circuit here, which is not counted as a difference",
            frame_));
    }

    void listen_to_the_end(Duration patience) {
        for (const Time deadline = Clock::now() + patience; inbox_.hear(deadline);) continue;
        const Buffer extra = inbox_.drain();
        Differences found;
        if (screens_) {
            screens_->received.write(extra);
            found = screen_differences();
        } else if (!extra.empty()) {
            found.push_back({"(length)", counted(extra.size(), "byte") + " more than were recorded"});
            if (!cutters_ && !hides_keys()) {
                found.back().text += "\nreceived " + excerpt_of(extra, 0, looks_like_text(extra, charset_),
                                                                charset_, settings_.analysis.masking);
            }
        }
        for (const Sockerr signal : std::exchange(inbox_.signals, {})) {
            found.push_back({"(signal)", signal == Sockerr::X25Reset ? "a reset that was not recorded"
                                                                     : "an interrupt that was not recorded"});
        }
        if (!found.empty() && !std::exchange(told_of_the_end_, true)) differ("at the end", found);
    }

    [[nodiscard]] bool hides_keys() const { return hears_keys_ && settings_.analysis.masking.hides(); }

    void judge(Bytes recorded, Bytes received) {
        Differences found =
            compare_bytes(recorded, received, charset_, settings_.analysis.masking, settings_.ignored);
        if (!found.empty() && hides_keys())
            found = {{"(keys)",
                      "the terminal sent something else, which may be a password; --show-secrets shows it"}};
        judge(found);
    }

    void judge(const Records& recorded, const Records& received, std::size_t left_over) {
        Differences found;
        for (std::size_t i = 0; i < std::min(recorded.size(), received.size()); ++i) {
            for (Difference& each : compare_records(recorded[i], received[i], settings_.ignored)) {
                if (recorded[i].layout != nullptr) {
                    each.record = recorded[i].layout->name();
                    each.text = recorded.size() > 1 ? fmt::format("{} {}, {}", each.record, i + 1, each.text)
                                                    : fmt::format("{}, {}", each.record, each.text);
                }
                found.push_back(std::move(each));
            }
        }
        if (recorded.size() != received.size()) {
            found.push_back(
                {"(number of records)", fmt::format("{} recorded, {} received",
                                                    counted(recorded.size(), "record"), received.size())});
        }
        if (left_over > 0)
            found.push_back({"(length)", counted(left_over, "byte") + " received that make no whole record"});
        judge(found);
    }

    void judge(const Differences& found) {
        ++verdict_.compared;
        if (!found.empty())
            differ(fmt::format("{} {}, frame {}", settings_.side == Side::Caller ? "reply" : "request",
                               verdict_.compared, frame_),
                   found);
    }

    void differ(const std::string& place, const Differences& found) {
        ++verdict_.differences;
        audience_.differ(place, found);
    }

    Script& script_;
    PeerCircuit& circuit_;
    const PlaySettings& settings_;
    Audience& audience_;
    Inbox inbox_{circuit_, settings_.interrupted};
    Faults faults_;
    Charset charset_;
    bool hears_keys_;
    std::optional<Pair<records::Cutter>> cutters_;
    std::optional<Pair<HostScreen>> screens_;
    /// Of the turn in hand.
    FrameNumber frame_ = 0;
    std::optional<Request> request_;
    bool told_of_the_end_ = false;
    Verdict verdict_;
};

}  // namespace

Verdict play(const CircuitInfo& recorded, Script& script, PeerCircuit& circuit, const PlaySettings& settings,
             Audience& audience, std::uint64_t round) {
    return Player(recorded, script, circuit, settings, audience, round).play();
}

}  // namespace nsscope::traffic
