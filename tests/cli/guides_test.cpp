// The manual's examples that show their output, run as they are printed.
#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "capture/wiretap.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

struct Example {
    std::string command;
    Words output;
};

std::vector<Example> examples_in(const std::string& page) {
    std::vector<Example> examples;
    bool inside = false;
    for (const std::string& line : lines(page)) {
        if (line.starts_with("```")) {
            inside = line == "```console";
        } else if (inside && line.starts_with("$ ")) {
            examples.push_back({line.substr(2)});
        } else if (inside && examples.back().command.ends_with('\\')) {
            examples.back().command += "\n" + line;
        } else if (inside && !line.empty() && !line.ends_with("...")) {
            examples.back().output.push_back(line);
        }
    }
    return examples;
}

TEST(Guides, EachExamplePrintsWhatItShows) {
    if (!capture::has_wiretap()) GTEST_SKIP() << "built without libwiretap";
    Words pages{source_path("README.md")};
    for (const auto& entry : std::filesystem::directory_iterator(source_path("docs"))) {
        if (entry.path().extension() == ".md") pages.push_back(entry.path());
    }
    const std::string temporary = scratch_folder("tmp") + "/";
    std::size_t count = 0;
    for (const std::string& page : pages) {
        for (const auto& [command, shown] : examples_in(read_file(page))) {
            const Result result =
                run({"sh", "-c", R"(cd "$0" && PATH=$1:$PATH TZ=UTC sh -c "$2" 2>&1)", source_path(""),
                     program_path(""), absl::StrReplaceAll(command, {{"/tmp/", temporary}})});
            const Words printed = lines(absl::StrReplaceAll(result.out, {{temporary, "/tmp/"}}));
            // An example may leave lines out.
            auto place = printed.begin();
            for (const std::string& line : shown) {
                const auto found = std::find_if(place, printed.end(), [&](const std::string& each) {
                    return absl::StripTrailingAsciiWhitespace(each) ==
                           absl::StripTrailingAsciiWhitespace(line);
                });
                EXPECT_NE(found, printed.end()) << page << ": " << command << "\nlacks: " << line << "\n"
                                                << result.out;
                if (found == printed.end()) break;
                place = found + 1;
            }
            ++count;
        }
    }
    EXPECT_GE(count, 25U);
}

}  // namespace
}  // namespace nsscope::test
