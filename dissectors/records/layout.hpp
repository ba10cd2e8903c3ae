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

enum class Storage : std::uint8_t { Group, Text, Zoned, Binary, Packed };

struct Picture {
    /// Characters, or for a number its stored digits.
    std::size_t length = 0;
    /// Digits after the point. With P it may be negative, or more than `length`.
    int scale = 0;
    bool numeric = false;
    bool has_sign = false;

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

struct Occurs {
    std::size_t least = 0;
    std::size_t most = 0;
    /// The counter's name, and then the groups that qualify it. Empty for a table of fixed length.
    std::vector<std::string> depending_on;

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
    /// It shares the storage of the item before it.
    bool redefines = false;
    std::optional<Occurs> occurs;
    std::vector<Condition> conditions;
    std::vector<Item> members;

    // Of its first occurrence, from the start of the record.
    std::size_t offset = 0;
    std::size_t size = 0;
};

/// One 01 level.
struct Layout {
    /// The table that ends a record of variable length.
    struct Tail {
        Item counter;
        Occurs occurs;
        std::size_t offset = 0;
        std::size_t element_size = 0;
    };

    Item root;
    std::optional<Tail> tail;
    /// Its SYNC items lie elsewhere on one kind of HP 3000, and the user has not said which wrote it.
    bool doubtful = false;

    [[nodiscard]] const std::string& name() const { return root.name; }
    [[nodiscard]] std::size_t largest_size() const { return root.size; }
};

}  // namespace nsscope::records
