#include <gtest/gtest.h>

#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::test {
namespace {

/// The client sends each of `segments`.
Trace session(const Words& segments) {
    Trace trace;
    TcpDialogue control(trace, host(1), 4000, host(2), 21);
    control.open().send(Called, text("220 Ready\r\n"));
    for (const std::string& segment : segments) control.send(Caller, text(segment));
    control.close();
    return trace;
}

std::string all_that_is_shown(const Trace& trace) {
    const std::string path = save(trace);
    return nsscope({"packets", path, "-V"}).out + nsscope({"calls", path, "--all"}).out +
           nsscope({"follow", path, "--circuit", "0"}).out;
}

TEST(Ftp, FieldsEqualTsharks) {
    const std::string path = save(zoo().at("ftp"));
    Words ours{"packets", path, "--show-secrets", "-Y", "ftp"};
    Words theirs{"-T", "fields", "-Y", "ftp"};
    for (const char* field : {"frame.number", "ftp.request", "ftp.response", "ftp.request.command",
                              "ftp.request.arg", "ftp.response.code", "ftp.response.arg"}) {
        for (Words* command : {&ours, &theirs}) command->insert(command->end(), {"-e", field});
    }
    const std::string expected = tshark(path, theirs);
    EXPECT_EQ(lines(expected).size(), 9U);
    EXPECT_EQ(nsscope(ours).out, expected);
    EXPECT_EQ(columns({"circuits", path}, {"service", "evidence"}), Words{"ftp decoded"});
}

TEST(Ftp, PasswordsAreMaskedWhereverTheSegmentsBreak) {
    const std::string logon = "USER MGR/QZ.SALES/ZQ,PUB\r\npass QZQZ\r\nCWD /tmp\r\n";
    for (std::size_t cut = 1; cut < logon.size(); ++cut) {
        const Trace trace = session({logon.substr(0, cut), logon.substr(cut)});
        EXPECT_EQ(values(trace, "ftp.request.arg"), "MGR/**.SALES/**,PUB **** /tmp") << cut;
        const std::string followed = nsscope({"follow", save(trace), "--circuit", "0"}).out;
        EXPECT_TRUE(contains(followed, "**"));
        EXPECT_FALSE(contains(followed, "Q") || contains(followed, "Z")) << followed;
    }
}

TEST(Ftp, PasswordWhoseCommandWasNotCapturedIsMasked) {
    Trace lost = session({"PASS ", "sesame\r\n", "NOOP\r\n"});
    const auto command = static_cast<std::ptrdiff_t>(std::stoul(matching(lost, "tcp.len == 5")));
    lost.frames.erase(lost.frames.begin() + command - 1);
    for (const Trace& trace : {lost, session({"PASS " + std::string(5000, 'x'), "sesame\r\nNOOP\r\n"})}) {
        const std::string shown = all_that_is_shown(trace);
        EXPECT_TRUE(contains(shown, "NOOP"));
        EXPECT_FALSE(contains(shown, "sesame"));
    }
}

TEST(Ftp, PasswordIsAFindingUnlessTheUserIsAnonymous) {
    const auto findings = [](const std::string& lines) { return analyze(session({lines})).findings.size(); };
    EXPECT_EQ(findings("USER mgr.sales\r\nPASS sesame\r\n"), 1U);
    EXPECT_EQ(findings("USER mgr/sesame.sales\r\n"), 1U);
    EXPECT_EQ(findings("USER mgr.sales\r\nPASS\r\n"), 0U);
    EXPECT_EQ(findings("USER anonymous\r\nPASS me@example.org\r\n"), 0U);
}

TEST(Ftp, NothingIsReadAsTextOnceItIsEncrypted) {
    Trace trace;
    TcpDialogue control(trace, host(1), 4000, host(2), 21);
    control.open().send(Caller, text("AUTH TLS\r\n")).send(Called, text("234 Go ahead\r\n"));
    control.send(Caller, text("PASS \x16\x03\r\n"));
    EXPECT_EQ(values(trace, "ftp.request.command"), "AUTH");
    EXPECT_TRUE(analyze(trace).findings.empty());
    EXPECT_TRUE(contains(nsscope({"packets", save(trace)}).out, "Encrypted"));
}

}  // namespace
}  // namespace nsscope::test
