// Cuts a host's output into text, controls and HP escape sequences, a byte at a time.
#pragma once

#include <array>
#include <optional>

#include "decoder/core/bytes.hpp"

namespace nsscope::terminal {

namespace ascii {
inline constexpr std::uint8_t enq = 0x05;
inline constexpr std::uint8_t ack = 0x06;
inline constexpr std::uint8_t shift_out = 0x0E;
inline constexpr std::uint8_t shift_in = 0x0F;
/// The host's "you may send".
inline constexpr std::uint8_t dc1 = 0x11;
/// The terminal's "I have a block to send".
inline constexpr std::uint8_t dc2 = 0x12;
inline constexpr std::uint8_t dc3 = 0x13;
inline constexpr std::uint8_t control_u = 0x15;
inline constexpr std::uint8_t control_x = 0x18;
inline constexpr std::uint8_t escape = 0x1B;
/// Ends a block.
inline constexpr std::uint8_t rs = 0x1E;
/// Separates its fields.
inline constexpr std::uint8_t us = 0x1F;
inline constexpr std::uint8_t del = 0x7F;
}  // namespace ascii

constexpr bool is_glyph(std::uint8_t byte) { return (byte >= ' ' && byte < ascii::del) || byte >= 0xA0; }

/// The `+7C` of `ESC &a+7C`.
struct Parameter {
    /// In upper case.
    char letter = 0;
    /// It has a sign.
    bool relative = false;
    std::optional<int> value;
};

struct Sequence {
    /// The character after ESC.
    char kind = 0;
    /// The one after that, where `kind` is one of `&*()`.
    char group = 0;
    std::vector<Parameter> parameters;

    [[nodiscard]] const Parameter* find(char letter) const;
    [[nodiscard]] int value_or(char letter, int usual) const;
};

enum class Dialect : std::uint8_t { Unknown, Hp, Ansi };

/// `ESC [` starts a field on an HP terminal, and a control sequence on an ANSI one. It is read as HP's,
/// unless the host has sent nothing else of HP's and the text after it has the shape of ANSI's.
class EscapeParser {
public:
    enum class Step : std::uint8_t {
        Text,
        Control,
        /// Part of a sequence, or all of an ANSI one.
        Nothing,
        /// It completes `sequence()`.
        Sequence,
        /// It shows that the last `mistaken()` bytes of text were ANSI parameters.
        AnsiAfterAll,
    };

    Step take(std::uint8_t byte);
    void reset() { state_ = State::Ground; }

    [[nodiscard]] const Sequence& sequence() const { return sequence_; }
    [[nodiscard]] Dialect dialect() const { return dialect_; }
    [[nodiscard]] std::size_t mistaken() const { return mistaken_; }
    /// Sequences that something else cut short.
    [[nodiscard]] std::uint32_t broken() const { return broken_; }

private:
    enum class State : std::uint8_t { Ground, Escape, Group, Parameters, MaybeAnsi, AnsiControl, AnsiString };

    Step take_control(std::uint8_t byte);
    Step take_kind(char letter);
    Step take_parameter(char letter);
    Step take_after_bracket(char letter);

    State state_ = State::Ground;
    Dialect dialect_ = Dialect::Unknown;
    Sequence sequence_;
    Parameter parameter_;
    bool negative_ = false;
    std::size_t mistaken_ = 0;
    std::uint32_t broken_ = 0;
};

}  // namespace nsscope::terminal
