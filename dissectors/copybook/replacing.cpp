#include "dissectors/copybook/replacing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "dissectors/copybook/layout.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

using TokenSpan = std::span<const Token>;

bool take_word(TokenSpan& rest, std::string_view word) {
    if (rest.empty() || !rest.front().is(word)) return false;
    rest = rest.subspan(1);
    return true;
}

[[noreturn]] void fail_replacing(std::size_t line) {
    throw CopybookError(line, "write each replacement as ==OLD== BY ==NEW==, with a period after the last");
}

Tokens take_operand(TokenSpan& rest, std::size_t line) {
    if (rest.empty() || rest.front().kind == Token::Kind::Period) fail_replacing(line);
    const auto is_mark = [](const Token& token) { return token.kind == Token::Kind::PseudoText; };
    const bool marked = is_mark(rest.front());
    const auto end = std::find_if(rest.begin() + 1, rest.end(), [&](const Token& token) {
        return marked ? is_mark(token) : !token.joined || token.kind != Token::Kind::Word;
    });
    if (end == rest.end()) fail_replacing(line);
    Tokens operand(rest.begin() + (marked ? 1 : 0), end);
    rest = {end + (marked ? 1 : 0), rest.end()};
    return operand;
}

bool stands_at(TokenSpan rest, const Replacement& replacement) {
    const Tokens& from = replacement.from;
    if (replacement.part != Replacement::Part::Whole) {
        const std::string& word = rest.front().text;
        return rest.front().kind == Token::Kind::Word &&
               (replacement.part == Replacement::Part::Leading ? word.starts_with(from.front().text)
                                                               : word.ends_with(from.front().text));
    }
    return rest.size() >= from.size() &&
           std::equal(from.begin(), from.end(), rest.begin(), [](const Token& left, const Token& right) {
               return left.kind == right.kind && left.text == right.text;
           });
}

Token with_part_replaced(Token word, const Replacement& replacement) {
    const std::size_t length = replacement.from.front().text.size();
    word.text.replace(replacement.part == Replacement::Part::Leading ? 0 : word.text.size() - length, length,
                      replacement.to.empty() ? "" : replacement.to.front().text);
    return word;
}

}  // namespace

std::vector<Replacement> take_replacements(TokenSpan& rest, std::size_t line) {
    std::vector<Replacement> all;
    do {
        Replacement& each = all.emplace_back();
        if (take_word(rest, "LEADING")) each.part = Replacement::Part::Leading;
        if (take_word(rest, "TRAILING")) each.part = Replacement::Part::Trailing;
        each.from = take_operand(rest, line);
        if (each.from.empty() || !take_word(rest, "BY")) fail_replacing(line);
        each.to = take_operand(rest, line);
        if (each.part != Replacement::Part::Whole && (each.from.size() > 1 || each.to.size() > 1)) {
            throw CopybookError(line, "LEADING and TRAILING replace a part of one word");
        }
    } while (rest.empty() || rest.front().kind != Token::Kind::Period);
    rest = rest.subspan(1);
    return all;
}

Tokens replaced(TokenSpan text, const std::vector<Replacement>& replacements) {
    Tokens result;
    // What was replaced by nothing had a blank before it.
    bool parted = false;
    while (!text.empty()) {
        const Token& first = text.front();
        const auto found = std::find_if(replacements.begin(), replacements.end(),
                                        [&](const Replacement& each) { return stands_at(text, each); });
        const std::size_t start = result.size();
        if (found == replacements.end()) {
            result.push_back(first);
        } else if (found->part != Replacement::Part::Whole) {
            result.push_back(with_part_replaced(first, *found));
        } else {
            result.insert(result.end(), found->to.begin(), found->to.end());
        }
        for (std::size_t i = start; i < result.size(); ++i) result[i].line = first.line;
        parted |= !first.joined;
        if (start < result.size()) result[start].joined = !std::exchange(parted, false);
        text = text.subspan(found == replacements.end() ? 1 : found->from.size());
        check_length(result);
    }
    return result;
}

Tokens whole_words(TokenSpan text) {
    Tokens words;
    for (std::vector<Replacement> replacements; !text.empty();) {
        const auto statement = std::find_if(
            text.begin(), text.end(), [](const Token& each) { return each.is("REPLACE") && !each.joined; });
        for (Token& token : replaced({text.begin(), statement}, replacements)) {
            if (token.joined && token.kind == Token::Kind::Word && !words.empty() &&
                words.back().kind == Token::Kind::Word) {
                words.back().text += token.text;
            } else {
                words.push_back(std::move(token));
            }
        }
        check_length(words);
        if (statement == text.end()) break;
        text = {statement + 1, text.end()};
        replacements =
            take_word(text, "OFF") ? std::vector<Replacement>() : take_replacements(text, statement->line);
    }
    return words;
}

void check_length(const Tokens& text) {
    if (text.size() > limits::copybook_words || (!text.empty() && text.back().kind == Token::Kind::Word &&
                                                 text.back().text.size() > limits::kilobyte)) {
        throw CopybookError(
            text.back().line,
            fmt::format("a copybook has {} words at most, with all that it copies, and a word {} letters",
                        limits::copybook_words, limits::kilobyte));
    }
}

}  // namespace nsscope::records
