// The lint's check of the order of folders.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

TEST(CheckIncludes, AFolderMayIncludeOnlyThoseAboveIt) {
    const std::filesystem::path tree = scratch_path("tree");
    const auto check_with = [&](const std::string& path, const std::string& text) {
        std::filesystem::create_directories((tree / path).parent_path());
        std::ofstream(tree / path) << text;
        return run({source_path("scripts/check-includes"), tree});
    };
    check_with("cmake/folders.txt", "# comment\ndecoder/core\ndecoder/ip\n");
    EXPECT_EQ(
        check_with("decoder/ip/a.cpp", "#include \"decoder/core/b.hpp\"\n#include \"decoder/ip/a.hpp\"\n")
            .status,
        0);
    const Result upwards = check_with("decoder/core/b.hpp", "#pragma once\n#include \"decoder/ip/a.hpp\"\n");
    EXPECT_EQ(upwards.status, 1);
    EXPECT_TRUE(upwards.err.starts_with("decoder/core/b.hpp:2: decoder/core may not include decoder/ip"))
        << upwards.err;
    EXPECT_TRUE(contains(check_with("decoder/new/c.cpp", "\n").err, "add decoder/new to cmake/folders.txt"));
}

}  // namespace
}  // namespace nsscope::test
