// Finds what tells the kinds of message apart.
#pragma once

#include "dissectors/inference/field.hpp"

namespace nsscope::inference {

struct KindKey {
    enum class By : std::uint8_t { Nothing, Field, Size };

    By by = By::Nothing;
    /// For `Field`.
    Field field;

    /// Safe to print. Nothing where all messages are of one kind. `bytes` may be only the message's start.
    [[nodiscard]] std::optional<std::string> kind_of(Bytes bytes, std::size_t size, Charset charset) const;
};

/// Two messages are of different kinds if their layouts differ. A field whose values only have different
/// meanings, such as the side of a sale, makes none.
KindKey find_kind_key(const Rows& rows, const Alphabet& alphabet);

}  // namespace nsscope::inference
