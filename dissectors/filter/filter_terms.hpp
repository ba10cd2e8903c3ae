// The values that the terms of a display filter have in one frame.
#pragma once

#include <absl/functional/function_ref.h>

#include "dissectors/filter/filter.hpp"

namespace nsscope {

/// Is given each value, which lasts as long as the call. It returns true to have no more.
using ValueVisitor = absl::FunctionRef<bool(const FieldValue&)>;

/// Returns whether `visit` returned true.
bool find_value(const Filter::Term& term, const FieldTree& tree, ValueVisitor visit);

inline bool is_integer(FieldType type) { return type >= FieldType::Bool && type <= FieldType::Flags16; }
inline bool is_time(FieldType type) { return type == FieldType::Seconds || type == FieldType::DateTime; }
inline bool has_bytes(FieldType type) { return !is_integer(type) && !is_time(type); }

FieldValue value_of(const Filter::Literal& literal);
/// Of text, addresses and protocols too.
std::optional<Bytes> bytes_in(const FieldValue& value);
/// Values that cannot be compared are unordered.
std::partial_ordering compare(const FieldValue& left, const FieldValue& right);

}  // namespace nsscope
