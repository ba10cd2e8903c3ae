// HP COBOL II's CALL statement, read from a source's tokens.
#pragma once

#include <optional>
#include <span>

#include "endpoint/port/source.hpp"

namespace nsscope::port {

using Tokens = std::span<const Token>;

struct Operand {
    enum class Form : std::uint8_t {
        Plain,
        Omitted,      ///< two backslashes
        Value,        ///< between backslashes
        ByteAddress,  ///< after @
    };
    Form form = Form::Plain;
    /// With those marks, and without them.
    Tokens whole;
    Tokens item;
};

struct CallStatement {
    bool is_intrinsic = false;
    /// Of a literal, in upper case. Empty if an item holds it.
    std::string name;
    /// From CALL to the name, or to USING if there is one.
    Tokens head;
    std::vector<Operand> operands;
    /// With the word itself. Empty if there is none.
    Tokens giving;
    /// To the last operand, or to the item of GIVING.
    Tokens whole;
    /// Why it could not be read to its end.
    std::string_view problem;

    /// Whether it has anything that only HP's compiler knows.
    [[nodiscard]] bool is_hps() const;
};

/// `tokens` start with CALL, and end with `End`.
CallStatement read_call(Tokens tokens);

}  // namespace nsscope::port
