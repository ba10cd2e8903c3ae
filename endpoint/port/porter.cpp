#include "endpoint/port/porter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "decoder/core/text.hpp"
#include "endpoint/library/mpe/signatures.hpp"
#include "endpoint/port/call_statement.hpp"

namespace nsscope::port {
namespace {

using endpoint::mpe::Passing;
using endpoint::mpe::Role;
using endpoint::mpe::Signature;

/// HP's `%17`.
std::optional<std::uint32_t> octal_in(const Token& token) {
    std::uint32_t value = 0;
    if (!token.word.starts_with('%')) return std::nullopt;
    const char* end = token.word.data() + token.word.size();
    const auto [stop, error] = std::from_chars(token.word.data() + 1, end, value, 8);
    return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

std::string spelling_of(Tokens tokens) {
    std::string text;
    for (const Token& token : tokens) {
        const bool is_joined = text.empty() || (&token - 1)->end == token.start;
        text += (is_joined ? "" : " ") + token.text;
    }
    return text;
}

bool is_constant(const Operand& operand) {
    const Token& first = operand.item.front();
    return first.kind == Token::Kind::Literal ||
           first.word.find_first_not_of("0123456789+-%") == std::string::npos;
}

/// Empty if the call fits the intrinsic.
std::string misfit(const CallStatement& call, const Signature& signature) {
    if (call.operands.size() > signature.formals.size()) {
        return fmt::format("it has {}, and the call gives {}", counted(signature.formals.size(), "parameter"),
                           call.operands.size());
    }
    for (std::size_t i = 0; i < call.operands.size(); ++i) {
        const Operand& operand = call.operands[i];
        const auto& formal = signature.formals[i];
        if (operand.form == Operand::Form::Omitted || formal.role == Role::ByIcode) continue;
        if (formal.passing == Passing::Value && operand.item.front().kind == Token::Kind::Literal) {
            return fmt::format("its parameter {} is a number, and the call gives text", formal.name);
        }
        const bool is_number = is_constant(operand) && operand.item.front().kind != Token::Kind::Literal;
        if (formal.passing == Passing::Bytes && (is_number || operand.form == Operand::Form::Value) &&
            operand.item.front().word != "0") {
            return fmt::format("its parameter {} is an item, and the call gives a value", formal.name);
        }
    }
    return {};
}

class Porter {
public:
    explicit Porter(std::string_view file) : source_(file), tokens_(source_.tokens()) {}

    Ported run() {
        for (const std::size_t line : source_.unread_lines()) {
            ported_.remarks.push_back({line + 1,
                                       "column 7 holds no indicator, so the line was not read. The source "
                                       "must be in fixed format."});
        }
        for (std::size_t next = 0; tokens_[next].kind != Token::Kind::End;)
            next += take(tokens_.subspan(next));
        std::stable_sort(ported_.remarks.begin(), ported_.remarks.end(),
                         [](const Remark& left, const Remark& right) { return left.line < right.line; });
        ported_.text = source_.text();
        return std::move(ported_);
    }

private:
    struct Program {
        /// Its own, or that of the program around it.
        std::string condition_code;
        bool must_declare = false;
        bool has_data_division = false;
    };

    /// Gives how many tokens it has dealt with.
    std::size_t take(Tokens rest) {
        const Token& token = rest[0];
        if (token.word == "CALL") return take_call(rest);
        if (token.word == "CONDITION-CODE") return take_condition_code(rest);
        if (token.kind == Token::Kind::Directive) take_directive(token);
        if (const auto value = octal_in(token)) {
            remark(token, fmt::format("{} is HP's octal. Write {}, or X\"{:02X}\" for text.", token.word,
                                      *value, *value));
        }
        if (token.word == "PROGRAM-ID") programs_.push_back({programs_.back().condition_code});
        if (token.word == "END" && rest[1].word == "PROGRAM" && programs_.size() > 1) programs_.pop_back();
        if (rest[1].word == "DIVISION" || rest[1].word == "SECTION") take_heading(rest);
        return 1;
    }

    void take_directive(const Token& token) {
        const std::string name = token.word.substr(0, token.word.find_first_of(" ,\"", 1));
        // These only steer HP's compiler and its listing. A bare $ goes on from the line before.
        constexpr std::array<std::string_view, 7> harmless{"$CONTROL", "$PAGE",      "$TITLE", "$COMMENT",
                                                           "$VERSION", "$COPYRIGHT", "$EDIT"};
        if (name != "$") is_harmless_ = std::find(harmless.begin(), harmless.end(), name) != harmless.end();
        if (!is_harmless_ && name != "$") {
            remark(token, printable(bytes_of(name)) +
                              " is for HP's preprocessor. Expand it by hand, or with COPY and >>IF.");
        }
        if (!is_harmless_) return;
        source_.make_comment(token.start.line);
        if ((name == "$CONTROL" || name == "$") && token.word.find("DYNAMIC") != std::string::npos) {
            ported_.remarks.push_back({token.start.line + 1,
                                       "DYNAMIC gave each call fresh WORKING-STORAGE. If the program relies "
                                       "on that, add IS INITIAL to its PROGRAM-ID.",
                                       false});
        }
    }

    /// The name becomes an item, which every call sets to -1, 0 or 1.
    std::size_t take_condition_code(Tokens rest) {
        const std::size_t name = rest[1].word == "IS" ? 2 : 1;
        const Token* before = &rest[0] == tokens_.data() ? nullptr : &rest[0] - 1;
        if (rest[name].kind != Token::Kind::Word || programs_.back().has_data_division) return 1;
        programs_.back() = {rest[name].text, true};
        const bool is_sole_clause = before != nullptr && before->word == "." && rest[name + 1].word == ".";
        const std::size_t last = name + (is_sole_clause ? 1 : 0);
        source_.replace(rest[0].start, rest[last].end, "");
        return last + 1;
    }

    void take_heading(Tokens rest) {
        Program& program = programs_.back();
        const std::string& word = rest[0].word;
        program.has_data_division |= word == "DATA";
        if (!program.must_declare) return;
        const std::string item =
            fmt::format("\n01  {} GLOBAL PIC S9(4) COMP VALUE 0.\n", program.condition_code);
        if (word == "WORKING-STORAGE" && rest[2].word == ".") {
            source_.insert(rest[2].end, item);
        } else if (word == "LINKAGE" || word == "PROCEDURE") {
            source_.insert(rest[0].start, (program.has_data_division ? "" : "\nDATA DIVISION.") +
                                              ("\nWORKING-STORAGE SECTION." + item));
        } else {
            return;
        }
        program.must_declare = false;
    }

    std::size_t take_call(Tokens rest) {
        const CallStatement call = read_call(rest);
        if (!call.is_hps()) return 1;
        const Signature* signature = endpoint::mpe::signature_of(call.name);
        const std::string name = call.name.empty() ? "this call" : printable(bytes_of(call.name));
        std::string problem(call.problem);
        if (problem.empty() && signature != nullptr) problem = misfit(call, *signature);
        if (!problem.empty()) {
            remark(rest[0], name + " was not ported: " + problem + '.');
        } else if (signature != nullptr) {
            rewrite(call, *signature);
        } else if (call.name == ".LEN." && call.operands.size() == 1 &&
                   call.operands[0].form == Operand::Form::Plain && !call.giving.empty()) {
            rewrite_length(call, rest[call.whole.size()]);
        } else {
            remark(rest[0],
                   call.is_intrinsic
                       ? name +
                             " is no intrinsic of libnetipc. Replace it, or write a subprogram that stands "
                             "in for it."
                       : name + " has HP's backslashes or @. Write OMITTED, BY VALUE or the plain item.");
        }
        return call.whole.size();
    }

    void rewrite(const CallStatement& call, const Signature& signature) {
        ++ported_.calls;
        const std::string& code = programs_.back().condition_code;
        source_.replace(
            call.head.front().start, call.head.back().end,
            fmt::format(R"(CALL "MPECALL" USING "{}" {} {})", call.name, code.empty() ? "OMITTED" : code,
                        call.giving.empty() ? "OMITTED" : spelling_of(call.giving.subspan(1))));
        for (std::size_t i = 0; i < call.operands.size(); ++i)
            rewrite(call.operands[i], signature.formals[i].passing);
        // Otherwise the call would set RETURN-CODE, and with it the program's exit status.
        if (call.giving.empty()) return source_.insert(call.whole.back().end, " RETURNING OMITTED");
        source_.replace(call.giving.front().start, call.giving.back().end, "RETURNING OMITTED");
    }

    void rewrite(const Operand& operand, Passing passing) {
        const Token& first = operand.whole.front();
        const std::string gap = (&first - 1)->end == first.start ? " " : "";
        const std::string word = operand.item.size() == 1 ? operand.item.front().word : "";
        std::string text;
        if (operand.form == Operand::Form::Omitted || (passing == Passing::Bytes && word == "0"))
            text = "OMITTED";
        // cobc cannot pass a figurative constant.
        if (word == "ZERO" || word == "ZEROS" || word == "ZEROES")
            text = passing == Passing::Bytes ? "OMITTED" : "0";
        if (word == "SPACE" || word == "SPACES") text = R"(" ")";
        if (const auto value = word.empty() ? std::nullopt : octal_in(operand.item.front()))
            text = std::to_string(*value);
        if (!text.empty()) return source_.replace(first.start, operand.whole.back().end, gap + text);
        if (operand.form != Operand::Form::Plain) source_.replace(first, gap);
        if (operand.form == Operand::Form::Value) {
            const Token& last = operand.whole.back();
            source_.replace(
                last, (&last + 1)->start == last.end && (&last + 1)->kind != Token::Kind::Mark ? " " : "");
        }
    }

    void rewrite_length(const CallStatement& call, const Token& after) {
        ++ported_.calls;
        source_.replace(call.head.front().start, call.head.back().end, "MOVE LENGTH OF");
        source_.replace(call.giving.front(), "TO");
        if (after.word == "END-CALL") source_.replace(after, "");
    }

    void remark(const Token& token, std::string text) {
        ported_.remarks.push_back({token.start.line + 1, std::move(text)});
    }

    Source source_;
    Tokens tokens_;
    /// The first stands for a copybook, which has no PROGRAM-ID.
    std::vector<Program> programs_{1};
    bool is_harmless_ = false;
    Ported ported_;
};

}  // namespace

Ported port_cobol(std::string_view file) { return Porter(file).run(); }

}  // namespace nsscope::port
