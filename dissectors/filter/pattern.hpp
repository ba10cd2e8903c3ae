// A regular expression for `matches`. As in Wireshark it is PCRE2's, works on bytes, and ignores case.
#pragma once

#include <memory>
#include <stdexcept>

#include "decoder/core/bytes.hpp"

struct pcre2_real_code_8;

namespace nsscope {

class SearchTooLong : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Pattern {
public:
    /// Throws `std::invalid_argument` with PCRE2's reason.
    explicit Pattern(std::string_view text);

    /// Throws `SearchTooLong`, rather than give an answer that may be wrong.
    [[nodiscard]] bool is_in(Bytes bytes) const;

private:
    std::shared_ptr<pcre2_real_code_8> code_;
};

}  // namespace nsscope
