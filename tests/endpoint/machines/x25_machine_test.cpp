// The packet layer with no sockets and no clock: send this, expect that.
#include <gtest/gtest.h>

#include "endpoint/machines/x25/machine.hpp"
#include "tests/endpoint/support/xot_peer.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using endpoint::X25Machine;
using ipc::filler;
using ipc::joined;
namespace wire = endpoint::wire;
using namespace std::chrono_literals;

class Bench {
public:
    explicit Bench(x25::Network settings = {}) : network(std::move(settings)) {}

    /// The packets that follow, in hex with blanks between.
    std::string give(const std::string& packet) {
        machine.receive(builder::hex(packet));
        return sent();
    }
    std::string after(Duration time) {
        machine.advance(now += time);
        return sent();
    }
    std::string sent() {
        X25Machine::Output output = machine.take_output();
        for (const wire::Message& event : output.events) {
            const auto* notice = std::get_if<wire::Notice>(&event);
            const auto* confirmed = std::get_if<wire::Confirmed>(&event);
            if (notice == nullptr && confirmed == nullptr) continue;
            const endpoint::Outcome& outcome = notice != nullptr ? notice->outcome : confirmed->outcome;
            told += (told.empty() ? "" : " ") + std::to_string(code_of(outcome.result)) + "/" +
                    std::to_string(code_of(outcome.pmerr));
        }
        std::string text;
        for (const Buffer& packet : output.packets) text += (text.empty() ? "" : " ") + to_hex(packet);
        return text;
    }
    Bench& calling(const x25::FacilitySet& set = {}) {
        machine.call({}, set, {});
        sent();
        return *this;
    }
    Bench& open() {
        calling().give("10010F");
        return *this;
    }

    x25::Network network;
    endpoint::Time now{};
    X25Machine machine{network, now};
    std::string told;
};

TEST(X25Machine, AnswersCiscosCallAsCiscoWould) {
    Bench bench;
    bench.give("10 01 0B 58 23 60 00 01 10 00 00 06 42 07 07 43 07 07 01 00 00 00");
    bench.machine.accept();
    EXPECT_EQ(bench.sent(), squeezed("10 01 0F 00 06 42 07 07 43 07 07"));
}

TEST(X25Machine, ProcedureErrorsInTransferGetTheirDiagnostic) {
    const std::vector<std::pair<std::string, std::string>> cases{{"100102 61", "1b0001"},
                                                                 {"100121", "1b0002"},
                                                                 {"100120 61", "1b0002"},
                                                                 {"10011F", "1b001b"},
                                                                 {"100133", "1b0021"},

                                                                 {"1001", "1b0026"},
                                                                 {"100123", "1b0026"},
                                                                 {"10011B", "1b0026"},
                                                                 {"100101 00", "1b0027"},
                                                                 {"100100" + filler(129), "1b0027"},
                                                                 {"100123" + filler(33), "1b0027"},
                                                                 {"20010000 61", "1b0028"},
                                                                 {"300100", "1b0028"},
                                                                 {"1001FB 0000", "1b0029"},
                                                                 {"100127", "1b002b"},
                                                                 {"10010B 00 00", "130017"},
                                                                 {"10010F", "130017"},
                                                                 {"100117", "130017"}};
    for (const auto& [packet, answer] : cases) {
        EXPECT_EQ(Bench().open().give(packet), "1001" + answer) << packet;
    }

    Bench mixed;
    mixed.open().give("100110" + filler(128));
    EXPECT_EQ(mixed.give("900102 61"), "10011b0053");
    EXPECT_EQ(mixed.told, "146/10");
    EXPECT_EQ(Bench({.role = x25::Role::Dce}).open().give("100102 61"), "10011b0501");
    Bench without;
    without.calling({.d_bit = false}).give("10010F");
    EXPECT_EQ(without.give("500100 61"), "10011b0028");
    Bench permanent;
    permanent.machine.start_permanent(1, {});
    EXPECT_EQ(permanent.give("100113 0000"), "10011b0023");
    EXPECT_EQ(Bench().open().give("1000F1 26"), "");
}

TEST(X25Machine, BadCallsGetTheirDiagnostic) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"100500 61", "14"},
        {"10050B", "26"},
        {"10050B 55 31", "26"},
        {"10050B 00 00" + filler(17), "27"},
        {"10050B 00 02 0180" + filler(129), "27"},
        {"10050B 00 03 420D07", "42"},
        {"10050B 00 03 430802", "42"},
        {"10050B 00 03 430002", "42"},
        {"10050B 02 1A 00", "43"},
        {"10050B 20 1A 00", "44"},
        {"10050B 00 09 4207", "45"},
        {"10050B 00 02 4207", "45"},
        {"10050B 00 6E" + filler(110, '\x02'), "45"}};
    for (const auto& [packet, diagnostic] : cases) {
        EXPECT_EQ(Bench().give(packet), "10051300" + diagnostic) << packet;
    }
    const x25::Network strict{.role = x25::Role::Dce, .facilities = x25::FacilitySet{}};
    EXPECT_EQ(Bench(strict).give("10010B 00 02 0180"), "1001132941");
    EXPECT_EQ(Bench(strict).give("10010B 00 02 0101"), "1001131942");
}

TEST(X25Machine, BadAnswersFailTheCall) {
    // An owner has reported the first: an accept in the wrong modulo.
    for (const auto& [packet, diagnostic] : std::map<std::string, std::string>{{"20010F", "28"},
                                                                               {"10010F 00 03 420808", "42"},
                                                                               {"10011B 0000", "15"},
                                                                               {"10010B 00 00", "48"}}) {
        Bench bench;
        EXPECT_EQ(bench.calling().give(packet), "10011300" + diagnostic) << packet;
        bench.give("100117");
        EXPECT_EQ(bench.told, "117/19");
    }
}

TEST(X25Machine, NegotiatesTowardTheStandardValues) {
    Bench called({.facilities = x25::FacilitySet{.packet_size = 256, .window = 3}});
    called.give("10010B 00 06 420A06 430701");
    called.machine.accept();
    EXPECT_EQ(called.sent(), squeezed("10010F 00 06 420806 430301"));

    Bench caller;
    caller.calling({.packet_size = 1024, .window = 7}).give("10010F 00 06 420A08 430703");
    caller.machine.send({Buffer(2000, 'a')});
    EXPECT_EQ(caller.sent(), "100110" + filler(256) + " 100112" + filler(256) + " 100114" + filler(256));
}

TEST(X25Machine, Modulo128) {
    Bench bench;
    bench.calling({.window = 100, .modulo = Modulo::Extended}).give("20010F");
    for (int i = 0; i < 101; ++i) bench.machine.send({{'a'}});
    EXPECT_TRUE(bench.sent().ends_with("2001c40061 2001c60061"));
    EXPECT_EQ(bench.give("2001 01 14"), "2001c80061");
}

TEST(X25Machine, WindowsAndBusy) {
    Bench bench;
    bench.open().give("100105");
    bench.machine.send({{'a'}});
    EXPECT_EQ(bench.sent(), "");
    EXPECT_EQ(bench.give("100101"), "10010061");
    // A lone packet's acknowledgment waits a little for data to ride on.
    EXPECT_EQ(bench.give("100120 62"), "");
    EXPECT_EQ(bench.after(20ms), "100121");
    bench.machine.set_busy(true);
    EXPECT_EQ(bench.sent(), "100125");
    EXPECT_EQ(joined({bench.give("100122 63"), bench.give("100124 64"), bench.after(1s)}), "");
    bench.machine.set_busy(false);
    EXPECT_EQ(bench.sent(), "100161");
    bench.machine.set_busy(true);
    bench.sent();
    EXPECT_EQ(joined({bench.give("100126 65"), bench.give("100128 66"), bench.give("10012A 67")}),
              "10011b0001");
}

TEST(X25Machine, Timers) {
    Bench call;
    EXPECT_EQ(call.calling().after(199s), "");
    EXPECT_EQ(call.after(1s), "1001130031");
    EXPECT_EQ(call.after(180s), "1001130032");
    EXPECT_EQ(joined({call.after(180s), call.told}), "117/35");

    Bench reset;
    reset.open().machine.reset({});
    EXPECT_EQ(reset.sent(), "10011b0000");
    EXPECT_EQ(reset.after(180s), "10011b0033");
    EXPECT_EQ(reset.after(180s), "1001130033");
    EXPECT_EQ(reset.told, "59/33 65/0");

    Bench interrupt;
    interrupt.open().machine.interrupt(Buffer{1});
    interrupt.sent();
    EXPECT_EQ(interrupt.after(180s), "10011b0091");
    EXPECT_EQ(interrupt.told, "59/34 146/10");

    Bench restart({.send_restarts = true});
    restart.open().machine.restart();
    EXPECT_EQ(restart.sent(), "1000fb0000");
    EXPECT_EQ(restart.after(180s), "1000fb0034");
    restart.give("1000FF");
    EXPECT_EQ(restart.machine.state(), X25Machine::State::Ended);

    Bench inactive;
    inactive.open().machine.set_inactivity_limit(1min);
    inactive.after(59s);
    inactive.give("100101");
    EXPECT_EQ(inactive.after(59s), "");
    EXPECT_EQ(inactive.after(1s), "1001130000");
    EXPECT_EQ(inactive.told, "65/36");
}

TEST(X25Machine, CollisionsNeedNoConfirmation) {
    Bench bench;
    bench.open().machine.reset({});
    bench.sent();
    EXPECT_EQ(joined({bench.give("10011B 0000"), bench.told}), "0/0");
    bench.machine.clear({});
    bench.sent();
    EXPECT_EQ(bench.give("100113 0000"), "");
    EXPECT_EQ(bench.machine.state(), X25Machine::State::Ended);
}

/// Two machines, joined by lines whose packets arrive after any delay.
class RandomRun {
public:
    RandomRun(Random& random, bool resets) : random_(random), resets_(resets) {
        const bool extended = random.flip();
        ends_[0].machine.call({},
                              {"", static_cast<std::uint16_t>(16U << random.below(9)),
                               static_cast<std::uint8_t>(1 + random.below(extended ? 127 : 7)),
                               extended ? Modulo::Extended : Modulo::Eight},
                              {});
        settle();
        ends_[1].machine.accept();
        settle();
    }

    void step() {
        const std::size_t side = random_.below(2);
        End& end = ends_.at(side);
        const std::size_t choice = random_.below(100);
        if (choice < 12) {
            wire::Data message{Writer()
                                   .u32(end.sent.size())
                                   .bytes(random_.bytes(random_.below(random_.flip() ? 40 : 700)))
                                   .finish(),
                               random_.flip(), random_.below(5) == 0};
            end.sent.push_back({message, end.resets});
            end.machine.send(std::move(message));
        } else if (choice < 14) {
            end.machine.set_busy(random_.flip());
        } else if (choice < 15) {
            end.machine.interrupt(Buffer{random_.byte()});
        } else if (choice < 16 && resets_ && random_.below(4) == 0) {
            end.machine.reset({});
            ++end.resets;
        } else if (choice < 24) {
            read(end);
        } else if (choice < 28) {
            pass(7ms);
        } else {
            deliver(side);
        }
        collect(side);
    }

    void finish() {
        for (End& end : ends_) end.machine.set_busy(false);
        settle();
        for (std::size_t side = 0; side < 2; ++side) {
            const End& from = ends_.at(side);
            EXPECT_EQ(from.machine.state(), X25Machine::State::Transfer);
            expect_only_resets_lost(from, ends_.at(1 - side).next, from.sent.size());
            const auto confirmed = std::count_if(from.sent.begin(), from.sent.end(),
                                                 [](const Sent& each) { return each.message.confirmed; });
            EXPECT_TRUE(resets_ || from.delivered == confirmed);
        }
    }

private:
    struct Sent {
        wire::Data message;
        int resets = 0;
    };
    struct End {
        X25Machine machine;
        std::deque<Buffer> incoming;
        std::vector<Sent> sent;
        /// The number of the peer's next message.
        std::size_t next = 0;
        int resets = 0;
        int unread = 0;
        int read = 0;
        int delivered = 0;
    };

    /// A message may be lost only if its sender saw a reset after sending it.
    static void expect_only_resets_lost(const End& from, std::size_t first, std::size_t end) {
        for (std::size_t lost = first; lost < end; ++lost) {
            EXPECT_LT(from.sent[lost].resets, from.resets) << "message " << lost << " is lost";
        }
    }

    void read(End& end) {
        if (end.unread == 0) return;
        --end.unread;
        ++end.read;
        end.machine.confirm_delivery();
        active_ = true;
    }

    void pass(Duration time) {
        now_ += time;
        for (End& end : ends_) end.machine.advance(now_);
    }

    void deliver(std::size_t side) {
        End& end = ends_.at(side);
        if (end.incoming.empty()) return;
        end.machine.receive(end.incoming.front());
        end.incoming.pop_front();
        active_ = true;
    }

    void take(End& end, End& peer, const wire::Data& data) {
        const std::size_t number = Reader(data.bytes).u32();
        ASSERT_TRUE(number >= end.next && number < peer.sent.size())
            << "message " << number << " is repeated or out of order";
        const wire::Data& sent = peer.sent[number].message;
        EXPECT_EQ(std::tie(data.bytes, data.qualified, data.confirmed),
                  std::tie(sent.bytes, sent.qualified, sent.confirmed));
        expect_only_resets_lost(peer, std::exchange(end.next, number + 1), number);
        end.unread += data.confirmed ? 1 : 0;
    }

    void collect(std::size_t side) {
        End& end = ends_.at(side);
        End& peer = ends_.at(1 - side);
        X25Machine::Output output = end.machine.take_output();
        active_ |= !output.packets.empty();
        peer.incoming.insert(peer.incoming.end(), output.packets.begin(), output.packets.end());
        for (const wire::Message& event : output.events) {
            if (const auto* data = std::get_if<wire::Data>(&event)) take(end, peer, *data);
            end.delivered += std::holds_alternative<wire::Delivered>(event) ? 1 : 0;
            EXPECT_LE(end.delivered, peer.read);
            const auto* notice = std::get_if<wire::Notice>(&event);
            if (notice == nullptr) continue;
            // Neither may ever find fault with the other.
            EXPECT_TRUE(notice->event == wire::Event::Reset || notice->event == wire::Event::Interrupt)
                << notice->outcome.reason;
            end.resets += notice->is_reset() ? 1 : 0;
        }
    }

    void settle() {
        for (int quiet = 0; quiet < 2; quiet = std::exchange(active_, false) ? 0 : quiet + 1) {
            if (quiet > 0) pass(20ms);
            for (std::size_t side = 0; side < 2; ++side) {
                deliver(side);
                read(ends_.at(side));
                collect(side);
            }
        }
    }

    Random& random_;
    bool resets_;
    x25::Network network_;
    endpoint::Time now_{};
    std::array<End, 2> ends_{{{{network_, now_}}, {{network_, now_}}}};
    bool active_ = false;
};

TEST(X25Machine, LosesRepeatsAndReordersNothingInRandomRuns) {
    Random random;
    for (int round = 0; round < 60 && !HasFailure(); ++round) {
        RandomRun run(random, round % 2 == 1);
        for (int i = 0; i < 2500; ++i) run.step();
        run.finish();
    }
}

TEST(X25Machine, SendsOnlyWellFormedPacketsWhateverItIsSent) {
    const Words packets{"10010B 11 12 06 420707 430202 FCAA",
                        "10010F",
                        "100100 61",
                        "100112" + filler(128),
                        "500102 61",
                        "100121",
                        "100105",
                        "100123 01",
                        "100127",
                        "10011B 0000",
                        "10011F",
                        "100113 0000",
                        "100117",
                        "1000FB 0000",
                        "1000FF"};
    Random random;
    for (int round = 0; round < 2000; ++round) {
        Bench bench;
        if (round % 3 == 1) bench.calling();
        if (round % 3 == 2) bench.open();
        for (int i = 0; i < 12; ++i) {
            const Buffer packet = builder::hex(packets[random.below(packets.size())]);
            bench.machine.receive(random.flip() ? packet : random.damage(packet));
            if (random.below(4) == 0) bench.machine.accept();
            if (random.below(4) == 0) bench.machine.send({random.bytes(200)});
            bench.machine.advance(bench.now += std::chrono::seconds(random.below(100)));
            for (const Buffer& sent : bench.machine.take_output().packets) {
                ASSERT_TRUE(x25::parse(sent) && x25::parse(sent)->defect.empty()) << to_hex(sent);
            }
            ASSERT_GT(bench.machine.deadline(), bench.now);
        }
    }
}

}  // namespace
}  // namespace nsscope::test
