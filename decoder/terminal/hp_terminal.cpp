// Text, controls and fields. The escape sequences are in hp_sequences.cpp.
#include "decoder/terminal/hp_terminal.hpp"

#include <algorithm>

#include "decoder/ns/logon.hpp"

namespace nsscope::terminal {
namespace {

constexpr std::size_t remembered_values = 32;
/// A shorter value is in any text by chance.
constexpr std::size_t shortest_remembered = 3;

std::vector<std::string_view> parts_of(std::string_view block) {
    std::vector<std::string_view> parts;
    for (std::size_t first = 0, end = 0; first <= block.size(); first = end + 1) {
        end = std::min(block.find(static_cast<char>(ascii::us), first), block.size());
        parts.push_back(block.substr(first, end - first));
    }
    return parts;
}

/// With fewer parts than fields, only their widths can show that they are the first fields.
bool fits(std::span<const std::string_view> parts, std::span<const Field> fields) {
    if (parts.size() >= fields.size()) return parts.size() == fields.size();
    return std::none_of(fields.begin(), fields.end(), [](const Field& field) { return field.secret; }) ||
           std::equal(parts.begin(), parts.end(), fields.begin(),
                      [](std::string_view part, const Field& field) { return part.size() == field.width; });
}

std::string without_passwords(std::string_view text, const Masking& masking) {
    std::string shown(text);
    Secrets secrets = masking.hides() ? logon::find_passwords(bytes_of(text), Charset::Roman8) : Secrets{};
    for (const Secret& secret : secrets) {
        if (secret.offset < shown.size()) shown.replace(secret.offset, std::string::npos, "***");
    }
    return words_of(shown);
}

}  // namespace

std::string to_string(SendKey key) {
    return key == SendKey::Enter ? "ENTER" : "f" + std::to_string(code_of(key));
}

std::optional<SendKey> function_key_for(std::uint8_t after_escape) {
    if (after_escape < 'p' || after_escape > 'w') return std::nullopt;
    return static_cast<SendKey>(after_escape - 'p' + 1);
}

void HpTerminal::write(Bytes output) {
    Watcher nobody;
    write(output, nobody);
}

void HpTerminal::write(Bytes output, Watcher& watcher) {
    using enum EscapeParser::Step;
    std::size_t run = 0;
    for (std::size_t i = 0; i < output.size(); ++i) {
        const std::uint8_t byte = output[i];
        const bool is_counted = counted_.has_value();
        const EscapeParser::Step step = is_counted ? Nothing : parser_.take(byte);
        if (step == Text) continue;
        print(output.subspan(run, i - run), watcher);
        run = i + 1;
        if (is_counted) {
            take_counted(byte);
        } else if (step == Control) {
            obey_control(byte);
            watcher.control(byte);
        } else if (step == AnsiAfterAll) {
            display_.move_to_column(display_.column() - std::min(display_.column(), parser_.mistaken()));
            display_.clear_line();
            watcher.retract(parser_.mistaken());
        } else if (step == Sequence) {
            const std::pair before(display_.memory_row(), display_.column());
            if (!obey(parser_.sequence())) ++unknown_;
            if (const auto number = std::exchange(form_to_show_, std::nullopt)) show_stored_form(*number);
            if (before.first != display_.memory_row()) modes_.shifted_out = false;
            if (before != std::pair(display_.memory_row(), display_.column()))
                watcher.moved(before.first != display_.memory_row());
        }
    }
    print(output.subspan(run), watcher);
}

void HpTerminal::print(Bytes run, Watcher& watcher) {
    while (!run.empty()) {
        const auto end = find_room();
        if (!end) return;
        const std::size_t first = display_.column();
        const Bytes part = slice(run, 0, *end - first);
        for (std::size_t i = 0; i < part.size(); ++i) {
            display_.move_to_column(first + i);
            if (modes_.insert) display_.insert_character(*end, !modes_.format);
            if (part[i] == ' ' && modes_.skipping) continue;
            display_.at(first + i).take_character(
                {.byte = part[i], .is_line_drawing = modes_.shifted_out && modes_.has_line_drawing});
        }
        watcher.text(part, first);
        first + part.size() < *end ? display_.move_to_column(first + part.size()) : pass(*end);
        run = run.subspan(part.size());
    }
}

std::optional<std::size_t> HpTerminal::find_room() {
    if (!modes_.format)
        return display_.column() <= display_.right_margin() ? display_.right_margin() + 1 : screen_columns;
    if (!stretch_at_cursor()) go_to_field(display_.memory_row(), display_.column());
    const auto stretch = stretch_at_cursor();
    return stretch ? std::optional(stretch->end) : std::nullopt;
}

void HpTerminal::pass(std::size_t end) {
    if (modes_.format) {
        go_to_field(display_.memory_row(), end);
    } else if (modes_.wraps) {
        display_.carriage_return();
        display_.line_feed();
        modes_.shifted_out = false;
    }
}

void HpTerminal::obey_control(std::uint8_t byte) {
    if (modes_.shows_controls && byte != '\r' && byte != '\n') return;
    switch (byte) {
        case '\r':
            display_.carriage_return();
            modes_.skipping = modes_.blanks_skip;
            break;
        case '\n':
            display_.line_feed();
            modes_.skipping = modes_.shifted_out = false;
            break;
        case '\b': display_.move_to_column(std::max<std::size_t>(display_.column(), 1) - 1); break;
        case '\t': move_cursor('I'); break;
        case ascii::shift_out: modes_.shifted_out = true; break;
        case ascii::shift_in: modes_.shifted_out = false; break;
        default: break;
    }
}

void HpTerminal::echo(std::uint8_t key, bool secret) {
    class Marker final : public Watcher {
    public:
        explicit Marker(HpTerminal& terminal) : terminal_(terminal) {}
        void text(Bytes /*run*/, std::size_t column) override { terminal_.mark_secret(column); }

    private:
        HpTerminal& terminal_;
    };
    Marker marker(*this);
    Watcher nobody;
    is_glyph(key) ? print(Bytes(&key, 1), secret ? marker : nobody) : obey_control(key);
}

void HpTerminal::lose_output() {
    parser_.reset();
    counted_.reset();
    whole_ = false;
    form_.reset();
}

std::optional<Stretch> HpTerminal::stretch_at_cursor() const {
    for (const Stretch& stretch : stretches_of(display_.line())) {
        if (stretch.kind != FieldKind::DisplayOnly && display_.column() >= stretch.first &&
            display_.column() < stretch.end)
            return stretch;
    }
    return std::nullopt;
}

bool HpTerminal::go_to_field(std::size_t memory_row, std::size_t column) {
    const Lines lines = display_.memory();
    // Round the end of memory, and so to the start of the first row again.
    for (std::size_t step = 0; step <= lines.size(); ++step, column = 0) {
        const std::size_t row = (memory_row + step) % lines.size();
        for (; column < lines[row].size(); ++column) {
            if (lines[row][column].starts_field != FieldKind::Unprotected) continue;
            display_.move_to_memory_row(row);
            display_.move_to_column(column);
            return true;
        }
    }
    return false;
}

void HpTerminal::go_to_previous_field() {
    const std::pair cursor(display_.memory_row(), display_.column());
    std::pair<std::size_t, std::size_t> previous;
    for (const Field& field : fields_of(display_.memory())) {
        if (field.kind == FieldKind::Unprotected && std::pair(field.row, field.column) < cursor)
            previous = {field.row, field.column};
    }
    go_to_field(previous.first, previous.second);
}

void HpTerminal::blank_fields(bool to_end_of_memory) {
    const std::size_t first_row = display_.memory_row();
    for (std::size_t row = first_row; row < (to_end_of_memory ? display_.memory().size() : first_row + 1);
         ++row) {
        const Line& line = display_.memory()[row];
        const std::size_t from = row == first_row ? display_.column() : 0;
        for (const Stretch& stretch : stretches_of(line)) {
            const bool has_cursor =
                row == first_row && stretch.first <= from && stretch.kind != FieldKind::DisplayOnly;
            if (!has_cursor && (!to_end_of_memory || stretch.kind != FieldKind::Unprotected)) continue;
            for (std::size_t column = std::max(from, stretch.first);
                 column < std::min(stretch.end, line.size()); ++column) {
                display_.at(row, column).take_character({});
            }
        }
    }
}

std::vector<Field> HpTerminal::sent_fields() const {
    std::vector<Field> fields = fields_of(display_.memory());
    if (modes_.page.value_or(true)) return fields;
    // In line mode, ENTER sends the field that the cursor is in. The user may have moved it, so where any
    // field is secret, that one may be.
    const bool any_secret =
        std::any_of(fields.begin(), fields.end(), [](const Field& field) { return field.secret; });
    std::erase_if(fields, [&](const Field& field) {
        return field.row * screen_columns + field.column + field.width <=
               display_.memory_row() * screen_columns + display_.column();
    });
    fields.resize(std::min<std::size_t>(fields.size(), 1));
    for (Field& field : fields) field.secret = any_secret;
    return fields;
}

bool HpTerminal::draw_answer(Bytes block) {
    if (!whole_) return false;
    const std::vector<Field> fields = sent_fields();
    const std::vector<std::string_view> parts = parts_of(chars_of(block));
    if (!modes_.format && parts.size() == 1) {
        // It is the text of memory, with its marks as sequences.
        display_.home();
        write(block);
        parser_.reset();
        counted_.reset();
        return true;
    }
    if (!fits(parts, fields)) return false;
    for (std::size_t index = 0; index < parts.size(); ++index) {
        const Field& field = fields[index];
        const Bytes part = bytes_of(parts[index]);
        // A terminal that sends only modified fields keeps the separators of the others.
        for (std::size_t i = 0; !part.empty() && i < field.width; ++i) {
            const std::uint8_t byte = i < part.size() && is_glyph(part[i]) ? part[i] : ' ';
            display_.at(field.row + (field.column + i) / screen_columns, (field.column + i) % screen_columns)
                .take_character({.byte = byte, .is_secret = field.secret && byte != ' '});
        }
        remember(parts[index]);
    }
    return true;
}

void HpTerminal::remember(std::string_view typed) {
    const std::string value = upper_case(without_blanks(typed.substr(0, screen_columns)));
    if (value.size() < shortest_remembered) return;
    std::erase(typed_, value);
    if (typed_.size() == remembered_values) typed_.erase(typed_.begin());
    typed_.push_back(value);
}

std::optional<SendKey> HpTerminal::key_that_sends(Bytes bytes) const {
    for (std::size_t i = 0; i < keys_.size(); ++i) {
        std::string_view sends = keys_.at(i).sends;
        if (sends.ends_with('\r')) sends.remove_suffix(1);
        if (!sends.empty() && sends == chars_of(bytes)) return static_cast<SendKey>(i + 1);
    }
    return bytes.size() == 2 && bytes[0] == ascii::escape ? function_key_for(bytes[1]) : std::nullopt;
}

Screen HpTerminal::screen(const Masking& masking) const {
    Screen shown = screen_of(display_.memory(), display_.top(), masking);
    for (std::size_t i = 0; i < keys_.size(); ++i)
        shown.labels.at(i) = without_passwords(keys_.at(i).label, masking);
    shown.message = without_passwords(message_, masking);
    return shown;
}

void HpTerminal::settle_form() {
    if (!whole_ || dialect() == Dialect::Ansi) return form_.reset();
    if (!form_ || !has_fields_of(display_.window(), *form_)) form_ = form_of(display_.window(), typed_);
}

}  // namespace nsscope::terminal
