// Programs as they were written for the HP 3000: netipc_mpe.h, and `nsnode port` with GnuCOBOL as the judge.
#include <fmt/format.h>

#include <filesystem>
#include <regex>

#include "endpoint/library/mpe/signatures.hpp"
#include "endpoint/port/porter.hpp"
#include "tests/endpoint/support/services.hpp"

namespace nsscope::test::ipc {
namespace {

/// Each line gets six blanks before it, so that its first character is the indicator.
std::string in_fixed_format(const std::string& text) {
    std::string all;
    for (const std::string& line : lines(text)) all += "      " + line + '\n';
    return all;
}

std::string hp_program(const std::string& data, const std::string& code) {
    return in_fixed_format(
        " IDENTIFICATION DIVISION.\n PROGRAM-ID. P.\n ENVIRONMENT DIVISION.\n CONFIGURATION SECTION.\n"
        " SPECIAL-NAMES. CONDITION-CODE IS CC.\n DATA DIVISION.\n WORKING-STORAGE SECTION.\n" +
        data + "\n PROCEDURE DIVISION.\n" + code + '\n');
}

class Porting : public Services {
protected:
    /// In the folder, with the variables that the guide sets.
    [[nodiscard]] Result shell(const std::string& command, const std::string& input = "") const {
        return run({"sh", "-ec",
                    fmt::format("cd {0}; export PATH={1}:$PATH PKG_CONFIG_PATH={1}../lib/pkgconfig "
                                "LD_RUN_PATH={1}../lib NETIPC_NODE=HERE; {2}",
                                folder, program_path(""), command)},
                   input);
    }

    /// Ports it, builds it as the guide does, and runs it.
    [[nodiscard]] Result run_cobol(const std::string& source, const std::string& before = "",
                                   const std::string& input = "") const {
        Result result = shell("nsnode port " + write_file("hp.cob", source) +
                                  " -o p.cob; cobc -x -static -fbinary-size=2-4-8 -fsign=EBCDIC p.cob "
                                  "$(pkg-config --cflags --libs netipc); " +
                                  before + " ./p",
                              input);
        EXPECT_EQ(result.status, 0) << result.err;
        return result;
    }
};

TEST_F(Porting, CTakesEmptyArgumentsAndPlainVariables) {
    start_node();
    const Result result = shell("as-written");
    EXPECT_EQ(result.status, 0) << result.out << result.err;
}

TEST_F(Porting, TheHeaderSuitsEveryDialectOfC) {
    const Result result = shell(
        "for dialect in c89 gnu89 c99 c17; do cc -std=$dialect -pedantic -Wall -Wextra -Werror "
        "-fsyntax-only " +
        source_path("samples/porting/price_server.c") + " $(pkg-config --cflags netipc); done");
    EXPECT_EQ(result.status, 0) << result.err;
}

TEST_F(Porting, TheGuidesServerAndClientWorkTogether) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    std::string services = read_file(source_path("samples/porting/services.toml"));
    services.replace(services.find("\"price_server"), 13, '"' + program_path("sample-price_server"));
    start_node("", services);
    const Process server({program_path("sample-price_server")});
    ASSERT_TRUE(server.prints("listening on port 31767"));
    EXPECT_EQ(
        run_cobol(read_file(source_path("samples/porting/askprice.cob")), "", "HERE\nHEX BOLT M8\n").out,
        "HEX BOLT M8          USD   9.00\n");
    EXPECT_EQ(shell("./p", "HERE\nWING NUT\n").out, "WING NUT             USD  10.88\n");
    EXPECT_EQ(shell("./p", "THERE\nWING NUT\n").out, "Peer refused (SOCKERR 158)\n");
}

TEST_F(Porting, CobolItemsOfEverySizeAndUsage) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    start_node();
    const std::string source = hp_program(R"( COPY "netipc.cpy".
 01 OPT PIC X(40). 01 PORT PIC S9(9) COMP VALUE 31000.
 01 SOCKETS. 05 SK PIC S9(4) COMP OCCURS 4.
 01 CALLED PIC S9(18) COMP VALUE -1. 01 FLAGS PIC X(4).
 01 PACKED PIC S9(5) COMP-3. 01 SHOWN PIC 9(4). 01 NATIVE-N
    PIC S9(4) COMP-5. 01 BUF PIC X(52) VALUE SPACES.)",
                                          R"(     CALL INTRINSIC "OPTOVERHEAD" USING \3\ GIVING SHOWN
     DISPLAY SHOWN
     CALL INTRINSIC "initopt" USING OPT, 1
     CALL INTRINSIC "ADDOPT" USING OPT,\0\,\%200\,\2\,PORT
     CALL INTRINSIC "IPCCREATE" USING NETIPC-CALL-SOCKET \\\\ OPT
         SK OF SOCKETS (1) END-CALL
     CALL INTRINSIC "IPCCONTROL" USING SK(1) NETIPC-NOWAIT-ON
     MOVE LOW-VALUES TO FLAGS
     CALL "IPCRECVCN" USING \SK(1)\ CALLED FLAGS
     CALL INTRINSIC "IPCDEST" USING 3 \\ \\ 4 PORT 2 ZERO 0 SK(2)
     CALL INTRINSIC "IPCCONNECT" USING \\ SK(2) \\ \\ SK(3)
     CALL INTRINSIC "IOWAIT" GIVING PACKED
     IF PACKED = SK(1) AND CALLED > 0 AND CC = 0 DISPLAY "called".
     CALL INTRINSIC "IPCRECV" USING SK(3)
     CALL INTRINSIC "IPCSEND" USING SK(3) "a literal that goes on 
-    "here" 27
     MOVE 52 TO NATIVE-N
     CALL INTRINSIC "IPCRECV" USING CALLED @BUF NATIVE-N FLAGS
     DISPLAY BUF(1:NATIVE-N) " " FUNCTION ORD(FLAGS(4:1))
     IF CC = 0 CALL INTRINSIC "IPCSEND" USING 99 BUF 1 \\ \\ SHOWN
     ELSE STOP RUN.
     IF CC < 0 DISPLAY SHOWN.
     CALL INTRINSIC "NSINFO" USING \\ \\ \\ SHOWN 18 SK(4) 19 BUF
     DISPLAY BUF(1:SK(4))
     CALL INTRINSIC "COMMAND" USING Z"DSLINE ;CLOSE;QUIET" SK(4)
     IF CC > 0 DISPLAY SK(4).
     CALL INTRINSIC "IPCSHUTDOWN" USING 99
     STOP RUN.)");
    EXPECT_EQ(run_cobol(source).out,
              "0028\ncalled\na literal that goes on here 000000033\n0029\nHERE.SHOP.ORG\n-1398\n");
}

TEST_F(Porting, CobolReachesTheDsServicesAfterAnEarlierDsline) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    start();
    const std::string source = hp_program(R"( 01 DCB PIC X(8). 01 IERR PIC S9(4) COMP. 01 N PIC S9(4) COMP.
 01 SIZES. 05 FILLER PIC S9(4) COMP VALUE 3.
           05 FILLER PIC S9(4) COMP VALUE 2.
 01 ICR. 05 CR PIC S9(4) COMP VALUE 77.
         05 LINE-NAME PIC X(8) VALUE "RSYS1000".
         05 PROG PIC X(5) VALUE "JSLAV".
 01 DEST. 05 FILLER PIC X(8) VALUE "RSYS1000".
          05 LINE-NO PIC S9(4) COMP.
 01 WORDS-OUT. 05 W PIC S9(4) COMP OCCURS 125.
 01 TAG PIC X(40).)",
                                          R"(     CALL INTRINSIC "DCRET" USING DCB IERR "NOTES" SIZES 2 0 ICR
     CALL INTRINSIC "DLOCF" USING DCB IERR W(1) \\ \\ W(2) W(3)
         W(4) W(5)
     DISPLAY CR W(2) W(3) W(4) W(5)
     CALL INTRINSIC "DSTAT" USING WORDS-OUT IERR DEST
     DISPLAY W(7)
     CALL INTRINSIC "DEXEC" USING DEST \11\ WORDS-OUT
     IF W(5) > 0 AND < 367 DISPLAY LINE-NO.
     CALL INTRINSIC "DEXEC" USING DEST 2 1 "PRINTED!" -8
     CALL INTRINSIC "POPEN" USING LINE-NAME PROG TAG GIVING N
     DISPLAY N
     STOP RUN.)");
    const Result result = run_cobol(source, "NETIPC_COMMANDS='DSLINE RSYS1000\nREMOTE HELLO A.B/SECRET'");
    EXPECT_EQ(result.out, "+0077+0006+0009+0002+0002\n+0077\n+0003\n+0003\n");
    EXPECT_EQ(written("console"), "PRINTED!\n");
    EXPECT_TRUE(contains(result.err, "line 2 of NETIPC_COMMANDS failed") && !contains(result.err, "SECRET"))
        << result.err;
}

TEST_F(Porting, TheConditionCodeIsDeclaredInEveryShapeOfProgram) {
    if (is_sanitized) GTEST_SKIP() << cannot_link_sanitized;
    const std::string source = in_fixed_format(R"( IDENTIFICATION DIVISION. PROGRAM-ID. OUTER.
 ENVIRONMENT DIVISION. CONFIGURATION SECTION. SPECIAL-NAMES.
     CONDITION-CODE C-C, DECIMAL-POINT IS COMMA.
 PROCEDURE DIVISION. CALL "INNER". DISPLAY C-C. CALL "APART".
     STOP RUN.
 IDENTIFICATION DIVISION. PROGRAM-ID. INNER.
 PROCEDURE DIVISION. CALL INTRINSIC "IPCSHUTDOWN" USING 9.
 END PROGRAM INNER.
 END PROGRAM OUTER.
$PAGE "Another"
$CONTROL DYNAMIC,&
$   LIST
 IDENTIFICATION DIVISION. PROGRAM-ID. APART.
 ENVIRONMENT DIVISION. CONFIGURATION SECTION.
 SPECIAL-NAMES. CONDITION-CODE
* in between
     IS OWN.
 DATA DIVISION. LINKAGE SECTION. 01 X PIC X.
 PROCEDURE DIVISION. CALL INTRINSIC "GETPRIVMODE". DISPLAY OWN.
 END PROGRAM APART.
)");
    const Result result = run_cobol(source);
    EXPECT_EQ(result.out, "-0001\n+0000\n");
    EXPECT_TRUE(contains(result.err, "line 11: DYNAMIC")) << result.err;
}

TEST(Port, TheTableAndBothHeadersAndTheCopybookAgree) {
    const std::string header = read_file(source_path("endpoint/include/netipc.h"));
    const std::string macros = read_file(source_path("endpoint/include/netipc_mpe.h"));
    const std::string copybook = std::regex_replace(
        read_file(source_path("endpoint/include/netipc/netipc.cpy")), std::regex(" +"), " ");
    const auto each_match = [&](const char* pattern, const auto& check) {
        const std::regex expression(pattern);
        std::for_each(std::sregex_iterator(header.begin(), header.end(), expression), std::sregex_iterator(),
                      check);
    };
    std::size_t intrinsics = 0;
    each_match(R"(\nint32_t ([A-Z]+)\((void\))?)", [&](const std::smatch& found) {
        intrinsics += found[1] != "CCODE" ? 1U : 0U;
        EXPECT_EQ(endpoint::mpe::signature_of(found.str(1)) != nullptr, found[1] != "CCODE") << found[1];
        EXPECT_NE(found[2].matched,
                  contains(macros, fmt::format("#define {0}(...) NETIPC_MPE(\"{0}\"", found.str(1))))
            << found[1];
    });
    EXPECT_EQ(intrinsics, endpoint::mpe::signatures().size());
    std::size_t constants = 0;
    each_match(R"(((?:NETIPC|RPM)_\w+) (?:= (\w+)|NETIPC_BIT\((\d+)\)))", [&](const std::smatch& found) {
        ++constants;
        const unsigned long value =
            found[2].matched ? std::stoul(found[2], nullptr, 0) : NETIPC_BIT(std::stoul(found[3]));
        const std::string name = std::regex_replace(found.str(1), std::regex("_"), "-");
        EXPECT_TRUE(contains(copybook, fmt::format("78 {} VALUE {}.", name, value))) << name;
    });
    EXPECT_GT(constants, 60);
}

TEST(Port, LeavesOtherLinesAloneAndKeepsWhatIsBeyondTheMargin) {
    const std::string others =
        "000100* CALL INTRINSIC \"IPCSEND\" caf\xC5\r\n000200\t  DISPLAY 'CALL INTRINSIC \\\\'.  \r\n000300  "
        "   CALL \"OWN\" USING A.\r\n";
    const port::Ported ported =
        port::port_cobol(others +
                         fmt::format("{:72}ORDERS01\r\n",
                                     R"(000400D    CALL INTRINSIC "IPCSEND" USING VC BUF \5\ \\ \\ RES.)") +
                         others);
    EXPECT_EQ(ported.text,
              others +
                  fmt::format("{:72}ORDERS01\r\n",
                              R"(000400D    CALL "MPECALL" USING "IPCSEND" OMITTED OMITTED VC BUF 5)") +
                  "      D        OMITTED OMITTED RES RETURNING OMITTED.\r\n" + others);
    EXPECT_EQ(std::pair(ported.calls, ported.remarks.size()), std::pair(std::size_t{1}, std::size_t{0}));
    EXPECT_EQ(port::port_cobol(ported.text).text, ported.text);
}

TEST(Port, ListsByLineWhatItCannotPort) {
    const std::string source = in_fixed_format(R"(     CALL INTRINSIC "FOPEN" USING A \\ GIVING F.
     CALL INTRINSIC "PCLOSE" USING A B.
     CALL INTRINSIC "IPCSEND" USING A \5\ 5.
     CALL INTRINSIC "IPCSEND" USING "A".
     CALL INTRINSIC "IPCSEND" USING \A B.
     CALL "OWN" USING \A\.
     MOVE %15 TO CR.
$IF X1=ON
X    MOVE A TO B.
     CALL INTRINSIC "PCLOSE" USING A(1
)");
    const std::string out = scratch_path("out.cob");
    const Result result = run({program_path("nsnode"), "port", "-", "-o", out}, source);
    EXPECT_EQ(std::pair(result.status, read_file(out)), std::pair(1, source));
    const Words told = lines(result.err);
    const Words causes{"FOPEN is no intrinsic",
                       "it has 1 parameter, and the call gives 2",
                       "data is an item",
                       "vcdesc is a number",
                       "second backslash",
                       "OWN has HP's backslashes",
                       "Write 13, or X\"0D\"",
                       "$IF is for HP's",
                       "column 7",
                       "parenthesis"};
    ASSERT_EQ(told.size(), causes.size() + 1) << result.err;
    for (std::size_t i = 0; i < causes.size(); ++i) {
        EXPECT_TRUE(contains(told[i], fmt::format("line {}: ", i + 1)) && contains(told[i], causes[i]))
            << told[i];
    }
}

TEST(Port, ReadsASourceHoweverItWasSaved) {
    const std::string source = read_file(source_path("samples/porting/askprice.cob"));
    const auto words_of = [](const std::string& file) {
        const port::Ported ported = port::port_cobol(file);
        std::string words = std::to_string(ported.calls + 100 * ported.remarks.size());
        for (const std::string& line : lines(ported.text))
            words += std::regex_replace(line.substr(6), std::regex("[ \r]+"), "");
        return words;
    };
    std::map<std::string, std::string> saved{
        {"UTF-16", "\xFF\xFE"}, {"BOM", "\xEF\xBB\xBF" + source}, {"padded", source + std::string(50, '\0')}};
    for (const std::string& line : lines(source)) {
        saved["unnumbered"] += line.substr(6) + '\n';
        saved["cards"] += fmt::format("{:80}", line);
        saved["CR"] += line + '\r';
        for (const char letter : line + "\r\n") saved["UTF-16"] += std::string{letter, '\0'};
    }
    for (const auto& [name, file] : saved) EXPECT_EQ(words_of(file), words_of(source)) << name;
}

TEST(Port, RefusesWhatWouldLoseTheSource) {
    const std::string path = write_file("hp.cob", "");
    EXPECT_EQ(run({program_path("nsnode"), "port", path, "-o", path}).status, 2);
    EXPECT_TRUE(contains(run({program_path("nsnode"), "port", sample()}).err, "holds binary data"));
    EXPECT_TRUE(contains(
        run({program_path("nsnode"), "port", source_path("samples/porting/askprice.cob"), "-o", "/dev/full"})
            .err,
        "No space left"));
}

}  // namespace
}  // namespace nsscope::test::ipc
