#include "decoder/core/text.hpp"

#include <gtest/gtest.h>

#include <set>

#include "decoder/fields/field.hpp"
#include "samples/builder/trace.hpp"

namespace nsscope::test {
namespace {

using builder::hex;

TEST(Reader, FailsForGoodPastTheEnd) {
    const Buffer bytes = hex("01 02 03");
    Reader reader(bytes);
    EXPECT_EQ(reader.u16(), 0x0102);
    EXPECT_EQ(reader.u16(), 0);
    EXPECT_EQ(reader.u8(), 0);
    EXPECT_FALSE(reader.ok());
}

TEST(Text, EachCharacterSet) {
    EXPECT_EQ(printable(hex("C8 C5 D3 D3 D6 40 F1"), Charset::Ebcdic), "HELLO 1");
    EXPECT_EQ(printable(hex("4D CF 6C 6C 65 72"), Charset::Roman8), "Müller");
    EXPECT_EQ(printable(hex("1B 5B 32 4A 0D 5C CF"), Charset::Ascii), R"(\x1b[2J\r\\\xcf)");
}

TEST(Text, NoByteGivesAControlCharacter) {
    for (const Charset charset : {Charset::Ascii, Charset::Roman8, Charset::Ebcdic}) {
        for (unsigned value = 0; value < 256; ++value) {
            const Buffer byte{static_cast<std::uint8_t>(value)};
            for (const std::string& text : {printable(byte, charset), dotted(byte, charset)}) {
                EXPECT_FALSE(text < " " || text == "\x7f" || (text >= "\xC2\x80" && text <= "\xC2\x9F"))
                    << value;
            }
        }
    }
}

TEST(Text, NumbersInEachBase) {
    EXPECT_EQ(parse_number("%74057"), 30767U);
    EXPECT_EQ(parse_number("0x7fff"), 32767U);
    EXPECT_EQ(parse_number("0"), 0U);
    for (const char* wrong : {"", "0x", "12a", "-1", "99999999999999999999"}) {
        EXPECT_FALSE(parse_number(wrong)) << wrong;
    }
}

TEST(Text, Seconds) {
    EXPECT_EQ(seconds_text(Duration(1'002'003'004), 6), "1.002003");
    EXPECT_EQ(seconds_text(Duration(-5'000'000), 9), "-0.005000000");
}

TEST(FieldTable, NamesAreUnique) {
    std::set<std::string_view> seen;
    for (const FieldInfo& field : field_table) EXPECT_TRUE(seen.insert(field.name).second) << field.name;
}

TEST(Sockerr, EachHasAMeaning) {
    EXPECT_GT(names::sockerrs.entries.size(), 100U);
    for (const ValueName& entry : names::sockerrs.entries) {
        EXPECT_TRUE(entry.meaning.ends_with('.')) << entry.value;
    }
}

}  // namespace
}  // namespace nsscope::test
