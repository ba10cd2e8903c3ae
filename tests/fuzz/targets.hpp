// The fuzz targets. libFuzzer runs one of them, and the tests run each on its seeds and on what once failed.
#pragma once

#include <stdexcept>
#include <string>

#include "decoder/core/bytes.hpp"

namespace nsscope::fuzz {

struct Target {
    std::string_view name;
    /// Throws if a promise is broken.
    void (*run)(Bytes input);
    std::vector<Buffer> (*seeds)();
};

std::vector<Target> decoder_targets();
std::vector<Target> text_targets();
std::vector<Target> pipeline_targets();
std::vector<Target> machine_targets();
std::vector<Target> terminal_targets();
std::vector<Target> inference_targets();

inline std::vector<Target> all_targets() {
    std::vector<Target> all;
    for (const auto& some : {decoder_targets(), text_targets(), pipeline_targets(), machine_targets(),
                             terminal_targets(), inference_targets()}) {
        all.insert(all.end(), some.begin(), some.end());
    }
    return all;
}

inline void check(bool condition, const char* promise) {
    if (!condition) throw std::logic_error(promise);
}

/// Valid UTF-8 with no control character.
void check_safe(std::string_view text);
std::vector<Buffer> texts_of(std::initializer_list<std::string_view> texts);
/// The samples whose names end so.
std::vector<std::string> sample_paths(std::string_view ending);
std::vector<Buffer> sample_files(std::string_view ending);

}  // namespace nsscope::fuzz
