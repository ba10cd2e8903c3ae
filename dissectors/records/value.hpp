// What one item's bytes mean.
#pragma once

#include "decoder/core/bytes.hpp"
#include "decoder/core/text.hpp"
#include "dissectors/records/decimal.hpp"
#include "dissectors/records/layout.hpp"

namespace nsscope::records {

/// Nothing if `bytes` hold a digit or a sign that is not one. They are the whole item's.
std::optional<Decimal> number_in(const Item& item, Bytes bytes, Charset charset);
/// Without the blanks that fill the item.
Bytes without_padding(Bytes bytes, Charset charset);
/// Whether the item has one of the condition's values.
bool satisfies(const Condition& condition, const Item& item, Bytes bytes, Charset charset);

}  // namespace nsscope::records
