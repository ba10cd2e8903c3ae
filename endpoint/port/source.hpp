// A COBOL source in fixed format: its tokens with their places, and changes to them that leave every other
// line as it is. Debugging lines are code here, since they must build too.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace nsscope::port {

/// Both count from 0.
struct Position {
    std::size_t line = 0;
    std::size_t column = 0;
    auto operator<=>(const Position&) const = default;
};

struct Token {
    enum class Kind : std::uint8_t {
        End,
        Word,
        Literal,
        Mark,       ///< a period, parenthesis, colon, backslash or @
        Directive,  ///< a line with `$` in column 7, which its text begins with
    };
    Kind kind = Kind::End;
    /// As written; a literal has its quotes.
    std::string text;
    /// In upper case, and empty for a literal.
    std::string word;
    Position start;
    /// Past its last character, which a continuation puts on a later line.
    Position end;
};

class Source {
public:
    /// Throws `SettingsError` for a binary file.
    explicit Source(std::string_view file);

    /// The last is `End`.
    [[nodiscard]] const std::vector<Token>& tokens() const { return tokens_; }
    /// Those whose column 7 holds no indicator, and which were therefore not read.
    [[nodiscard]] const std::vector<std::size_t>& unread_lines() const { return unread_; }

    /// A line feed in `text` starts a new line, in area A. Changes must not overlap.
    void replace(Position start, Position end, std::string text);
    void replace(const Token& token, std::string text) { replace(token.start, token.end, std::move(text)); }
    void insert(Position place, std::string text) { replace(place, place, std::move(text)); }
    void make_comment(std::size_t line);

    /// With the changes. A line that outgrows column 72 goes on in new ones.
    [[nodiscard]] std::string text() const;

private:
    struct Line {
        std::string text;
        std::string ending;
    };
    struct Change {
        std::size_t end = 0;
        std::string text;
    };

    void split(std::string_view file);
    void scan(std::size_t number);
    [[nodiscard]] std::string changed(std::size_t number) const;

    std::vector<Line> lines_;
    std::vector<Token> tokens_;
    std::vector<std::size_t> unread_;
    std::multimap<Position, Change> changes_;
};

}  // namespace nsscope::port
