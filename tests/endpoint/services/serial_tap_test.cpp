// `nsscope -i serial:` on the line between two nodes. A station's own recording says what was really on it.
#include "capture/wiretap.hpp"
#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

class SerialTap : public Services {
protected:
    std::unique_ptr<Process> tap(const std::string& command) {
        auto process = std::make_unique<Process>(
            Words{"sh", "-c", "exec \"$0\" " + command + " --speed 56000 -i serial:\"$1\" 2>&1",
                  program_path("nsscope"), relay->device(2) + ',' + relay->device(3)});
        EXPECT_TRUE(process->prints("capturing on serial:"));
        return process;
    }

    const std::string session = R"(DSLINE RSYS1000
        REMOTE HELLO RON.DS/SESAME
        file = DCRET NOTES 4 10
        repeat 5 DWRIT file "0123456789"*70
        DCLOS file
        slave = POPEN RSYS1000 JSLAV
        PCLOSE slave
        DSLINE ;CLOSE)";
};

TEST_F(SerialTap, DecodesADsSessionAsItHappens) {
    start(Carrier::Serial);
    const auto listener = tap("calls");
    ASSERT_TRUE(passes(session));
    EXPECT_TRUE(listener->prints("PCLOSE"));
    listener->signal(SIGINT);
    const Result result = listener->finish();
    EXPECT_TRUE(result.status == 0 && contains(result.out, "file=\"NOTES\"") &&
                !contains(result.out, "SESAME"))
        << result.out;
}

TEST_F(SerialTap, KeepsTheLinesOrderEvenWhenItFallsBehind) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "directions need pcapng";
    const std::string truth = folder + "/station.pcapng";
    const std::string heard = folder + "/tap.pcapng";
    start(Carrier::Serial, "guests = true\n", "record = '" + truth + "'\n");
    const auto listener = tap("packets -w " + heard);
    listener->signal(SIGSTOP);
    ASSERT_TRUE(passes(session));
    listener->signal(SIGCONT);
    const Words keys{"side", "call", "length", "result"};
    EXPECT_TRUE(eventually([&] {
        return columns({"calls", heard}, keys) == columns({"calls", truth}, keys);
    }));
    EXPECT_EQ(columns({"calls", heard}, keys).size(), 13);
    EXPECT_EQ(columns({"diagnose", heard}, {"finding"}), columns({"diagnose", truth}, {"finding"}));

    relay.reset();
    const Result result = listener->finish();
    EXPECT_TRUE(result.status == 1 && contains(result.out, "has hung up or been unplugged")) << result.out;
}

TEST_F(SerialTap, EachMistakeSaysWhatToDo) {
    relay = std::make_unique<Relay>();
    const std::string port = "serial:" + relay->device(2);
    for (const auto& [words, status, advice] : std::vector<std::tuple<Words, int, std::string>>{
             {{"serial:"}, 2, "name one serial port"},
             {{port + ",a,b"}, 2, "name one serial port"},
             {{port + ',' + relay->device(2)}, 2, "name it once"},
             {{port, "-f", "tcp"}, 2, "use -Y"},
             {{port + ',' + relay->device(3), "-w", folder + "/a.pcap"}, 2, ".pcapng"},
             {{"lo", "--speed", "9600"}, 2, "--speed is for"},
             {{"serial:/dev/null"}, 1, "is no serial port"},
             {{"serial:" + folder + "/none"}, 1, "No such file"}}) {
        Words arguments{"calls", "-i"};
        arguments.insert(arguments.end(), words.begin(), words.end());
        const Result result = nsscope(arguments);
        EXPECT_TRUE(result.status == status && contains(result.err, advice))
            << words[0] << ": " << result.err;
    }
}

}  // namespace
}  // namespace nsscope::test::ipc
