#include "decoder/terminal/escape.hpp"

#include <algorithm>

namespace nsscope::terminal {
namespace {

constexpr std::size_t most_parameters = 16;
constexpr int largest_value = 99999;
constexpr std::size_t longest_ansi_parameters = 16;

bool is_one_of(char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
}

}  // namespace

const Parameter* Sequence::find(char letter) const {
    const auto found = std::find_if(parameters.begin(), parameters.end(),
                                    [&](const Parameter& each) { return each.letter == letter; });
    return found != parameters.end() ? &*found : nullptr;
}

int Sequence::value_or(char letter, int usual) const {
    const Parameter* found = find(letter);
    return found != nullptr ? found->value.value_or(usual) : usual;
}

EscapeParser::Step EscapeParser::take(std::uint8_t byte) {
    if (!is_glyph(byte)) return take_control(byte);
    const auto letter = static_cast<char>(byte);
    switch (state_) {
        case State::Ground: return Step::Text;
        case State::Escape: return take_kind(letter);
        case State::Group:
            sequence_.group = letter;
            state_ = is_one_of(sequence_.kind, "&*") && letter >= 'a' ? State::Parameters : State::Ground;
            return state_ == State::Ground && dialect_ != Dialect::Ansi ? Step::Sequence : Step::Nothing;
        case State::Parameters: return take_parameter(letter);
        case State::MaybeAnsi: return take_after_bracket(letter);
        case State::AnsiControl:
            if (byte >= '@') state_ = State::Ground;
            break;
        case State::AnsiString: break;
    }
    return Step::Nothing;
}

EscapeParser::Step EscapeParser::take_control(std::uint8_t byte) {
    // A driver puts its handshakes anywhere, even inside a sequence.
    if (byte == 0 || byte == ascii::enq || byte == ascii::dc1 || byte == ascii::dc3) return Step::Control;
    if (state_ >= State::Escape && state_ <= State::Parameters) ++broken_;
    state_ = byte == ascii::escape ? State::Escape : State::Ground;
    return byte == ascii::escape ? Step::Nothing : Step::Control;
}

EscapeParser::Step EscapeParser::take_kind(char letter) {
    sequence_.kind = letter;
    sequence_.group = 0;
    sequence_.parameters.clear();
    parameter_ = {};
    negative_ = false;
    mistaken_ = 0;
    state_ = is_one_of(letter, "&*()") ? State::Group : State::Ground;
    if (letter == '&' || (dialect_ == Dialect::Unknown && is_one_of(letter, "HhJKWX{")))
        dialect_ = Dialect::Hp;
    if (dialect_ == Dialect::Ansi) {
        if (letter == '[') state_ = State::AnsiControl;
        if (letter == ']') state_ = State::AnsiString;
        return Step::Nothing;
    }
    if (letter == '[' && dialect_ == Dialect::Unknown) state_ = State::MaybeAnsi;
    return state_ == State::Group ? Step::Nothing : Step::Sequence;
}

EscapeParser::Step EscapeParser::take_parameter(char letter) {
    if (letter >= '0' && letter <= '9') {
        parameter_.value = std::min(parameter_.value.value_or(0) * 10 + (letter - '0'), largest_value);
    } else if (letter == '+' || letter == '-') {
        parameter_.relative = true;
        negative_ = letter == '-';
    } else if (letter >= '@') {
        const bool is_last = letter <= '_';
        parameter_.letter = is_last ? letter : static_cast<char>(letter - ('a' - 'A'));
        if (std::exchange(negative_, false)) parameter_.value = -parameter_.value.value_or(0);
        if (sequence_.parameters.size() < most_parameters) sequence_.parameters.push_back(parameter_);
        parameter_ = {};
        if (!is_last) return Step::Nothing;
        state_ = State::Ground;
        return Step::Sequence;
    }
    return Step::Nothing;
}

EscapeParser::Step EscapeParser::take_after_bracket(char letter) {
    if (is_one_of(letter, "0123456789;?") && mistaken_ < longest_ansi_parameters) {
        ++mistaken_;
        return Step::Text;
    }
    state_ = State::Ground;
    if (!is_one_of(letter, "HJKhlmr")) return Step::Text;
    dialect_ = Dialect::Ansi;
    return Step::AnsiAfterAll;
}

}  // namespace nsscope::terminal
