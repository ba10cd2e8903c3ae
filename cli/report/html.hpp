// Markup that captured text cannot break into, and amounts as a reader would say them.
#pragma once

#include <fmt/format.h>

#include "decoder/core/text.hpp"

namespace nsscope::cli {

/// Only `html` makes one with anything in it.
class Html {
public:
    Html() = default;
    Html& operator+=(const Html& more) {
        markup_ += more.markup_;
        return *this;
    }
    [[nodiscard]] const std::string& markup() const { return markup_; }

private:
    template <typename... Values>
    friend Html html(const char* pattern, const Values&... values);

    std::string markup_;
};

std::string escaped(std::string_view text);
inline const std::string& escaped(const Html& part) { return part.markup(); }
template <typename Number>
    requires std::is_arithmetic_v<Number>
Number escaped(Number number) {
    return number;
}

/// `pattern` is markup with fmt's braces. Every value is escaped, unless it is `Html`.
template <typename... Values>
Html html(const char* pattern, const Values&... values) {
    Html made;
    made.markup_ = fmt::format(fmt::runtime(pattern), escaped(values)...);
    return made;
}

/// "1,234,567".
std::string grouped(std::uint64_t number);
/// "310 bytes", "4.7 MB".
std::string size_text(std::uint64_t bytes);

}  // namespace nsscope::cli
