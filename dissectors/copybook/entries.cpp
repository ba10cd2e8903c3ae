#include "dissectors/copybook/entries.hpp"

#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "decoder/core/text.hpp"
#include "dissectors/copybook/decimal.hpp"
#include "dissectors/copybook/picture.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

using Spellings = std::initializer_list<std::string_view>;

constexpr unsigned deepest_level = 49;
constexpr unsigned constant_level = 78;
constexpr unsigned condition_level = 88;

bool is_among(std::string_view word, Spellings words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

bool starts_clause(const std::string& word) {
    return usage_named(word) ||
           is_among(word, {"PIC",       "PICTURE",   "USAGE",      "REDEFINES",    "OCCURS",       "SIGN",
                           "LEADING",   "TRAILING",  "SYNC",       "SYNCHRONIZED", "SYNCHRONISED", "JUST",
                           "JUSTIFIED", "BLANK",     "VALUE",      "VALUES",       "IS",           "EXTERNAL",
                           "GLOBAL",    "ASCENDING", "DESCENDING", "INDEXED"});
}

/// A :TAG: or (TAG) that no REPLACING has filled in is left out, unless the name has nothing else.
std::string without_tags(const std::string& word) {
    if (word.find_first_of(":(") == std::string::npos) return word;
    const std::vector<std::string> pieces = absl::StrSplit(word, absl::ByAnyChar(":()"));
    if (pieces.size() % 2 == 0) return word;
    std::string bare;
    std::string whole;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        for (const std::string& part : std::vector<std::string>(absl::StrSplit(pieces[i], '-'))) {
            if (i % 2 == 0) add_part(bare, "-", part);
            add_part(whole, "-", part);
        }
    }
    return bare.find_first_not_of("0123456789-") != std::string::npos ? bare : whole;
}

class EntryParser {
public:
    explicit EntryParser(Tokens words) : tokens_(std::move(words)) {
        tokens_.push_back({Token::Kind::End, "", tokens_.empty() ? 1 : tokens_.back().line});
    }

    Entries parse() {
        while (peek().kind != Token::Kind::End) {
            if (peek().kind == Token::Kind::Directive) {
                read_directive();
            } else if (peek().kind == Token::Kind::Period) {
                take();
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
               without_tags(peek().text).find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_") ==
                   std::string::npos;
    }
    std::string read_name() {
        if (!is_name() || peek().text.size() > limits::item_name) unexpected("a name");
        return without_tags(take().text);
    }
    QualifiedName read_qualified_name() {
        QualifiedName name{read_name()};
        while (accept({"OF", "IN"})) name.push_back(read_name());
        return name;
    }
    std::size_t read_count() {
        put_constant();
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
        if (!is_among(command,
                      {"CONTROL", "PAGE", "TITLE", "COMMENT", "COPYRIGHT", "VERSION", "PREPROCESSOR"})) {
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
        if (!is_number() || peek().text.size() > 2) unexpected("a level number");
        Entry entry{.line = peek().line};
        Entry::Clauses& clauses = entry.clauses;
        clauses.level = static_cast<unsigned>(std::stoul(peek().text));
        if (clauses.level == condition_level) return read_condition();
        if (clauses.level == 0 || (clauses.level > deepest_level && clauses.level != lone_level &&
                                   clauses.level != renames_level && clauses.level != constant_level)) {
            fail("a level number is 01 to 49, 66, 77, 78 or 88");
        }
        take();
        if (is_word() && !starts_clause(peek().text)) clauses.name = read_name();
        if (clauses.name == "FILLER") clauses.name.clear();
        if (clauses.level == constant_level || is({"CONSTANT"})) return read_constant(clauses.name);
        if (clauses.level == renames_level) {
            expect({"RENAMES"});
            clauses.renames.push_back(read_qualified_name());
            if (accept({"THRU", "THROUGH"})) clauses.renames.push_back(read_qualified_name());
        }
        while (clauses.renames.empty() && is_word() && !is_number()) read_clause(clauses);
        end_entry();
        entries_.all.push_back(std::move(entry));
    }

    /// One that is worked out from others is not kept, and so is refused where it is used.
    void read_constant(const std::string& name) {
        while (accept({"CONSTANT", "GLOBAL", "VALUE", "IS", "AS"})) continue;
        const Token value = take();
        if (peek().kind == Token::Kind::Period) constants_[name] = value;
        while (peek().kind != Token::Kind::End && take().kind != Token::Kind::Period) continue;
    }

    void put_constant() {
        const auto found = is_word() ? constants_.find(peek().text) : constants_.end();
        if (found != constants_.end())
            tokens_[position_] = {found->second.kind, found->second.text, peek().line};
    }

    [[nodiscard]] std::string with_constants(std::string picture) const {
        for (std::size_t at = 0; (at = picture.find('(', at)) != std::string::npos;) {
            ++at;
            const std::size_t length = picture.find(')', at) - at;
            const auto found = constants_.find(picture.substr(at, length));
            if (found == constants_.end()) continue;
            picture.replace(at, length, found->second.text);
            at += found->second.text.size();
        }
        return picture;
    }

    /// A first value says nothing of the layout.
    void skip_value() {
        accept({"IS", "ARE"});
        accept({"ALL"});
        do {
            if (peek().kind == Token::Kind::Period || peek().kind == Token::Kind::End)
                unexpected("a literal");
            take();
        } while (accept({"&"}));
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
            set_once(clauses.picture, parse_picture(with_constants(token.text), token.line));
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
            skip_value();
        } else if (!accept({"IS", "USAGE", "EXTERNAL", "GLOBAL", "BASED", "VOLATILE", "SIGNED"})) {
            set_once(clauses.usage, read_usage());
            clauses.is_unsigned = accept({"UNSIGNED"});
        }
    }

    Usage read_usage() {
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
            occurs.depending_on = read_qualified_name();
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
        put_constant();
        if (accept({"SPACE", "SPACES"})) return {RepeatedText, " "};
        if (accept({"ZERO", "ZEROS", "ZEROES"})) return {RepeatedText, "0"};
        if (accept({"QUOTE", "QUOTES"})) return {RepeatedText, "\""};
        if (accept({"LOW-VALUE", "LOW-VALUES", "NULL", "NULLS"})) return {RepeatedByte, std::string(1, '\0')};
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

    /// In "1,5" the comma is a decimal point if the item has one, and otherwise parts two values.
    void settle_commas() {
        Token& token = tokens_[position_];
        const std::size_t comma = token.text.find(',');
        if (token.kind != Token::Kind::Word || comma == std::string::npos) return;
        const std::optional<Picture>& picture = entries_.all.back().clauses.picture;
        if (picture && picture->scale > 0 && token.text.find('.') == std::string::npos) {
            token.text[comma] = '.';
            return;
        }
        // The token before it has been read, so its place is free.
        tokens_[--position_] = {Token::Kind::Word, token.text.substr(0, comma), token.line};
        token.text.erase(0, comma + 1);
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
            settle_commas();
            Condition::Range& range = condition.ranges.emplace_back(Condition::Range{read_literal()});
            if (accept({"THRU", "THROUGH"})) {
                settle_commas();
                range.high = read_literal();
            }
        } while (peek().kind != Token::Kind::Period && peek().kind != Token::Kind::End &&
                 !is({"WHEN", "FALSE"}));
        if (is({"WHEN", "FALSE"})) {
            while (accept({"WHEN", "SET", "TO", "FALSE", "IS"})) continue;
            read_literal();
        }
        end_entry();
        entries_.all.back().clauses.conditions.push_back(std::move(condition));
    }

    Tokens tokens_;
    /// Level 78.
    std::map<std::string, Token> constants_;
    std::size_t position_ = 0;
    Entries entries_;
};

}  // namespace

Entries parse_entries(Tokens words) { return EntryParser(std::move(words)).parse(); }

}  // namespace nsscope::records
