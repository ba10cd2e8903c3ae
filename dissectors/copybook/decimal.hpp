#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

namespace nsscope::records {

/// A number with all its digits, since a record's can have more than any integer or double holds.
class Decimal {
public:
    /// `scale` of the digits follow the point.
    Decimal(bool negative, std::string digits, int scale);
    /// Digits, with any sign and point.
    static std::optional<Decimal> parse(std::string_view text);

    /// With no leading zeros, and all the digits after the point.
    [[nodiscard]] std::string text() const;
    std::strong_ordering operator<=>(const Decimal& right) const;
    bool operator==(const Decimal& right) const { return std::is_eq(*this <=> right); }

private:
    bool negative_;
    std::string whole_;
    std::string fraction_;
};

}  // namespace nsscope::records
