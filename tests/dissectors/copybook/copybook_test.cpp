// Copybooks as they are saved, and the values that they give.
#include "dissectors/copybook/copybook.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "dissectors/records/counts.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/cobol.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using records::Alignment;

std::string one_value(const std::string& clauses, const Buffer& bytes, Charset charset = Charset::Roman8) {
    const std::string json = decoded("01 R. 05 V " + clauses + ".", bytes, charset);
    return json.starts_with("{") ? json.substr(5, json.size() - 6) : json;
}

/// Each line is the text from column 8; one that starts with * or - has that in column 7.
const Words every_clause{"* Every kind of item. 01 NOT-AN-ENTRY PIC X.",
                         "01  ALL-KINDS.",
                         "    05  KIND            PIC X.",
                         "        88  IS-VOWEL    VALUE 'A', 'E'.",
                         "        88  IS-EARLY    VALUES ARE 'A' THRU 'M'.",
                         "        88  IS-LATE     VALUE 'N' THROUGH 'Z'.",
                         "    05  TAG             PICTURE IS X(10) VALUE 'A. B'.",
                         "    05  FILLER          PIC X(70) VALUE 'runs on to the margin",
                         "-    'and on'.",
                         "    05  ZONED.",
                         "        10  PLAIN       PIC 9(5).",
                         "        10  OVERPUNCHED PIC S9(3)V99.",
                         "        10  PLUS-ONE    PIC S999.",
                         "        10  IN-FRONT    PIC S9(4) SIGN IS LEADING.",
                         "        10  APART       PIC S9V9 SIGN LEADING SEPARATE.",
                         "        10  BEHIND      PIC S99",
                         "            SIGN TRAILING SEPARATE CHARACTER.",
                         "        10  THOUSANDS   PIC 99PPP.",
                         "        10  TINY        PIC VPP99.",
                         "    05  BINARIES        COMP.",
                         "        10  HALF        PIC S9(4).",
                         "        10  WHOLE       PIC S9(7)V99.",
                         "        10  TWICE       PIC S9(18).",
                         "        10  SMALL       PIC 9.",
                         "    05  PACKED-ODD      PIC S9(5)V99 USAGE IS COMPUTATIONAL-3.",
                         "    05  PACKED-EVEN     PIC 9(4) PACKED-DECIMAL.",
                         "    05  EDITED          PIC $Z,ZZ9.99CR.",
                         "    05  DAY-TEXT        PIC X(6).",
                         "    05  DAY-PARTS       REDEFINES DAY-TEXT.",
                         "        10  YY          PIC 99.",
                         "        10  FILLER      PIC XX.",
                         "        10  DD          PIC 99.",
                         "    05  ROW-OF          OCCURS 2 TIMES INDEXED BY ROW-AT.",
                         "        10  CELL        PIC S9 COMP-3 OCCURS 2.",
                         "    05  FILLER          PIC X.",
                         "    05  IN-STEP         PIC S9(4) COMP SYNC.",
                         "    05  HOW-MANY        PIC 9.",
                         "    05  TAIL-OF OCCURS 0 TO 5 DEPENDING ON HOW-MANY PIC XX."};

std::string fixed_form(bool numbered) {
    std::string file;
    for (std::size_t i = 0; i < every_clause.size(); ++i) {
        const std::string& line = every_clause[i];
        const std::string from_7 = line[0] == '*' || line[0] == '-' ? line : " " + line;
        file += numbered ? fmt::format("{:06}{:66}KIND{:04}\n", (i + 1) * 100, from_7, i)
                         : "      " + from_7 + "\n";
    }
    return file;
}

std::string replaced(std::string file, const std::string& from, const std::string& to) {
    for (std::size_t at = 0; (at = file.find(from, at)) != std::string::npos; at += to.size()) {
        file.replace(at, from.size(), to);
    }
    return file;
}

std::string widened(const std::string& file, bool big_endian) {
    std::string wide;
    for (const char letter : file) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
    return wide;
}

TEST(Copybook, GivesWhatGnuCobolStoredHoweverItIsSaved) {
    const std::string fixed = fixed_form(true);
    const Buffer bytes = written_by_cobol(fixed, "ALL-KINDS",
                                          {"MOVE 'E' TO KIND",
                                           "MOVE 42 TO PLAIN",
                                           "MOVE -123.45 TO OVERPUNCHED",
                                           "MOVE 120 TO PLUS-ONE",
                                           "MOVE -987 TO IN-FRONT",
                                           "MOVE -0.5 TO APART",
                                           "MOVE 7 TO BEHIND",
                                           "MOVE 34000 TO THOUSANDS",
                                           "MOVE 0.0056 TO TINY",
                                           "MOVE -2 TO HALF",
                                           "MOVE -1234567.89 TO WHOLE",
                                           "MOVE -999999999999999999 TO TWICE",
                                           "MOVE 9 TO SMALL",
                                           "MOVE -54321.09 TO PACKED-ODD",
                                           "MOVE 1988 TO PACKED-EVEN",
                                           "MOVE -1234.5 TO EDITED",
                                           "MOVE '880701' TO DAY-TEXT",
                                           "MOVE 1 TO CELL(1, 1)",
                                           "MOVE -2 TO CELL(1, 2)",
                                           "MOVE 3 TO CELL(2, 1)",
                                           "MOVE 0 TO CELL(2, 2)",
                                           "MOVE 258 TO IN-STEP",
                                           "MOVE 2 TO HOW-MANY",
                                           "MOVE 'AB' TO TAIL-OF(1)",
                                           "MOVE 'C' TO TAIL-OF(2)"});
    const std::string expected =
        R"({"KIND":"E","TAG":"A. B","ZONED":{"PLAIN":42,"OVERPUNCHED":"-123.45","PLUS-ONE":120,"IN-FRONT":-987,)"
        R"("APART":"-0.5","BEHIND":7,"THOUSANDS":34000,"TINY":"0.0056"},"BINARIES":{"HALF":-2,"WHOLE":"-1234567.89",)"
        R"("TWICE":"-999999999999999999","SMALL":9},"PACKED-ODD":"-54321.09","PACKED-EVEN":1988,"EDITED":"$1,234.50CR",)"
        R"("DAY-TEXT":"880701","DAY-PARTS":{"YY":88,"DD":1},"ROW-OF":[{"CELL":[1,-2]},{"CELL":[3,0]}],"IN-STEP":258,)"
        R"("HOW-MANY":2,"TAIL-OF":["AB","C"]}["IS-VOWEL","IS-EARLY"])";
    const std::string bare = fixed_form(false);
    std::string free;
    for (const std::string& line : every_clause) {
        free += line[0] == '*' ? "*> a comment\n" : line + (line.ends_with('.') ? " *> another\n" : "\n");
    }
    free = replaced(free, "margin\n-    'and", "margin and");
    const std::map<std::string, std::string> forms{
        {"numbered", fixed},
        {"bare", bare},
        {"free", free},
        {"free, indented", replaced(free, "\n", "\n        ")},
        {"declared", "       >>SOURCE FORMAT IS FREE\n" + free},
        {"lower case", replaced(replaced(lower_case(fixed), "'a'", "'A'"), "'m'", "'M'")
                           .replace(fixed.find("'E'"), 3, "'E'")},
        {"CRLF and Ctrl-Z", replaced(fixed, "\n", "\r\n") + "\x1a"},
        {"CR", replaced(fixed, "\n", "\r")},
        {"tabs", replaced(bare, "\n       ", "\n\t")},
        {"free tabs", replaced(free, "    ", "\t")},
        {"cards", replaced(fixed, "\n", "")},
        {"no last line end", bare.substr(0, bare.size() - 1)},
        {"byte order mark", "\xEF\xBB\xBF" + fixed},
        {"UTF-16LE", "\xFF\xFE" + widened(fixed, false)},
        {"UTF-16BE", "\xFE\xFF" + widened(free, true)},
        {"unmarked UTF-16", widened(fixed, false)},
        {"Roman-8 comment",
         "      * Gr\xCF\xDE"
         "e\n" +
             fixed},
        {"HP's directives", "001000$CONTROL USLINIT\n001100$PAGE \"X\"\n" + fixed}};
    for (const auto& [name, file] : forms) EXPECT_EQ(decoded(file, bytes), expected) << name;
    EXPECT_EQ(records::extent_of(records::read_copybook({"", fixed}).records.front().layout, bytes,
                                 Charset::Roman8, records::Held::Start)
                  .size,
              bytes.size());
}

TEST(Copybook, SyncAsGnuCobolAndAsEachHpMachine) {
    const std::string copybook =
        "       01 R.\n        05 A PIC X.\n        05 B PIC S9(4) COMP SYNC.\n        05 C PIC X.\n        "
        "05 D PIC S9(9) COMP SYNC.\n";
    const std::string expected = R"({"A":"a","B":1,"C":"c","D":2})";
    const Buffer natural =
        written_by_cobol(copybook, "R", {"MOVE 'a' TO A", "MOVE 1 TO B", "MOVE 'c' TO C", "MOVE 2 TO D"});
    EXPECT_EQ(decoded(copybook, natural, Charset::Ascii, {Alignment::Natural}), expected);
    EXPECT_EQ(decoded(copybook, hex("61 00 0001 63 00 00000002"), Charset::Ascii, {Alignment::Word16}),
              expected);
    EXPECT_EQ(decoded("      $CONTROL SYNC32\n" + copybook, hex("61 000000 0001 63 00 00000002")), expected);
    EXPECT_TRUE(decoded(copybook, natural).starts_with("3: where SYNC puts this depends on the compiler"));
    const auto remarks =
        records::read_copybook({"", "01 R. 05 A PIC X.\n05 D PIC S9(9) COMP SYNC."}).records.at(0).remarks;
    EXPECT_EQ(remarks.at(0).line(), 2);
    const std::string table =
        "       01 R.\n        05 T OCCURS 2.\n         10 N PIC 9 COMP SYNC.\n         10 C PIC X.\n";
    const Buffer slack_first = written_by_cobol(table, "R", {"MOVE 5 TO N(2)", "MOVE 'c' TO C(2)"});
    EXPECT_EQ(decoded(table, slack_first, Charset::Ascii, {Alignment::Natural}),
              R"({"T":[{"N":0,"C":""},{"N":5,"C":"c"}]})");
    EXPECT_TRUE(contains(decoded(table, slack_first), "depends on the compiler"));
    // In COBOL's standard, slack ends each element.
    EXPECT_EQ(decoded("01 R. 05 T OCCURS 2. 10 N PIC 9 COMP SYNC. 10 C PIC X.", hex("0001 61 ff 0002 62 ff"),
                      Charset::Ascii, {Alignment::Word16}),
              R"({"T":[{"N":1,"C":"a"},{"N":2,"C":"b"}]})");
}

TEST(Copybook, ValuesInEachCharacterSet) {
    EXPECT_EQ(one_value("PIC X(6)", hex("4d cf 6c 1b 22 20")), R"("Mül\u001b\"")");
    EXPECT_EQ(one_value("PIC X(3)", hex("c8 89 40"), Charset::Ebcdic), R"("Hi")");
    EXPECT_EQ(one_value("PIC S999", hex("f1 f2 d3"), Charset::Ebcdic), "-123");
    EXPECT_EQ(one_value("PIC S999", hex("f1 f2 c0"), Charset::Ebcdic), "120");
    EXPECT_EQ(one_value("PIC S9 LEADING SEPARATE", hex("60 f7"), Charset::Ebcdic), "-7");
    EXPECT_EQ(one_value("PIC S9V9", text("0}")), R"("0.0")");
    EXPECT_EQ(one_value("PIC 99 BLANK WHEN ZERO", text("  ")), "0");
    EXPECT_EQ(one_value("PIC 9(4) COMP", hex("ffff")), "65535");
    EXPECT_EQ(one_value("PIC S9(18) COMP", hex("8000000000000000")), R"("-9223372036854775808")");
    EXPECT_EQ(one_value("PIC S9(4) COMP", hex("01")), "null");
}

TEST(Copybook, InvalidDigitsAreShownAsBytes) {
    for (const auto& [clauses, bytes] :
         std::vector<std::pair<std::string, std::string>>{{"PIC 99", "2031"},
                                                          {"PIC 99", "314a"},
                                                          {"PIC S99", "317a"},
                                                          {"PIC 99", "3170"},
                                                          {"COMP-1", "7fc00000"},
                                                          {"PIC N", "d800"},
                                                          {"PIC S9 TRAILING SEPARATE", "3120"},
                                                          {"PIC S999 COMP-3", "1a2c"},
                                                          {"PIC S999 COMP-3", "1234"},
                                                          {"PIC 999 COMP-3", "123d"},
                                                          {"PIC S99 COMP-3", "123c"}}) {
        EXPECT_EQ(one_value(clauses, hex(bytes)), R"({"invalid":true,"bytes":")" + bytes + "\"}") << clauses;
    }
}

TEST(Copybook, FillerFragmentsAndConditions) {
    EXPECT_EQ(
        decoded("FD F LABEL RECORDS OMITTED.\n01 R. 05 C PIC X. 88 ESC VALUE %33. 05 N PIC 9V9 VALUE 1,5.",
                text("\03315")),
        R"({"C":"\u001b","N":"1.5"}["ESC"])");
    EXPECT_EQ(decoded("05 A PIC X.\n05 FILLER.\n 10 B PIC X.\n05 PIC X.\n05 FILLER OCCURS 2.\n 10 C PIC 9.\n "
                      "88 ODD VALUE 1 3.\n 10 D PIC X.",
                      text("abx1y2z")),
              R"json({"A":"a","B":"b","C":[1,2],"D":["y","z"]}["ODD(1)"])json");
    EXPECT_EQ(
        decoded("01 LONE PIC XX.\n88 EMPTY VALUE SPACES.\n88 TOP VALUE HIGH-VALUES.\n88 HEXED VALUE X'2020'.",
                text("  ")),
        R"({"LONE":""}["EMPTY","HEXED"])");
}

TEST(Copybook, PasswordsAreMaskedWithWhatSharesTheirBytes) {
    EXPECT_EQ(decoded("01 R. 05 WHOLE PIC X(4). 05 FILLER REDEFINES WHOLE. 10 WHO PIC XX. 10 USER-PASSWORD "
                      "PIC XX. 05 CMD PIC X(12). 05 N PIC 9.",
                      text("JOpwHELLO A.B/pw7")),
              R"({"WHOLE":"********","WHO":"JO","USER-PASSWORD":"********","CMD":"HELLO A.B/**","N":7})");
}

TEST(Copybook, WhatCannotBeReadIsRefusedWithItsLine) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"05 B PIC 9 COMP-2.", "takes no PIC"},
        {"05 B PIC 9 NATIONAL.", "NATIONAL number"},
        {"05 B PIC X(9) COMP-X.", "more than 8 bytes"},
        {"05 B PIC Q(2).", "not a symbol"},
        {"05 B PIC X(0).", "a count is"},
        {"05 B PIC 9S.", "S comes first"},
        {"05 B PIC 9P9.", "P stands"},
        {"05 B PIC X COMP.", "not a number"},
        {"05 B PIC 9(19) COMP.", "more than 18"},
        {"05 B.", "has no PIC"},
        {"05 B PIC X", "period"},
        {"88 B VALUE 1\n05 C PIC X.", "period"},
        {"05 B PIC X PIC X.", "twice"},
        {"05 B PIC X SHINY.", "a clause such as PIC"},
        {"05 B REDEFINES Z PIC X.", "just before"},
        {"66 B RENAMES Z.", "renames Z"},
        {"66 B RENAMES A. 05 C PIC X.", "comes after all"},
        {"COPY OTHER.", "--copy-path"},
        {"COPY OTHER", "period"},
        {"COPY OTHER REPLACING ==A== ==B==.", "==OLD== BY ==NEW=="},
        {"REPLACE ==A== BY ==B", "==OLD== BY ==NEW=="},
        {"EXEC SQL INCLUDE SQLCA", "no END-EXEC"},
        {"$IF WIDE DEFINED", "$IF may change"},
        {"05 :P-B PIC X.", "a name"},
        {"05 B PIC X VALUE 'open.", "closing quote"},
        {"05 B PIC 9 SIGN LEADING.", "has SIGN"},
        {"05 B PIC X OCCURS 0.", "above 0"},
        {"05 B PIC X OCCURS 1 TO 3 DEPENDING ON N. 05 C PIC X.", "not in this record"},
        {"05 B PIC X OCCURS 3 DEPENDING ON C. 05 C PIC 9.", "comes before its table"},
        {"05 B PIC X OCCURS 99999999999999999999999.", "elements at most"},
        {"05 B OCCURS 60000. 10 C OCCURS 60000. 15 D PIC X(60000).", "fields at most"},
        {"05 B OCCURS 1. 06 C OCCURS 1. 07 D OCCURS 1. 08 E OCCURS 1. 09 F OCCURS 1. 10 G OCCURS 1. 11 H "
         "OCCURS 1. 12 I OCCURS 1 PIC X.",
         "7 deep"}};
    for (const auto& [entry, message] : cases) {
        const std::string told = decoded("01 R.\n05 A PIC 9.\n" + entry + "\n", {});
        EXPECT_TRUE(told.starts_with("3: ") && contains(told, message)) << entry << " gave " << told;
    }
    EXPECT_TRUE(decoded("000100 01 R.\n000200     05 A COMP-9.\n", {}).starts_with("2: expected a clause"));
    EXPECT_TRUE(decoded("", {}).starts_with("1: there is no entry"));
    // In fixed format the last clause lies beyond column 72.
    EXPECT_TRUE(decoded(fmt::format("       01 R.\n{:72}COMP\n       .\n", "       05 A PIC 9(4)"), {})
                    .starts_with("2: this means one thing"));
}

TEST(Copybook, DamagedCopybooksAndRecordsNeverCrash) {
    Random random;
    const Buffer sound = text(fixed_form(false));
    std::size_t read = 0;
    for (int round = 0; round < 600; ++round) {
        const std::string told =
            decoded(std::string(chars_of(random.damage(sound))), random.bytes(random.below(200)));
        read += told.starts_with('{') ? 1U : 0U;
        EXPECT_TRUE(is_utf8(told) && !contains(told, "\x1b")) << told;
    }
    EXPECT_GT(read, 100);
}

}  // namespace
}  // namespace nsscope::test
