#include "endpoint/port/call_statement.hpp"

#include <algorithm>
#include <set>

#include "decoder/core/text.hpp"

namespace nsscope::port {
namespace {

/// Whether it begins another statement or another phrase. Nothing else ends a list of operands.
bool ends_operands(const Token& token) {
    // clang-format off
    static const std::set<std::string_view> words{
        ".", "ACCEPT", "ADD", "ALTER", "AT", "CALL", "CANCEL", "CLOSE", "COMPUTE", "CONTINUE", "COPY", "DELETE", "DISPLAY",
        "DIVIDE", "ELSE", "END", "ENTER", "ENTRY", "EVALUATE", "EXAMINE", "EXCEPTION", "EXCLUSIVE", "EXEC", "EXIT",
        "GIVING", "GO", "GOBACK", "IF", "INITIALIZE", "INSPECT", "INVALID", "MERGE", "MOVE", "MULTIPLY", "NEXT", "NOT", "ON",
        "OPEN", "OVERFLOW", "PERFORM", "READ", "RELEASE", "RETURN", "RETURNING", "REWRITE", "SEARCH", "SEEK", "SET", "SORT", "START",
        "STOP", "STRING", "SUBTRACT", "UN-EXCLUSIVE", "UNSTRING", "WHEN", "WRITE",
        "END-ACCEPT", "END-ADD", "END-CALL", "END-COMPUTE", "END-DELETE", "END-DISPLAY", "END-DIVIDE", "END-EVALUATE", "END-IF",
        "END-MULTIPLY", "END-OF-PAGE", "END-PERFORM", "END-READ", "END-RETURN", "END-REWRITE", "END-SEARCH", "END-START", "END-STRING",
        "END-SUBTRACT", "END-UNSTRING", "END-WRITE"};
    // clang-format on
    return token.kind == Token::Kind::End || token.kind == Token::Kind::Directive ||
           words.contains(token.word);
}

class CallReader {
public:
    explicit CallReader(Tokens tokens) : tokens_(tokens) {}

    CallStatement read() {
        take("CALL");
        call_.is_intrinsic = take("INTRINSIC");
        if (const std::string& text = peek().text; peek().kind == Token::Kind::Literal) {
            call_.name = upper_case(without_blanks(std::string_view(text).substr(1, text.size() - 2)));
        }
        item();
        const bool has_operands = take("USING");
        call_.head = since(0);
        while (has_operands && call_.problem.empty() && !ends_operands(peek())) operand();
        if (const std::size_t start = next_; take("GIVING")) {
            item();
            call_.giving = since(start);
        }
        if (!ends_operands(peek()) || peek().word == "COPY" || peek().word == "RETURNING")
            fail("its end is not understood");
        if (peek().kind == Token::Kind::Directive &&
            !ends_operands(*std::find_if(&peek(), &tokens_.back(), is_code))) {
            fail("a line with $ stands among its parameters");
        }
        call_.whole = since(0);
        return std::move(call_);
    }

private:
    static bool is_code(const Token& token) { return token.kind != Token::Kind::Directive; }
    [[nodiscard]] const Token& peek() const { return tokens_[next_]; }
    [[nodiscard]] Tokens since(std::size_t start) const { return tokens_.subspan(start, next_ - start); }
    bool take(std::string_view word) {
        const bool is_there = peek().word == word;
        next_ += is_there ? 1 : 0;
        return is_there;
    }
    void fail(std::string_view problem) {
        if (call_.problem.empty()) call_.problem = problem;
    }

    void operand() {
        take("BY");
        if (take("VALUE")) fail("BY VALUE is not HP's");
        if (!take("REFERENCE")) take("CONTENT");
        const std::size_t start = next_;
        Operand operand;
        if (take("@")) operand.form = Operand::Form::ByteAddress;
        if (take("\\")) operand.form = take("\\") ? Operand::Form::Omitted : Operand::Form::Value;
        if (operand.form != Operand::Form::Omitted) operand.item = item();
        if (operand.form == Operand::Form::Value && !take("\\")) fail("a value lacks its second backslash");
        operand.whole = since(start);
        call_.operands.push_back(operand);
    }

    /// A literal, or a name with its qualifiers, subscripts and reference modification.
    Tokens item() {
        const std::size_t start = next_;
        take("FUNCTION");
        do {
            if (ends_operands(peek()) || peek().kind == Token::Kind::Mark) {
                fail("an item or a literal is missing");
                return since(start);
            }
            ++next_;
            // X"0D" is one literal.
            if (peek().kind == Token::Kind::Literal && peek().start == tokens_[next_ - 1].end) ++next_;
        } while (take("OF") || take("IN"));
        for (std::size_t depth = 0; depth > 0 || peek().word == "("; ++next_) {
            if (ends_operands(peek())) {
                fail("a parenthesis is not closed");
                break;
            }
            if (peek().word == "(") ++depth;
            if (peek().word == ")") --depth;
        }
        return since(start);
    }

    Tokens tokens_;
    std::size_t next_ = 0;
    CallStatement call_;
};

}  // namespace

bool CallStatement::is_hps() const {
    return is_intrinsic || std::any_of(operands.begin(), operands.end(),
                                       [](const Operand& each) { return each.form != Operand::Form::Plain; });
}

CallStatement read_call(Tokens tokens) { return CallReader(tokens).read(); }

}  // namespace nsscope::port
