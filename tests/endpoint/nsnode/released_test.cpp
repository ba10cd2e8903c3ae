// What users have from an earlier release, against this build. scripts/check-release builds that release, and
// names its folder in NSSCOPE_RELEASE.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <set>

#include "tests/endpoint/support/plain_socket.hpp"
#include "tests/support/tmux.hpp"

namespace nsscope::test {
namespace {

namespace fs = std::filesystem;
using Names = std::set<std::string>;

/// Of which release.
enum class Age : std::uint8_t { Old, New };

Names lacking(const Names& promised, const Names& present) {
    EXPECT_FALSE(promised.empty());
    Names lost;
    std::ranges::set_difference(promised, present, std::inserter(lost, lost.end()));
    return lost;
}

/// The first word of each line that has this indent, cut at its commas: the commands and options of --help.
Names entries_of(const std::string& text, const std::string& indent = "  ") {
    Names names;
    for (const std::string& line : lines(text)) {
        if (!line.starts_with(indent) || line.size() == indent.size() || line[indent.size()] == ' ') continue;
        for (const std::string& name : split(split(line.substr(indent.size()), ' ')[0], ','))
            names.insert(name);
    }
    return names;
}

class Released : public testing::Test {
protected:
    void SetUp() override {
        const char* folder = getenv("NSSCOPE_RELEASE");
        if (folder == nullptr) GTEST_SKIP() << "scripts/check-release runs this";
        release = folder;
    }

    [[nodiscard]] std::string path_of(Age age, const std::string& program) const {
        return age == Age::Old ? release + "/build/bin/" + program : program_path(program);
    }
    [[nodiscard]] std::string libraries_of(Age age) const { return path_of(age, "../lib"); }
    [[nodiscard]] Result run_as(Age age, Words command, std::string_view input = {}) const {
        command[0] = path_of(age, command[0]);
        command.insert(command.begin(), {"env", "-u", "NETIPC_NETWORK", "NETIPC_DIR=" + nodes});
        return run(command, input);
    }

    std::string release;
    const std::string nodes = scratch_folder("nodes");
};

TEST_F(Released, EveryFunctionCommandOptionAndFieldIsStillThere) {
    const auto functions = [&](Age age) {
        return entries_of(
            run({"nm", "-D", "--defined-only", "-j", libraries_of(age) + "/libnetipc.so.1"}).out, "");
    };
    EXPECT_EQ(lacking(functions(Age::Old), functions(Age::New)), Names{});

    const auto fields = [&](Age age) {
        Names names;
        for (const std::string& line : lines(run_as(age, {"nsscope", "fields", "--format", "csv"}).out)) {
            const Words cells = split(line, ',');
            names.insert(cells.at(0) + " " + cells.at(1));
        }
        return names;
    };
    EXPECT_EQ(lacking(fields(Age::Old), fields(Age::New)), Names{});

    for (const std::string program : {"nsscope", "nsnode"}) {
        const std::string help = run_as(Age::Old, {program, "--help"}).out;
        const std::string commands = help.substr(help.find("ommands:\n"));
        const Names names = entries_of(commands.substr(0, commands.find("\n\n")));
        EXPECT_GT(names.size(), 5U);
        for (const std::string& command : names) {
            const auto options = [&](Age age) {
                Names all = entries_of(run_as(age, {program, command, "--help"}).out);
                std::erase_if(all, [](const std::string& name) { return !name.starts_with('-'); });
                return all;
            };
            EXPECT_EQ(lacking(options(Age::Old), options(Age::New)), Names{}) << program << " " << command;
        }
    }
}

TEST_F(Released, EveryJsonKeyAndCsvColumnIsStillThere) {
    const std::string samples = release + "/samples/";
    const std::string layout = samples + "migration/orders.cpy";
    for (Words command :
         std::vector<Words>{{"calls"},
                            {"circuits"},
                            {"packets"},
                            {"follow", "--circuit", "0"},
                            {"diagnose"},
                            {"maps"},
                            {"paths"},
                            {"stats"},
                            {"probe"},
                            {"log"},
                            {"records", "--layout", layout, "--record", "ORDER-REPLY,from=called"}}) {
        command.insert(command.begin(), "nsscope");
        command.insert(command.end(), {samples + "migration/orders.pcap", "--network",
                                       samples + "network.toml", "--format", "json"});
        const auto keys = [&](Age age) {
            Names names;
            for (const JsonRow& row : json_rows(run_as(age, command).out)) {
                for (const auto& [key, value] : row) names.insert(key);
            }
            return names;
        };
        EXPECT_EQ(lacking(keys(Age::Old), keys(Age::New)), Names{}) << command[1];
        // A script may take the columns by their place.
        command.back() = "csv";
        const auto header = [&](Age age) {
            return split(lines(run_as(age, command).out).at(0), '\r').at(0) + ",";
        };
        EXPECT_EQ(header(Age::New).substr(0, header(Age::Old).size()), header(Age::Old)) << command[1];
    }
}

TEST_F(Released, ItsProgramsCompileWithTheNewHeader) {
    for (const std::string name : {"stock_server", "x25_client", "reverse_slave"}) {
        const Result result =
            run({"cc", "-Wall", "-Werror", "-fsyntax-only", "-I", source_path("endpoint/include"),
                 release + "/samples/programs/" + name + ".c"});
        EXPECT_EQ(result.status, 0) << result.err;
    }
}

TEST_F(Released, ItsRecordingsOfTheReferenceFormatReadAlike) {
    for (const std::string name : {"s7", "ds-tcp", "ds-x25"}) {
        const auto calls = [&](Age age) {
            Words all;
            const std::string path = release + "/samples/nodes/" + name + ".pcap";
            for (JsonRow& row : json_rows(run_as(age, {"nsscope", "calls", path, "--format", "json"}).out)) {
                if (row["evidence"] == "reference")
                    all.push_back(row["call"] + " " + row["result"] + " " + row["detail"]);
            }
            return all;
        };
        EXPECT_GT(calls(Age::Old).size(), 2U);
        EXPECT_EQ(calls(Age::New), calls(Age::Old)) << name;
    }
}

TEST_F(Released, ItsTracesReadAlike) {
    const std::string trace = scratch_path("trace");
    const Result traced = run_as(Age::Old, {"nsnode", "shell"},
                                 fmt::format(R"(
        call = IPCCREATE address=32100
        dest = IPCDEST "" 32100
        out = IPCCONNECT dest
        in = IPCRECVCN call
        IPCCONTROL out trace file="{}"
        IPCRECV out
        IPCSEND out "question"
        IPCSEND in "answer"
        IPCRECV out
        IPCSHUTDOWN out)",
                                             trace));
    ASSERT_EQ(traced.status, 0) << traced.err;
    const auto calls = [&](Age age) {
        Words all;
        for (JsonRow& row : json_rows(run_as(age, {"nsscope", "calls", trace, "--format", "json"}).out))
            all.push_back(row["call"] + " " + row["length"] + " " + row["result"] + " " + row["detail"]);
        return all;
    };
    EXPECT_GE(calls(Age::Old).size(), 4U);
    EXPECT_EQ(calls(Age::New), calls(Age::Old));
}

TEST_F(Released, ItsRfaFilesOpenWhole) {
    const std::string files = scratch_folder("files");
    const std::string network =
        write_file("network.toml", "[[node]]\nname = 'HERE'\naddresses = ['" + own_loopback() + "']\n");
    const std::string services =
        write_file("services.toml", "services = ['rfa']\nguests = true\ndirectory = '" + files +
                                        "'\n[[line]]\nname = 'SELF'\ncarrier = 'tcp'\nnode = 'HERE'\n");
    const auto session = [&](Age age, const std::string& script) {
        Process node({"env", "NETIPC_DIR=" + nodes, path_of(age, "nsnode"), "serve", "--network", network,
                      "--node", "HERE", "--services", services});
        ASSERT_TRUE(node.prints("ready\n")) << node.finish().err;
        const Result result = run_as(age, {"nsnode", "shell", "--node", "HERE"}, "DSLINE SELF\n" + script);
        EXPECT_EQ(result.status, 0) << result.err;
        node.signal(SIGTERM);
        node.finish();
    };
    session(Age::Old, R"(
        text = DCRET TEXT 4 8
        DWRIT text "FIRST LINE"
        DWRIT text "SECOND"
        DCLOS text
        table = DCRET TABLE 2 8 4 security=77
        DWRIT table "SEVENTH!" record=7
        DCLOS table)");
    session(Age::New, R"(
        text = DOPEN TEXT => 0 type=4
        DREAD text => 0 data="FIRST LINE"
        DREAD text => 0 data="SECOND"
        DWRIT text "THIRD!"
        DWIND text
        DPOSN text 2
        DREAD text => 0 data="THIRD!"
        table = DOPEN TABLE security=77 => 0 type=2
        DREAD table record=7 => 0 data="SEVENTH!"
        DCLOS table
        DPURG TABLE => -7)");
}

/// Which release runs each node. A shell is as new as its node, unless `shell` is old. The C programs are
/// always the old binaries, with their node's libnetipc.
struct Mix {
    const char* name;
    Age jane;
    Age rainbow;
    Age shell;
};

void PrintTo(const Mix& mix, std::ostream* out) { *out << mix.name; }

class ReleasedScenarios : public Released, public testing::WithParamInterface<Mix> {};

TEST_P(ReleasedScenarios, PassWithTheOldScriptsAndSettings) {
    if (!in_namespace()) GTEST_SKIP() << "no network namespace";
    const Mix mix = GetParam();
    const std::string bin = scratch_folder("bin");
    const auto add = [&](const std::string& name, const std::string& script) {
        std::ofstream(bin + "/" + name) << "#!/bin/sh\n" << script << " \"$@\"\n";
        fs::permissions(bin + "/" + name, fs::perms::owner_all);
    };
    const auto by_node = [&](const auto& text_for) {
        return fmt::format("case \"$* $NETIPC_NODE\" in *RAINBOW*) way='{}' ;; *) way='{}' ;; esac\n",
                           text_for(mix.rainbow), text_for(mix.jane));
    };
    add("nsscope", "exec " + quote({program_path("nsscope")}));
    add("nsnode",
        by_node([&](Age age) { return path_of(age, "nsnode"); }) +
            (mix.shell == Age::Old ? "[ $1 = serve ] || way=" + quote({path_of(Age::Old, "nsnode")}) : "") +
            "\nexec \"$way\"");
    for (const std::string name : {"sample-stock_server", "sample-x25_client", "sample-reverse_slave"}) {
        add(name, by_node([&](Age age) { return libraries_of(age); }) + "LD_LIBRARY_PATH=$way exec " +
                      quote({path_of(Age::Old, name)}));
    }
    // The old build has no libwiretap, which recording a line needs.
    Words scenarios = split("s1 s2 s3 s4 s5 s6 s7 ds-tcp ds-x25", ' ');
    if (mix.rainbow == Age::New) scenarios.emplace_back("ds-bisync");
    for (const std::string& scenario : scenarios) {
        const Result result =
            run({"env", "BIN=" + bin, release + "/samples/nodes/record", scratch_folder("out"), scenario});
        EXPECT_EQ(result.status, 0) << scenario << ": " << result.err;
    }
}

INSTANTIATE_TEST_SUITE_P(Mixed, ReleasedScenarios,
                         testing::Values(Mix{"NewNodes", Age::New, Age::New, Age::New},
                                         Mix{"OldShellsOnNewNodes", Age::New, Age::New, Age::Old},
                                         Mix{"AnOldServer", Age::Old, Age::New, Age::New},
                                         Mix{"AnOldClient", Age::New, Age::Old, Age::New}),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace nsscope::test
