// An application's record as it crossed the wire, and its fields.
#pragma once

#include "decoder/core/evidence.hpp"
#include "decoder/core/masking.hpp"
#include "dissectors/copybook/layout.hpp"
#include "dissectors/model/circuit_info.hpp"

namespace nsscope::records {

struct Record {
    /// The frame that holds its last byte.
    Stamp at;
    CircuitId circuit = 0;
    Side side = Side::Caller;
    /// Null for a message that no copybook describes, and where there is only a problem to tell. It lasts as
    /// long as the settings' plan.
    const Layout* layout = nullptr;
    /// Without any framing.
    Buffer bytes;
    Charset charset = Charset::Roman8;
    Evidence evidence = Evidence::Decoded;
    Masking masking;
    std::string problem;
};

/// An item at its place in one record. Its bytes are the record's own.
struct Field {
    enum class Kind : std::uint8_t {
        Group,
        Table,
        Text,
        Unicode,  ///< of PIC N; its value is in UTF-8
        Number,
        Invalid,  ///< a number with a digit or sign that is not one
        Secret,   ///< a password, or what shares its bytes
        Absent,   ///< the record ends before it
    };

    const Item* item = nullptr;
    Kind kind = Kind::Absent;
    /// "LINE(2).QUANTITY".
    std::string path;
    Bytes bytes;
    /// A number's text, or the bytes of text as they may be shown.
    std::string value;
    /// The level 88 names that hold.
    std::vector<std::string> conditions;
    std::vector<Field> members;
};

/// The items under the 01 level, without FILLER.
std::vector<Field> fields_of(const Record& record);
/// Those that have no members, in order.
std::vector<const Field*> leaves_of(const std::vector<Field>& fields);
/// Those of the largest record.
std::vector<std::string> paths_of(const Layout& layout);
/// Safe to print, and with no quotes.
std::string text_of(const Field& field, Charset charset);
/// Whether `name` is the path or an end of it, with or without subscripts; with `or_group`, also of a group
/// above.
bool is_called(std::string_view path, std::string_view name, bool or_group = false);

/// Whether its name, or that of an item under it, says that it is a password.
bool holds_secret(const Item& item);

/// Whether each of its numbers is one. Of the items that share storage, most are not, so those do not count.
bool is_valid(const Layout& layout, Bytes bytes, Charset charset);
/// Its bytes, with an asterisk for each that belongs to a password.
Buffer shown_bytes(const Record& record);

}  // namespace nsscope::records
