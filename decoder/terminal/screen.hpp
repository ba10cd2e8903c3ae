// What a terminal shows at one moment, as text that is safe to print and has its passwords masked.
#pragma once

#include <array>
#include <memory>

#include "decoder/core/masking.hpp"
#include "decoder/terminal/form_fields.hpp"

namespace nsscope::terminal {

inline constexpr std::size_t function_keys = 8;

struct Span {
    std::string text;
    Enhancement enhancement = Enhancement::None;

    bool operator==(const Span&) const = default;
};

using Spans = std::vector<Span>;

struct FilledField {
    Field field;
    std::string value;
};

struct Screen {
    std::array<Spans, screen_rows> lines;
    /// Those that start on the screen.
    std::vector<FilledField> fields;
    std::array<std::string, function_keys> labels;
    /// It stands over the labels.
    std::string message;

    /// Without blanks at its end.
    [[nodiscard]] std::string text(std::size_t row) const;
    /// About the bytes that it takes.
    [[nodiscard]] std::size_t weight() const;
};

/// Of the rows of `memory` from `top`. A mask has the same length whatever it hides.
Screen screen_of(Lines memory, std::size_t top, const Masking& masking);

/// A screen's fixed text and fields, without its data.
struct Form {
    /// Eight hex digits, which depend on the places of its fields and on its fixed text other than digits.
    std::string id;
    /// Its first words.
    std::string title;
    Screen blank;
};

/// Null if `window` has no field. Where the fixed text repeats one of the `typed` values, that is left out of
/// the blank form.
std::shared_ptr<const Form> form_of(Lines window, std::span<const std::string> typed);
/// Whether `window` has the fields of `form`.
bool has_fields_of(Lines window, const Form& form);

/// Roman-8 as UTF-8, with blanks for controls.
std::string readable(std::string_view bytes);
/// The same, with one blank between words and none at the ends.
std::string words_of(std::string_view bytes);

}  // namespace nsscope::terminal
