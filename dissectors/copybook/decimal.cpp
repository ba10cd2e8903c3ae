#include "dissectors/copybook/decimal.hpp"

#include <algorithm>
#include <tuple>

namespace nsscope::records {

Decimal::Decimal(bool negative, std::string digits, int scale)
    : negative_(negative && digits.find_first_not_of('0') != std::string::npos) {
    if (scale < 0) digits.append(static_cast<std::size_t>(-scale), '0');
    const auto places = static_cast<std::size_t>(std::max(scale, 0));
    if (digits.size() < places) digits.insert(0, places - digits.size(), '0');
    fraction_ = digits.substr(digits.size() - places);
    digits.resize(digits.size() - places);
    whole_ = std::move(digits.erase(0, digits.find_first_not_of('0')));
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
    const bool negative = text.starts_with('-');
    std::string digits(text.substr(negative || text.starts_with('+') ? 1 : 0));
    const std::size_t point = std::min(digits.find('.'), digits.size());
    digits.erase(point, 1);
    if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
    return Decimal(negative, digits, static_cast<int>(digits.size() - point));
}

std::string Decimal::text() const {
    std::string text(negative_ ? 1 : 0, '-');
    text += whole_.empty() ? std::string_view("0") : whole_;
    if (!fraction_.empty()) (text += '.') += fraction_;
    return text;
}

std::strong_ordering Decimal::operator<=>(const Decimal& right) const {
    const auto magnitude = [](const Decimal& number) {
        return std::tuple(
            number.whole_.size(), std::string_view(number.whole_),
            std::string_view(number.fraction_).substr(0, number.fraction_.find_last_not_of('0') + 1));
    };
    if (negative_ != right.negative_)
        return negative_ ? std::strong_ordering::less : std::strong_ordering::greater;
    return negative_ ? magnitude(right) <=> magnitude(*this) : magnitude(*this) <=> magnitude(right);
}

}  // namespace nsscope::records
