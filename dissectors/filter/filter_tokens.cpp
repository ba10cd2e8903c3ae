#include "dissectors/filter/filter_tokens.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace nsscope {
namespace {

/// Longest first.
constexpr auto symbols =
    std::to_array<std::string_view>({"===", "!==", "==", "!=", "<=", ">=", "&&", "||", "..", "<",
                                     ">",   "!",   "&",  "(",  ")",  "{",  "}",  "[",  "]",  ","});

bool is_word_character(char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view("_.:/-%").find(letter) != std::string_view::npos;
}

/// `position` is just after the backslash, and is moved past the escape.
char read_escape(std::string_view text, std::size_t& position) {
    const std::size_t start = position - 1;
    const char letter = position < text.size() ? text[position++] : '\0';
    constexpr std::string_view letters = "\\\"'nrt";
    constexpr std::string_view meanings = "\\\"'\n\r\t";
    if (const std::size_t known = letters.find(letter); known != std::string_view::npos) {
        return meanings[known];
    }
    if (const auto byte = parse_hex(text.substr(position, 2)); letter == 'x' && byte && byte->size() == 1) {
        position += 2;
        return static_cast<char>(byte->front());
    }
    throw FilterError(R"(unknown escape; use \\, \", \n, \r, \t or \x and two hex digits)",
                      {start, position - start});
}

FilterToken read_string(std::string_view text, std::size_t start) {
    FilterToken token{FilterToken::Kind::String};
    std::size_t position = start + 1;
    while (position < text.size() && text[position] != '"') {
        const char letter = text[position++];
        token.text += letter == '\\' ? read_escape(text, position) : letter;
    }
    if (position >= text.size()) {
        throw FilterError("this string has no closing quote", {start, text.size() - start});
    }
    token.place = {start, position + 1 - start};
    return token;
}

FilterToken read_token(std::string_view text, std::size_t start) {
    if (text[start] == '"') return read_string(text, start);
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
    if (text[start] == '\'') throw FilterError("put text in double quotes", {start, 1});
    throw FilterError("unexpected character", {start, 1});
}

FilterError wrong_value(const FilterToken& token, FieldId field, std::string_view expected) {
    return {fmt::format("{} needs {}, not {}", field->name, expected, quoted(bytes_of(token.text), 40)),
            token.place};
}

std::uint64_t parse_integer(const FilterToken& token, FieldId field) {
    const std::string word = lower_case(token.text);
    if (field->type == FieldType::Bool && (word == "true" || word == "false")) return word == "true" ? 1 : 0;
    const bool negative = field->type == FieldType::Signed && word.starts_with('-');
    if (const auto number = parse_number(token.text.substr(negative ? 1 : 0))) {
        // Numbers are compared as signed ones, and no field comes near this.
        const std::uint64_t magnitude = std::min<std::uint64_t>(*number, INT64_MAX);
        return negative ? 0 - magnitude : magnitude;
    }
    if (field->names == nullptr) throw wrong_value(token, field, "a whole number");
    for (const ValueName& entry : field->names->entries) {
        if (lower_case(entry.name) == word) return entry.value;
    }
    throw wrong_value(
        token, field,
        fmt::format("a whole number or a name such as \"{}\"", field->names->entries.front().name));
}

Duration parse_seconds(const FilterToken& token, FieldId field) {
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
        throw wrong_value(token, field, "a number of seconds");
    }
    return Duration(negative ? -nanoseconds : nanoseconds);
}

Filter::Literal parse_address(const FilterToken& token, FieldId field) {
    const bool v6 = field->type == FieldType::Ipv6;
    const std::size_t slash = token.text.find('/');
    const auto address = IpAddress::parse(token.text.substr(0, slash));
    if (!address || address->is_v6() != v6) {
        throw wrong_value(token, field, v6 ? "an IPv6 address" : "an IPv4 address");
    }
    if (slash == std::string::npos) return {*address};
    const auto prefix = parse_number(token.text.substr(slash + 1));
    if (!prefix || *prefix > std::uint64_t{address->size} * 8) {
        throw wrong_value(token, field, fmt::format("a prefix length from 0 to {}", address->size * 8));
    }
    return {*address, static_cast<unsigned>(*prefix)};
}

Buffer parse_bytes(const FilterToken& token, FieldId field, bool is_text) {
    if (token.kind == FilterToken::Kind::String || is_text) return {token.text.begin(), token.text.end()};
    const auto bytes = parse_hex(std::string_view(token.text).substr(token.text.starts_with("0x") ? 2 : 0));
    if (!bytes || bytes->empty()) {
        throw wrong_value(token, field, "bytes such as fc:aa, or text in double quotes");
    }
    return *bytes;
}

}  // namespace

std::vector<FilterToken> split_filter(std::string_view text) {
    std::vector<FilterToken> tokens;
    std::size_t position = 0;
    while ((position = text.find_first_not_of(" \t\r\n", position)) != std::string_view::npos) {
        position += tokens.emplace_back(read_token(text, position)).place.length;
    }
    tokens.push_back({FilterToken::Kind::End, "", {text.size(), 1}});
    return tokens;
}

bool is_integer(FieldType type) { return type >= FieldType::Bool && type <= FieldType::Flags16; }

Filter::Literal parse_literal(const FilterToken& token, FieldId field, bool as_bytes) {
    if (token.kind != FilterToken::Kind::Word && token.kind != FilterToken::Kind::String) {
        throw FilterError("a value is missing here", token.place);
    }
    if (as_bytes) return {parse_bytes(token, field, field->type == FieldType::Text)};
    if (is_integer(field->type)) return {parse_integer(token, field)};
    switch (field->type) {
        case FieldType::Seconds: return {parse_seconds(token, field)};
        case FieldType::Ipv4:
        case FieldType::Ipv6: return parse_address(token, field);
        case FieldType::Mac: {
            const auto mac = MacAddress::parse(token.text);
            if (!mac) throw wrong_value(token, field, "a MAC address");
            return {Buffer(mac->octets.begin(), mac->octets.end())};
        }
        default: return {parse_bytes(token, field, field->type == FieldType::Text)};
    }
}

}  // namespace nsscope
