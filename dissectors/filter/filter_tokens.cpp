#include "dissectors/filter/filter_tokens.hpp"

#include <fmt/format.h>

#include <charconv>

#include "decoder/core/calendar.hpp"

namespace nsscope {
namespace {

/// Longest first.
constexpr auto symbols = std::to_array<std::string_view>(
    {"===", "!==", "==", "!=", "<=", ">=", "&&", "||", "^^", "..", "+", "*", "#",
     "~",   "<",   ">",  "!",  "&",  "(",  ")",  "{",  "}",  "[",  "]", ","});

bool is_word_character(char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view("_.:/-%").find(letter) != std::string_view::npos;
}

/// `position` is just after the backslash, and is moved past the escape.
char read_escape(std::string_view text, std::size_t& position) {
    const std::size_t start = position - 1;
    const char letter = position < text.size() ? text[position++] : '\0';
    constexpr std::string_view letters = "\\\"'nrtabfv";
    constexpr std::string_view meanings = "\\\"'\n\r\t\a\b\f\v";
    if (const std::size_t known = letters.find(letter); known != std::string_view::npos) {
        return meanings[known];
    }
    if (const auto byte = parse_hex(text.substr(position, 2)); letter == 'x' && byte && byte->size() == 1) {
        position += 2;
        return static_cast<char>(byte->front());
    }
    if (letter >= '0' && letter <= '7') {
        const std::size_t end =
            std::min({text.find_first_not_of("01234567", position), start + 4, text.size()});
        position = end;
        if (const auto code = parse_number("0" + std::string(text.substr(start + 1, end - start - 1)));
            code <= 0xFFU)
            return static_cast<char>(code.value_or(0));
    }
    throw FilterError(
        R"(unknown escape; use \\, \", \n, \r, \t or \x and two hex digits, or write r"..." for a pattern)",
        {start, position - start});
}

/// A string, a raw string after an r, or a character.
FilterToken read_quoted(std::string_view text, std::size_t start, bool raw) {
    std::size_t position = start + (raw ? 1 : 0);
    const char quote = text[position++];
    FilterToken token{quote == '"' ? FilterToken::Kind::String : FilterToken::Kind::Character};
    while (position < text.size() && text[position] != quote) {
        const char letter = text[position++];
        token.text += letter == '\\' && !raw ? read_escape(text, position) : letter;
        // Even in a raw string, a quote after a backslash does not end it.
        if (letter == '\\' && raw && position < text.size()) token.text += text[position++];
    }
    if (position >= text.size()) {
        throw FilterError("this string has no closing quote", {start, text.size() - start});
    }
    token.place = {start, position + 1 - start};
    if (token.kind == FilterToken::Kind::Character && token.text.size() != 1)
        throw FilterError("put text in double quotes", token.place);
    return token;
}

FilterToken read_token(std::string_view text, std::size_t start) {
    if (text[start] == '"' || text[start] == '\'') return read_quoted(text, start, false);
    if (lower_case(text.substr(start, 2)) == "r\"") return read_quoted(text, start, true);
    for (const std::string_view symbol : symbols) {
        if (text.substr(start).starts_with(symbol)) {
            return {FilterToken::Kind::Symbol, std::string(symbol), {start, symbol.size()}};
        }
    }
    std::size_t end = start;
    while (end < text.size() && is_word_character(text[end]) && !text.substr(end).starts_with("..")) ++end;
    if (end > start) {
        return {FilterToken::Kind::Word, std::string(text.substr(start, end - start)), {start, end - start}};
    }
    if (text[start] == '=') throw FilterError("write == to compare", {start, 1});
    throw FilterError("unexpected character", {start, 1});
}

FilterError wrong_value(const FilterToken& token, const Filter::Term& term, std::string_view expected) {
    return {fmt::format("{} needs {}, not {}", name_of(term), expected, quoted(bytes_of(token.text), 40)),
            token.place};
}

std::uint64_t parse_integer(const FilterToken& token, const Filter::Term& term) {
    if (token.kind == FilterToken::Kind::Character) return static_cast<std::uint8_t>(token.text.front());
    const ValueNames* names = term.field ? (*term.field)->names : nullptr;
    const std::string word = lower_case(token.text);
    if (term.type == FieldType::Bool && (word == "true" || word == "false")) return word == "true" ? 1 : 0;
    const bool negative = term.type == FieldType::Signed && word.starts_with('-');
    if (std::uint64_t number = 0;
        word.starts_with("0b") && word.size() > 2 &&
        std::from_chars(word.data() + 2, word.data() + word.size(), number, 2).ptr ==
            word.data() + word.size()) {
        return number;
    }
    if (const auto number = parse_number(token.text.substr(negative ? 1 : 0))) {
        // Numbers are compared as signed ones, and no field comes near this.
        const std::uint64_t magnitude = std::min<std::uint64_t>(*number, INT64_MAX);
        return negative ? 0 - magnitude : magnitude;
    }
    if (names == nullptr) throw wrong_value(token, term, "a whole number");
    for (const ValueName& entry : names->entries) {
        if (lower_case(entry.name) == word) return entry.value;
    }
    throw wrong_value(token, term,
                      fmt::format("a whole number or a name such as \"{}\"", names->entries.front().name));
}

Duration parse_seconds(const FilterToken& token, const Filter::Term& term) {
    // The fraction is read apart, since a double cannot hold a time since 1970 to the nanosecond.
    const bool negative = token.text.starts_with('-');
    const std::string_view digits = std::string_view(token.text).substr(negative ? 1 : 0);
    const std::size_t point = std::min(digits.find('.'), digits.size());
    std::string fraction(digits.substr(std::min(point + 1, digits.size())));
    fraction.resize(9, '0');
    const std::string whole = std::string(digits.substr(0, point)) + fraction;
    std::int64_t nanoseconds = 0;
    const auto [end, error] = std::from_chars(whole.data(), whole.data() + whole.size(), nanoseconds);
    if (error != std::errc() || end != whole.data() + whole.size() || nanoseconds < 0 || digits.empty()) {
        throw wrong_value(token, term, "a number of seconds");
    }
    return Duration(negative ? -nanoseconds : nanoseconds);
}

Filter::Literal parse_address(const FilterToken& token, const Filter::Term& term) {
    const bool v6 = term.type == FieldType::Ipv6;
    const std::size_t slash = token.text.find('/');
    const auto address = IpAddress::parse(token.text.substr(0, slash));
    if (!address || address->is_v6() != v6) {
        throw wrong_value(token, term, v6 ? "an IPv6 address" : "an IPv4 address");
    }
    if (slash == std::string::npos) return {*address};
    const auto prefix = parse_number(token.text.substr(slash + 1));
    if (!prefix || *prefix > std::uint64_t{address->size} * 8) {
        throw wrong_value(token, term, fmt::format("a prefix length from 0 to {}", address->size * 8));
    }
    return {*address, static_cast<unsigned>(*prefix)};
}

Buffer parse_bytes(const FilterToken& token, const Filter::Term& term, bool is_text) {
    if (token.kind != FilterToken::Kind::Word || is_text) return {token.text.begin(), token.text.end()};
    // As in Wireshark, a bare number is in hex here, and may have one digit.
    const std::string digits =
        token.text.substr(token.text.starts_with("0x") ? 2 : (token.text.starts_with(':') ? 1 : 0));
    const auto bytes = parse_hex(digits.size() == 1 ? "0" + digits : digits);
    if (!bytes || bytes->empty()) {
        throw wrong_value(token, term, "bytes such as fc:aa, or text in double quotes");
    }
    return *bytes;
}

}  // namespace

FilterTokens::FilterTokens(std::string_view text) {
    std::size_t position = 0;
    while ((position = text.find_first_not_of(" \t\r\n", position)) != std::string_view::npos) {
        position += tokens_.emplace_back(read_token(text, position)).place.length;
    }
    tokens_.push_back({FilterToken::Kind::End, "", {text.size(), 1}});
}

bool FilterTokens::is(std::string_view text, std::size_t ahead) const {
    const FilterToken& token = peek(ahead);
    return (token.kind == FilterToken::Kind::Word || token.kind == FilterToken::Kind::Symbol) &&
           lower_case(token.text) == text;
}

bool FilterTokens::accept(std::string_view text, std::string_view synonym) {
    if (!is(text) && (synonym.empty() || !is(synonym))) return false;
    take();
    return true;
}

void FilterTokens::expect(std::string_view symbol) {
    if (!accept(symbol)) fail(fmt::format("expected \"{}\" here", symbol));
}

std::string_view name_of(const Filter::Term& term) {
    if (term.field) return (*term.field)->name;
    return term.kind == Filter::Term::Kind::Slice ? name_of(term.operands.front()) : "this";
}

Filter::Literal parse_literal(const FilterToken& token, const Filter::Term& term, bool as_bytes) {
    if (!token.is_value()) throw FilterError("a value is missing here", token.place);
    // A slice of text is compared with text.
    const bool is_text =
        (term.kind == Filter::Term::Kind::Slice ? term.operands.front() : term).type == FieldType::Text;
    if (as_bytes) return {parse_bytes(token, term, is_text)};
    if (is_integer(term.type)) return {parse_integer(token, term)};
    switch (term.type) {
        case FieldType::Seconds: return {parse_seconds(token, term)};
        case FieldType::DateTime: {
            const auto time = parse_clock_time(token.text);
            if (!time) throw wrong_value(token, term, R"(a time such as "2026-11-08 02:00:04")");
            return {*time};
        }
        case FieldType::Ipv4:
        case FieldType::Ipv6: return parse_address(token, term);
        case FieldType::Mac: {
            const auto mac = parse_hex(token.text);
            if (!mac || mac->size() != MacAddress::size) throw wrong_value(token, term, "a MAC address");
            return {*mac};
        }
        default: {
            const auto number = term.record_field.empty() || token.kind != FilterToken::Kind::Word
                                    ? std::nullopt
                                    : records::Decimal::parse(token.text);
            return number ? Filter::Literal{*number} : Filter::Literal{parse_bytes(token, term, is_text)};
        }
    }
}

}  // namespace nsscope
