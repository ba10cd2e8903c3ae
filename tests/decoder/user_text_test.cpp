#include "decoder/settings/user_text.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <sstream>

#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

/// Without the blanks at their ends.
Words lines_read(const std::string& bytes) {
    std::istringstream input(bytes);
    LineReader reader(input);
    Words all;
    while (auto line = reader.next()) all.push_back(line->erase(line->find_last_not_of(' ') + 1));
    return all;
}

std::string converted(const std::string& text, const std::string& to) {
    return run({"iconv", "-f", "UTF-8", "-t", to}, text).out;
}

TEST(UserText, EveryEncodingAndLineEndGivesTheSameLines) {
    const Words expected{"# a caf\u00E9", "", "print a b", "print c"};
    for (const char* end : {"\n", "\r\n", "\r"}) {
        std::string text;
        for (const std::string& line : expected) text.append(line).append(end);
        for (const char* set : {"UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "IBM037"}) {
            EXPECT_EQ(lines_read(converted(text, set)), expected) << set;
            EXPECT_EQ(lines(plain_text(converted(text, set))), expected) << set;
        }
    }
    EXPECT_EQ(plain_text("\xC1\x40\xC2\x15\xC3\x40\xC4\x15"), "A B\nC D\n");
    EXPECT_EQ(plain_text("a@b@c\n"), "a@b@c\n");
}

TEST(UserText, RecordsAreCutAtTheirOwnLength) {
    // With ten records of 72, nine of 80, and so on, several lengths divide the file.
    for (const std::size_t count : {1U, 9U, 10U, 36U, 40U, 43U, 360U}) {
        for (const std::size_t width : {72U, 80U, 86U}) {
            for (const bool numbered : {false, true}) {
                Words expected;
                std::string text;
                for (std::size_t i = 0; i < count; ++i) {
                    expected.push_back(fmt::format("{:6}     05 ITEM-{} PIC X({}).",
                                                   numbered ? std::to_string(100000 + i) : "", i, i + 1));
                    text += fmt::format("{:{}}", expected.back(), width);
                }
                EXPECT_EQ(lines_read(text), expected) << count << " of " << width;
            }
        }
    }
    const std::string one_line = "print " + std::string(154, 'x');
    EXPECT_EQ(plain_text(one_line), one_line);
}

TEST(UserText, ACopybookInEbcdicRecordsIsReadAndAnOddCharacterIsNamed) {
    const std::string capture = source_path("samples/stock-enquiry.pcap");
    const auto records = [&](const std::string& copybook) {
        return nsscope({"records", capture, "--layout", "-", "--format", "json"}, copybook);
    };
    const std::string first = "       01 ENQUIRY.";
    const std::string second = "           05 WORDING PIC X(20).";
    const Result plain = records(first + "\n" + second + "\n");
    ASSERT_TRUE(contains(plain.out, "4711-BOLT")) << plain.err;
    EXPECT_EQ(records(converted(fmt::format("{:72}{:72}", first, second), "IBM037")).out, plain.out);
    EXPECT_EQ(records(first + "\n" + std::string(2'000'000, '\n') + second).out, plain.out);
    EXPECT_TRUE(
        contains(records(first + "\n           05 WORDING PIC\u00A0X(20).\n").err, "has a no-break space"));
    EXPECT_TRUE(
        contains(nsscope({"stats", capture, "--network", "-"}, "[[node]]\rname = \u201CA\u201D\r").err,
                 "has a curly quote"));
}

}  // namespace
}  // namespace nsscope::test
