// The screen, from the sequences that the terminals' manuals describe.
#include "decoder/terminal/hp_terminal.hpp"

#include <gtest/gtest.h>

#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using terminal::Enhancement;
using terminal::HpTerminal;

/// A tilde stands for ESC.
HpTerminal after(std::string output, HpTerminal terminal = HpTerminal()) {
    std::replace(output.begin(), output.end(), '~', '\033');
    terminal.write(bytes_of(output));
    return terminal;
}

/// The lines with bars between, up to the last that has text.
std::string text_on(const HpTerminal& terminal, bool show_secrets = false) {
    const terminal::Screen screen = terminal.screen(Masking(show_secrets));
    std::string text;
    for (std::size_t row = 0; row < terminal::screen_rows; ++row) text += screen.text(row) + "|";
    return text.erase(text.find_last_not_of('|') + 1);
}

std::string drawn(const std::string& output) { return text_on(after(output)); }

std::string numbered_lines(int count) {
    std::string text;
    for (int i = 0; i < count; ++i) text += (i > 0 ? "\r\n" : "") + std::to_string(i);
    return text;
}

std::string fields_on(const HpTerminal& terminal) {
    std::string text;
    for (const auto& [field, value] : terminal.screen({}).fields) {
        text += std::to_string(field.row) + "," + std::to_string(field.column) + "+" +
                std::to_string(field.width) + (field.secret ? "!" : "=") + value + ";";
    }
    return text;
}

TEST(HpTerminal, MovesAndEdits) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"ab\bc\r\nd\ne", "ac|d| e"},
        {"~&a1y2Cx~&a4c0Yy~&a+1r-2Cz", "    y|  xz"},
        {"~&a200Cx", std::string(79, ' ') + "x"},
        {std::string(80, 'a') + "b", std::string(80, 'a') + "|b"},
        {"~&s1C" + std::string(80, 'a') + "b", std::string(79, 'a') + "b"},
        {"~Ax~By~D~D~Cz", " z" + std::string(23, '|') + "x"},
        {"abcdef~&a2C~K", "ab"},
        {"abc\r\ndef\r\nghi~&a1y1C~J", "abc|d"},
        {"a\r\nb~Lc~H~M", "c|b"},
        {"abc~&a1C~P~Qxy~Rz", "axyz"},
        {"~&a5C~1~G\tx\ty~i~iz", "     z|y"},
        {"~&a2C~4~&a4C~5~Gabcd~9", "  abc|  d"},
        {"a\r\nb~H~Fc", "a|b|c"},
        {"abc~Ex", "x"},
        {"~&s1Babc\r x", "axc"},
        {"~&a\005"
         "3\021Cx",
         "   x"},
        {"~)B\016R,T\r\n\016.\017.", "┌─┐|│."},
        {"M\xcfller", "Müller"},
        {"~&p5Whello~&pWline\nx", "x"},
        {"~Y~Hx~Zy", "xy"},
    };
    for (const auto& [output, expected] : cases) {
        EXPECT_EQ(drawn(output), expected) << output;
        EXPECT_EQ(after(output).unknown_sequences(), 0U) << output;
    }
}

TEST(HpTerminal, TheScreenIsAWindowOnMemory) {
    const HpTerminal scrolled = after(numbered_lines(30));
    const auto top = [](const HpTerminal& terminal) { return terminal.screen({}).text(0); };
    EXPECT_EQ(top(scrolled), "6");
    EXPECT_EQ(top(after("~H", scrolled)), "0");
    EXPECT_EQ(top(after("~T~T~S", scrolled)), "5");
    EXPECT_EQ(top(after("~V~U", scrolled)), "24");
    EXPECT_EQ(top(after("~&a2r3Cx", scrolled)), "2  x");
    EXPECT_EQ(top(after("~&a0y3Cx", scrolled)), "6  x");
    EXPECT_EQ(top(after(numbered_lines(100) + "~H", HpTerminal(48))), "52");
}

TEST(HpTerminal, LockedRowsStay) {
    const HpTerminal locked = after("head\r\n~l" + numbered_lines(30));
    EXPECT_TRUE(text_on(locked).starts_with("head|7|8|"));
    EXPECT_EQ(text_on(after("~H~Jx~&a5Ry", locked)), "head|xy");
    EXPECT_EQ(text_on(after("~m~H~Jx", locked)), "x");
}

TEST(HpTerminal, AnEnhancementIsAMarkAndNoPen) {
    const terminal::Screen screen = after("abcdef~&a2C~&dB~&a4C~&d@~&a1Cxy\r\n~&dEu\r\nv").screen({});
    EXPECT_EQ(screen.lines[0], (terminal::Spans{{"ax"}, {"yd", Enhancement::Inverse}, {"ef"}}));
    EXPECT_EQ(screen.lines[1], (terminal::Spans{{"u" + std::string(79, ' '), Enhancement{5}}}));
    EXPECT_EQ(screen.lines[2], terminal::Spans{{"v"}});
    EXPECT_EQ(drawn("a~&dSsecret~&d@b"), "a      b");
    EXPECT_EQ(text_on(after("a~&dSsecret~&d@b"), true), "asecretb");
}

const std::string three_fields = "~H~JName ~[~&a+4C~] Code ~{AB~] Qty ~&dJ~[~&a+2C~]~&d@";

TEST(HpTerminal, InFormatModeTextGoesIntoFields) {
    EXPECT_EQ(fields_on(after(three_fields + "~W123456")), "0,5+4=1234;0,15+2=AB;0,22+2=56;");
    EXPECT_EQ(fields_on(after(three_fields + "~W1\t2\t3")), "0,5+4=3;0,15+2=AB;0,22+2=2;");
    EXPECT_EQ(fields_on(after(three_fields + "~W123456~H~C~P~Qx~L~M")), "0,5+4=1x34;0,15+2=AB;0,22+2=56;");
    EXPECT_EQ(fields_on(after(three_fields + "~W123456~H~C~K")), "0,5+4=1;0,15+2=AB;0,22+2=56;");
    EXPECT_EQ(drawn(three_fields + "~W123456~H~J"), "Name      Code AB Qty");
    EXPECT_EQ(fields_on(after("~H~&a78C~[\r\n~[abc~]")), "0,78+5=  abc;");
}

TEST(HpTerminal, ABlockReadIsDrawnBack) {
    HpTerminal terminal = after(three_fields + "~Wold");
    EXPECT_TRUE(terminal.draw_answer(bytes_of("JO  \037AB\0377 ")));
    EXPECT_EQ(text_on(terminal), "Name JO   Code AB Qty 7");
    EXPECT_TRUE(terminal.draw_answer(bytes_of("\037\0379 ")));
    EXPECT_EQ(text_on(terminal), "Name JO   Code AB Qty 9");
    EXPECT_FALSE(terminal.draw_answer(bytes_of("a\037b\037c\037d")));

    HpTerminal page = after("~H~Jone\r\ntwo");
    EXPECT_TRUE(page.draw_answer(bytes_of("one\r\n2wo\r\nthree")));
    EXPECT_EQ(text_on(page), "one|2wo|three");
}

TEST(HpTerminal, AMaskDoesNotShowTheLength) {
    for (const std::string form : {"Password: ~[~&a+8C~]", "Code:     ~&dS~[~&a+8C~]~&d@"}) {
        for (const char* typed : {"A       ", "ABCDEFGH"}) {
            HpTerminal terminal = after("~H" + form + " x~W");
            ASSERT_TRUE(terminal.draw_answer(bytes_of(typed)));
            EXPECT_EQ(text_on(terminal).substr(10), "***      x");
            EXPECT_EQ(fields_on(terminal), "0,10+8!***;");
        }
    }
    EXPECT_EQ(fields_on(after("~HUser  Password\r\n~[abcd~]  ~[efgh~]")), "1,0+4=abcd;1,6+4!***;");
    EXPECT_EQ(drawn(":HELLO A/B.C/DEFGHIJK;TERM=10"), ":HELLO A/***.C/***;TERM=10");
}

TEST(HpTerminal, KeyLabelsAndTheMessage) {
    const HpTerminal terminal = after("~&f2a3k12d4LADD     ITEMadd\r~&f5d8k0LLEAVE~&j2Lhix");
    EXPECT_EQ(terminal.screen({}).labels,
              (std::array<std::string, 8>{"", "", "ADD ITEM", "", "", "", "", "LEAVE"}));
    EXPECT_EQ(terminal.screen({}).message, "hi");
    EXPECT_EQ(text_on(terminal), "x");
    EXPECT_EQ(terminal.key_that_sends(bytes_of("add")), terminal::SendKey::F3);
    EXPECT_EQ(terminal.key_that_sends(bytes_of("\033w")), terminal::SendKey::F8);
}

TEST(HpTerminal, AFormsIdDependsOnTheFormAndNotOnItsData) {
    const auto id = [](const std::string& title, const std::string& data, int width = 6) {
        const std::string padded = (data + "        ").substr(0, 8);
        return after("~H~J" + title + "\r\nFor ~&dD" + padded + "~]~&d@\r\nPart ~[" + padded.substr(0, 4) +
                     "~&a" + std::to_string(5 + width) + "C~]~&a23y0C" + data + "~W")
            .form()
            ->id;
    };
    EXPECT_EQ(id("ORDERS 07/01", "ACME"), id("ORDERS 12/31", "BRANDT"));
    EXPECT_NE(id("ORDERS", "ACME"), id("RETURNS", "ACME"));
    EXPECT_NE(id("ORDERS", "ACME"), id("ORDERS", "ACME", 7));
    EXPECT_EQ(after(three_fields + "~W~X~H~J").form(), nullptr);
}

TEST(HpTerminal, ABlankFormLacksWhatWasTypedIntoAnEarlierOne) {
    HpTerminal terminal = after(three_fields + "~W");
    terminal.draw_answer(bytes_of("acme\037AB\0377 "));
    EXPECT_EQ(after("~X~H~JDelete ACME? ~[ ~]~W", terminal).form()->blank.text(0), "Delete     ?");
}

TEST(HpTerminal, AStoredFormIsAGuess) {
    const HpTerminal terminal = after("~&p9u3p8L~H~Jform");
    EXPECT_EQ(text_on(terminal), "");
    EXPECT_EQ(text_on(after("~&p9u3pF", terminal)), "form");
    EXPECT_EQ(after("~&p9u3pF", terminal).evidence(), Evidence::Guess);
    EXPECT_FALSE(after("~&p9u4pF", terminal).is_whole());
    EXPECT_FALSE(after("~&p9u1p8L~&p9u1pF~&p9u1pF").is_whole());
}

TEST(HpTerminal, UnknownSequencesAreSkippedAndCounted) {
    const HpTerminal terminal = after("a~&v1Sb~*dAc~!d~&a1\r\ne");
    EXPECT_EQ(text_on(terminal), "abcd|e");
    EXPECT_EQ(terminal.unknown_sequences(), 4U);
}

TEST(HpTerminal, ABracketStartsAFieldUnlessTheHostPlainlySpeaksAnsi) {
    EXPECT_EQ(fields_on(after("~H~[2J~]")), "0,0+2=2J;");
    const HpTerminal ansi = after("~[?2004h$ ~[1;31mls~]0;title\a");
    EXPECT_EQ(ansi.dialect(), terminal::Dialect::Ansi);
    EXPECT_EQ(text_on(ansi), "$ ls");
}

TEST(HpTerminal, AnyOutputGivesTheSameScreenHoweverItIsCut) {
    const Words pieces{"\033",  "\033&a", "\033&d", "\033&f", "\033&p9u", "\033[", "\033]",    "\033W",
                       "\033X", "\033l",  "\033Q",  "\r\n",   "+",        "1",     "7",        "y",
                       "C",     "L",      "S",      "J",      "F",        "p",     "HELLO A/", "text "};
    Random random;
    for (int round = 0; round < 500; ++round) {
        std::string output;
        for (int i = 0; i < 80; ++i)
            output += random.below(8) == 0 ? std::string(1, static_cast<char>(random.byte()))
                                           : pieces[random.below(pieces.size())];
        HpTerminal whole;
        whole.write(bytes_of(output));
        HpTerminal cut;
        for (std::size_t first = 0, length = 0; first < output.size(); first += length) {
            length = 1 + random.below(5);
            cut.write(slice(bytes_of(output), first, length));
        }
        ASSERT_EQ(whole.screen({}).lines, cut.screen({}).lines) << round;
    }
}

}  // namespace
}  // namespace nsscope::test
