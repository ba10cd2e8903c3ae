// What `cmake --install` and the Debian package give.
#include <gtest/gtest.h>

#include <filesystem>

#include "capture/wiretap.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

std::string shell(const std::string& folder, const std::string& command) {
    const Result result = run({"bash", "-ec", "cd " + folder + "; PATH=$PWD/usr/bin:$PATH; " + command});
    EXPECT_EQ(result.status, 0) << command << "\n" << result.err;
    return result.out + result.err;
}

TEST(Installing, ThePackageHasEveryPartAndNamesItsLibraries) {
    if (is_sanitized) GTEST_SKIP() << "a build with a sanitizer is not for packaging";
    const std::string folder = scratch_path("package");
    std::filesystem::create_directory(folder);
    const std::string depends =
        shell(folder, "cpack --config " + program_path("../CPackConfig.cmake") +
                          " -B . >/dev/null; dpkg-deb -x *.deb .; dpkg-deb -f *.deb Depends");
    for (const char* library : {"libpcap", "libncursesw", "libsodium", "libedit"})
        EXPECT_TRUE(contains(depends, library)) << depends;
    EXPECT_EQ(contains(depends, "libwireshark"), capture::has_wiretap());
    EXPECT_EQ(contains(shell(folder, "find usr"), "/epan/netipc.so"), capture::has_wiretap());
    EXPECT_EQ(shell(folder, "find usr -name netipc.h -o -name libnetipc.so.1 | wc -l"), "2\n");
    EXPECT_EQ(shell(folder, "grep -rlF " + source_path("") + " usr || true"), "");

    EXPECT_EQ(shell(folder, "nsscope calls usr/share/doc/nsscope/samples/stock-enquiry.pcap"),
              read_file(source_path("samples/expected/stock-enquiry.calls.txt")));
    const std::string manuals =
        shell(folder, "MANWIDTH=100 man --warnings -M usr/share/man nsscope nsnode netipc");
    for (const char* part : {"--layout COPYBOOK", "--circuits N", "NETIPCREASON"})
        EXPECT_TRUE(contains(manuals, part)) << part;
    EXPECT_FALSE(contains(manuals, "troff:") || contains(manuals, "To begin")) << manuals;

    const auto completed = [&](const std::string& line) {
        return shell(folder, "source usr/share/bash-completion/completions/nsnode; COMP_WORDS=(" + line +
                                 R"(); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_nsscope_complete "${COMP_WORDS[0]}" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo -n "${COMPREPLY[*]}")");
    };
    EXPECT_EQ(completed("nsscope re"), "report records");
    EXPECT_EQ(completed("nsscope maps --format d"), "dot");
    EXPECT_EQ(completed("nsscope trace.pcap --lay"), "--layout");
    EXPECT_EQ(completed("nsscope trace.pcap --charset e"), "ebcdic");
    EXPECT_EQ(completed("nsscope calls -Y netipc.peer"), "netipc.peer_result");
    EXPECT_EQ(completed("nsscope --v"), "--version");
    EXPECT_EQ(completed("nsnode load --circ"), "--circuits");
}

}  // namespace
}  // namespace nsscope::test
