// Our screen against tmux's, for real curses programs; and a session between Debian's Telnet client and
// server.
#include <gtest/gtest.h>

#include <filesystem>
#include <thread>

#include "decoder/terminal/hp_terminal.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

struct Step {
    std::string keys;
    /// On the screen once the program has taken them, and not before.
    std::string shows;
};

std::string text_on_hp_terminal(const std::string& output) {
    terminal::HpTerminal terminal;
    terminal.write(bytes_of(output));
    const terminal::Screen screen = terminal.screen(Masking(true));
    std::string text;
    for (std::size_t row = 0; row < terminal::screen_rows; ++row) text += screen.text(row) + "\n";
    return text;
}

class CursesProgram : public testing::TestWithParam<std::string> {
protected:
    /// Runs `command` in tmux, and on a pseudo-terminal whose type is the parameter, and compares after each
    /// step.
    static void expect_same_screens(const std::string& command, const std::vector<Step>& steps) {
        Tmux tmux("TERM=screen NCURSES_NO_UTF8_ACS=1 " + command);
        const std::string output = write_file("output", "");
        const Process hp({"sh", "-c", R"(exec script -qfc "$0" /dev/null >"$1")",
                          "stty rows 24 cols 80; exec env LC_ALL=C TERM=" + GetParam() + " " + command,
                          output});
        for (const auto& [keys, shows] : steps) {
            if (!keys.empty()) tmux.type(keys);
            hp.write(keys);
            ASSERT_TRUE(tmux.shows(shows));
            for (int tries = 0; tries < 500 && text_on_hp_terminal(read_file(output)) != tmux.screen();
                 ++tries) {
                std::this_thread::sleep_for(std::chrono::milliseconds(20));
            }
            ASSERT_EQ(text_on_hp_terminal(read_file(output)), tmux.screen()) << "after " << keys;
        }
    }

    static std::string text_file() {
        std::string text;
        for (std::size_t i = 1; i <= 200; ++i)
            text += "line " + std::to_string(i) + ": " +
                    std::string(i % 37 == 0 ? 100 : i % 50, static_cast<char>('a' + i % 26)) + " end\n";
        return write_file("text", text);
    }
};

TEST_P(CursesProgram, Dialog) {
    // The 2392's description has no line drawing.
    const std::string lines = GetParam() == "hp2392" ? "--ascii-lines" : "";
    expect_same_screens(
        "dialog --no-shadow " + lines +
            " --title Stores --menu Choose 14 50 3 1 Orders 2 Stock 3 Bills 4 Staff --and-widget " + lines +
            " --inputbox Customer 8 40",
        {{"", "Bills"}, {"4", "Staff"}, {"\r", "Customer"}, {"ISLAND FERRY\bIES", "FERRIES"}});
}

TEST_P(CursesProgram, Less) {
    expect_same_screens("less -d -Psmore " + text_file(), {{"", "line 23:"},
                                                           {" ", "line 44:"},
                                                           {"jjj", "line 48:"},
                                                           {"kkkkk", "line 22:"},
                                                           {"/line 150\r", "line 160:"},
                                                           {"b", "line 130:"},
                                                           {"G", "line 200:"},
                                                           {"g", "line 1:"}});
}

TEST_P(CursesProgram, Vim) {
    expect_same_screens("vim.tiny -u NONE -i NONE -n -N --cmd 'set shortmess+=F noesckeys' " + text_file(),
                        {{"", "line 23:"},
                         {"5Gdd3GOa new line\033", "a new line"},
                         {"8Gwiinserted \033", "inserted"},
                         {"\x06", "line 40:"},
                         {"\x05\x05\x05", "line 46:"},
                         {"\x19\x19\x19\x19\x19", "line 20:"},
                         {":set number\r", " 30 line"},
                         {"G", "line 200:"}});
}

INSTANTIATE_TEST_SUITE_P(On, CursesProgram, testing::Values("hp2392", "hp70092"),
                         [](const auto& each) { return each.param; });

TEST(RealTelnet, ASessionBetweenDebiansClientAndServerReadsRightly) {
    if (!in_namespace()) GTEST_SKIP() << "this machine allows no network namespace";
    const std::string folder = scratch_folder("telnet");
    const std::string host =
        write_file("host", R"(#!/bin/bash
        read -rp 'MPE XL:' line; read -rsp 'ENTER USER PASSWORD:' line; echo; read -rp : line; read -rsp 'Code? ' line; echo
        tput -T hp2392 cup 10 20; echo 'GOOD BYE'
        # telnetd drops output that it has not yet sent when its program ends.
        for _ in {1..600}; do grep -qs 'GOOD BYE' )" +
                               quote({folder + "/seen"}) + " && break; sleep 0.05; done");
    std::filesystem::permissions(host, std::filesystem::perms::owner_all);
    Words command = *in_namespace();
    command.insert(command.end(), {"timeout", "100", "bash", "-c", R"(cd "$1"; unset SUDO_UID; set -m
        "$0" packets -i lo -w session.pcap >frames 2>notes & capture=$!
        socat -d -d TCP-LISTEN:23,bind=127.0.0.1 "EXEC:/usr/sbin/telnetd -h -E $2,nofork" 2>server & server=$!
        wait_for() { until grep -qs "$1" "$2"; do sleep 0.05; done; }
        answer() { wait_for "$1" seen; sleep 0.3; for ((i = 0; i < ${#2}; i++)); do printf %s "${2:i:1}"; sleep 0.02; done; printf '\r'; }
        wait_for capturing notes; wait_for listening server
        { answer XL: 'HELLO MGR/TULIP.SYS'; answer PASSWORD: DAISY; answer '^:' $'RUN PRX\177OG/ASTER.PUB'; answer Code CROCUS; wait_for closed seen; } |
            TERM=hp2392 script -qfc 'inetutils-telnet 127.0.0.1' /dev/null >seen
        wait $server; wait_for FIN frames; kill -INT $capture; wait $capture)",
                                   program_path("nsscope"), folder, host});
    const Result result = run(command);
    ASSERT_EQ(result.status, 0) << result.err << read_file(folder + "/seen") << read_file(folder + "/server");

    const std::string path = folder + "/session.pcap";
    Words dialogue;
    for (const std::string& line : lines(nsscope({"follow", path, "--circuit", "0"}).out))
        dialogue.push_back(line.substr(27));
    EXPECT_EQ(dialogue, (Words{"host     MPE XL:", "terminal HELLO MGR/*****.SYS",
                               "host     ENTER USER PASSWORD:", "terminal *****",
                               "host     :", "terminal RUN PROG/*****.PUB", "host     Code?",
                               "terminal ******", "host     GOOD BYE"}));
    EXPECT_EQ(columns({"sessions", path}, {"service", "user", "account", "logon", "programs"}),
              Words{R"(telnet MGR SYS accepted ["PROG.PUB"])"});
    EXPECT_TRUE(contains(nsscope({"screens", path}).out, "\n:RUN PROG/***.PUB\nCode?\n"));
    for (const char* field : {"telnet.string_subopt.value", "telnet.naws_subopt.width"}) {
        EXPECT_EQ(nsscope({"packets", path, "-e", field}).out, tshark(path, {"-T", "fields", "-e", field}))
            << field;
    }
}

}  // namespace
}  // namespace nsscope::test
