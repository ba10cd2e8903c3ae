// What compilers take beyond plain entries. Where GnuCOBOL has the construct, it writes the record.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/support/cobol.hpp"

namespace nsscope::test {
namespace {

using builder::hex;
using builder::text;

/// Each line from column 8, or from column 7 if it starts with * or $.
std::string in_columns(const Words& entries) {
    std::string file;
    for (const std::string& line : entries)
        file += fmt::format("{:{}}{}\n", "", line[0] == '*' || line[0] == '$' ? 6 : 7, line);
    return file;
}

class Copying : public testing::Test {
protected:
    void add(const std::string& name, const std::string& content) const {
        std::filesystem::create_directories(std::filesystem::path(folder + "/" + name).parent_path());
        std::ofstream(folder + "/" + name) << content;
    }
    [[nodiscard]] std::string read(const std::string& copybook, const Buffer& bytes) const {
        return decoded(copybook, bytes, Charset::Roman8, {}, records::library_in({folder}));
    }

    const std::string folder = scratch_folder("copies");
};

TEST_F(Copying, CopyReplacingAndReplaceAsGnuCobolDoes) {
    add("STOP.cpy",
        in_columns({"10 :P:-TOWN PIC X(:WIDTH:).", "10 OLD-CODE PIC 99 VALUE 7.", "10 SPARE-TAIL PIC X."}));
    add("PLAIN.cpy", in_columns({"05 MARKS PIC XX VALUE 'ab'.", "05 WEIGHT KIND-OF."}));
    const std::string copybook = in_columns(
        {"01 R.", "05 START-AT.",
         "COPY STOP REPLACING ==:P:== BY ==FROM== ==:WIDTH:== BY ==4==", "    LEADING ==OLD== BY ==NEW==.",
         "05 END-AT.", "COPY \"STOP.cpy\" REPLACING ==:P:== BY ==TO== ==:WIDTH:== BY ==2==",
         "    TRAILING ==TAIL== BY ==BYTE==.", "COPY PLAIN REPLACING WEIGHT BY MASS 'ab' BY 'cd'",
         "    ==KIND-OF== BY ==PIC S9(3) COMP-3==.", "REPLACE ==SHORT-ONE== BY ==PIC 9==.",
         "05 LAST-ONE SHORT-ONE.", "REPLACE OFF."});
    const Buffer bytes = written_by_cobol(
        copybook, "R",
        {"MOVE 'YORK' TO FROM-TOWN", "MOVE 'ELY' TO TO-TOWN", "MOVE -12 TO MASS", "MOVE 5 TO LAST-ONE"},
        {"-I", folder});
    EXPECT_EQ(
        read(copybook, bytes),
        R"({"START-AT":{"FROM-TOWN":"YORK","NEW-CODE":7,"SPARE-TAIL":""},)"
        R"("END-AT":{"TO-TOWN":"EL","OLD-CODE":7,"SPARE-BYTE":""},"MARKS":"cd","MASS":-12,"LAST-ONE":5})");
    EXPECT_EQ(read("COPY PLAIN REPLACING ==PIC XX== BY ==PIC 9== KIND-OF BY ==PIC X==.", text("1b")),
              R"({"MARKS":1,"WEIGHT":"b"})");
}

TEST_F(Copying, EachFileHasItsOwnFormatAndAnyCase) {
    add("pub/parts", fmt::format("{:72}PARTS\n", "000100     05 PART PIC X(3)."));
    add("lib/Tail.CBL", "05 TAIL PIC 9. COPY DEEPER.\n");
    add("lib/deeper.cpy", "05 DEEPER PIC X.\n");
    EXPECT_EQ(read("01 R.\n$INCLUDE PARTS.PUB.STORES\nCOPY tail OF lib NOLIST.\n", text("abc7d")),
              R"({"PART":"abc","TAIL":7,"DEEPER":"d"})");
}

TEST_F(Copying, AMistakeIsPlacedInItsOwnFile) {
    add("A.cpy", "\n05 A PIC X.\nCOPY B.\n");
    add("B.cpy", "05 B PIC X SHINY.\n");
    EXPECT_TRUE(read("01 R.\nCOPY A.\n", {})
                    .starts_with(fmt::format(
                        "2: in {0}/A.cpy, line 3: in {0}/B.cpy, line 1: expected a clause", folder)));
    add("B.cpy", "COPY A.\n");
    EXPECT_TRUE(contains(read("01 R.\nCOPY A.\n", {}), "\"A\" copies itself"));
}

TEST_F(Copying, FilesThatDoubleEachOtherAreRefused) {
    for (int i = 0; i < 15; ++i)
        add(fmt::format("F{}", i), fmt::format("COPY F{0}. COPY F{0}. COPY F{0}. COPY F{0}.\n", i + 1));
    add("F15",
        "05 A PIC X VALUE 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & 'x' & "
        "'x'.\n");
    EXPECT_TRUE(contains(read("01 R. COPY F0.", {}), "words at most"));
}

TEST(Constructs, HpsSwitchesChooseTheText) {
    const std::string copybook = in_columns(
        {"$CONTROL USLINIT,&", "$ MAP", "$SET X1=ON, X2 = OFF", "01 R.", "$IF X1=ON", "05 A PIC XX.",
         "$IF X1=OFF", "05 A PIC X(9). it's not read", "$SET X2=ON", "$INCLUDE MISSING", "$IF X2=OFF",
         "05 B PIC 9.", "$IF", "$DEFINE %HELLO=", "    DISPLAY 'HI'#", "05 C PIC X."});
    EXPECT_EQ(decoded(copybook, text("ab1c")), R"({"A":"ab","B":1,"C":"c"})");
}

TEST(Constructs, AWholeProgramGivesItsDataDivision) {
    const std::string program = in_columns({"IDENTIFICATION DIVISION.",
                                            "PROGRAM-ID. P.",
                                            "AUTHOR. THE SHOP'S OWN.",
                                            "ENVIRONMENT DIVISION.",
                                            "INPUT-OUTPUT SECTION.",
                                            "COPY SELECTS.",
                                            "DATA DIVISION.",
                                            "WORKING-STORAGE SECTION.",
                                            "EXEC SQL BEGIN DECLARE SECTION END-EXEC.",
                                            "78 WIDE VALUE 3.",
                                            "01 R.",
                                            "   05 A PIC X(WIDE).",
                                            "   EXEC SQL INCLUDE SQLCA",
                                            "   END-EXEC",
                                            "   05 DIVISION PIC 9 OCCURS WIDE.",
                                            "SCREEN SECTION.",
                                            "01 S. 05 BLANK SCREEN.",
                                            "PROCEDURE DIVISION USING R.",
                                            "COPY STEPS.",
                                            "    DISPLAY 'unclosed"});
    EXPECT_EQ(decoded(program, text("abc123")), R"({"A":"abc","DIVISION":[1,2,3]})");
    EXPECT_EQ(records::read_copybook({"", program}).records.size(), 1U);
}

TEST(Constructs, TagsThatNothingReplacesAreLeftOut) {
    EXPECT_EQ(
        decoded("01 :T:. 05 :T:-N PIC 9. 05 WS-:T:-VALUE PIC X OCCURS 2 DEPENDING :T:-N. 05 (T)-1 PIC X.",
                text("1ab")),
        R"({"N":1,"WS-VALUE":["a"],"T-1":"b"})");
}

TEST(Constructs, WhatFollowsATableMovesWithItsCount) {
    const std::string copybook =
        in_columns({"01 R.", " 05 N PIC 9.", " 05 M PIC 9 COMP.", " 05 ROUTE OCCURS 0 TO 4 DEPENDING ON N.",
                    "  10 K PIC X.", "  10 LEG PIC 99 OCCURS 0 TO 5 DEPENDING ON M.", "  10 L PIC X.",
                    " 05 P PIC 9.", " 05 REST PIC X OCCURS 0 TO 3 DEPENDING ON P.", " 05 Z PIC XX."});
    const Buffer bytes =
        written_by_cobol(copybook, "R",
                         {"MOVE 2 TO N M", "MOVE 1 TO P", "MOVE 'k' TO K(1) K(2)", "MOVE 'l' TO L(1) L(2)",
                          "MOVE 11 TO LEG(1, 1)", "MOVE 12 TO LEG(1, 2)", "MOVE 21 TO LEG(2, 1)",
                          "MOVE 22 TO LEG(2, 2)", "MOVE 'r' TO REST(1)", "MOVE 'zz' TO Z"},
                         {"-fodoslide"});
    EXPECT_EQ(
        decoded(copybook, bytes),
        R"({"N":2,"M":2,"ROUTE":[{"K":"k","LEG":[11,12],"L":"l"},{"K":"k","LEG":[21,22],"L":"l"}],"P":1,"REST":["r"],"Z":"zz"})");
    // Each element may have a count of its own, and storage that is shared keeps its size.
    EXPECT_EQ(decoded("01 R. 05 G OCCURS 2. 10 N PIC 9. 10 T PIC X OCCURS 3 DEPENDING N. 05 Z PIC X.",
                      text("1a2bcz")),
              R"({"G":[{"N":1,"T":["a"]},{"N":2,"T":["b","c"]}],"Z":"z"})");
    EXPECT_EQ(
        decoded("01 R. 05 N PIC 9. 05 W PIC XXX. 05 T REDEFINES W PIC X OCCURS 3 DEPENDING N. 05 Z PIC X.",
                text("1abcz")),
        R"({"N":1,"W":"abc","T":["a"],"Z":"z"})");
}

TEST(Constructs, TheMessageGivesACountThatIsNotInIt) {
    EXPECT_EQ(decoded("01 R. 05 K PIC X. 05 T PIC 99 OCCURS 9 DEPENDING ON OUTSIDE.", text("k0102")),
              R"({"K":"k","T":[1,2]})");
    EXPECT_EQ(
        decoded("01 R. 05 N PIC 9. 05 NOTE. 10 PIC X OCCURS 0 TO 9 DEPENDING N. 05 Z PIC X.", text("3abcz")),
        R"({"N":3,"NOTE":"abc","Z":"z"})");
}

TEST(Constructs, LargerRedefinesRepeatedNamesAndLevel66) {
    const std::string copybook = in_columns(
        {"01 R.", " 05 SMALL PIC XX.", " 05 LARGE REDEFINES SMALL PIC 9(4).", " 05 SPARE PIC X VALUE 'a'.",
         " 05 SPARE PIC X VALUE 'b'.", " 05 SUMS.", "   15 OWED PIC S9(3) COMP-3.",
         "  10 MARK PIC X VALUE 'm'.", " 05 TOWN PIC XXX VALUE 'ELY'.", " 66 DEBT RENAMES OWED.",
         " 66 BOTH RENAMES MARK THRU TOWN."});
    // GnuCOBOL 3.2 renamed it.
    const std::string larger_redefines = contains(run({"cobc", "--help"}).out, "-flarger-redefines=")
                                             ? "-flarger-redefines=ok"
                                             : "-flarger-redefines-ok";
    const Buffer bytes = written_by_cobol(copybook, "R", {"MOVE 1234 TO LARGE", "MOVE -5 TO OWED"},
                                          {larger_redefines, "-frelax-level-hierarchy"});
    EXPECT_EQ(
        decoded(copybook, bytes),
        R"({"SMALL":"12","LARGE":1234,"SPARE":"a","SPARE-2":"b","SUMS":{"OWED":-5,"MARK":"m"},"TOWN":"ELY","DEBT":-5,"BOTH":"mELY"})");
}

TEST(Constructs, UsagesThatDependOnTheMachine) {
    const std::string copybook =
        in_columns({"01 R.", " 05 A PIC S9(4) COMP-5.", " 05 B PIC 99 COMP-5.", " 05 C COMP-1.",
                    " 05 D COMP-2.", " 05 E USAGE INDEX.", " 05 F USAGE POINTER.", " 05 G PIC N(3).",
                    " 05 H PIC 9(3) COMP-X.", " 05 I BINARY-SHORT UNSIGNED.", " 05 J PIC 9(4) COMP-6."});
    const std::string expected =
        R"({"A":-2,"B":200,"C":"0.1","D":"-2.25","E":7,"F":"0","G":"Ab","H":258,"I":65535,"J":1234})";
    const Buffer bytes =
        written_by_cobol(copybook, "R",
                         {"MOVE -2 TO A", "ADD 200 TO B", "MOVE 0.1 TO C", "MOVE -2.25 TO D", "SET E TO 7",
                          "MOVE 'Ab' TO G", "MOVE 258 TO H", "MOVE 65535 TO I", "MOVE 1234 TO J"});
    EXPECT_EQ(decoded(copybook, bytes, Charset::Roman8, {.machine = records::Machine::GnuCobol}), expected);
    // IEEE 754 and UTF-16, both big-endian.
    EXPECT_EQ(
        decoded(copybook,
                hex("fffe 00c8 3dcccccd c002000000000000 00000007 00000000 0041 0062 0020 0102 ffff 1234")),
        std::string(expected).replace(expected.find(R"("F":"0")"), 7, R"("F":0)"));
    EXPECT_EQ(decoded("01 R PIC N(3).", hex("00dc 001b 6771")), R"({"R":"Ü\u001b東"})");
    EXPECT_TRUE(records::read_copybook({"", copybook}).records.at(0).layout.doubtful);
    EXPECT_FALSE(records::read_copybook({"", copybook}, {.machine = records::Machine::Hp})
                     .records.at(0)
                     .layout.doubtful);
}

TEST(Constructs, GnuCobolsOwnSigns) {
    const std::string copybook =
        in_columns({"01 R.", " 05 A PIC S9(3)V99.", " 05 B PIC S99 LEADING.", " 05 C PIC S99."});
    const Buffer bytes = written_by_cobol(
        copybook, "R", {"MOVE -123.40 TO A", "MOVE -91 TO B", "MOVE 12 TO C"}, {"-fsign=ASCII"});
    EXPECT_EQ(chars_of(bytes), "1234py112");
    EXPECT_EQ(decoded(copybook, bytes), R"({"A":"-123.40","B":-91,"C":12})");
}

TEST(Constructs, AnyEbcdicCodePageOfIconvs) {
    for (const char* page : {"IBM273", "IBM500", "IBM1141", "IBM1047"}) {
        const Buffer name = text(run({"iconv", "-f", "UTF-8", "-t", page}, "Müller [ä]").out);
        // The sign's byte is a letter with dots in some of them.
        EXPECT_EQ(decoded("01 R. 05 T PIC X(10). 05 N PIC S99.", builder::operator+(name, hex("f1 d0")),
                          charset_named(page)),
                  R"({"T":"Müller [ä]","N":-10})")
            << page;
    }
    EXPECT_EQ(charset_named("cp273"), charset_named("273"));
    EXPECT_EQ(charset_named(name_of(charset_named("ebcdic-at-de"))), charset_named("EBCDIC-AT-DE"));
    for (const char* wrong : {"latin1", "", "IBM850", "IBM273//TRANSLIT", "x273"})
        EXPECT_THROW(charset_named(wrong), std::invalid_argument) << wrong;
}

TEST(Constructs, CommasInValues) {
    EXPECT_EQ(decoded("01 R. 05 A PIC 9. 88 LOW VALUE 1,2,3. 05 B PIC 9V9. 88 HALF VALUE 0,5.", text("305")),
              R"({"A":3,"B":"0.5"}["LOW","HALF"])");
}

}  // namespace
}  // namespace nsscope::test
