// The reference format, and RPM traffic that is not in it.
#include "decoder/ds/reference.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using reference::Message;
using reference::Operation;
using reference::Parameter;

TEST(ReferenceFormat, ItsPageHasEveryOperationAndParameter) {
    const std::string page = read_file(source_path("docs/reference-format.md"));
    const auto names = [](const std::vector<Parameter>& list) {
        std::string text;
        for (const Parameter each : list) {
            text.append(text.empty() ? "" : ", ").append(reference::find(each)->name());
        }
        return text;
    };
    for (const reference::OperationInfo& each : reference::operations()) {
        const std::string row = fmt::format("| {} | {} | {} | {} | {} |", code_of(each.operation) >> 8U,
                                            code_of(each.operation) & 0xFFU, each.title(),
                                            names(each.request), names(each.reply));
        EXPECT_TRUE(contains(page, row)) << row;
    }
    for (const reference::ParameterInfo& each : reference::parameters) {
        EXPECT_TRUE(contains(page, fmt::format("| {} | `{}` |", code_of(each.code), each.field)))
            << each.field;
    }
}

TEST(ReferenceFormat, MessagesComeBackAndDamageIsSurvived) {
    Random random;
    for (int round = 0; round < 2000; ++round) {
        Message message{reference::operations()[random.below(reference::operations().size())].operation,
                        random.flip(), false, random.word()};
        for (std::size_t left = random.below(5); left > 0; --left) {
            message.add(reference::parameters.at(random.below(reference::parameters.size())).code,
                        random.bytes(random.below(9)));
        }
        const Buffer frame = reference::encode(message);
        const auto back = reference::parse(frame);
        ASSERT_TRUE(back);
        ASSERT_EQ(reference::encode(*back), frame);
        if (const auto damaged = reference::parse(random.damage(frame))) {
            const std::string shown = reference::parameters_text(*damaged, Masking(true));
            ASSERT_EQ(
                std::count_if(shown.begin(), shown.end(), [](unsigned char letter) { return letter < ' '; }),
                0);
        }
    }
}

TEST(ReferenceSession, IsKnownOnAnyPortAndMatchesRepliesInAnyOrder) {
    Trace trace;
    const Message open = Message{Operation::DOpen, false, false, 1}
                             .add(Parameter::File, "LEDGER")
                             .add(Parameter::Security, -77);
    const Message read =
        Message{Operation::DRead, false, false, 2}.add(Parameter::Handle, 5).add(Parameter::Count, 2);
    const Message time{Operation::ExecTime, false, false, 3};
    const Buffer split = reference::encode(read);
    TcpDialogue(trace, host(1), 4000, host(2), 9)
        .open()
        .send(Called, reference::encode({Operation::Greeting}))
        .send(Caller, reference::encode(open))
        .send(Called, reference::encode(open.answer().add(Parameter::Handle, 5)))
        .send(Caller, slice(split, 0, 3))
        .send(Caller, slice(split, 3))
        .send(Caller, reference::encode(time))
        .send(Called, reference::encode(time.answer()) +
                          reference::encode(read.answer().add(Parameter::Result, -12)));
    const std::string path = save(trace);
    EXPECT_EQ(
        columns({"calls", path}, {"frame", "call", "result", "evidence", "detail"}),
        (Words{
            R"(5 DOPEN 0 reference file="LEDGER" security=*** -> ok after 0.002000 s)",
            "9 DEXEC 0 reference time -> ok after 0.002000 s",
            R"(8 DREAD -12 reference file="LEDGER" count=2 -> -12 Beyond the file's bounds after 0.004000 s)"}));
    EXPECT_EQ(matching(trace, R"(rfa.file == "LEDGER")"), "5 6 8 10");
    EXPECT_EQ(columns({"stats", path}, {"links_sent", "links_received"}), Words{"3 0"});
}

TEST(RpmGuess, SaysOnlyWhatCanBeSaid) {
    Trace trace;
    TcpDialogue rpm(trace, host(1), 4000, host(2), 1542);
    rpm.open()
        .send(Caller, hex("0007 0001") + text(" MGR/HIDDEN.SYS ") +
                          hex("0014 0002 4e20 0014 0002 0000 55f2 0016 0002 0000 4849 0007"))
        .send(Called, hex("0000 0000"))
        .reset(Caller);
    TcpDialogue(trace, host(1), 4001, host(2), 1542)
        .open()
        .send(Caller, text("nothing like it, 4e20"))
        .send(Called, text("no"));
    const std::string path = save(trace);
    Words rows;
    for (const std::string& row : columns({"calls", path}, {"call", "circuit", "evidence", "detail"})) {
        if (row.starts_with("null")) rows.push_back(row.substr(5));
    }
    EXPECT_EQ(
        rows,
        (Words{R"(0 guess an opt record: string="HI" parm=7)",
               "0 guess text shaped like a logon: MGR/******.SYS",
               "0 inferred the connection lasted 0.010 s and closed 0.002 s after the last answer, as for an "
               "independent child, a refusal, or RPMKILL"}));
    EXPECT_EQ(columns({"circuits", path}, {"service", "evidence"}), (Words{"rpm inferred", "rpm inferred"}));
    EXPECT_FALSE(contains(nsscope({"calls", path}).out + nsscope({"packets", path}).out, "HIDDEN"));
}

TEST(ReferenceSession, APasswordIsHiddenWhereverItsMessageIsCut) {
    Message create = Message{Operation::RpmCreate, false, false, 1}
                         .add(Parameter::Logon, "MGR.SYS")
                         .add(Parameter::Password, "QZQZQZQZ");
    for (int i = 0; i < 12; ++i) create.add(Parameter::RpmString, "abc");
    const Buffer whole = reference::encode(create);
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 1542);
    tcp.open().send(Called, reference::encode({Operation::Greeting}));
    for (std::size_t cut = 1; cut < whole.size(); ++cut)
        tcp.send(Caller, slice(whole, 0, cut)).send(Caller, slice(whole, cut));
    const std::string path = save(trace);
    const std::string shown = nsscope({"follow", path, "--circuit", "0"}).out;
    EXPECT_TRUE(contains(shown, "MGR.SYS"));
    EXPECT_FALSE(contains(shown, "QZ") || contains(shown, "51 5a")) << shown;
    EXPECT_FALSE(contains(nsscope({"follow", path, "--circuit", "0", "--show-secrets"}).out, "not shown"));
}

TEST(ReferenceSession, RequestsAfterTheEndGetTheirRowsAndHoldNothing) {
    Trace trace;
    Buffer requests;
    for (std::uint16_t i = 1; i <= 250; ++i)
        append(requests, reference::encode({Operation::ExecTime, false, false, i}));
    for (std::uint16_t port = 4000; port < 4050; ++port) {
        TcpDialogue(trace, host(1), port, host(2), 1540)
            .open()
            .send(Called, reference::encode({Operation::Greeting}))
            .reset(Called)
            .send(Caller, requests);
    }
    TcpDialogue(trace, host(1), 5000, host(2), 31000)
        .open()
        .send_at(Caller, 5, text("world"))
        .send_at(Caller, 0, text("hello"));
    const Analysis analysis = analyze(trace, 50);
    EXPECT_EQ(analysis.stream[Caller], "helloworld");
    EXPECT_EQ(std::count_if(analysis.whole_calls.begin(), analysis.whole_calls.end(),
                            [](const Call& call) { return call.detail.ends_with("no reply seen"); }),
              50 * 250);
}

TEST(ReferenceSession, TooManyRequestsNameTheirOwnLimit) {
    Trace trace;
    TcpDialogue tcp(trace, host(1), 4000, host(2), 1540);
    tcp.open();
    for (std::uint16_t i = 1; i <= 257; ++i)
        tcp.send(Caller, reference::encode({Operation::ExecTime, false, false, i}));
    EXPECT_TRUE(contains(nsscope({"calls", save(trace)}).err, "more than 256 unanswered requests"));
}

TEST(ReferenceSession, OutlivesALateAnswerToItsCall) {
    const Message time{Operation::ExecTime, false, false, 3};
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), 1540)
        .send(Caller, reference::encode(time))
        .syn_ack()
        .send(Called, reference::encode(time.answer()));
    const auto calls = analyze(trace).whole_calls;
    ASSERT_FALSE(calls.empty());
    EXPECT_TRUE(contains(calls.back().detail, "-> ok")) << calls.back().detail;
}

}  // namespace
}  // namespace nsscope::test
