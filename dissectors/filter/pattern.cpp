#include "dissectors/filter/pattern.hpp"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <stdexcept>
#include <string>

namespace nsscope {
namespace {

/// These keep a pattern that backtracks without end to milliseconds, and to a few megabytes, a frame.
constexpr std::uint32_t most_steps = 2'000'000;
constexpr std::uint32_t most_kilobytes = 16384;

std::string pcre2_reason(int error) {
    std::array<PCRE2_UCHAR, 160> text{};
    pcre2_get_error_message(error, text.data(), text.size());
    return reinterpret_cast<const char*>(text.data());
}

}  // namespace

Pattern::Pattern(std::string_view text) {
    int error = 0;
    PCRE2_SIZE offset = 0;
    const std::string terminated(text);
    code_.reset(pcre2_compile(bytes_of(terminated).data(), text.size(), PCRE2_CASELESS | PCRE2_NEVER_UTF,
                              &error, &offset, nullptr),
                pcre2_code_free);
    if (!code_) throw std::invalid_argument(pcre2_reason(error));
}

bool Pattern::is_in(Bytes bytes) const {
    const std::unique_ptr<pcre2_match_data, void (*)(pcre2_match_data*)> match(
        pcre2_match_data_create(1, nullptr), pcre2_match_data_free);
    const std::unique_ptr<pcre2_match_context, void (*)(pcre2_match_context*)> bounds(
        pcre2_match_context_create(nullptr), pcre2_match_context_free);
    if (!match || !bounds) throw std::bad_alloc();
    pcre2_set_match_limit(bounds.get(), most_steps);
    pcre2_set_heap_limit(bounds.get(), most_kilobytes);
    static constexpr PCRE2_UCHAR nothing = 0;
    const int result = pcre2_match(code_.get(), bytes.empty() ? &nothing : bytes.data(), bytes.size(), 0, 0,
                                   match.get(), bounds.get());
    if (result >= PCRE2_ERROR_NOMATCH) return result >= 0;
    throw SearchTooLong("the filter's regular expression was given up on a frame (" + pcre2_reason(result) +
                        "). Write it with fewer repeats inside each other.");
}

}  // namespace nsscope
