// nsscope infer, and the drafts that it writes. tests/bench/infer.cpp measures it on many more protocols.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "tests/support/analysis.hpp"
#include "tests/support/cobol.hpp"
#include "tests/support/protocols.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

class Infer : public testing::Test {
protected:
    /// Each kind as "KIND COUNT:" and its fields, each as "LENGTH TYPE MEANING". It checks the draft too.
    Words infer(const std::string& capture, const std::string& port = "31000") {
        result = nsscope({"infer", capture, "--port", port, "--format", "json", "-o", draft});
        Words kinds;
        std::size_t messages = 0;
        for (const JsonRow& row : json_rows(result.out)) {
            std::string fields;
            for (const JsonRow& field : json_elements(row.at("fields"))) {
                add_part(fields, ", ", fmt::format("{} {}", field.at("length"), field.at("type")));
                if (field.at("meaning") != "null") add_part(fields, " ", field.at("meaning"));
                if (field.at("copy_of") != "null") add_part(fields, " from ", field.at("copy_of"));
                if (field.at("repeats") == "true") fields += " repeats";
            }
            kinds.push_back(fmt::format("{} {}: {}", row.at("kind"), row.at("count"), fields));
            messages += std::stoul(row.at("count"));
            EXPECT_EQ(row.at("evidence"), "guess");
        }
        EXPECT_EQ(compile_copybook(draft).err, "");
        records = nsscope({"records", capture, "--layout", draft, "--format", "json"}).out;
        EXPECT_EQ(columns({"records", capture, "--layout", draft}, {"problem"}), Words(messages, "null"))
            << read_file(draft);
        EXPECT_FALSE(contains(records, "invalid"));
        return kinds;
    }

    Trace trace;
    TcpDialogue tcp = TcpDialogue(trace, host(1), 40000, host(2), 31000).open();
    Random random;
    const std::string draft = scratch_path("draft.cpy");
    Result result;
    std::string records;
};

TEST_F(Infer, TheGuidesSample) {
    EXPECT_EQ(infer(source_path("samples/migration/accounts.pcap"), "31600"),
              (Words{"PY 42: 2 constant kind, 7 digits, 6 digits date, 5 packed",
                     "LS 36: 2 constant kind, 7 digits",
                     "OK 42: 2 constant kind, 7 digits from 2, 4 binary counter",
                     "LI 36: 2 constant kind, 7 digits from 2, 20 text, 2 digits count, 6 digits date "
                     "repeats, 5 packed repeats"}));
}

TEST_F(Infer, FewMessagesGiveLittleConfidence) {
    const std::string orders = source_path("samples/migration/orders.pcap");
    EXPECT_EQ(infer(orders, "31500").at(1), "null 5: 6 digits from 0, 2 constant, 9 digits, 6 digits");
    EXPECT_EQ(columns({"infer", orders, "--port", "31500"}, {"framing", "confidence"}),
              (Words{"size=52 low", "size=23 low"}));
}

TEST_F(Infer, ProtocolsThatGnuCobolWrote) {
    InferenceScore score;
    for (std::uint64_t seed = 1; seed <= (is_sanitized ? 2 : 6); ++seed) score.add(make_protocol(seed));
    EXPECT_GE(score.precision(), 0.9);
    EXPECT_GE(score.recall(), 0.8);
    EXPECT_EQ(score.right_framings, score.sides);
    EXPECT_EQ(score.right_kinds, score.sides);
    EXPECT_EQ(score.compiled, score.drafts);
    EXPECT_EQ(score.decoded, score.messages);
}

TEST_F(Infer, ALengthAndTextOfAnyLength) {
    for (int i = 0; i < 60; ++i) {
        const std::string note =
            std::string("CALL THE DEPOT ABOUT THE BOLTS").substr(0, 3 + random.below(27));
        tcp.send(Caller,
                 text(fmt::format("{:06}", 700 + i)) + Writer().u16(note.size()).finish() + text(note));
        tcp.send(Called, Writer().u16(7).u16(note.size() + 4).finish() + text(note));
    }
    const Words kinds = infer(save(trace));
    EXPECT_TRUE(kinds.at(0).starts_with("null 60: 6 digits counter, 2 binary ")) << kinds.at(0);
    EXPECT_TRUE(kinds.at(1).starts_with("null 60: 2 constant, 2 binary length, ")) << kinds.at(1);
    EXPECT_TRUE(contains(records, "THE DEPOT"));
}

TEST_F(Infer, KindsThatOnlyTheirSizesTellApart) {
    for (int i = 0; i < 40; ++i)
        tcp.send(Caller, text(std::to_string(1000 + random.below(9000)) + (i % 4 == 0 ? "" : "BOLT      ")));
    EXPECT_EQ(infer(save(trace)), (Words{"14 bytes 30: 4 digits, 10 constant", "4 bytes 10: 4 digits"}));
}

TEST_F(Infer, EbcdicIsSeen) {
    for (int i = 0; i < 40; ++i) {
        tcp.send(Caller, from_utf8(fmt::format("{:8}{:04}{}", random.flip() ? "BOLT" : "WASHER",
                                               random.below(900), "{ABCDEFGHI}"[random.below(11)]),
                                   Charset::Ebcdic));
    }
    EXPECT_EQ(infer(save(trace)), Words{"null 40: 8 text, 5 digits"});
    EXPECT_TRUE(contains(records, "WASHER") && contains(result.err, "EBCDIC"));
}

TEST_F(Infer, NoExampleIsAPassword) {
    for (std::uint16_t port = 41000; port < 41008; ++port) {
        tcp = TcpDialogue(trace, host(1), port, host(2), 31000).open();
        tcp.send(Caller, text(fmt::format("L{:8}TULIP{:<3}", "CLERK", port % 7)))
            .send(Called, text(fmt::format("PASSWORD:DAISY{}", port % 3)));
        for (int i = 0; i < 4; ++i)
            tcp.send(Caller, text(fmt::format("C{:06}HELLO A.B/POPPY{:9}", random.below(999999), "")));
    }
    infer(save(trace));
    const std::string shown =
        result.out + read_file(draft) + nsscope({"infer", save(trace), "--port", "31000"}).out + records;
    for (const char* password : {"TULIP", "DAISY", "POPPY"}) {
        EXPECT_FALSE(contains(shown, password)) << shown;
        EXPECT_TRUE(
            contains(nsscope({"infer", save(trace), "--port", "31000", "--show-secrets"}).out, password));
    }
}

TEST_F(Infer, CapturedTextStaysTextInTheDraft) {
    for (int i = 0; i < 40; ++i)
        tcp.send(Caller, text(i % 2 == 0 ? "\"\n.nsscope: --copy-path /"
                                         : fmt::format("*\r{:09}", random.below(999999999))));
    EXPECT_EQ(infer(save(trace)).size(), 2U);
    EXPECT_FALSE(contains(read_file(draft), "nsscope: --copy"));
}

TEST_F(Infer, AKindThatComesLateIsStillCounted) {
    if (is_sanitized) GTEST_SKIP() << "it takes many messages";
    for (int i = 0; i < 40'000; ++i) {
        const std::string body =
            i > 39'000 && i % 10 == 0 ? fmt::format("Z{:12}", "CLOSING") : fmt::format("A{:07}", i);
        tcp.send(Caller, Writer().u16(body.size()).finish() + text(body));
    }
    EXPECT_EQ(columns({"infer", save(trace), "--port", "31000"}, {"kind", "count", "count_is_exact"}),
              (Words{"A 39901 true", "Z 99 true"}));
}

TEST_F(Infer, ADraftNeverTakesTheInputsPlace) {
    const std::string capture = save(trace);
    EXPECT_EQ(nsscope({"infer", capture, "--port", "31000", "-o", capture}).status, 2);
    EXPECT_TRUE(
        contains(nsscope({"infer", capture, "--port", "31000", "-o", draft}).err, "nothing to write"));
    EXPECT_FALSE(std::filesystem::exists(draft));
}

/// These are HTTP, SSH and the like, which have no fixed layouts.
TEST_F(Infer, NothingInThePublicCapturesIsLikely) {
    if (!public_captures()) GTEST_SKIP() << no_captures;
    std::set<std::string> framings;
    for (const auto& file : std::filesystem::directory_iterator(*public_captures() + "tcp")) {
        const Words ports = columns({"inventory", file.path()}, {"port"});
        for (const std::string& port : std::set(ports.begin(), ports.end())) {
            for (const JsonRow& row :
                 json_rows(nsscope({"infer", file.path(), "--port", port, "--format", "json"}).out)) {
                EXPECT_EQ(row.at("confidence"), "low") << file;
                if (row.at("framing") != "null") framings.insert(port + " " + row.at("framing"));
            }
        }
    }
    EXPECT_EQ(framings, std::set<std::string>{"20008 size=101"});
}

}  // namespace
}  // namespace nsscope::test
