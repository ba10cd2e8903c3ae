#include "decoder/core/masking.hpp"

namespace nsscope {

Buffer Masking::apply(Bytes bytes, const Secrets& secrets) const {
    constexpr std::uint8_t ebcdic_asterisk = 0x5C;
    Buffer shown(bytes.begin(), bytes.end());
    if (!hides()) return shown;
    for (const Secret& secret : secrets) {
        const std::size_t start = std::min(secret.offset, shown.size());
        std::fill_n(shown.begin() + static_cast<std::ptrdiff_t>(start),
                    std::min(secret.length, shown.size() - start),
                    is_ebcdic(secret.charset) ? ebcdic_asterisk : std::uint8_t{'*'});
    }
    return shown;
}

Secrets past_first(std::size_t skipped, const Secrets& secrets) {
    Secrets rest;
    for (const Secret& secret : secrets) {
        const std::size_t start = std::max(secret.offset, skipped);
        const std::size_t end = secret.offset + secret.length;
        if (end > start) rest.push_back({start - skipped, end - start, secret.charset});
    }
    return rest;
}

}  // namespace nsscope
