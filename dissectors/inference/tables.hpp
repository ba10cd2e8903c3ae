// Explains why messages of one kind differ in size: by a repeated group, its count, and a length.
#pragma once

#include "dissectors/inference/field.hpp"

namespace nsscope::inference {

/// A number in the messages that goes up and down with their size.
struct SizeField {
    /// It ends where the number does, and may lack the number's first digits.
    Field field;
    /// The size is `base` and so many times `stride`.
    std::size_t stride = 1;
    std::int64_t base = 0;
};

struct Table {
    std::size_t offset = 0;
    std::size_t element_size = 0;
    /// The bytes that follow it.
    std::size_t trailer = 0;
    /// Where its count ends, if it has one.
    std::optional<std::size_t> count_end;

    [[nodiscard]] std::size_t count_in(Bytes row) const {
        return (row.size() - offset - trailer) / element_size;
    }
};

std::vector<SizeField> find_size_fields(const Rows& rows, const Alphabet& alphabet);
std::optional<Table> find_table(const Rows& rows, const Alphabet& alphabet,
                                const std::vector<SizeField>& size_fields);

/// The size of the records in streams that have no marks, if they repeat one pattern. Each stream is all that
/// one side sent before the other spoke.
std::optional<std::size_t> find_record_size(const Rows& streams, const Alphabet& alphabet);

}  // namespace nsscope::inference
