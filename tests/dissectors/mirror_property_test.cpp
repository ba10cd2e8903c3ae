// The samples, bent as mirror ports bend traffic, must give the answers of the clean ones.
#include <gtest/gtest.h>

#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

/// What must not change. Frames, times and the numbers of circuits may.
struct Answers {
    std::multiset<std::string> circuits;
    /// Each side's of each circuit, in order.
    std::multiset<std::string> calls;
    std::multiset<std::string> records;
    std::set<std::string> alarms;
};

Answers answers_to(const Trace& trace) {
    static const auto plan =
        records::make_plan({{source_path("samples/migration/orders.cpy")},
                            {"ORDER-REQUEST,from=caller,port=31500", "ORDER-REPLY,from=called,port=31500"}});
    const Analysis analysis = analyze(trace, 0, {.plan = plan, .records = true});
    Answers answers{.records = {analysis.records.begin(), analysis.records.end()}};
    std::map<std::pair<std::optional<CircuitId>, Side>, std::string> calls;
    for (std::size_t i = 0; i < analysis.calls.size(); ++i) {
        const Call& call = analysis.whole_calls[i];
        calls[{call.circuit, call.side}] += analysis.calls[i].substr(analysis.calls[i].find(' '));
    }
    for (const auto& [whose, text] : calls) answers.calls.insert(text);
    for (const CircuitInfo& circuit : analysis.circuits) {
        std::string text = std::string(circuit.service->name) + " " + circuit.socket_name + " " +
                           std::string(to_string(circuit.ending));
        for (const Side side : {Caller, Called})
            text += " " + circuit.ends[side].text() + " " + std::to_string(circuit.bytes[side]);
        answers.circuits.insert(text + " " +
                                (circuit.missing_unknown ? "?" : std::to_string(circuit.missing_bytes)));
    }
    for (const std::string& finding : analysis.findings) {
        if (const Words parts = split(finding, ' '); parts.at(1) != "note")
            answers.alarms.insert(parts.at(0));
    }
    return answers;
}

/// A request and a reply in many packets, again and again, over XOT and over LAPB.
std::map<std::string, Trace> traces_to_bend() {
    std::map<std::string, Trace> traces = sample_traces();
    // A bisync line has no numbers by which to put it in order.
    std::erase_if(traces,
                  [](const auto& entry) { return entry.second.frames.at(0).link_type == LinkType::Bisync; });
    const auto converse = [](X25Dialogue call) {
        call.call_socket(31001, hex("42 07 07 43 02 02")).accept(hex("42 07 07 43 02 02"));
        for (int i = 0; i < 20; ++i) call.message(Caller, Buffer(300, 'a')).message(Called, Buffer(140, 'b'));
        call.clear(Caller);
    };
    TcpDialogue tunnel(traces["long xot"], host(1), 40000, host(2), 1998);
    converse(X25Dialogue(over_xot(tunnel.open())));
    tunnel.close();
    LapbLine line(traces["long lapb"]);
    converse(X25Dialogue(line.start().carrier()));
    return traces;
}

class Bender {
public:
    /// Leaves out or applies each bend at random, and says in `done` what it did.
    Trace bend(Trace trace, std::string& done) {
        const auto chance = [&](const std::string& name) {
            const bool chosen = random_.below(5) < 2;
            if (chosen) done += " " + name;
            return chosen;
        };
        if (chance("out-of-step")) {
            const Duration lag =
                random_.flip() ? (1 + random_.word(900)) * 1ms : (1 + random_.word(9000)) * 1us;
            const End late = end();
            done += (late == End::A ? " A " : " B ") + seconds_text(lag, 6);
            trace = out_of_step(trace, late, lag);
        }
        if (is_ethernet(trace)) {
            if (chance("tagged-one-way")) trace = tagged(trace, 30, end());
            const auto kind =
                chance("copies") ? std::optional(static_cast<CopyKind>(random_.below(3))) : std::nullopt;
            if (kind) trace = with_copies(trace, *kind, (10 + random_.word(1500)) * 1us);
            // Without its Ethernet header, such a copy would be the same as a quick resend.
            const bool keeps_ethernet = kind > CopyKind::Routed;
            for (int depth = 0; depth < 2 && is_ethernet(trace) && chance("in"); ++depth)
                trace = wrap(trace, keeps_ethernet, done);
        }
        const std::size_t index = random_.below(trace.frames.size());
        if (chance("clock at " + std::to_string(index))) {
            constexpr auto steps =
                std::to_array<Duration>({-1h, 1h, -24h, 24h, -15min, 10000 * 24h, -5000 * 24h});
            const Duration step = steps.at(random_.below(steps.size()));
            done += " by " + seconds_text(step, 0);
            trace = with_clock_step(trace, index, step, chance("wild") ? 1 : SIZE_MAX);
        }
        return trace;
    }

private:
    End end() { return random_.flip() ? End::A : End::B; }

    Trace wrap(const Trace& trace, bool keeps_ethernet, std::string& done) {
        const auto& [name, wrapping] = *std::next(wrappings().begin(), random_.word(wrappings().size()));
        if (!wrapping.carries_ethernet && (keeps_ethernet || !is_all_ip(trace))) return trace;
        done += " " + name;
        return wrapped(trace, name);
    }

    Random random_;
};

Words differences(const std::multiset<std::string>& left, const std::multiset<std::string>& right) {
    Words all;
    std::set_symmetric_difference(left.begin(), left.end(), right.begin(), right.end(),
                                  std::back_inserter(all));
    return all;
}

TEST(MirrorProperty, BentSamplesGiveTheSameAnswers) {
    Bender bender;
    for (const auto& [name, trace] : traces_to_bend()) {
        const Answers clean = answers_to(trace);
        ASSERT_FALSE(clean.calls.empty()) << name;
        for (int round = 0; round < (is_sanitized ? 4 : 150); ++round) {
            std::string done = name + ":";
            const Answers bent = answers_to(bender.bend(trace, done));
            EXPECT_EQ(differences(bent.circuits, clean.circuits), Words{}) << done;
            EXPECT_EQ(differences(bent.calls, clean.calls), Words{}) << done;
            EXPECT_EQ(bent.records, clean.records) << done;
            EXPECT_TRUE(std::includes(clean.alarms.begin(), clean.alarms.end(), bent.alarms.begin(),
                                      bent.alarms.end()))
                << done << testing::PrintToString(bent.alarms);
        }
    }
}

/// The alarms of `lossy` that the whole trace lacks.
std::set<std::string> new_alarms(const Answers& whole, const Trace& lossy) {
    std::set<std::string> alarms = answers_to(lossy).alarms;
    for (const std::string& alarm : whole.alarms) alarms.erase(alarm);
    return alarms;
}

TEST(MirrorProperty, LossInTheCaptureRaisesNoAlarm) {
    Random random;
    Bender bender;
    for (const auto& [name, trace] : traces_to_bend()) {
        const Answers clean = answers_to(trace);
        // Where all that is captured of a call or a lookup is its question, that looks like no answer.
        const auto excused = [](std::set<std::string> alarms) {
            for (const char* silence : {"call-unanswered", "registry-silent"}) alarms.erase(silence);
            return alarms;
        };
        for (int round = 0; round < (is_sanitized ? 4 : 150); ++round) {
            std::string done = name + ": lost";
            const std::size_t sure = random.below(trace.frames.size());
            std::size_t index = 0;
            const Trace lossy = without(trace, [&](const TraceFrame& /*frame*/) {
                const bool lost = index++ == sure || random.below(100) == 0;
                if (lost) done += " " + std::to_string(index);
                return lost;
            });
            const auto alarms = new_alarms(clean, round % 2 == 0 ? lossy : bender.bend(lossy, done));
            EXPECT_EQ(name.starts_with("long") ? alarms : excused(alarms), std::set<std::string>{}) << done;
        }
        for (const End end : {End::A, End::B}) {
            const Trace one_way =
                without(trace, [&](const TraceFrame& frame) { return direction_of(frame) == end; });
            EXPECT_EQ(excused(new_alarms(clean, one_way)), std::set<std::string>{})
                << name << " one way " << int{code_of(end)};
        }
    }
}

}  // namespace
}  // namespace nsscope::test
