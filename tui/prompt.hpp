// A line that is being typed, with history, completion and errors in place.
//
//   Filter: tcp.srcprot == 80
//           ^^^^^^^^^^^ unknown field "tcp.srcprot"; did you mean tcp.srcport?
#pragma once

#include <functional>

#include "decoder/fields/field.hpp"
#include "tui/terminal.hpp"

namespace nsscope::tui {

struct Mistake {
    std::string message;
    /// The part of the text that is at fault.
    Place place{};
};

struct Question {
    std::string label;
    std::string hint;
    std::string text;
    /// Acts on the answer, or says what is wrong with it.
    std::function<std::optional<Mistake>(const std::string&)> accept;
    /// What Tab completes a word to.
    std::vector<std::string> words;
};

class Prompt {
public:
    /// Earlier answers are recalled from `history`, and this one is added to it.
    Prompt(Question question, std::vector<std::string>& history);

    /// Returns false once it has been answered or cancelled.
    bool press(Key key);
    /// Takes the area's two rows, and returns where the cursor belongs.
    Point draw(Terminal& terminal, const Area& area) const;

private:
    bool submit();
    void edit(Key key);
    void complete();
    void recall(bool earlier);
    [[nodiscard]] std::size_t word_start() const;
    [[nodiscard]] std::size_t step(bool forward) const;
    [[nodiscard]] std::vector<std::string_view> completions() const;

    Question question_;
    std::vector<std::string>* history_;
    std::size_t recalled_;
    /// In bytes.
    std::size_t cursor_;
    std::optional<Mistake> mistake_;
};

}  // namespace nsscope::tui
