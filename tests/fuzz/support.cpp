#include <filesystem>
#include <fstream>

#include "decoder/core/text.hpp"
#include "tests/fuzz/targets.hpp"

namespace nsscope::fuzz {

void check_safe(std::string_view text) {
    bool ascii = true;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<std::uint8_t>(text[i]);
        check(byte >= ' ' && byte != 0x7F && (i == 0 || text[i - 1] != '\xC2' || byte >= 0xA0),
              "text has no control character");
        ascii &= byte < 0x80;
    }
    check(ascii || is_utf8(text), "text is UTF-8");
}

std::vector<Buffer> texts_of(std::initializer_list<std::string_view> texts) {
    std::vector<Buffer> all;
    for (const std::string_view text : texts) all.emplace_back(text.begin(), text.end());
    return all;
}

std::vector<std::string> sample_paths(std::string_view ending) {
    std::vector<std::string> paths;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(NSSCOPE_SAMPLES)) {
        if (entry.path().native().ends_with(ending)) paths.push_back(entry.path());
    }
    return paths;
}

std::vector<Buffer> sample_files(std::string_view ending) {
    std::vector<Buffer> files;
    for (const std::string& path : sample_paths(ending)) {
        std::ifstream file(path, std::ios::binary);
        files.emplace_back(std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>());
    }
    return files;
}

}  // namespace nsscope::fuzz
