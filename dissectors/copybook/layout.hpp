// Where each item of a COBOL record lies, and how it is stored.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "decoder/settings/settings_file.hpp"

namespace nsscope::records {

/// A copybook that is wrong, unsupported or ambiguous.
using CopybookError = SettingsError;

enum class Storage : std::uint8_t {
    Group,
    Text,
    National,  ///< text with two bytes to a character
    Zoned,
    Binary,
    Packed,
    Nibbles,  ///< packed with no sign: COMP-6
    Float,
};

struct Picture {
    /// Characters, or for a number its stored digits.
    std::size_t length = 0;
    /// Digits after the point. With P it may be negative, or more than `length`.
    int scale = 0;
    bool numeric = false;
    bool has_sign = false;
    bool national = false;
    /// It is made up for a floating-point item, which has none.
    bool floating = false;

    [[nodiscard]] bool is_whole_within(int digits) const {
        return numeric && !floating && scale <= 0 && static_cast<int>(length) - scale <= digits;
    }
    bool operator==(const Picture&) const = default;
};

/// Of a zoned number.
struct SignPlace {
    bool leading = false;
    bool separate = false;

    bool operator==(const SignPlace&) const = default;
};

struct Literal {
    enum class Kind : std::uint8_t {
        Text,
        Number,
        Octal,  ///< HP's: a number, or for text one byte. Its text is in decimal
        Bytes,
        RepeatedText,  ///< SPACES, ZEROS, QUOTES and ALL
        RepeatedByte,  ///< LOW-VALUES and HIGH-VALUES
    };
    Kind kind = Kind::Text;
    std::string text;

    bool operator==(const Literal&) const = default;
};

/// A level 88 entry.
struct Condition {
    struct Range {
        Literal low;
        std::optional<Literal> high;

        bool operator==(const Range&) const = default;
    };
    std::string name;
    std::vector<Range> ranges;

    bool operator==(const Condition&) const = default;
};

/// An item's name, and then the groups that qualify it.
using QualifiedName = std::vector<std::string>;

struct Occurs {
    std::size_t least = 0;
    std::size_t most = 0;
    /// Empty for a table of fixed length.
    QualifiedName depending_on;

    bool operator==(const Occurs&) const = default;
};

struct Item {
    /// In upper case. Empty for FILLER.
    std::string name;
    std::size_t line = 0;
    Storage storage = Storage::Group;
    Picture picture;
    SignPlace sign;
    bool blank_when_zero = false;
    bool synchronized = false;
    bool little_endian = false;
    /// It shares the storage of the item before it.
    bool redefines = false;
    /// Of level 66: the first item whose storage it shares, and any last one.
    std::vector<QualifiedName> renames;
    std::optional<Occurs> occurs;
    std::vector<Condition> conditions;
    std::vector<Item> members;

    // Of its first occurrence, from the start of the record, with every table at its largest.
    std::size_t offset = 0;
    std::size_t size = 0;

    /// Its place among the layout's counters, if a table depends on it.
    std::optional<std::size_t> counter;
    /// The same for the counter that it depends on. None if that is not in the record.
    std::optional<std::size_t> counted_by;
    /// It is or holds a counter, or a table with DEPENDING ON.
    bool has_counts = false;
    /// It may take fewer bytes than its largest, and what follows it then moves up.
    bool varies = false;

    [[nodiscard]] bool depends() const { return occurs && !occurs->depending_on.empty(); }
    /// With all its occurrences.
    [[nodiscard]] std::size_t largest_size() const { return size * (occurs ? occurs->most : 1); }
};

/// One 01 level.
struct Layout {
    Item root;
    /// The names of the items that its tables depend on.
    std::vector<std::string> counters;
    /// Machines differ on how it is stored, and the user has not said which wrote it.
    bool doubtful = false;

    [[nodiscard]] const std::string& name() const { return root.name; }
    [[nodiscard]] std::size_t largest_size() const { return root.size; }
};

}  // namespace nsscope::records
