// A password is planted in each way that we know, and must turn up in no decoded output.
#include <gtest/gtest.h>

#include "tests/support/programs.hpp"
#include "tests/support/terminals.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

/// No output has these letters for any other reason, so even one of them is a leak.
constexpr const char* planted = "QZQZZQZ";

struct Planting {
    const char* name;
    /// Nothing for a way that works over VT and over Telnet.
    std::optional<std::uint16_t> port;
    std::function<void(TcpDialogue&, TerminalDialogue&)> plant;
};

Planting typed(const char* prompt, const std::string& before, const std::string& after = "") {
    return {prompt, std::nullopt, [=](TcpDialogue&, TerminalDialogue& terminal) {
                terminal.write(prompt);
                terminal.read(before + planted + after);
            }};
}

Planting in_form(const char* label, const char* enhancement) {
    return {
        label, std::nullopt, [=](TcpDialogue&, TerminalDialogue& terminal) {
            const std::string form =
                FormImage().field(1, "User", 4).field(2, label, 8, enhancement).field(3, "Bin", 2).bytes();
            terminal.set_block_mode(true);
            terminal.write("\033&k1B\033&s1D" + form);
            terminal.read_block(block_of({{"JO", 4}, {planted, 8}, {"7", 2}}));
            // The host refuses the bin, and shows the form again with its data.
            terminal.write(form + "JO\t" + planted + "\t7");
            terminal.read_block("\033p");
        }};
}

Planting sent(const char* name, std::uint16_t port, const std::string& before, const std::string& after) {
    return {name, port, [=](TcpDialogue& connection, TerminalDialogue&) {
                connection.send(Caller, text(before + planted + after));
            }};
}

std::vector<Planting> plantings() {
    return {
        typed("MPE XL:", "HELLO MGR/", ".SYS"),
        typed("MPE XL:", "mgr/", ".sys"),
        typed("MPE XL:", "mgr.sys/"),
        typed(":", "RUN PROG/", ".PUB"),
        typed(":", "file x=name/"),
        typed(":", "DSCOPY A TO B:NODE[mgr/", ".sys]"),
        typed(">", "a;b:node[mgr.sys/", "]"),
        typed(":", "ALTUSER M ; PASS = ", " ;CAP=IA"),
        typed(":", "HELLP\bO MGR?\b/QQ\b\b", ".SYS"),
        typed("Password: ", ""),
        typed("LOCKWORD: F.PUB.SYS?", ""),
        {"no echo", std::nullopt,
         [](TcpDialogue&, TerminalDialogue& terminal) {
             terminal.write("Code? ");
             terminal.read_hidden(planted);
         }},
        {"continued", std::nullopt,
         [](TcpDialogue&, TerminalDialogue& terminal) {
             terminal.write(":");
             terminal.read("HELLO MGR/&");
             terminal.write(":");
             terminal.read(planted + std::string(".SYS"));
         }},
        {"a key at a time", vt::message_port,
         [](TcpDialogue& connection, TerminalDialogue&) {
             VtDialogue terminal(connection);
             terminal.write(":");
             for (const char key : "HELLO MGR/" + std::string(planted) + ".SYS\r") terminal.read_key(key);
         }},
        {"stars for keys", 23,
         [](TcpDialogue& connection, TerminalDialogue& terminal) {
             terminal.write("Code? ");
             for (const char key : std::string_view(planted))
                 connection.send(Caller, Buffer(1, static_cast<std::uint8_t>(key))).send(Called, text("*"));
             connection.send(Caller, text("\r")).send(Called, text("\r\n"));
         }},
        in_form("Code", "sJ"),
        in_form("Password:", "J"),
        sent("JOB after a length byte", 31000, std::string("\0AJOB NIGHT,OP/", 15), ".SYS"),
        sent("a lockword in a program's data", 31000, "!RUN PROG/", ".PUB\r"),
        sent("FTP PASS", 21, "PASS ", "\r\n"),
        sent("FTP USER", 21, "USER mgr/", ".sys\r\n"),
    };
}

/// Every decoded output of the commands, without the raw dumps' hex.
std::string decoded_output(const std::string& path) {
    std::string all;
    for (Words command : std::vector<Words>{{"packets"},
                                            {"packets", "-V"},
                                            {"calls", "--all"},
                                            {"follow", "--circuit", "0"},
                                            {"follow", "--circuit", "0", "--format", "json"},
                                            {"diagnose"},
                                            {"sessions", "--format", "json"},
                                            {"screens"},
                                            {"screens", "--format", "csv"},
                                            {"screens", "--distinct"}}) {
        command.push_back(path);
        all += nsscope(command).out;
    }
    return all;
}

testing::AssertionResult lacks_password(const std::string& output) {
    for (const std::string& line : lines(output)) {
        // A timestamp ends in Z.
        for (std::size_t at = line.find_first_of("QZ"); at != std::string::npos;
             at = line.find_first_of("QZ", at + 1)) {
            const bool ends_timestamp =
                line[at] == 'Z' && at >= 7 && line[at - 7] == '.' && std::isdigit(line[at - 1]) != 0;
            const bool is_own = line.compare(at, 3, "Zer") == 0 || line.compare(at, 5, "Q bit") == 0;
            if (!ends_timestamp && !is_own)
                return testing::AssertionFailure() << line.substr(at - std::min<std::size_t>(at, 60), 120);
        }
    }
    return testing::AssertionSuccess();
}

template <typename Visit>
void for_each_planting(Visit visit) {
    std::size_t way = 0;
    for (const Planting& planting : plantings()) {
        ++way;
        for (const std::uint16_t port :
             planting.port ? std::vector{*planting.port} : std::vector<std::uint16_t>{23, vt::message_port}) {
            TerminalTrace session(port);
            planting.plant(session.connection, *(port == 23 ? over_telnet : over_vt)(session.connection));
            SCOPED_TRACE(std::string(planting.name) + " on port " + std::to_string(port) + ", way " +
                         std::to_string(way));
            visit(session.trace);
        }
    }
}

TEST(Passwords, AreInNoDecodedOutputHoweverTheyAreCutAndResent) {
    Random random;
    for_each_planting([&](const Trace& trace) {
        EXPECT_TRUE(
            contains(nsscope({"follow", save(trace), "--circuit", "0", "--show-secrets"}).out, planted));
        // A program takes long to start under a sanitizer. 0 leaves the trace as it is.
        for (const unsigned longest : is_sanitized ? std::vector{9U} : std::vector{0U, 2U, 9U, 60U}) {
            const std::string path = save(longest == 0 ? trace : cut_and_resent(trace, random, longest));
            const std::string output = decoded_output(path);
            EXPECT_TRUE(contains(output, "warning: cleartext-password"));
            EXPECT_TRUE(lacks_password(output + nsscope({"report", path, "-o", "-", "--payload"}).out));
        }
    });
}

TEST(Passwords, StayHiddenOnATerminalWhoseCaptureLacksAFrame) {
    for_each_planting([&](const Trace& trace) {
        if (!analyze(trace).circuits.at(0).traits().is_terminal) return;
        for (std::size_t lost = 3; lost < trace.frames.size(); ++lost) {
            Trace partial = trace;
            partial.frames.erase(partial.frames.begin() + static_cast<std::ptrdiff_t>(lost));
            std::string output;
            for (const std::string& summary : analyze(partial).summaries) output += summary + "\n";
            ASSERT_TRUE(lacks_password(output + analyze(partial).dialogue)) << "without frame " << lost + 1;
        }
    });
}

TEST(Passwords, AreNotInTheTerminalInterface) {
    Tmux tmux(quote({program_path("nsscope"), source_path("samples/terminals.pcap")}), 100, 60);
    ASSERT_TRUE(tmux.shows("3 circuits"));
    std::string seen;
    for (const Words& keys : {Words{"F"}, Words{"q", "Down", "F"}}) {
        ASSERT_TRUE(tmux.press(keys).shows("END OF PROGRAM"));
        seen += tmux.screen();
    }
    ASSERT_TRUE(tmux.press({"q", "S"}).shows("Password          ***_"));
    seen += tmux.screen();
    for (const char* secret : {"TULIP", "DAISY", "ASTER", "CROCUS"})
        EXPECT_FALSE(contains(seen, secret)) << secret;
}

TEST(Passwords, WhatIsNoneStaysReadable) {
    TerminalTrace session(23);
    const auto terminal = over_telnet(session.connection);
    for (const char* line : {"LISTFILE /SYS/PUB/@", "LIST 1/10", "12/31/88", "Y/N", "ls ./src/main"}) {
        terminal->write("Password changed. MPE/iX and TCP/IP, yes/no\r\n>");
        terminal->read(line);
    }
    const std::string path = save(session.trace);
    EXPECT_FALSE(
        contains(nsscope({"follow", path, "--circuit", "0"}).out + nsscope({"screens", path}).out, "*"));
    EXPECT_EQ(analyze(session.trace).findings, Words{});
}

TEST(Passwords, ARawDumpSaysThatItHoldsOne) {
    const std::string path = source_path("samples/terminals.pcap");
    for (const Words& command : {Words{"follow", path, "--circuit", "1", "--raw"},
                                 Words{"follow", path, "--circuit", "1", "--format", "json"},
                                 Words{"packets", path, "-V"}, Words{"packets", path, "-e", "tcp.payload"}}) {
        EXPECT_TRUE(contains(nsscope(command).err, "holds a password")) << command.back();
    }
    EXPECT_EQ(nsscope({"follow", path, "--circuit", "1"}).err +
                  nsscope({"packets", path, "-e", "ip.src"}).err + nsscope({"packets", sample(), "-V"}).err,
              "");
}

}  // namespace
}  // namespace nsscope::test
