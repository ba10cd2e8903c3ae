// pcapng and gzip files, of which libpcap reads the bare frames and libwiretap the rest. From a pipe,
// libwiretap reads all of them.
#include <absl/strings/str_cat.h>
#include <gtest/gtest.h>

#include "capture/wiretap.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

std::string little(std::uint64_t value, std::size_t size) {
    std::string bytes;
    for (; bytes.size() < size; value >>= 8U) bytes += static_cast<char>(value & 0xFFU);
    return bytes;
}

std::string in_words(const std::string& bytes) { return bytes + std::string(-bytes.size() % 4, '\0'); }

std::string pcapng_block(std::uint32_t type, const std::string& body) {
    const std::string length = little(12 + in_words(body).size(), 4);
    return little(type, 4) + length + in_words(body) + length;
}

std::string pcapng_option(std::uint16_t code, const std::string& value) {
    return little(code, 2) + little(value.size(), 2) + in_words(value) + little(0, 4);
}

std::string section_header() {
    return pcapng_block(0x0A0D0D0A, little(0x1'1A2B3C4D, 8) + little(UINT64_MAX, 8));
}

std::string interface_block(std::uint16_t link_type = 1, const std::string& options = "") {
    return pcapng_block(1, little(link_type, 4) + little(65535, 4) + options);
}

class Shortcut : public testing::Test {
protected:
    void SetUp() override {
        if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
        TcpDialogue tcp(trace, host(1), 4000, host(2), 31000);
        tcp.open();
        Random random;
        while (trace.frames.size() < 600) tcp.send(Caller, random.bytes(1 + random.below(900)));
    }

    [[nodiscard]] std::string packets(std::size_t from, std::size_t to, std::uint32_t interface = 0,
                                      const std::string& options = "") const {
        std::string blocks;
        for (const TraceFrame& frame : std::span(trace.frames).subspan(from, to - from)) {
            const auto time = static_cast<std::uint64_t>(frame.time / 1us);
            const std::string size = little(frame.bytes.size(), 4);
            blocks += pcapng_block(
                6, absl::StrCat(little(interface, 4), little(time >> 32U, 4), little(time, 4), size, size,
                                in_words(std::string(chars_of(frame.bytes))), options));
        }
        return blocks;
    }

    static std::string zipped(const std::string& bytes) {
        return run({"gzip", "-c", write_file("plain", bytes)}).out;
    }

    /// The copies that `-w` makes have every frame's interface, direction and comment.
    static void expect_as_from_a_pipe(const std::string& bytes, const std::string& what) {
        const std::string path = write_file("capture", bytes);
        const std::string from_file = scratch_path("file.pcapng");
        const std::string from_pipe = scratch_path("pipe.pcapng");
        const Result stored = nsscope({"packets", path, "-w", from_file, "--format", "csv"});
        const Result piped = run({"sh", "-c", R"(cat "$0" | "$@")", path, program_path("nsscope"), "packets",
                                  "-", "-w", from_pipe, "--format", "csv"});
        EXPECT_GT(lines(stored.out).size(), 200U) << what << stored.err;
        EXPECT_EQ(stored.status, piped.status) << what << stored.err << piped.err;
        EXPECT_TRUE(stored.out == piped.out) << what;
        EXPECT_TRUE(read_file(from_file) == read_file(from_pipe)) << what;
    }

    Trace trace;
    const std::string start = section_header() + interface_block();
};

TEST_F(Shortcut, LosesNothingThatOnlyLibwiretapKnows) {
    const std::string half = start + packets(0, 300);
    const std::string rest = packets(301, 600);
    const std::map<std::string, std::string> files{
        {"bare", half + packets(300, 600)},
        {"a comment", half + packets(300, 301, 0, pcapng_option(1, "look here")) + rest},
        {"a direction", half + packets(300, 301, 0, pcapng_option(2, little(2, 4))) + rest},
        {"a late interface", half + interface_block() + packets(300, 301, 1) + rest},
        {"two interfaces", start + interface_block() + packets(0, 300) + packets(300, 301, 1) + rest},
        {"another link", half + interface_block(101) + packets(300, 301, 1) + rest},
        {"a second section", half + section_header() + interface_block(1, pcapng_option(9, "\x09")) + rest},
        {"an offset",
         section_header() + interface_block(1, pcapng_option(14, little(3600, 8))) + packets(0, 600)},
        {"a record that is no packet", half + pcapng_block(0xBAD, little(32473, 4) + "note") + rest},
        {"such a record last", half + pcapng_block(0xBAD, little(32473, 4) + "note")},
        {"statistics", half + pcapng_block(5, little(0, 12))},
        {"a cut", half + rest.substr(0, 5001)},
        {"damage", half + std::string(64, '\x7F') + rest}};
    for (const auto& [what, bytes] : files) {
        expect_as_from_a_pipe(bytes, what);
        expect_as_from_a_pipe(zipped(bytes), what + ", gzipped");
    }
    EXPECT_EQ(nsscope({"packets", write_file("bare", files.at("bare")), "-e", "frame.len"}).out,
              tshark(write_file("bare", files.at("bare")), {"-T", "fields", "-e", "frame.len"}));
}

TEST_F(Shortcut, GzipInPartsOrDamaged) {
    const std::string plain = read_file(save(trace));
    const std::string whole = zipped(plain);
    const std::string parts = zipped(plain.substr(0, 200'001)) + zipped("") + zipped(plain.substr(200'001));
    expect_as_from_a_pipe(parts, "three members");
    EXPECT_EQ(lines(nsscope({"packets", write_file("parts", parts), "-e", "frame.len"}).out).size(), 600U);
    expect_as_from_a_pipe(whole + std::string(512, '\0'), "a tape's padding");
    expect_as_from_a_pipe(whole.substr(0, whole.size() * 3 / 4), "a cut");
    constexpr std::size_t snap_length_place = 16;
    expect_as_from_a_pipe(zipped(std::string(plain).replace(snap_length_place, 4, little(96, 4))),
                          "a false snap length");
    std::string wrong_sum = whole;
    wrong_sum[whole.size() - 6] ^= 1;
    const Result result = nsscope({"packets", write_file("wrong", wrong_sum)});
    EXPECT_EQ(result.status, 1) << result.err;
}

}  // namespace
}  // namespace nsscope::test
