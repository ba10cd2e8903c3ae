// Gives the items of a record their sizes and offsets, as a compiler does.
#pragma once

#include "dissectors/copybook/usage.hpp"

namespace nsscope::records {

/// Throws `CopybookError`.
Layout lay_out(Item record, Alignment alignment);

struct Found {
    const Item* item = nullptr;
    /// It is or lies in a table.
    bool repeats = false;
    /// It follows a table with DEPENDING ON.
    bool moves = false;

    [[nodiscard]] bool has_one_place() const { return !repeats && !moves; }
};
/// All the items of a record, in order, each group before its members.
std::vector<Found> all_items(const Item& record);
std::vector<Found> find_items(const Item& record, const QualifiedName& name);

}  // namespace nsscope::records
