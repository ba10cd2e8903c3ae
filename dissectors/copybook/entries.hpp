// The grammar of data description entries.
#pragma once

#include "dissectors/copybook/source_text.hpp"
#include "dissectors/copybook/usage.hpp"

namespace nsscope::records {

inline constexpr unsigned renames_level = 66;
inline constexpr unsigned lone_level = 77;

/// An entry as it was written, with the level 88 entries that follow it.
struct Entry {
    struct Clauses {
        unsigned level = 0;
        /// Empty for FILLER.
        std::string name;
        std::string redefines;
        std::optional<Picture> picture;
        std::vector<QualifiedName> renames;
        std::optional<Usage> usage;
        /// As BINARY-LONG and its like may say.
        bool is_unsigned = false;
        std::optional<SignPlace> sign;
        std::optional<Occurs> occurs;
        bool blank_when_zero = false;
        bool synchronized = false;
        std::vector<Condition> conditions;

        bool operator==(const Clauses&) const = default;
    };
    Clauses clauses;
    std::size_t line = 0;
};

struct Entries {
    std::vector<Entry> all;
    /// From $CONTROL.
    std::optional<Alignment> alignment;
};

/// Throws `CopybookError`.
Entries parse_entries(Tokens words);

}  // namespace nsscope::records
