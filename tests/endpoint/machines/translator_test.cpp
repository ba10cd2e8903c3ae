// The gateway's translator, with literal frames. This machine is 192.0.2.1, and the host 192.0.2.2.
#include "endpoint/machines/lan/translator.hpp"

#include <gtest/gtest.h>

#include "samples/builder/trace.hpp"
#include "tests/endpoint/support/plain_socket.hpp"

namespace nsscope::test {
namespace {

using namespace std::chrono_literals;

class Translating : public testing::Test {
protected:
    static constexpr const char* to_us = "020000000001 080009000002";
    static constexpr const char* to_host = "080009000002 020000000001";
    /// Linux's own: a type of service, ECN, and its options for SACK, timestamps and scaling.
    static constexpr const char* modern_syn =
        "4510003c 00014000 4006b6a7 c0000201 c0000202 80007918 00000001 00000000 a0c2faf0 00000000 020405b1 "
        "0402080a 00000001 00000000 01030307";

    Translating() { translator.take_output(); }

    /// What it puts out, in hex, without the frames' padding.
    std::string after(const std::string& from_kernel, const std::string& from_lan = "", Duration time = {}) {
        translator.advance(now += time);
        translator.from_kernel(builder::hex(from_kernel));
        translator.from_lan(builder::hex(from_lan));
        const auto output = translator.take_output();
        std::string text;
        for (const Buffer& frame : output.frames) {
            text += to_hex(slice(frame, 0, frame[12] == 0x08 ? 42 : 14 + std::size_t{frame[13]}));
        }
        for (const Buffer& packet : output.packets) text += "kernel:" + to_hex(packet);
        notes.insert(notes.end(), output.notes.begin(), output.notes.end());
        return text;
    }

    endpoint::Time now{};
    endpoint::lan::Translator translator{
        {{"b.d.o", *IpAddress::parse("192.0.2.1"), *MacAddress::parse("02:00:00:00:00:01")},
         {{"OLD", *IpAddress::parse("192.0.2.2"), LanFraming::Ieee8023, true}}},
        now};
    std::vector<std::string> notes;
    const std::string probe = "fcfc03 000000 05030503";
    const std::string vna_request =
        squeezed("090009000001 020000000001 001a" + probe + "00110010 0001 0008 0006 0001 c0000202");
};

TEST_F(Translating, ASynWaitsForProbeAndLosesWhatCouldHaltTheHost) {
    EXPECT_EQ(after(modern_syn), vna_request);
    EXPECT_EQ(after("", to_us + ("0010" + probe + "00140006 0009")), "");
    EXPECT_EQ(after("", to_us + ("0010" + probe + "00140006 0001")),
              squeezed(to_host + std::string("002f 060603 4500002c 00014000 4006b6c7 c0000201 c0000202 "
                                             "80007918 00000001 00000000 6002faf0 201b0000 020405b1")));
    EXPECT_EQ(notes, std::vector<std::string>{"OLD is at 08:00:09:00:00:02"});
    EXPECT_EQ(translator.deadline(), endpoint::never);
}

TEST_F(Translating, ArpIsTheSecondWayAndThenTheCallerIsTold) {
    after(modern_syn);
    EXPECT_EQ(after("", "", 500ms), vna_request);
    EXPECT_EQ(after("", "", 500ms),
              vna_request + squeezed("ffffffffffff 020000000001 0806 0001 0800 0604 0001 020000000001 "
                                     "c0000201 000000000000 c0000202"));
    for (int i = 0; i < 3; ++i) after("", "", 500ms);
    EXPECT_TRUE(after("", "", 500ms).starts_with("kernel:45"));
    EXPECT_EQ(std::pair(notes.size(), translator.counts().dropped),
              std::pair(std::size_t{1}, std::uint64_t{1}));
    EXPECT_EQ(
        after(
            "",
            "ffffffffffff 080009000002 0806 0001 0800 0604 0001 080009000002 c0000202 000000000000 c0000201"),
        squeezed(to_host +
                 std::string("0806 0001 0800 0604 0002 020000000001 c0000201 080009000002 c0000202")));
}

TEST_F(Translating, OnlyAnAbsentChecksumIsSupplied) {
    const std::string start =
        "45000029 00010000 3c06faca c0000202 c0000201 79188000 00000001 00000002 50101000";
    EXPECT_EQ(after("", to_us + ("002c 060603" + start + "00000000 61 5555")),
              "kernel:" + squeezed(start + "c1b30000 61"));
    for (int i = 0; i < 2; ++i) EXPECT_EQ(after("", to_us + ("002c 060603" + start + "12340000 61")), "");
    ASSERT_EQ(notes.size(), 2);
    EXPECT_NE(notes[1].find("wrong checksum"), std::string::npos);
}

TEST_F(Translating, ASynInFragmentsIsHeldBackAndAStrangerIsNamed) {
    EXPECT_EQ(after("4500002c 00012000 4006d6c7 c0000201 c0000202 80007918 00000001 00000000 a002faf0 "
                    "00000000 04020101"),
              "");
    EXPECT_EQ(after("", to_us + std::string("0017 060603 45000014 00010000 3c06fad8 c0000209 c0000201")), "");
    ASSERT_EQ(notes.size(), 2);
    EXPECT_TRUE(notes[0].find("spared") != std::string::npos &&
                notes[1].starts_with("192.0.2.9 calls in 802.3"));
}

}  // namespace
}  // namespace nsscope::test
