// A failure of RPM or a DS service, in that service's own numbers.
#pragma once

#include "decoder/ds/reference.hpp"

namespace nsscope::endpoint {

using reference::DsError;
using reference::FileError;
using reference::Message;
using reference::Operation;
using reference::Parameter;
using reference::RpmError;
using reference::RteError;

struct Refusal : std::exception {
    template <typename Error>
    Refusal(Error error, std::string why = {})
        : code(static_cast<std::int32_t>(error)), reason(std::move(why)) {}

    [[nodiscard]] const char* what() const noexcept override { return reason.c_str(); }
    [[nodiscard]] Message reply_to(const Message& request) const {
        return request.answer().add(Parameter::Result, code).add_if_set(Parameter::Reason, reason);
    }

    std::int32_t code;
    std::string reason;
};

template <typename Error>
void require(bool condition, Error otherwise, const char* reason = "") {
    if (!condition) throw Refusal(otherwise, reason);
}

/// A count is in words if positive, and in bytes if negative.
constexpr std::size_t bytes_in(std::int64_t count) {
    return static_cast<std::size_t>(count < 0 ? -count : 2 * count);
}
/// `bytes` in the unit of `count`.
constexpr std::int32_t in_unit_of(std::int64_t count, std::size_t bytes) {
    return static_cast<std::int32_t>(count < 0 ? bytes : (bytes + 1) / 2);
}

/// In bytes: a PTOP tag, and the most that RFA and DEXEC, or PTOP, move at once.
inline constexpr std::size_t tag_size = 40;
inline constexpr std::size_t longest_record = 1024;
inline constexpr std::size_t longest_ptop_transfer = 8192;
/// In words.
inline constexpr std::int32_t smallest_line_buffer = 304;
inline constexpr std::int32_t largest_line_buffer = 4096;
inline constexpr std::int32_t x25_line_buffer = 138;

}  // namespace nsscope::endpoint
