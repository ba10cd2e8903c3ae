#include "endpoint/traffic/player.hpp"

#include <fmt/format.h>

#include <deque>
#include <thread>

#include "dissectors/model/limits.hpp"
#include "dissectors/records/cutter.hpp"
#include "endpoint/runtime/library_calls.hpp"
#include "endpoint/traffic/comparison.hpp"

namespace nsscope::traffic {
namespace {

using namespace std::chrono_literals;
using Steps = std::span<const Step>;
using Records = std::vector<records::Record>;

/// How long to listen at the end for data that was not recorded, and for the peer's own close.
constexpr Duration last_word = 300ms;
constexpr Duration peers_close = 2s;
constexpr std::size_t most_told = 20;

/// The dialogue cannot go on.
struct Stop : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Player {
public:
    Player(const Recording& recording, PeerCircuit& circuit, const PlaySettings& settings,
           const Faults& faults)
        : circuit_(circuit),
          settings_(settings),
          faults_(faults),
          charset_(settings.analysis.charset.value_or(Charset::Roman8)) {
        if (!settings.analysis.plan) return;
        CircuitInfo info = recording.circuit;
        info.start = Start::Call;
        const records::Cutter cutter(*settings.analysis.plan, info, other(settings.side), charset_);
        if (cutter.has_rules()) cutters_ = {cutter, cutter};
    }

    Verdict play(Steps steps) {
        try {
            while (!steps.empty()) steps = steps.subspan(take_turn(steps));
            listen_to_the_end(ended_ ? Duration{} : last_word);
            circuit_.release();
        } catch (const Stop& stop) {
            verdict_.stopped = stop.what();
        } catch (const Failure& failure) {
            verdict_.stopped = fmt::format("at frame {}: {}", steps.empty() ? 0 : steps.front().at.frame,
                                           nsnode::explanation(failure.outcome()));
        }
        return verdict_;
    }

private:
    struct Cutters {
        records::Cutter recorded;
        records::Cutter received;
    };

    /// Returns how many steps it took.
    std::size_t take_turn(Steps steps) {
        const Step& step = steps.front();
        std::size_t taken = 1;
        if (step.side == settings_.side) {
            if (settings_.at_recorded_speed) std::this_thread::sleep_for(step.elapsed - previous_);
            act(step);
        } else if (step.kind == Step::Kind::Data && circuit_.is_tcp()) {
            // TCP keeps no boundaries, so all that the peer says in a row is one reply.
            while (taken < steps.size() && steps[taken].side == step.side && steps[taken].kind == step.kind) {
                ++taken;
            }
            const auto next = std::find_if(steps.begin() + static_cast<std::ptrdiff_t>(taken), steps.end(),
                                           [&](const Step& each) { return each.side == step.side; });
            expect_stream(steps.first(taken), next != steps.end() ? next->bytes : Bytes{});
        } else if (step.kind == Step::Kind::Data) {
            expect_message(step);
        } else if (step.kind == Step::Kind::Interrupt || step.kind == Step::Kind::Reset) {
            expect_signal(step);
        } else {
            listen_to_the_end(std::min(peers_close, settings_.timeout));
            if (!ended_) {
                settings_.print(fmt::format(
                    "frame {}: the peer did not close the circuit here, which is not counted as a difference",
                    step.at.frame));
            }
        }
        previous_ = steps[taken - 1].elapsed;
        return taken;
    }

    void act(const Step& step) {
        switch (step.kind) {
            case Step::Kind::Data: return send(step);
            case Step::Kind::Interrupt: return circuit_.interrupt(step.bytes);
            case Step::Kind::Reset: return circuit_.reset(step.reason);
            case Step::Kind::Release: return circuit_.release();
            case Step::Kind::Abort: break;
        }
        listen_to_the_end(last_word);
        circuit_.abort(step.reason);
        ended_ = Sockerr::AbortedHere;
    }

    void send(const Step& step) {
        Buffer bytes = step.bytes;
        const std::optional<Misdeed> fault = faults_.draw();
        if (fault) {
            settings_.print(
                fmt::format("frame {}: fault: {}", step.at.frame, misdeed_names.at(code_of(*fault))));
        }
        if (fault == Misdeed::Delay) std::this_thread::sleep_for(faults_.length());
        if (fault == Misdeed::Corrupt) faults_.corrupt(bytes);
        if (fault == Misdeed::Reset && !circuit_.is_tcp()) circuit_.reset({});
        for (Sockerr told{}; (told = circuit_.send(bytes, step.qualified, step.urgent)) != Sockerr::Ok;) {
            note_signal(told);
        }
        ++verdict_.sent;
        if (fault == Misdeed::Stall) std::this_thread::sleep_for(faults_.length());
        if (fault == Misdeed::Clear) circuit_.release();
        if (fault == Misdeed::Clear || (fault == Misdeed::Reset && circuit_.is_tcp())) {
            throw Stop("by that fault");
        }
    }

    void note_signal(Sockerr signal) {
        constexpr std::size_t most_signals = 1000;
        if (signals_.size() == most_signals) throw Stop("the peer keeps sending resets or interrupts");
        signals_.push_back(signal);
    }

    /// False at the deadline, and once the circuit has ended.
    bool hear(Time deadline) {
        if (ended_ || Clock::now() > deadline || unread_ > limits::held_bytes) return false;
        PeerCircuit::Arrival arrival = circuit_.receive(deadline - Clock::now());
        if (arrival.result == Sockerr::TimedOut) return false;
        if (arrival.result == Sockerr::Ok) {
            unread_ += arrival.bytes.size() + sizeof arrival;
            inbox_.push_back(std::move(arrival));
        } else if (arrival.result == Sockerr::X25Interrupt || arrival.result == Sockerr::X25Reset) {
            note_signal(arrival.result);
        } else {
            ended_ = arrival.result;
        }
        return !ended_;
    }

    /// Nothing if the peer is silent for too long, or has gone.
    std::optional<PeerCircuit::Arrival> next_data(std::size_t most = SIZE_MAX) {
        for (const Time deadline = Clock::now() + settings_.timeout; inbox_.empty();) {
            if (!hear(deadline)) return std::nullopt;
        }
        Buffer& front = inbox_.front().bytes;
        const auto end = front.begin() + static_cast<std::ptrdiff_t>(std::min(most, front.size()));
        PeerCircuit::Arrival taken{Sockerr::Ok, {front.begin(), end}, inbox_.front().qualified};
        front.erase(front.begin(), end);
        unread_ -= taken.bytes.size() + (front.empty() ? sizeof taken : 0);
        if (front.empty()) inbox_.pop_front();
        return taken;
    }

    [[noreturn]] void give_up(const Step& step) const {
        throw Stop(fmt::format("at frame {}: {}", step.at.frame,
                               ended_ ? "the circuit ended, with " + netipc::sockerr_text(*ended_)
                                      : fmt::format("nothing more came in {} s; --timeout waits longer",
                                                    seconds_text(settings_.timeout, 1))));
    }

    void cut(records::Cutter& cutter, Bytes bytes, bool push, Records& into) const {
        cutter.data({.bytes = bytes, .send_length = static_cast<std::uint32_t>(bytes.size()), .push = push},
                    [&](records::Cut each) {
                        into.push_back({.layout = each.layout,
                                        .bytes = {each.bytes.begin(), each.bytes.end()},
                                        .charset = charset_,
                                        .masking = settings_.analysis.masking,
                                        .problem = std::move(each.problem)});
                    });
    }

    /// Whether what has come beyond a reply is more of it, and not the peer's next turn come early.
    [[nodiscard]] bool has_surplus(Bytes upcoming) const {
        if (inbox_.empty()) return false;
        const Bytes rest = inbox_.front().bytes;
        return upcoming.empty() ||
               chars_of(slice(rest, 0, upcoming.size())) != chars_of(slice(upcoming, 0, rest.size()));
    }

    void expect_stream(Steps turn, Bytes upcoming) {
        Buffer recorded;
        Records old_records;
        for (const Step& step : turn) {
            append(recorded, step.bytes);
            if (cutters_) cut(cutters_->recorded, step.bytes, step.push, old_records);
        }
        const auto is_lost = [](const records::Record& record) {
            return record.layout == nullptr && record.bytes.empty();
        };
        if (std::any_of(old_records.begin(), old_records.end(), is_lost)) {
            settings_.print(fmt::format(
                "frame {}: the layout does not fit the recording, so bytes are compared from here on",
                turn.front().at.frame));
            cutters_.reset();
        }
        // A reply may be of another length than the recorded one, so it is over when its records are.
        const bool by_count = cutters_ && cutters_->recorded.held() == 0 && !cutters_->recorded.needs_push();
        Buffer received;
        Records new_records;
        const Step* segment = turn.data();
        std::size_t segment_end = segment->bytes.size();
        const auto is_short = [&] {
            return by_count ? new_records.size() < old_records.size() : received.size() < recorded.size();
        };
        while (is_short() || has_surplus(upcoming)) {
            if (received.size() == segment_end && segment != &turn.back()) {
                segment_end += (++segment)->bytes.size();
            }
            const std::size_t due = received.size() < segment_end ? segment_end - received.size() : 1;
            const auto arrival = next_data(is_short() ? due : SIZE_MAX);
            if (!arrival) break;
            append(received, arrival->bytes);
            // A program cannot see PSH, so the recording says where it was.
            if (cutters_) {
                cut(cutters_->received, arrival->bytes, segment->push && received.size() == segment_end,
                    new_records);
            }
        }
        if (cutters_) {
            judge(turn.front(), old_records, new_records,
                  cutters_->received.held() - std::min(cutters_->received.held(), cutters_->recorded.held()));
        } else {
            judge(turn.front(), compare_bytes(recorded, received, charset_, settings_.analysis.masking));
        }
        if (is_short()) give_up(turn.front());
        if (std::any_of(new_records.begin(), new_records.end(), is_lost)) {
            throw Stop("the peer's data cannot be cut into records");
        }
    }

    void expect_message(const Step& step) {
        const auto arrival = next_data();
        if (!arrival) give_up(step);
        if (arrival->qualified != step.qualified) {
            judge(step, {step.qualified ? "the Q bit was recorded, but not received"
                                        : "the Q bit was received, but not recorded"});
        } else if (cutters_) {
            Records old_records;
            Records new_records;
            cut(cutters_->recorded, step.bytes, true, old_records);
            cut(cutters_->received, arrival->bytes, true, new_records);
            judge(step, old_records, new_records, 0);
        } else {
            judge(step, compare_bytes(step.bytes, arrival->bytes, charset_, settings_.analysis.masking));
        }
    }

    void expect_signal(const Step& step) {
        const Sockerr wanted = step.kind == Step::Kind::Reset ? Sockerr::X25Reset : Sockerr::X25Interrupt;
        const auto find = [&] { return std::find(signals_.begin(), signals_.end(), wanted); };
        for (const Time deadline = Clock::now() + settings_.timeout;
             find() == signals_.end() && hear(deadline);) {
            continue;
        }
        if (find() == signals_.end()) {
            return differ(fmt::format("frame {}", step.at.frame),
                          {(wanted == Sockerr::X25Reset ? "a reset" : "an interrupt") +
                           std::string(" was recorded, but none came")});
        }
        signals_.erase(find());
    }

    void listen_to_the_end(Duration patience) {
        for (const Time deadline = Clock::now() + patience; hear(deadline);) continue;
        Buffer extra;
        for (const PeerCircuit::Arrival& arrival : std::exchange(inbox_, {})) append(extra, arrival.bytes);
        unread_ = 0;
        Lines lines;
        if (!extra.empty()) lines.push_back(counted(extra.size(), "byte") + " more than were recorded");
        if (!extra.empty() && !cutters_) {
            lines.push_back(compare_bytes({}, extra, charset_, settings_.analysis.masking).back());
        }
        for (const Sockerr signal : std::exchange(signals_, {})) {
            lines.emplace_back(signal == Sockerr::X25Reset ? "a reset that was not recorded"
                                                           : "an interrupt that was not recorded");
        }
        if (!lines.empty() && !std::exchange(told_of_the_end_, true)) differ("at the end", lines);
    }

    void judge(const Step& step, const Records& recorded, const Records& received, std::size_t left_over) {
        Lines lines;
        for (std::size_t i = 0; i < std::min(recorded.size(), received.size()); ++i) {
            const std::string name =
                recorded[i].layout == nullptr
                    ? ""
                    : recorded[i].layout->name() + (recorded.size() > 1 ? fmt::format(" {}, ", i + 1) : ", ");
            for (const std::string& line : compare_records(recorded[i], received[i], settings_.ignored)) {
                lines.push_back(name + line);
            }
        }
        if (recorded.size() != received.size()) {
            lines.push_back(
                fmt::format("{} recorded, {} received", counted(recorded.size(), "record"), received.size()));
        }
        if (left_over > 0) {
            lines.push_back(counted(left_over, "byte") + " received that make no whole record");
        }
        judge(step, lines);
    }

    void judge(const Step& step, const Lines& lines) {
        differ(fmt::format("{} {}, frame {}", settings_.side == Side::Caller ? "reply" : "request",
                           ++verdict_.compared, step.at.frame),
               lines);
    }

    void differ(const std::string& place, const Lines& lines) {
        if (lines.empty() || ++verdict_.differences > most_told) return;
        std::string text = place + ", differs:";
        for (const std::string& line : std::span(lines).first(std::min(lines.size(), most_told))) {
            text += "\n    " + line;
        }
        if (lines.size() > most_told) text += fmt::format("\n    and {} more", lines.size() - most_told);
        settings_.print(verdict_.differences < most_told ? text
                                                         : text + "\nfurther differences are only counted");
    }

    PeerCircuit& circuit_;
    const PlaySettings& settings_;
    Faults faults_;
    Charset charset_;
    std::optional<Cutters> cutters_;
    /// The time of the last step, in the capture.
    Duration previous_{};
    // What has come and has not been compared yet.
    std::deque<PeerCircuit::Arrival> inbox_;
    std::size_t unread_ = 0;
    std::vector<Sockerr> signals_;
    std::optional<Sockerr> ended_;
    bool told_of_the_end_ = false;
    Verdict verdict_;
};

}  // namespace

Verdict play(const Recording& recording, PeerCircuit& circuit, const PlaySettings& settings,
             const Faults& faults) {
    return Player(recording, circuit, settings, faults).play(recording.steps);
}

}  // namespace nsscope::traffic
