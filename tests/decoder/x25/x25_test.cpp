#include "decoder/x25/x25.hpp"

#include <gtest/gtest.h>

#include "decoder/ns/netipc.hpp"
#include "decoder/x25/x25_facilities.hpp"
#include "decoder/x25/x29.hpp"
#include "samples/builder/trace.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

using builder::hex;
using x25::Type;

std::string summary_of(std::string_view bytes) {
    const Buffer buffer = hex(bytes);
    const auto packet = x25::parse(buffer);
    if (!packet) return std::string(packet.error().reason);
    if (!packet->defect.empty()) return std::string(packet->defect);
    EXPECT_EQ(x25::encode(*packet), buffer) << bytes;
    return x25::summary(*packet);
}

// Published by the owner of a Cisco IOS 12.4 router, in github.com/RetroCoreLabs/RetroX25.
TEST(X25, PacketsFromARealRouter) {
    EXPECT_EQ(summary_of("10 01 0B 88 23 60 00 01 23 40 00 77 06 42 07 07 43 02 02"),
              "Call ch 1 from 23400077 to 23600001");
    EXPECT_EQ(summary_of("10 01 0B 58 23 60 00 01 10 00 00 06 42 07 07 43 07 07 01 00 00 00"),
              "Call ch 1 from 10000 to 23600001");
    EXPECT_EQ(summary_of("10 01 0F 00 06 42 07 07 43 07 07"), "Call accepted ch 1");
    EXPECT_EQ(summary_of("90 01 00 04"), "Data ch 1 P(S)=0 P(R)=0 Q len 1");
    EXPECT_EQ(summary_of("10 01 02 0D 0A 52 31 3E"), "Data ch 1 P(S)=1 P(R)=0 len 5");
    EXPECT_EQ(summary_of("10 01 17"), "Clear confirmation ch 1");
    EXPECT_TRUE(
        summary_of("10 01 13 0D 40").starts_with("Clear ch 1, cause 13 (Not obtainable), diagnostic 64 ("));
}

// tshark 4.0 swaps these two numbers, so X.25 figure 5-7 is the reference.
TEST(X25, Modulo128HasSendNumberFirst) {
    EXPECT_EQ(summary_of("21 02 C8 0B 41"), "Data ch 258 P(S)=100 P(R)=5 M len 1");
    EXPECT_EQ(summary_of("21 02 05 FE"), "RNR ch 258 P(R)=127");
}

TEST(X25, FacilityAfterOneOfVariableLength) {
    const x25::Facilities facilities = x25::parse_facilities(hex("C6 03 41 42 43 43 03 05 01 C1"));
    EXPECT_TRUE(facilities.complete);
    EXPECT_EQ(facilities.window, (x25::FlowValues{3, 5}));
    EXPECT_EQ(facilities.fast_select, x25::FastSelect::Restricted);
    EXPECT_TRUE(facilities.reverse_charging);
}

TEST(X25, AddressesInToaNpiForm) {
    const Buffer bytes = hex("90 01 0B 05 04 11 12 31 14 50 00");
    const auto packet = x25::parse(bytes);
    EXPECT_EQ(packet->addresses->called, "123");
    EXPECT_EQ(packet->addresses->calling, "45");
}

TEST(X25, EachDefectHasItsReason) {
    EXPECT_EQ(summary_of("10 01"), "X.25 header is incomplete");
    EXPECT_EQ(summary_of("00 01 0B"), "X.25 format is neither modulo 8 nor modulo 128");
    EXPECT_EQ(summary_of("10 01 0B 88 23"), "X.25 addresses run past the end of the packet");
    EXPECT_EQ(summary_of("10 01 0B 00 05 42"), "X.25 facilities run past the end of the packet");
    EXPECT_EQ(summary_of("10 01 0B 00 03 C6 09 41"),
              "an X.25 facility runs past the end of the facility field");
    EXPECT_EQ(summary_of("10 01 13"), "X.25 packet has no cause");
    EXPECT_EQ(summary_of("10 01 33"), "unknown X.25 packet type");
}

TEST(X25, EveryCauseAndDiagnosticHasAName) {
    for (const ValueNames* table : {&names::x25_clear_causes, &names::x25_reset_causes,
                                    &names::x25_restart_causes, &names::x25_diagnostics}) {
        for (unsigned code = 0; code < 256; ++code) EXPECT_FALSE(table->name(code).empty()) << code;
    }
}

TEST(X25, DataSurvivesEncoding) {
    Random random;
    for (int round = 0; round < 2000; ++round) {
        const Modulo modulo = random.flip() ? Modulo::Eight : Modulo::Extended;
        const Buffer data = random.bytes(random.below(20));
        const x25::Packet sent{modulo,
                               random.word(4096),
                               Type::Data,
                               random.flip(),
                               random.flip(),
                               random.flip(),
                               random.byte(code_of(modulo)),
                               random.byte(code_of(modulo)),
                               {},
                               {},
                               {},
                               data};
        const Buffer bytes = x25::encode(sent);
        const auto got = x25::parse(bytes);
        ASSERT_TRUE(got);
        ASSERT_EQ(x25::summary(*got), x25::summary(sent));
        ASSERT_EQ(chars_of(got->user_data), chars_of(data));
    }
}

TEST(X29, MessagesAreNamed) {
    EXPECT_EQ(x29::summary(*x29::parse(hex("04"))), "Read");
    EXPECT_FALSE(x29::parse({}));
    EXPECT_EQ(x29::encode({x29::Code::Set, hex("0200")}), hex("020200"));
}

TEST(CallUserData, GivesTheSocketAddress) {
    const Buffer bytes = hex("FC AA 79 19 41");
    const auto data = netipc::parse_call_user_data(bytes);
    EXPECT_EQ(data->socket_address, 31001);
    EXPECT_EQ(chars_of(data->program_data), "A");
    EXPECT_FALSE(netipc::parse_call_user_data(hex("FC AA"))->socket_address);
    EXPECT_FALSE(netipc::parse_call_user_data(hex("FC AB 79 19")));
}

}  // namespace
}  // namespace nsscope::test
