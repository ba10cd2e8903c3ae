// What the build makes of a Wireshark that it cannot use.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "capture/wiretap.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

class Configuring : public testing::Test {
protected:
    void SetUp() override {
        if (is_sanitized || !capture::has_wiretap()) GTEST_SKIP() << "the plain build tests this";
    }

    /// With empty headers of that version, which are found before the machine's.
    Result configure_for(int major, int minor, const std::string& choice = "AUTO") {
        std::filesystem::create_directories(headers + "/wiretap");
        std::ofstream(headers + "/wiretap/wtap.h") << "\n";
        std::ofstream(headers + "/ws_version.h") << "#define WIRESHARK_VERSION_MAJOR " << major
                                                 << "\n#define WIRESHARK_VERSION_MINOR " << minor << "\n";
        return configure({"-DCMAKE_INCLUDE_PATH=" + headers, "-DNSSCOPE_WIRESHARK=" + choice});
    }
    Result configure(Words options) {
        options.insert(options.begin(),
                       {"cmake", "-S", source_path(""), "-B", folder, "-G", "Ninja", "-DNSSCOPE_TESTS=OFF"});
        return run(options);
    }
    [[nodiscard]] std::string left_out() const { return read_file(folder + "/left-out.txt"); }
    /// What building nsscope would compile.
    [[nodiscard]] std::string inputs() const {
        return run({"ninja", "-C", folder, "-t", "commands", "nsscope"}).out;
    }
    [[nodiscard]] bool has_plugin() const {
        return contains(read_file(folder + "/build.ninja"), "netipc_plugin");
    }

    std::string headers = scratch_path("headers");
    std::string folder = scratch_path("build");
};

TEST_F(Configuring, AWiresharkThatDoesNotFitIsLeftOutAndNamed) {
    for (const auto& [major, minor, why] :
         {std::tuple(5, 0, "Wireshark 5.0 is too new"), std::tuple(3, 6, "Wireshark 3.6 is too old"),
          std::tuple(4, 2, "The headers of Wireshark 4.2 do not fit")}) {
        ASSERT_EQ(configure_for(major, minor).status, 0);
        EXPECT_TRUE(contains(left_out(), why) && contains(left_out(), "leaves out the Wireshark plugin"))
            << left_out();
        EXPECT_FALSE(has_plugin() || contains(inputs(), "libwiretap"));
    }
    EXPECT_NE(configure_for(5, 0, "ON").status, 0);
}

TEST_F(Configuring, AWiresharkThatComesLaterIsFoundAndTheAnalyzerDoesNotWaitForThePlugin) {
    ASSERT_EQ(configure_for(5, 0).status, 0);
    std::filesystem::remove_all(headers);
    ASSERT_EQ(configure({}).status, 0);
    EXPECT_FALSE(std::filesystem::exists(folder + "/left-out.txt"));
    EXPECT_TRUE(has_plugin() && contains(inputs(), "libwiretap"));
    EXPECT_FALSE(contains(inputs(), "netipc_plugin"));
}

}  // namespace
}  // namespace nsscope::test
