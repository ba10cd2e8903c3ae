#include "dissectors/records/entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "decoder/core/text.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/records/decimal.hpp"
#include "dissectors/records/picture.hpp"

namespace nsscope::records {
namespace {

using Spellings = std::initializer_list<std::string_view>;

constexpr unsigned deepest_level = 49;
constexpr unsigned renames_level = 66;
constexpr unsigned lone_level = 77;
constexpr unsigned condition_level = 88;

bool is_among(std::string_view word, Spellings words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

/// COMPUTATIONAL-3 as COMP-3.
std::string short_usage(std::string word) {
    constexpr std::string_view whole = "COMPUTATIONAL";
    return word.starts_with(whole) ? word.replace(0, whole.size(), "COMP") : word;
}

std::optional<Storage> usage_named(const std::string& word) {
    const std::string usage = short_usage(word);
    if (usage == "DISPLAY") return Storage::Zoned;
    if (is_among(usage, {"COMP", "COMP-4", "BINARY"})) return Storage::Binary;
    if (is_among(usage, {"COMP-3", "PACKED-DECIMAL"})) return Storage::Packed;
    return std::nullopt;
}

bool is_unsupported_usage(const std::string& word) {
    return is_among(short_usage(word),
                    {"COMP-0", "COMP-1", "COMP-2", "COMP-5", "COMP-6", "COMP-N", "COMP-X", "INDEX", "POINTER",
                     "NATIONAL", "DISPLAY-1", "BINARY-CHAR", "BINARY-SHORT", "BINARY-LONG", "BINARY-DOUBLE",
                     "FLOAT-SHORT", "FLOAT-LONG"});
}

bool starts_clause(const std::string& word) {
    return usage_named(word) || is_unsupported_usage(word) ||
           is_among(word, {"PIC",       "PICTURE",   "USAGE",      "REDEFINES",    "OCCURS",       "SIGN",
                           "LEADING",   "TRAILING",  "SYNC",       "SYNCHRONIZED", "SYNCHRONISED", "JUST",
                           "JUSTIFIED", "BLANK",     "VALUE",      "VALUES",       "IS",           "EXTERNAL",
                           "GLOBAL",    "ASCENDING", "DESCENDING", "INDEXED"});
}

class EntryParser {
public:
    explicit EntryParser(const std::vector<Token>& tokens) : tokens_(tokens) {}

    Entries parse() {
        while (peek().kind != Token::Kind::End) {
            if (peek().kind == Token::Kind::Directive) {
                read_directive();
            } else if (peek().kind == Token::Kind::Period) {
                take();
            } else if (accept({"DATA", "WORKING-STORAGE", "LINKAGE", "FILE"})) {
                expect({"DIVISION", "SECTION"});
            } else if (accept({"FD", "SD"})) {
                while (peek().kind != Token::Kind::End && take().kind != Token::Kind::Period) continue;
            } else if (!accept({"EJECT", "SKIP1", "SKIP2", "SKIP3"})) {
                read_entry();
            }
        }
        if (entries_.all.empty()) fail("there is no entry, such as 01 ORDER-RECORD. Is this a copybook?");
        return std::move(entries_);
    }

private:
    [[nodiscard]] const Token& peek() const {
        const Token& token = tokens_[position_];
        if (token.kind == Token::Kind::Error) throw CopybookError(token.line, token.text);
        return token;
    }
    const Token& take() { return tokens_[peek().kind == Token::Kind::End ? position_ : position_++]; }
    [[nodiscard]] bool is_word() const { return peek().kind == Token::Kind::Word; }
    [[nodiscard]] bool is(Spellings words) const { return is_word() && is_among(peek().text, words); }
    bool accept(Spellings words) { return is(words) && take().kind == Token::Kind::Word; }
    void expect(Spellings words) {
        if (!accept(words)) unexpected(std::string(*words.begin()));
    }
    [[noreturn]] void fail(const std::string& message) const { throw CopybookError(peek().line, message); }
    [[noreturn]] void unexpected(const std::string& wanted) const {
        fail(fmt::format(
            "expected {}, not {}", wanted,
            peek().kind == Token::Kind::End ? "the end of the file" : quoted(bytes_of(peek().text), 40)));
    }

    [[nodiscard]] bool is_number() const {
        return is_word() && peek().text.find_first_not_of("0123456789") == std::string::npos;
    }
    [[nodiscard]] bool is_name() const {
        return is_word() && !is_number() && !starts_clause(peek().text) &&
               peek().text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_") == std::string::npos;
    }
    std::string read_name() {
        if (is_word() && peek().text.find(':') != std::string::npos) {
            fail(quoted(bytes_of(peek().text), 40) +
                 " is meant for COPY REPLACING. Put the real name in its place");
        }
        if (!is_name() || peek().text.size() > limits::item_name) unexpected("a name");
        return take().text;
    }
    std::size_t read_count() {
        if (!is_number()) unexpected("a number");
        std::size_t count = SIZE_MAX;
        std::from_chars(peek().text.data(), peek().text.data() + peek().text.size(), count);
        if (count > limits::record_bytes) {
            fail(fmt::format("a table has {} elements at most", limits::record_bytes));
        }
        take();
        return count;
    }

    void read_directive() {
        const std::string& text = peek().text;
        const std::string command = text.substr(0, text.find(' '));
        if (!is_among(command, {"CONTROL", "PAGE", "TITLE", "COMMENT"})) {
            fail(fmt::format("${} may change what is compiled. Give the text that it leads to instead",
                             printable(slice(bytes_of(command), 0, 20))));
        }
        if (command == "CONTROL" && text.find("SYNC") != std::string::npos) {
            const Alignment alignment =
                text.find("SYNC16") != std::string::npos ? Alignment::Word16 : Alignment::Word32;
            if (entries_.alignment != alignment && (entries_.alignment || !entries_.all.empty())) {
                fail("$CONTROL changes SYNC in mid-file. Put each part in a copybook of its own");
            }
            entries_.alignment = alignment;
        }
        take();
    }

    void read_entry() {
        if (is({"COPY", "REPLACE"})) {
            fail(peek().text + " is not supported. Paste the text that it leads to in its place");
        }
        if (!is_number() || peek().text.size() > 2) unexpected("a level number");
        Entry entry{.line = peek().line};
        Entry::Clauses& clauses = entry.clauses;
        clauses.level = static_cast<unsigned>(std::stoul(peek().text));
        if (clauses.level == renames_level) {
            fail("level 66, RENAMES, is not supported. It takes no storage, so leave it out");
        }
        if (clauses.level == condition_level) return read_condition();
        if (clauses.level == 0 || (clauses.level > deepest_level && clauses.level != lone_level)) {
            fail("a level number is 01 to 49, 77 or 88");
        }
        if (clauses.level == lone_level) clauses.level = 1;
        take();
        if (!accept({"FILLER"}) && is_word() && !starts_clause(peek().text)) clauses.name = read_name();
        while (is_word() && !is_number()) read_clause(clauses);
        end_entry();
        entries_.all.push_back(std::move(entry));
    }

    void end_entry() {
        if (peek().kind != Token::Kind::Period) {
            throw CopybookError(tokens_[position_ - 1].line, "this entry does not end with a period");
        }
        take();
    }

    template <typename Value>
    void set_once(std::optional<Value>& clause, Value value) const {
        if (clause) throw CopybookError(tokens_[position_ - 1].line, "this entry has the same clause twice");
        clause = std::move(value);
    }

    void read_clause(Entry::Clauses& clauses) {
        if (accept({"PIC", "PICTURE"})) {
            accept({"IS"});
            if (!is_word()) unexpected("a picture");
            const Token& token = take();
            set_once(clauses.picture, parse_picture(token.text, token.line));
        } else if (accept({"REDEFINES"})) {
            clauses.redefines = read_name();
        } else if (accept({"OCCURS"})) {
            set_once(clauses.occurs, read_occurs());
        } else if (accept({"SIGN"}) || is({"LEADING", "TRAILING"})) {
            set_once(clauses.sign, read_sign());
        } else if (accept({"SYNC", "SYNCHRONIZED", "SYNCHRONISED"})) {
            accept({"LEFT", "RIGHT"});
            clauses.synchronized = true;
        } else if (accept({"JUST", "JUSTIFIED"})) {
            accept({"RIGHT"});
        } else if (accept({"BLANK"})) {
            accept({"WHEN"});
            expect({"ZERO", "ZEROS", "ZEROES"});
            clauses.blank_when_zero = true;
        } else if (accept({"VALUE", "VALUES"})) {
            accept({"IS", "ARE"});
            // A first value says nothing of the layout, so DECIMAL-POINT IS COMMA need not be known.
            if (is_word() && peek().text.find(',') != std::string::npos) {
                take();
            } else {
                read_literal();
            }
        } else if (!accept({"IS", "USAGE", "EXTERNAL", "GLOBAL"})) {
            set_once(clauses.usage, read_usage());
        }
    }

    Storage read_usage() {
        if (is_unsupported_usage(peek().text)) {
            fail(peek().text +
                 " is not supported: its layout depends on the machine. Describe its bytes as PIC X(n), or "
                 "as COMP if it is a big-endian integer");
        }
        const auto usage = usage_named(peek().text);
        if (!usage) unexpected("a clause such as PIC, or a period");
        take();
        return *usage;
    }

    SignPlace read_sign() {
        accept({"IS"});
        const bool leading = is({"LEADING"});
        expect({"LEADING", "TRAILING"});
        const bool separate = accept({"SEPARATE"});
        accept({"CHARACTER"});
        return {leading, separate};
    }

    Occurs read_occurs() {
        Occurs occurs;
        occurs.most = read_count();
        const bool has_range = accept({"TO"});
        if (has_range) occurs.least = std::exchange(occurs.most, read_count());
        if (occurs.most == 0 || occurs.most < occurs.least) {
            throw CopybookError(tokens_[position_ - 1].line,
                                "OCCURS needs a count above 0, and the lower count first");
        }
        accept({"TIMES"});
        if (has_range || is({"DEPENDING"})) {
            expect({"DEPENDING"});
            accept({"ON"});
            do {
                occurs.depending_on.push_back(read_name());
            } while (accept({"OF", "IN"}));
        }
        while (accept({"ASCENDING", "DESCENDING", "INDEXED"})) {
            accept({"KEY", "BY"});
            accept({"IS"});
            while (is_name()) take();
        }
        return occurs;
    }

    Literal read_literal() {
        using enum Literal::Kind;
        const bool all = accept({"ALL"});
        if (accept({"SPACE", "SPACES"})) return {RepeatedText, " "};
        if (accept({"ZERO", "ZEROS", "ZEROES"})) return {RepeatedText, "0"};
        if (accept({"QUOTE", "QUOTES"})) return {RepeatedText, "\""};
        if (accept({"LOW-VALUE", "LOW-VALUES"})) return {RepeatedByte, std::string(1, '\0')};
        if (accept({"HIGH-VALUE", "HIGH-VALUES"})) return {RepeatedByte, "\xFF"};
        const std::string& text = peek().text;
        if (peek().kind == Token::Kind::Text) {
            return {all && !text.empty() ? RepeatedText : Text, take().text};
        }
        if (const auto bytes = parse_hex(text); bytes && !bytes->empty() && peek().kind == Token::Kind::Hex) {
            take();
            return {all ? RepeatedByte : Bytes, std::string(chars_of(*bytes))};
        }
        // HP writes octal after a percent sign.
        if (const auto octal = parse_number(text); octal && is_word() && text.starts_with('%')) {
            take();
            return {Octal, std::to_string(*octal)};
        }
        if (!is_word() || !Decimal::parse(text)) unexpected("a literal");
        return {Number, take().text};
    }

    void read_condition() {
        if (entries_.all.empty()) fail("level 88 needs an item before it");
        take();
        Condition condition{read_name()};
        expect({"VALUE", "VALUES"});
        accept({"IS", "ARE"});
        do {
            // Without its period, the next entry's level would be taken for a value.
            const Token& after = tokens_[std::min(position_ + 1, tokens_.size() - 1)];
            if (is_number() && peek().line != tokens_[position_ - 1].line &&
                after.kind == Token::Kind::Word && !Decimal::parse(after.text) &&
                !is_among(after.text, {"THRU", "THROUGH"})) {
                end_entry();
            }
            Condition::Range& range = condition.ranges.emplace_back(Condition::Range{read_literal()});
            if (accept({"THRU", "THROUGH"})) range.high = read_literal();
        } while (peek().kind != Token::Kind::Period && peek().kind != Token::Kind::End &&
                 !is({"WHEN", "FALSE"}));
        if (is({"WHEN", "FALSE"})) {
            while (accept({"WHEN", "SET", "TO", "FALSE", "IS"})) continue;
            read_literal();
        }
        end_entry();
        entries_.all.back().clauses.conditions.push_back(std::move(condition));
    }

    const std::vector<Token>& tokens_;
    std::size_t position_ = 0;
    Entries entries_;
};

}  // namespace

Entries parse_entries(const std::vector<Token>& tokens) { return EntryParser(tokens).parse(); }

}  // namespace nsscope::records
