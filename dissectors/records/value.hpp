// What one item's bytes mean.
#pragma once

#include "decoder/core/bytes.hpp"
#include "decoder/core/text.hpp"
#include "dissectors/copybook/decimal.hpp"
#include "dissectors/copybook/layout.hpp"

namespace nsscope::records {

/// A digit with its sign: ten that are positive, ten that are negative, and GnuCOBOL's own ten for those.
inline constexpr std::string_view overpunched = "{ABCDEFGHI}JKLMNOPQRpqrstuvwxy";

constexpr std::uint8_t blank_of(Charset charset) { return is_ebcdic(charset) ? 0x40 : ' '; }

/// Nothing if `bytes` hold a digit or a sign that is not one. They are the whole item's.
std::optional<Decimal> number_in(const Item& item, Bytes bytes, Charset charset);
/// Of PIC N: in UTF-8 and without the blanks at its end. Nothing if it is not UTF-16.
std::optional<std::string> national_text(Bytes bytes);
/// What an elementary item holds when it is empty: blanks, or zero.
Buffer blank_value(const Item& item, Charset charset);
/// Without the blanks that fill the item.
Bytes without_padding(Bytes bytes, Charset charset);
/// Whether the item has one of the condition's values.
bool satisfies(const Condition& condition, const Item& item, Bytes bytes, Charset charset);

}  // namespace nsscope::records
