#include "dissectors/copybook/preprocessor.hpp"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>

#include "decoder/core/text.hpp"
#include "dissectors/copybook/replacing.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

void check_agreement(const Entries& first, const Entries& second) {
    const auto [one, two] =
        std::mismatch(first.all.begin(), first.all.end(), second.all.begin(), second.all.end(),
                      [](const Entry& left, const Entry& right) { return left.clauses == right.clauses; });
    if (one == first.all.end() && two == second.all.end()) return;
    throw CopybookError(std::min(one != first.all.end() ? one->line : SIZE_MAX,
                                 two != second.all.end() ? two->line : SIZE_MAX),
                        "this means one thing in fixed format and another in free format. Begin the file "
                        "with >>SOURCE FORMAT FIXED or >>SOURCE FORMAT FREE");
}

/// "X3=ON".
struct SwitchSetting {
    std::size_t number = 0;
    bool on = false;
};

/// Nothing unless it is a list of them.
std::optional<std::vector<SwitchSetting>> switches_in(std::string list) {
    std::erase(list, ' ');
    std::vector<SwitchSetting> settings;
    for (const std::string& part : std::vector<std::string>(absl::StrSplit(list, ',', absl::SkipEmpty()))) {
        if (part.size() < 2 || part[0] != 'X' || part[1] < '0' || part[1] > '9' ||
            (part.substr(2) != "=ON" && part.substr(2) != "=OFF")) {
            return std::nullopt;
        }
        settings.push_back({static_cast<std::size_t>(part[1] - '0'), part.ends_with('N')});
    }
    return settings;
}

/// Takes `rest` up to and with the first token that passes the test.
template <typename Test>
void skip_through(std::span<const Token>& rest, std::size_t line, const char* otherwise, Test test) {
    const auto last = std::find_if(rest.begin(), rest.end(), test);
    if (last == rest.end()) throw CopybookError(line, otherwise);
    rest = {last + 1, rest.end()};
}

}  // namespace

/// What a COPY statement says beyond its file's name.
struct Preprocessor::Phrase {
    std::size_t line = 0;
    std::vector<Replacement> replacements;
};

Entries Preprocessor::entries_of(const SourceFile& source) {
    Trial trial = read(add_file(source, 0), {}, {});
    if (!trial.entries) throw CopybookError(trial.error->line(), trial.error->what());
    return std::move(*trial.entries);
}

CopybookError Preprocessor::placed(std::size_t line, std::string text) const {
    for (auto file = files_.rbegin(); file != files_.rend() && file->copied_at > 0; ++file) {
        if (line <= file->lines_before) continue;
        text = fmt::format("in {}, line {}: {}", file->path, line - file->lines_before, text);
        line = file->copied_at;
    }
    return {line, text};
}

Preprocessor::File& Preprocessor::add_file(const SourceFile& source, std::size_t copied_at) {
    const auto known = std::find_if(files_.begin(), files_.end(),
                                    [&](const File& each) { return each.path == source.path; });
    if (known != files_.end()) return *known;
    const std::size_t before =
        files_.empty() ? 0 : files_.back().lines_before + files_.back().lines.size() + 1;
    File& file = files_.emplace_back(File{source.path, source_lines(source.bytes), before, copied_at});
    file.format = declared_format(file.lines);
    return file;
}

Preprocessor::Trial Preprocessor::try_format(File& file, SourceFormat format, const Phrase& phrase,
                                             State state) {
    Trial trial{.state = state};
    const Tokens tokens = tokens_of(file.lines, format, file.lines_before);
    work_ += tokens.size() + file.lines.size() + 1;
    file.is_open = true;
    try {
        expand(tokens, file, trial);
        trial.text = replaced(trial.text, phrase.replacements);
        trial.expanded = true;
        work_ += trial.text.size();
        trial.entries = parse_entries(whole_words(trial.text));
    } catch (const CopybookError& error) {
        trial.error = error;
        // On the same line, a format that cannot even cut it into words is the less likely.
        const bool unscanned = std::any_of(tokens.begin(), tokens.end(), [&](const Token& each) {
            return each.kind == Token::Kind::Error && each.line == error.line();
        });
        std::size_t line = error.line();
        for (auto each = files_.rbegin(); &*each != &file; ++each) {
            if (line > each->lines_before) line = each->copied_at;
        }
        trial.reach = line * 2 + (unscanned || tokens.empty() ? 0 : 1);
    }
    file.is_open = false;
    return trial;
}

/// Nothing says which format a file is in, so each is tried, and those that make sense must agree.
Preprocessor::Trial Preprocessor::read(File& file, const Phrase& phrase, State state) {
    if (file.format) return try_format(file, *file.format, phrase, state);
    std::optional<Trial> best;
    for (const SourceFormat format : {SourceFormat::Fixed, SourceFormat::Free, SourceFormat::FixedWide}) {
        Trial trial = try_format(file, format, phrase, state);
        if (best && best->entries && trial.entries) check_agreement(*best->entries, *trial.entries);
        if (best && (best->entries || (!trial.entries && trial.reach <= best->reach))) continue;
        best = std::move(trial);
        file.format = format;
    }
    return std::move(*best);
}

void Preprocessor::expand(TokenSpan rest, const File& file, Trial& trial) {
    State& state = trial.state;
    while (!rest.empty() && !state.ended) {
        const Token& token = rest.front();
        if (token.kind == Token::Kind::Directive) {
            take_command(rest, file, trial);
        } else if (state.compiles && take_heading(rest, state)) {
            continue;
        } else if (!state.compiles || state.passes_over) {
            // A file that cannot be read to its end in this format has that as its last token.
            if (rest.size() == 1 && token.kind == Token::Kind::Error) trial.text.push_back(token);
            rest = rest.subspan(1);
        } else if (token.is("COPY") && !token.joined) {
            take_copy(rest, file, trial);
        } else if (token.is("EXEC") && rest.size() > 1 && rest[1].text.starts_with("SQL")) {
            skip_through(rest, token.line, "this EXEC SQL has no END-EXEC",
                         [](const Token& each) { return each.is("END-EXEC"); });
        } else {
            trial.text.push_back(token);
            rest = rest.subspan(1);
        }
    }
}

bool Preprocessor::take_heading(TokenSpan& rest, State& state) {
    constexpr auto with_records =
        std::to_array<std::string_view>({"DATA", "FILE", "WORKING-STORAGE", "LOCAL-STORAGE", "LINKAGE"});
    constexpr auto without = std::to_array<std::string_view>(
        {"IDENTIFICATION", "ID", "ENVIRONMENT", "SCREEN", "REPORT", "COMMUNICATION", "PROCEDURE"});
    const auto is_among = [&](const auto& words) {
        return std::any_of(words.begin(), words.end(),
                           [&](std::string_view word) { return rest[0].is(word); });
    };
    if (rest.size() < 2 || (!rest[1].is("DIVISION") && !rest[1].is("SECTION")) ||
        (!is_among(with_records) && !is_among(without))) {
        return false;
    }
    state.passes_over = is_among(without);
    state.ended = rest[0].text == "PROCEDURE";
    rest = rest.subspan(2);
    return true;
}

void Preprocessor::take_command(TokenSpan& rest, const File& file, Trial& trial) {
    Token token = rest.front();
    rest = rest.subspan(1);
    for (; token.text.ends_with('&') && !rest.empty() && rest.front().kind == token.kind;
         rest = rest.subspan(1)) {
        token.text.replace(token.text.size() - 1, 1, " ").append(rest.front().text);
    }
    const std::string command = token.text.substr(0, token.text.find(' '));
    const std::string operand(without_blanks(std::string_view(token.text).substr(command.size())));
    const auto switches = switches_in(operand);
    State& state = trial.state;
    if (command == "IF" && switches && switches->size() < 2) {
        state.compiles =
            switches->empty() || state.switches[switches->front().number] == switches->front().on;
    } else if (!state.compiles) {
        return;
    } else if (command == "SET") {
        // Micro Focus has a $SET of its own, for the compiler's options.
        if (switches && switches->empty()) state.switches.reset();
        for (const SwitchSetting& each : switches.value_or(std::vector<SwitchSetting>()))
            state.switches[each.number] = each.on;
    } else if (command == "DEFINE") {
        // Its text ends with #. A macro that is used among the entries is refused there.
        if (operand.find('#') != std::string::npos) return;
        skip_through(rest, token.line, "this $DEFINE does not end with #", [](const Token& each) {
            return each.kind != Token::Kind::Text && each.text.find('#') != std::string::npos;
        });
    } else if (command == "INCLUDE") {
        if (!state.passes_over)
            copy({operand.substr(0, operand.find_first_of(" ,")), "", file.path}, {token.line}, trial);
    } else {
        trial.text.push_back(std::move(token));
    }
}

void Preprocessor::take_copy(TokenSpan& rest, const File& file, Trial& trial) {
    Phrase phrase{rest.front().line};
    const auto take = [&]() -> const Token& {
        rest = rest.subspan(1);
        if (rest.empty()) throw CopybookError(phrase.line, "this COPY does not end with a period");
        return rest.front();
    };
    CopyRequest request{take().text, "", file.path};
    while (take().kind != Token::Kind::Period && !rest.front().is("REPLACING")) {
        if (rest.front().is("OF") || rest.front().is("IN")) {
            request.library = take().text;
        } else if (!rest.front().is("SUPPRESS") && !rest.front().is("PRINTING") &&
                   !rest.front().is("NOLIST")) {
            throw CopybookError(phrase.line, "this COPY does not end with a period");
        }
    }
    const bool replaces = rest.front().is("REPLACING");
    rest = rest.subspan(1);
    if (replaces) phrase.replacements = take_replacements(rest, phrase.line);
    copy(request, phrase, trial);
}

void Preprocessor::copy(const CopyRequest& request, const Phrase& phrase, Trial& trial) {
    const std::string name = quoted(bytes_of(request.name), 60);
    File*& file = found_[fmt::format("{}\n{}\n{}", request.name, request.library, request.from)];
    if (file == nullptr) {
        const std::optional<SourceFile> source = library_ ? library_(request) : std::nullopt;
        if (!source) {
            throw CopybookError(phrase.line,
                                name + " is not beside this file. Name its folder with --copy-path");
        }
        file = &add_file(*source, phrase.line);
    }
    if (file->is_open) throw CopybookError(phrase.line, name + " copies itself");
    if (depth_ == limits::copy_nesting || work_ > 16 * limits::copybook_words) {
        throw CopybookError(phrase.line, fmt::format("the files copy each other too often, or over {} deep",
                                                     limits::copy_nesting));
    }
    ++depth_;
    const absl::Cleanup leave = [this] { --depth_; };
    // It may be a part of an entry, so it need not make sense alone.
    const Trial copied = read(*file, phrase, trial.state);
    if (!copied.expanded) throw CopybookError(copied.error->line(), copied.error->what());
    trial.state = copied.state;
    trial.text.insert(trial.text.end(), copied.text.begin(), copied.text.end());
    check_length(trial.text);
}

}  // namespace nsscope::records
