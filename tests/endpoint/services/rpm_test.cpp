#include <filesystem>
#include <set>

#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

constexpr const char* as_ron = " THERE logon=RON.DS password=SESAME ";

struct Created {
    std::int32_t result = 0;
    std::string descriptor = std::string(16, '\0');
};

Created create_child(const std::string& program, std::uint32_t flags = 0, Opt opt = {}) {
    Created created;
    RPMCREATE(program.data(), static_cast<std::int32_t>(program.size()), "THERE", 5, "RON.DS", 6, "SESAME", 6,
              &flags, opt.get(), created.descriptor.data(), &created.result);
    return created;
}

std::string in_shell(const Created& child) { return "x\"" + to_hex(bytes_of(child.descriptor)) + '"'; }
Opt named(const std::string& info) {
    return {{22011, info}, {22012, word(static_cast<unsigned>(info.size()))}};
}

TEST_F(Services, Statement94ADescriptorAndWaiting) {
    list_command("SLOW", "sleep 0.3; echo ended >" + folder + "/slow");
    list_command("CRASH", "kill -SEGV $$");
    start();
    const Created child = create_child("SLOW", RPM_WAIT);
    EXPECT_EQ(child.result, 0);
    EXPECT_NE(child.descriptor, std::string(16, '\0'));
    EXPECT_TRUE(std::filesystem::exists(folder + "/slow"));
    EXPECT_EQ(create_child("CRASH", RPM_WAIT).result, 22);
}

TEST_F(Services, Statement95StringsComeInOrder) {
    list_script(
        "TWO",
        "RPMGETSTRING => 0 string=one\nRPMGETSTRING 2 => 0 string=tw\nRPMGETSTRING => 20\nprint passed");
    list_script("NONE", "RPMGETSTRING => 0 length=0\nRPMGETSTRING -1 => 21\nprint passed");
    start();
    EXPECT_EQ(create_child("TWO", RPM_WAIT, {{20000, "one"}, {20000, "two"}, {22009, "two\r"}}).result, 0);
    EXPECT_EQ(create_child("NONE", RPM_WAIT, {{22009, "none"}}).result, 0);
    EXPECT_EQ(lines(written("files/two")).back() + lines(written("files/none")).back(), "passedpassed");
}

TEST_F(Services, Statement96DependentAndIndependentChildren) {
    start();
    const auto creator_of = [&](const std::string& round) {
        return start_program(joined({"RPMCREATE DOZE", as_ron, "dependent info=d", round, "\nRPMCREATE DOZE",
                                     as_ron, "info=i", round}));
    };
    const auto first = creator_of("1");
    const auto second = creator_of("2");
    const std::array dependents{dozer("d1"), dozer("d2")};
    const std::array independents{dozer("i1"), dozer("i2")};
    first->finish();
    EXPECT_TRUE(eventually([&] { return state_of(dependents[0]) == 'X'; }));
    EXPECT_NE(state_of(dependents[1]), 'X');
    node->signal(SIGKILL);
    std::exchange(node, nullptr)->finish();
    EXPECT_TRUE(eventually([&] { return state_of(dependents[1]) == 'X'; }));
    for (const pid_t each : independents) EXPECT_NE(state_of(each), 'X');
}

TEST_F(Services, Statement97AnyoneWithTheDescriptorKills) {
    start();
    const Created child = create_child("DOZE", RPM_DEPENDENT, named("k"));
    const pid_t process = dozer("k");
    EXPECT_TRUE(passes(joined({"RPMKILL ", in_shell(child), " => 8\nRPMKILL ", in_shell(child),
                               " THERE\nRPMKILL ", in_shell(child), " THERE => 8"})));
    EXPECT_EQ(state_of(process), 'X');
    EXPECT_EQ(RPMKILL(child.descriptor.data(), nullptr, 0, nullptr), 8);
}

TEST_F(Services, Statement98SuspendAndResume) {
    start();
    const Created child = create_child("DOZE", RPM_DEPENDENT, named("s"));
    const pid_t process = dozer("s");
    const auto request = [&](std::int32_t code) {
        return RPMCONTROL(child.descriptor.data(), nullptr, 0, code, nullptr, 0, nullptr, nullptr, nullptr,
                          nullptr);
    };
    EXPECT_EQ(request(20001), 103);
    EXPECT_EQ(request(20002), 103);
    GETPRIVMODE();
    EXPECT_EQ(request(20003), 4);
    EXPECT_EQ(request(20001), 0);
    EXPECT_TRUE(eventually([&] { return state_of(process) == 'T'; }));
    EXPECT_EQ(request(20002), 0);
    EXPECT_TRUE(eventually([&] { return state_of(process) == 'S'; }));
}

TEST_F(Services, Statements99And100Sessions) {
    list_command("WHO", "echo $NETIPC_SESSION $NETIPC_LOGON >" + folder + "/who$NETIPC_INFO; exec sleep 120");
    start();
    const std::string who = "RPMCREATE WHO THERE dependent password=SESAME info=";
    const auto creator = start_program(
        joined({who, "a logon=RON.DS shared\n", who, "b logon=RON.DS shared\n", who, "c logon=RON.DS\n", who,
                "d logon=OTHER,RON.DS shared\n", "RPMCREATE WHO THERE => 6\n",
                "DSLINE THERE;LOGON=RUSER.RACCOUNT/SESAME\n", who, "e logon=RON.DS\n", who,
                "f logon=RON.DS nodsline\n", "REMOTE HELLO HELLO,RON.DS/SESAME\n", who,
                "g logon=RON.DS nodsline\n", who, "h => 106\nREMOTE TI => 1319"}));
    const Result stranger = run({"setsid", program_path("nsnode"), "shell", "--node", "HERE"},
                                who + "i logon=RON.DS shared\nsleep 0.3");
    EXPECT_EQ(stranger.status, 0) << stranger.err;
    std::string logons;
    std::set<std::string> sessions;
    for (const char* child : {"a", "b", "c", "d", "e", "f", "g", "i"}) {
        const Words words = split(lines(written("who"s + child)).at(0), ' ');
        logons += words.at(1) + (sessions.insert(words[0]).second ? "; " : " shares; ");
    }
    EXPECT_EQ(logons,
              "RON.DS; RON.DS shares; RON.DS; OTHER,RON.DS; RUSER.RACCOUNT; RON.DS; HELLO,RON.DS; RON.DS; ");
}

TEST_F(Services, ALocalChildNeedsNoLogonAndAnswersOnlyItsCreator) {
    start();
    Created child;
    ASSERT_EQ(RPMCREATE("DOZE", 4, nullptr, 0, nullptr, 0, nullptr, 0, nullptr, nullptr,
                        child.descriptor.data(), nullptr),
              0);
    const pid_t process = dozer("");
    EXPECT_TRUE(passes("RPMKILL " + in_shell(child) + " => 8"));
    EXPECT_EQ(RPMKILL(child.descriptor.data(), nullptr, 0, nullptr), 0);
    EXPECT_EQ(state_of(process), 'X');
}

TEST_F(Services, EveryRpmOptionIsCheckedAndCarried) {
    list_command("SHOW", "echo $NETIPC_ENTRY $NETIPC_PARM $NETIPC_INFO; cat");
    start();
    std::filesystem::rename(write_file("input", "typed\n"), files + "/input");
    EXPECT_EQ(create_child("SHOW", RPM_WAIT | RPM_NEW_PROTOCOL_ONLY,
                           {{22001, "START "},
                            {22002, word(0xFFFE)},
                            {22003, word(0xF26E)},
                            {22004, word(1)},
                            {22005, word(2)},
                            {22006, word(3)},
                            {22007, "CS"},
                            {22008, "input"},
                            {22009, "output"},
                            {22011, "information"},
                            {22012, word(4)},
                            {22100, long_word(0x41200000)},
                            {22102, long_word(1)}})
                  .result,
              0);
    EXPECT_EQ(written("files/output"), "START -2 info\ntyped\n");
    const std::vector<std::pair<Opt, std::int32_t>> mistakes{
        {{{22010, "ab"}}, 4},     {{{22001, "START"}}, 18},      {{{22002, "abc"}}, 18},
        {{{22003, word(1)}}, 18}, {{{22003, word(0x30)}}, 18},   {{{22007, "FS"}}, 18},
        {{{22011, "alone"}}, 18}, {{{22102, long_word(0)}}, 18}, {{{22002, word(1)}, {22002, word(2)}}, 5}};
    for (const auto& [opt, expected] : mistakes) EXPECT_EQ(create_child("SHOW", 0, opt).result, expected);
    EXPECT_EQ(create_child("SHOW", 0x100).result, 3);
    EXPECT_EQ(create_child("SHOW", RPM_OLD_PROTOCOL | RPM_SHARED).result, 3);
    EXPECT_EQ(create_child("").result, 2);
    EXPECT_TRUE(passes(R"(RPMCREATE SHOW NOWHERE => 19
        RPMCREATE SHOW THERE logon=RON.DS password=WRONG logon_ms=200 => 107)"));
}

}  // namespace
}  // namespace nsscope::test::ipc
