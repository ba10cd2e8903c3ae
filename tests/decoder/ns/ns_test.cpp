// HP's protocols, on bytes that our encoders did not make.
#include <gtest/gtest.h>

#include "decoder/ns/logon.hpp"
#include "decoder/ns/pxp.hpp"
#include "samples/builder/ns_dialogue.hpp"

namespace nsscope::test {
namespace {

using namespace builder;

std::string probe_summary(std::string_view text, bool encodes_alike = true) {
    const Buffer bytes = hex(text);
    const auto message = probe::parse(bytes);
    if (!message) return std::string(message.error().reason);
    if (!message->defect.empty()) return std::string(message->defect);
    EXPECT_EQ(probe::encode(*message) == bytes, encodes_alike) << text;
    return probe::summary(*message);
}

TEST(Probe, EachMessage) {
    EXPECT_EQ(probe_summary("00 10 00 0e 00 01  01 05 62 2e 64 2e 6f 00"), "Name request b.d.o");
    EXPECT_EQ(probe_summary("00 13 00 28 00 01 00 20 00 1e 00 01 c0 00 02 02 00 16 ff 02 a0 80 fe 02 e0 00 "
                            "08 02 00 00 07 08 00 06 08 00 09 00 00 02"),
              "Name reply at 192.0.2.2");
    EXPECT_EQ(probe_summary("00 11 00 10 00 02  00 08 00 06 00 01 c0 00 02 02"), "VNA request for 192.0.2.2");
    EXPECT_EQ(probe_summary("00 14 00 06 00 02"), "VNA reply");
    EXPECT_EQ(probe_summary("00 14 00 10 00 02  00 08 00 06 00 01 c0 00 02 02"), "VNA reply at 192.0.2.2");
    EXPECT_EQ(probe_summary("00 15 00 14 00 00  01 01 62 00  00 08 00 06 00 01 c0 00 02 02"),
              "Unsolicited reply b at 192.0.2.2");
    EXPECT_EQ(probe_summary("00 17 00 0a 00 03  01 02 62 63"), "Proxy request bc");
    EXPECT_EQ(probe_summary("00 19 00 08 00 00  ab cd"), "Node down");
}

TEST(Probe, WalksPastWhatItDoesNotKnow) {
    // A domain of another kind, then an unknown element of odd length, a proxy's short element 7, and
    // padding.
    EXPECT_EQ(probe_summary("00 18 00 24 00 01  00 1c  00 06 00 09 01 02 03 04  00 12 00 01 c0 00 02 02  00 "
                            "0a 63 03 01 02 03 00 07 02 00 06  00 00",
                            false),
              "Proxy reply at 192.0.2.2");
}

TEST(Probe, LengthsThatLie) {
    EXPECT_EQ(probe_summary("00 10 00 40 00 01 01 01 62"), "Probe length does not fit the frame");
    EXPECT_EQ(probe_summary("00 10 00 09 00 01 01 09 62"),
              "Probe name is empty, or runs past the end of the message");
    EXPECT_EQ(probe_summary("00 13 00 0c 00 01 00 04 00 09 00 01"),
              "the lengths in a path report do not agree");
}

std::string registry_summary(std::string_view text) {
    const Buffer bytes = hex(text);
    const auto packet = pxp::parse(bytes);
    const auto message = registry::parse(packet->payload);
    EXPECT_EQ(pxp::encode(*packet), bytes);
    EXPECT_EQ(to_hex(registry::encode(*message)), to_hex(packet->payload));
    return pxp::summary(*packet) + ": " + registry::summary(*message);
}

TEST(Registry, EachMessage) {
    EXPECT_EQ(registry_summary("04 01 06 05 00 26 00 00 00 00 00 02 08 00 00 18 0a 01 00 00 00 00 00 00 00 "
                               "00 00 00 00 00 00 14 00 18 65 63 68 6f"),
              "1025 > 1541 request 2 len 24: Look up echo");
    EXPECT_EQ(registry_summary("06 05 04 01 00 38 00 00 00 00 00 02 0c 00 00 2a 0a 02 00 00 00 00 00 00 00 "
                               "00 00 00 00 00 00 01 00 03"
                               "00 14 00 12 00 01 c0 00 02 02 00 0a 04 04 80 00 79 18 08 02 00 06"),
              "1541 > 1025 reply 2 len 42: Found at 192.0.2.2:31000");
    EXPECT_EQ(
        registry_summary(
            "06 05 04 01 00 1e 00 00 00 00 00 02 0c 00 00 10 0a 02 00 00 00 00 00 00 00 00 00 02 00 00"),
        "1541 > 1025 reply 2 len 16: No such name");
}

// Sent by freevt3k.
TEST(Vt, MessagesFromARealClient) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"00 1a 02 01 00 01 00 01 80 00 80 00 d0 00 00 64 04 00 04 08 01 00 00 01 00 01",
         "AM negotiate response"},
        {"00 0e 02 03 00 01 00 02 80 00 80 00 00 00", "Write response"},
        {"00 17 02 03 00 00 00 03 80 00 80 00 00 09 48 45 4c 4c 4f 20 41 2e 42", "Read responseHELLO A.B"},
        {"00 0e 02 03 00 00 00 09 40 00 08 00 00 00", "Read response, timeout"},
        {"00 0a 02 06 ff 00 00 01 00 01", "Break, control-Y"},
        {"00 0e 02 03 00 00 00 0b 80 00 04 00 00 00", "Read response, aborted"},
        {"00 0a 02 03 00 04 00 0c 80 00", "Abort response"},
        {"00 0a 02 01 00 02 00 0d 00 00", "Terminate response"},
    };
    for (const auto& [text, expected] : cases) {
        const Buffer bytes = hex(text);
        EXPECT_EQ(*vt::message_length(bytes), bytes.size());
        EXPECT_EQ(vt::summary(*vt::parse(bytes)) + printable(vt::parse(bytes)->text), expected);
    }
}

std::string masked_logon(std::string_view text) {
    const Secrets found = logon::find_passwords(bytes_of(text), Charset::Roman8);
    return found.empty() ? "unchanged" : std::string(chars_of(Masking().apply(bytes_of(text), found)));
}

TEST(Masking, HidesOnlyWhatLiesInTheBytesAndOnlyUnlessAsked) {
    const auto shown = [](Masking masking, const Secrets& secrets) {
        return std::string(chars_of(masking.apply(bytes_of("abcdef"), secrets)));
    };
    EXPECT_EQ(shown({}, {{1, 2}, {5, 100}, {9, 1}}), "a**de*");
    EXPECT_EQ(shown({}, past_first(3, {{0, 2}, {2, 3}, {7, 1}})), "**cd*f");
    EXPECT_EQ(shown(Masking(true), {{0, 6}}), "abcdef");
    EXPECT_EQ(Masking().value("a") + Masking(true).value("b"), "***b");
}

TEST(Logon, PasswordsAreMasked) {
    EXPECT_EQ(masked_logon("HELLO user/secret.acct"), "HELLO user/******.acct");
    EXPECT_EQ(masked_logon(":hello s, mgr / a1.sys/b2,pub/c3;term=10/2\r"),
              ":hello s, mgr / **.sys/**,pub/**;term=10/2\r");
    EXPECT_EQ(masked_logon("!JOB NIGHT,OP/X.SYS\nLISTF A/B"), "!JOB NIGHT,OP/*.SYS\nLISTF A/B");
    EXPECT_EQ(masked_logon("hello\tm/x.s"), "hello\tm/*.s");
    EXPECT_EQ(masked_logon("DSLINE N;LOGON=M/X.S"), "DSLINE N;LOGON=M/*.S");
    EXPECT_EQ(masked_logon("GET /job HTTP/1.1, TELL JOB 12/31"), "unchanged");
    EXPECT_EQ(masked_logon("ALTUSER M;PASS=X1;CAP=IA"), "ALTUSER M;PASS=**;CAP=IA");
    EXPECT_EQ(masked_logon("HELLO A.B"), "unchanged");
    EXPECT_EQ(masked_logon("HELLO WORLD and/or"), "unchanged");
    const Buffer ebcdic = hex("C8 C5 D3 D3 D6 40 C1 61 C2 4B C3");
    EXPECT_EQ(
        printable(Masking().apply(ebcdic, logon::find_passwords(ebcdic, Charset::Ebcdic)), Charset::Ebcdic),
        "HELLO A/*.C");
}

TEST(Logon, LockwordsAndLogonsWithoutHelloAreMasked) {
    EXPECT_EQ(masked_logon(":run prog/word.pub;info=\"1/2\""), ":run prog/****.pub;info=\"1/2\"");
    EXPECT_EQ(masked_logon("!FILE X = NAME/word,OLD"), "!FILE X = NAME/****,OLD");
    EXPECT_EQ(masked_logon("a to b:n[mgr/x1.sys/y2]"), "a to b:n[mgr/**.sys/**]");
    EXPECT_EQ(masked_logon("as MGR/x1.SYS/y2 or OP.SYS/z3"), "as MGR/**.SYS/** or OP.SYS/**");
    EXPECT_EQ(masked_logon("NEWUSER M ; PASS = X1 ;CAP=IA"), "NEWUSER M ; PASS = ** ;CAP=IA");
    EXPECT_EQ(masked_logon("!EOJAJOB op/x1.sys"), "!EOJAJOB op/**.sys");
    for (const char* plain :
         {"cannot open the file src/main.c", "RUN /usr/bin/x", "[yes/no]", "Type: text/html", "MPE/iX. It"}) {
        EXPECT_EQ(masked_logon(plain), "unchanged");
    }
    EXPECT_TRUE(logon::names_a_password("Enter PIN:"));
    EXPECT_FALSE(logon::names_a_password("Passenger, shipping"));
}

}  // namespace
}  // namespace nsscope::test
