// What each escape sequence does to an `HpTerminal`.
#include <algorithm>
#include <numeric>

#include "decoder/terminal/hp_terminal.hpp"

namespace nsscope::terminal {
namespace {

constexpr std::size_t longest_label = 16;
constexpr std::size_t longest_key_string = 80;
constexpr std::size_t longest_message = 2 * screen_columns;
constexpr std::size_t form_cache_bytes = 8192;
constexpr std::size_t most_stored_forms = 32;
/// The unit that `ESC &p` takes for the forms cache.
constexpr int form_cache_unit = 9;

std::size_t count_of(int value) { return static_cast<std::size_t>(std::max(value, 0)); }

std::size_t place_of(const Parameter& parameter, std::size_t now) {
    return count_of(parameter.value.value_or(0) + (parameter.relative ? static_cast<int>(now) : 0));
}

}  // namespace

bool HpTerminal::obey(const Sequence& sequence) {
    const char kind = sequence.kind;
    if (modes_.shows_controls) {
        modes_.shows_controls = kind != 'Z';
        return true;
    }
    if (kind == '&') return obey_group(sequence);
    if (kind == ')') modes_.has_line_drawing = sequence.group == 'B';
    if (kind == '*' && sequence.group == 's' && sequence.find('^') != nullptr) {
        request_ = Request::Model;
        return true;
    }
    // These lock the keyboard, check input, pause or ask for status, and change nothing on the screen.
    constexpr std::string_view harmless = "()bc678@^~a`<Z";
    return move_cursor(kind) || edit(kind) || set_state(kind) ||
           harmless.find(kind) != std::string_view::npos;
}

bool HpTerminal::move_cursor(char kind) {
    switch (kind) {
        case 'A':
        case 'B': display_.step_row(kind == 'B'); break;
        case 'C':
        case 'D': display_.step_column(kind == 'C'); break;
        case 'H':
        case 'h':
            modes_.skipping = false;
            if (!modes_.format || !go_to_field(0, 0)) display_.home();
            break;
        case 'F': display_.home_down(); break;
        case 'G': display_.carriage_return(); break;
        case 'I':
            modes_.skipping = false;
            modes_.format ? void(go_to_field(display_.memory_row(), display_.column() + 1)) : display_.tab();
            break;
        case 'i': modes_.format ? go_to_previous_field() : display_.back_tab(); break;
        case 'S': display_.roll_up(1); break;
        case 'T': display_.roll_down(1); break;
        case 'U':
        case 'V':
            kind == 'U' ? display_.roll_up(screen_rows) : display_.roll_down(screen_rows);
            display_.move_to_row(0);
            display_.carriage_return();
            break;
        default: return false;
    }
    return true;
}

bool HpTerminal::edit(char kind) {
    switch (kind) {
        case 'J': modes_.format ? blank_fields(true) : clear_screen(); break;
        case 'K': modes_.format ? blank_fields(false) : display_.clear_line(); break;
        case 'L':
            if (!modes_.format) display_.insert_line();
            break;
        case 'M':
            if (!modes_.format) display_.delete_line();
            break;
        case 'O':
        case 'P':
            display_.delete_character(
                modes_.format ? stretch_at_cursor().value_or(Stretch{}).end : display_.right_margin() + 1,
                !modes_.format);
            break;
        case 'N':
        case 'Q':
        case 'R': modes_.insert = kind != 'R'; break;
        case '[': display_.at(display_.column()).starts_field = FieldKind::Unprotected; break;
        case '{': display_.at(display_.column()).starts_field = FieldKind::TransmitOnly; break;
        case ']': display_.at(display_.column()).ends_field = true; break;
        default: return false;
    }
    return true;
}

bool HpTerminal::set_state(char kind) {
    switch (kind) {
        case '1':
        case '2': display_.set_tab(kind == '1'); break;
        case '3': display_.clear_tabs(); break;
        case '4': display_.set_margins(display_.column(), display_.right_margin()); break;
        case '5': display_.set_margins(display_.left_margin(), display_.column()); break;
        case '9': display_.set_margins(0, screen_columns - 1); break;
        case 'l':
        case 'm': display_.lock(kind == 'l'); break;
        case 'W':
            modes_.format = true;
            move_cursor('H');
            settle_form();
            break;
        case 'X': modes_.format = false; break;
        case 'Y': modes_.shows_controls = true; break;
        case 'd': request_ = Request::Block; break;
        case 'g': message_.clear(); break;
        case 'E': reset(); break;
        default: return false;
    }
    return true;
}

void HpTerminal::clear_screen() {
    if (display_.row() == 0 && display_.column() == 0) {
        whole_ = true;
        guessed_ = false;
    }
    // On the last row it only removes a message.
    if (display_.row() + 1 < screen_rows) form_.reset();
    display_.clear_to_end();
}

void HpTerminal::reset() {
    display_ = Display(memory_rows_);
    modes_ = {};
    keys_ = {};
    message_.clear();
    clear_screen();
}

bool HpTerminal::obey_group(const Sequence& sequence) {
    switch (sequence.group) {
        case 'a': return address_cursor(sequence);
        case 'd': return enhance(sequence);
        case 'k':
        case 's': set_modes(sequence); return true;
        case 'f': return define_key(sequence);
        case 'j': return control_labels(sequence);
        case 'p': return control_device(sequence);
        default: return false;
    }
}

bool HpTerminal::address_cursor(const Sequence& sequence) {
    bool known = true;
    for (const Parameter& parameter : sequence.parameters) {
        if (parameter.letter == 'C' || parameter.letter == 'X') {
            display_.move_to_column(place_of(parameter, display_.column()));
        } else if (parameter.letter == 'Y') {
            display_.move_to_row(place_of(parameter, display_.row()));
        } else if (parameter.letter != 'R') {
            known = false;
        } else if (!display_.is_locked()) {
            display_.move_to_memory_row(place_of(parameter, display_.memory_row()));
        }
    }
    return known;
}

bool HpTerminal::enhance(const Sequence& sequence) {
    unsigned flags = 0;
    for (const Parameter& parameter : sequence.parameters) {
        if (parameter.letter > 'O' && parameter.letter != 'S') return false;
        flags |= parameter.letter == 'S' ? code_of(Enhancement::Invisible)
                                         : static_cast<unsigned>(parameter.letter - '@');
    }
    Position& position = display_.at(display_.column());
    position.sets_enhancement = true;
    position.enhancement = static_cast<Enhancement>(flags);
    return true;
}

void HpTerminal::set_modes(const Sequence& sequence) {
    // The other modes and straps only change what the keyboard sends, and when.
    for (const Parameter& parameter : sequence.parameters) {
        const bool on = parameter.value == 1;
        if (sequence.group == 'k') {
            if (parameter.letter == 'B') modes_.block = on;
        } else if (parameter.letter == 'B') {
            modes_.blanks_skip = on;
        } else if (parameter.letter == 'C') {
            modes_.wraps = !on;
        } else if (parameter.letter == 'D') {
            modes_.page = on;
        }
    }
}

bool HpTerminal::define_key(const Sequence& sequence) {
    if (sequence.find('E') != nullptr) return true;
    if (sequence.find('K') == nullptr && sequence.find('D') == nullptr && sequence.find('L') == nullptr)
        return false;
    const std::size_t label = count_of(sequence.value_or('D', 0));
    const int string = sequence.value_or('L', 1);
    expect({.target = Counted::For::Key,
            .left = label + count_of(string),
            .number = sequence.value_or('K', 1),
            .label_length = label,
            .sets_string = string != 0});
    return true;
}

bool HpTerminal::control_labels(const Sequence& sequence) {
    if (sequence.find('C') != nullptr) message_.clear();
    if (sequence.find('L') != nullptr)
        expect({.target = Counted::For::Message, .left = count_of(sequence.value_or('L', 0))});
    return true;
}

bool HpTerminal::control_device(const Sequence& sequence) {
    if (sequence.value_or('U', 0) == form_cache_unit) {
        if (sequence.find('L') != nullptr) {
            expect({.target = Counted::For::FormCache,
                    .left = count_of(sequence.value_or('L', 0)),
                    .number = sequence.value_or('P', 0)});
        } else if (sequence.find('F') != nullptr) {
            form_to_show_ = sequence.value_or('P', 0);
        }
        return true;
    }
    if (sequence.find('W') == nullptr) return sequence.find('^') != nullptr;
    const std::size_t length = count_of(sequence.value_or('W', 0));
    expect(length > 0 ? Counted{.left = length}
                      : Counted{.target = Counted::For::PrinterLine, .left = SIZE_MAX});
    return true;
}

void HpTerminal::expect(Counted counted) {
    const bool is_complete = counted.left == 0;
    counted_ = std::move(counted);
    if (is_complete) finish_counted();
}

void HpTerminal::take_counted(std::uint8_t byte) {
    if (!counted_) return;
    Counted& counted = *counted_;
    if (counted.target < Counted::For::Printer && counted.bytes.size() <= form_cache_bytes)
        counted.bytes += static_cast<char>(byte);
    if (--counted.left == 0 || (counted.target == Counted::For::PrinterLine && byte == '\n'))
        finish_counted();
}

void HpTerminal::finish_counted() {
    const Counted counted = std::exchange(counted_, std::nullopt).value_or(Counted{});
    const std::string& bytes = counted.bytes;
    if (counted.target == Counted::For::Message) message_ = bytes.substr(0, longest_message);
    if (counted.target == Counted::For::Key && counted.number >= 1 &&
        count_of(counted.number) <= function_keys) {
        FunctionKey& key = keys_.at(count_of(counted.number - 1));
        if (counted.label_length > 0)
            key.label = bytes.substr(0, std::min(counted.label_length, longest_label));
        if (counted.sets_string)
            key.sends = bytes.substr(std::min(counted.label_length, bytes.size()), longest_key_string);
    }
    if (counted.target != Counted::For::FormCache) return;
    stored_forms_.erase(counted.number);
    const std::size_t used =
        std::accumulate(stored_forms_.begin(), stored_forms_.end(), bytes.size(),
                        [](std::size_t sum, const auto& each) { return sum + each.second.size(); });
    if (!bytes.empty() && used <= form_cache_bytes && stored_forms_.size() < most_stored_forms)
        stored_forms_[counted.number] = bytes;
}

void HpTerminal::show_stored_form(int number) {
    const auto found = stored_forms_.find(number);
    if (found == stored_forms_.end() || showing_form_) return lose_output();
    showing_form_ = true;
    write(bytes_of(std::string(found->second)));
    showing_form_ = false;
    guessed_ = true;
}

}  // namespace nsscope::terminal
