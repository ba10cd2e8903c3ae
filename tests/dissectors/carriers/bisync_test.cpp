#include <gtest/gtest.h>

#include "decoder/ds/ds_header.hpp"
#include "dissectors/model/limits.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using bisync::Check;
using bisync::Code;
using bisync::Kind;

/// A line of which nothing else is known.
Trace lone_frame(std::string_view bytes) {
    Trace trace;
    trace.add(LinkType::Bisync, hex(bytes), Direction::Outbound);
    return trace;
}

std::string verdict_on(std::string_view bytes) {
    const Trace trace = lone_frame(bytes);
    return values(trace, "bisync.code") + " " + values(trace, "bisync.check.kind") + " " +
           values(trace, "bisync.check.good") + " " + values(trace, "bisync.data");
}

TEST(Bisync, CheckValueOfTheCrc) { EXPECT_EQ(bisync::crc16(bytes_of("123456789")), 0xBB3D); }

// From the cctalk thread "IBM BSC CRC?" of January 2020.
TEST(Bisync, FramesFromRealEquipment) {
    EXPECT_EQ(verdict_on("32 01 6C D9 02 40 C8 40 50 03 0D 28"), "0 1 1 40c84050");
    EXPECT_EQ(verdict_on("32 01 6C D9 02 40 40 40 50 03 26 88"), "0 1 1 40404050");
    EXPECT_EQ(verdict_on("32 01 6C D9 02 40 40 40 70 03 26 88"), "0 1 0 40404070");
    EXPECT_EQ(values(lone_frame("32 01 6C D9 02 40 40 40 70 03 26 88"), "bisync.check.computed"), "0x483f");
    EXPECT_EQ(values(lone_frame("32 01 6C D9 02 40 C8 40 50 03 0D 28"), "bisync.heading"), "%R");
}

// From alfaskop_emu and tn3270-bsc-bridge.
TEST(Bisync, FramesFromOtherImplementations) {
    EXPECT_EQ(verdict_on("01 6C D9 02 40 C1 C2 40 03 A3 5C"), "0 1 1 40c1c240");
    EXPECT_EQ(verdict_on("01 6C D9 02 40 C6 40 C1 03 62 50"), "0 1 1 40c640c1");
    EXPECT_EQ(verdict_on("01 6C D9 02 40 C7 C2 40 03 A3 D4"), "0 1 1 40c7c240");
    EXPECT_EQ(verdict_on("32 02 41 42 43 03 C5 19"), "0 1 1 414243");
    EXPECT_EQ(verdict_on("32 10 02 41 42 43 10 03 C5 19"), "0 1 1 414243");
    EXPECT_EQ(verdict_on("32 10 02 41 42 10 10 43 10 03 58 83"), "0 1 1 41421043");
    EXPECT_EQ(verdict_on("32 10 02 41 42 02 10 10 43 10 03 06 52"), "0 1 1 4142021043");
    EXPECT_EQ(analyze(lone_frame("37 40 40 C1 C1 2D")).summaries.at(0), "EOT; Poll control unit 0, device 1");
}

TEST(Bisync, CheckBytesThatLookLikeControls) {
    EXPECT_EQ(verdict_on("32 32 10 02 C0 10 03 10 01 FF"), "0 1 1 c0");
    EXPECT_EQ(verdict_on("32 32 10 02 B8 10 03 32 01 FF"), "0 1 1 b8");
    EXPECT_EQ(verdict_on("16 16 10 02 C9 10 03 16 51 FF"), "1 1 1 c9");
}

TEST(Bisync, AsciiWithParityAndLrc) {
    EXPECT_EQ(verdict_on("16 16 02 C8 45 4C 4C 4F 83 C1 FF"), "1 2 1 48454c4c4f");
    EXPECT_EQ(verdict_on("16 16 02 C8 45 4C 4C 4F 83 C2 FF"), "1 2 0 48454c4c4f");
    EXPECT_EQ(verdict_on("16 16 02 48 45 4C 4C 4F 83 C1 FF"), "1 2 0 48454c4c4f");
}

TEST(Bisync, EveryControlSequence) {
    const std::map<std::string, Words> spellings{
        {"ENQ", {"2D", "05", "85"}},
        {"EOT", {"37", "04"}},
        {"NAK", {"3D", "15"}},
        {"ACK0", {"1070", "1030", "10B0"}},
        {"ACK1", {"1061", "1031"}},
        {"WACK", {"106B", "103B"}},
        {"RVI", {"107C", "103C", "10BC"}},
        {"TTD", {"32 022D", "16 0205", "16 0285"}},
        {"DISC", {"1037", "1004"}},
        {"Aborted block", {"55 32 32 02 C1 2D FF"}},
        {"ENQ ID \"U2-7\"", {"E4 F2 60 F7 2D", "16 16 55 32 2D 37 05"}},
        {"Select control unit 1, device 2", {"61 61 C2 C2 2D"}},
        {"Poll control unit 0, any device", {"40 40 7F 7F 2D"}},
    };
    for (const auto& [name, forms] : spellings) {
        for (const std::string& form : forms) {
            EXPECT_EQ(analyze(lone_frame(form)).summaries.at(0), name) << form;
        }
    }
}

std::string with_crc(const std::string& covered) {
    const std::uint16_t crc = bisync::crc16(hex(covered));
    return to_hex(Writer().u8(crc).u8(crc >> 8U).finish());
}

TEST(Bisync, RecordsAndFill) {
    EXPECT_EQ(verdict_on("32 02 C1 32 32 1F" + with_crc("C1 1F") + "32 32 02 C2 26" + with_crc("02 C2 26")),
              "0 1 1 c1c2");
    EXPECT_EQ(verdict_on("32 02 C1 1F 00 00 C2 26" + with_crc("C2 26")), "0 1 0 c1c2");
    EXPECT_EQ(verdict_on("32 10 02 C1 10 32 10 1F" + with_crc("C1 1F") + "32 32 10 02 C2 10 03" +
                         with_crc("10 02 C2 03")),
              "0 1 1 c1c2");
}

TEST(Bisync, SaysWhichCoverageMatched) {
    const Words covered{"C8 10 02 C1 03", "C8 02 C1 03", "C1 03"};
    for (std::size_t i = 0; i < covered.size(); ++i) {
        EXPECT_EQ(
            values(lone_frame("32 01 C8 10 02 C1 10 03" + with_crc(covered[i])), "bisync.check.coverage"),
            std::to_string(i));
    }
}

TEST(Bisync, CodeAndCheckCanBeForced) {
    const Trace trace = lone_frame("32 02 41 42 43 03 C5 19");
    EXPECT_EQ(values(trace, "bisync.check.good", {.bisync_check = Check::Lrc}), "0");
    EXPECT_EQ(values(lone_frame("02 41 42 43 03 C5 19"), "bisync.code", {.bisync_code = Code::Ebcdic}), "0");
    EXPECT_EQ(values(lone_frame("02 41 42 43 03 C5 19"), "bisync.code"), "1");
}

TEST(Bisync, BlocksJoinAndOneSentAgainCountsOnce) {
    Trace trace;
    BisyncDialogue line(trace);
    line.bid(Caller).block(Caller, hex("C1 C2"), {.last = false}).acknowledge(Called);
    line.damaged_block(Caller, hex("C3"))
        .control(Called, Kind::Nak)
        .block(Caller, hex("C3"))
        .acknowledge(Called);
    // The block is lost, and the previous ACK asks for it again.
    line.block(Caller, hex("C4"))
        .control(Caller, Kind::Enq)
        .control(Called, Kind::Ack0)
        .block(Caller, hex("C4"))
        .acknowledge(Called);
    line.block(Caller, hex("C4")).acknowledge(Called).control(Caller, Kind::Eot).control(Caller, Kind::Disc);
    for (const bool directed : {true, false}) {
        const Analysis analysis = analyze(trace);
        EXPECT_EQ(analysis.stream[Caller], "\xC1\xC2\xC3\xC4\xC4");
        EXPECT_EQ(analysis.calls, (Words{"7 caller - 3", "12 caller - 1", "14 caller - 1"}));
        EXPECT_EQ(analysis.whole_calls.at(0).detail, "\"ABC\"");
        EXPECT_EQ(analysis.circuits.at(0).ending, Ending::Graceful);
        EXPECT_EQ(analysis.weirds.contains(Weird::NoDirection), !directed);
        for (TraceFrame& frame : trace.frames) frame.direction = Direction::Unknown;
    }
}

TEST(Bisync, BlockSentAgainAfterAWrongAckCountsOnce) {
    Trace trace;
    BisyncDialogue line(trace);
    line.bid(Caller)
        .block(Caller, hex("C1"))
        .control(Called, Kind::Ack0)
        .control(Caller, Kind::Enq)
        .control(Called, Kind::Ack0);
    line.block(Caller, hex("C1")).control(Called, Kind::Ack1);
    EXPECT_EQ(analyze(trace).stream[Caller], "\xC1");
}

/// The same transmissions in segments of any size, with or without their SYNs and pad.
Trace split_on_tcp(const Trace& whole, Random& random) {
    Trace trace;
    TcpDialogue tunnel(trace, host(1), 40000, host(2), bisync::port);
    tunnel.open();
    const std::size_t fill = random.flip() ? 0 : 1;
    for (const TraceFrame& frame : whole.frames) {
        Bytes rest = slice(frame.bytes, 2 * fill, frame.bytes.size() - 3 * fill);
        for (std::size_t size = 0; !rest.empty(); rest = slice(rest, size)) {
            size = 1 + random.below(random.flip() ? 2 : 30);
            tunnel.send(frame.direction == Direction::Outbound ? Caller : Called, slice(rest, 0, size));
        }
    }
    return trace;
}

TEST(BisyncProperty, AnyDialectSplitAnywhereOnTcp) {
    Random random;
    for (int round = 0; round < 400; ++round) {
        const Code code = random.flip() ? Code::Ebcdic : Code::Ascii;
        const bisync::Dialect dialect{code, static_cast<Check>(random.below(code == Code::Ascii ? 3 : 2))};
        Trace whole;
        BisyncDialogue line(whole, dialect);
        if (code == Code::Ascii) line.parity = static_cast<bisync::Parity>(random.below(3));
        Buffer sent;
        line.bid(Caller);
        for (int i = 0; i < 4; ++i) {
            const bool transparent = random.flip();
            Buffer payload = random.bytes(1 + random.below(20));
            for (std::uint8_t& byte : payload) {
                byte = transparent
                           ? byte
                           : static_cast<std::uint8_t>((code == Code::Ascii ? 0x41 : 0xC1) + byte % 9);
            }
            line.block(Caller, payload, {.transparent = transparent, .last = random.flip()})
                .acknowledge(Called);
            append(sent, payload);
        }
        line.control(Caller, Kind::Eot);

        const Analysis analysis = analyze(split_on_tcp(whole, random), 1);
        ASSERT_EQ(to_hex(bytes_of(analysis.stream[Caller])), to_hex(sent)) << round;
        ASSERT_EQ(analysis.findings, Words{}) << round;
        ASSERT_TRUE(analysis.weirds.empty()) << round;
    }
}

TEST(Bisync, OtherTrafficOnItsPortIsLeftAlone) {
    Trace trace;
    TcpDialogue(trace, host(1), 40000, host(2), bisync::port)
        .open()
        .send(Caller, text("GET / HTTP/1.0\r\nUser-Agent: 7\r\n\r\n"));
    EXPECT_EQ(analyze(trace).circuits.size(), 1U);
    EXPECT_EQ(analyze(trace).circuits.at(0).service, &services::unknown);
    EXPECT_EQ(matching(trace, "bisync or _ws.malformed"), "");
}

TEST(Bisync, BlockWithNoEndIsGivenUp) {
    Trace trace;
    TcpDialogue tunnel(trace, host(1), 40000, host(2), bisync::port);
    tunnel.open().send(Caller, hex("2D 10 02")).send(Caller, Buffer(limits::bisync_block, 0xC1));
    EXPECT_TRUE(analyze(trace).weirds.contains(Weird::MessageLimit));
}

TEST(DsHeader, ShownOnlyWhereItsChecksHoldAndAsAGuess) {
    const Buffer request = hex("0A 03 0000 00 10 0000 07 09 0001 0000 0004 41424344");
    const auto shown = [&](const Buffer& reply) {
        Trace trace;
        BisyncDialogue(trace, {Code::Ascii})
            .bid(Caller)
            .message(Caller, request)
            .control(Caller, Kind::Eot)
            .bid(Called)
            .message(Called, reply);
        EXPECT_EQ(analyze(trace).circuits.at(0).evidence, Evidence::Guess);
        EXPECT_TRUE(analyze(trace).summaries.at(2).find("guess: Remote command") != std::string::npos);
        return matching(trace, "ds");
    };
    EXPECT_EQ(shown(hex("08 03 0000 80 10 0000 09 07 0001 0000 0000")), "3 8");
    EXPECT_EQ(shown(hex("08 03 0000 80 10 0000 07 09 0001 0000 0000")), "3");
    EXPECT_EQ(shown(hex("08 03 0000 80 18 0000 09 07 0001 0000 0000")), "3");
    EXPECT_EQ(shown(hex("09 03 0000 80 10 0000 09 07 0001 0000 0000")), "3");
    EXPECT_EQ(shown(hex("08 03 0000 80 10 0000 09 07 0001 0000 0000 0000")), "3");
    EXPECT_EQ(ds::parse(request + request).size(), 2U);
}

}  // namespace
}  // namespace nsscope::test
