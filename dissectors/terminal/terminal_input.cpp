// The terminal's side of a session: keys, lines and blocks.
#include <algorithm>

#include "dissectors/terminal/terminal_session.hpp"

namespace nsscope {
namespace {

namespace ascii = terminal::ascii;
using Request = terminal::HpTerminal::Request;

/// MPE's commands have at most 511 characters.
constexpr std::size_t longest_line = 512;
constexpr std::size_t longest_block = 8192;

bool is_handshake(std::uint8_t byte) {
    return byte == 0 || byte == ascii::dc1 || byte == ascii::dc2 || byte == ascii::dc3 || byte == ascii::ack;
}
bool is_digit(std::uint8_t byte) { return byte >= '0' && byte <= '9'; }
/// After ESC: the primary status, the secondary one, and the cursor's place.
bool starts_reply(std::uint8_t byte) { return byte == '\\' || byte == '|' || byte == '&'; }

/// To a request for the terminal's status or model.
bool is_reply(Bytes block, Request request) {
    constexpr std::size_t longest_reply = 15;
    if (block.size() < 2 || block.size() > longest_reply) return false;
    return block[0] == ascii::escape ? starts_reply(block[1])
                                     : request == Request::Model && is_digit(block[0]);
}

bool has_secret(const terminal::Display& display) {
    for (std::size_t row = 0; row < display.memory().size(); ++row) {
        if (terminal::secret_columns(display.memory(), row).any()) return true;
    }
    return false;
}

/// Where a block, finished or not, holds secrets.
Secrets secrets_in_block(const terminal::HpTerminal& terminal, Bytes block) {
    if (block.size() <= 2 && (block.empty() || block.front() == ascii::escape)) return {};
    if (!terminal.is_whole()) return {{0, block.size()}};
    if (!terminal.in_format_mode())
        return has_secret(terminal.display()) ? Secrets{{0, block.size()}}
                                              : logon::find_typed_passwords(block);
    const std::vector<terminal::Field> fields = terminal.sent_fields();
    Secrets secrets = logon::find_passwords(block, Charset::Roman8);
    std::size_t index = 0;
    for (std::size_t i = 0; i < block.size(); ++i) {
        if (block[i] == ascii::us) {
            ++index;
        } else if (index >= fields.size() || fields[index].secret) {
            secrets.push_back({i, 1});
        }
    }
    return secrets;
}

}  // namespace

void TerminalSession::take_input(Turn& turn) {
    using enum TerminalEvent::Kind;
    const TerminalEvent& event = turn.event;
    host_ = other(event.side);
    host_may_echo_ = event.kind != Line && event.kind != Block && event.echoer != Echoer::Terminal &&
                     !terminal_.in_block_mode();
    std::size_t offset = 0;
    do {
        if (!block_ && starts_block(event, event.bytes.subspan(offset))) {
            // What passed for keys was its start.
            const TypedLine* line = lines_.open();
            block_ = line != nullptr ? line->text() : Buffer();
            lost_input_ |= line != nullptr && line->lacks_start;
            if (line != nullptr) lines_.drop_open();
        }
        offset = block_ ? take_block(turn, offset) : take_keys(turn, offset);
    } while (offset < event.bytes.size());
    if (block_ && (event.kind == Line || event.kind == Block)) finish_block(turn);
}

bool TerminalSession::starts_block(const TerminalEvent& event, Bytes rest) const {
    if (event.kind == TerminalEvent::Kind::Block) return true;
    if (terminal_.in_block_mode() && (terminal_.in_format_mode() || terminal_.sends_pages())) return true;
    const Bytes line = slice(rest, 0, chars_of(rest).find('\r'));
    return terminal_.dialect() != terminal::Dialect::Ansi && key_state_ <= KeyState::AfterReturn &&
           std::any_of(line.begin(), line.end(),
                       [](std::uint8_t byte) { return byte == ascii::us || byte == ascii::rs; });
}

std::size_t TerminalSession::take_block(Turn& turn, std::size_t offset) {
    if (!block_) return offset;
    const Bytes bytes = turn.event.bytes;
    Buffer& block = *block_;
    const std::size_t before = block.size();
    // Where each new byte of the block lies in the event.
    std::vector<std::size_t> places;
    bool ended = false;
    for (; offset < bytes.size() && !ended; ++offset) {
        const std::uint8_t byte = bytes[offset];
        if (is_handshake(byte) || (block.empty() && (byte == '\n' || byte == '\r'))) continue;
        // A page without fields has a carriage return after each line.
        const bool is_page = !terminal_.in_format_mode() &&
                             (terminal_.sends_pages() || turn.event.kind != TerminalEvent::Kind::Keys) &&
                             !is_reply(block, request_) && !terminal_.key_that_sends(block);
        ended = byte == ascii::rs || (byte == '\r' && !is_page);
        if (ended) continue;
        if (block.size() < longest_block) {
            block.push_back(byte);
            places.push_back(offset);
        } else {
            turn.secrets.push_back({offset, 1});
        }
    }
    const Secrets secrets = lost_input_ ? Secrets{{0, block.size()}} : secrets_in_block(terminal_, block);
    for (const Secret& secret : past_first(before, secrets)) {
        for (const std::size_t place : std::span(places).subspan(secret.offset, secret.length))
            turn.secrets.push_back({place, 1});
    }
    if (ended) finish_block(turn);
    return offset;
}

void TerminalSession::finish_block(Turn& turn) {
    const Buffer block = std::exchange(block_, std::nullopt).value_or(Buffer());
    const Request request = std::exchange(request_, Request::None);

    // A read in user block mode that only got the terminal's DC2.
    const bool is_empty = block.empty() && chars_of(turn.event.bytes).find(static_cast<char>(ascii::rs)) ==
                                               std::string_view::npos;
    if (is_reply(block, request) || is_empty) return;

    settle_lines(turn, true);
    finish_output_line(turn);
    terminal_.settle_form();
    asked_ = turn.event.at;
    last_said_.clear();
    if (const auto key = terminal_.key_that_sends(block)) {
        last_key_ = *key;
        report_screen(turn, key);
    } else {
        // After a function key, the host may fetch the fields by itself.
        if (request != Request::Block) last_key_ = terminal::SendKey::Enter;
        take_answer(turn, block);
    }
    const auto& form = terminal_.form();
    tell(turn, Payload::Kind::Event, turn.event.at,
         bytes_of(to_string(last_key_) + (form ? " on form " + form->id : "")));
    lost_input_ = false;
}

void TerminalSession::take_answer(Turn& turn, Bytes block) {
    const bool fits = !lost_input_ && terminal_.draw_answer(block);
    if (!fits) turn.hide_all();
    const Secrets secrets = fits ? secrets_in_block(terminal_, block) : Secrets{{0, block.size()}};
    const auto is_filled = [&](const Secret& secret) {
        return !without_blanks(chars_of(slice(block, secret.offset, secret.length))).empty();
    };
    if (fits && terminal_.in_format_mode() && std::any_of(secrets.begin(), secrets.end(), is_filled))
        report_password(turn, turn.event.at, "a password in a form");
    report_screen(turn, last_key_, fits);
    if (!turn.is_followed()) return;

    const Buffer shown = turn.context.settings.masking.apply(block, secrets);
    std::string values;
    for (std::size_t first = 0, end = 0; first <= block.size(); first = end + 1) {
        end = std::min(chars_of(block).find(static_cast<char>(ascii::us), first), block.size());
        const bool is_blank = without_blanks(chars_of(block).substr(first, end - first)).empty();
        values.append(first > 0 ? " | " : "")
            .append(is_blank ? "" : without_blanks(chars_of(shown).substr(first, end - first)));
    }
    tell(turn, Payload::Kind::Input, turn.event.at, bytes_of(values));
}

bool TerminalSession::skip_sequence(Turn& turn, std::uint8_t byte) {
    using enum KeyState;
    const KeyState state = std::exchange(key_state_, Plain);
    if (state == Reply || state == Ansi) {
        if (state == Reply ? byte != '\r' && byte != ascii::rs : byte < '@') key_state_ = state;
    } else if (state == Escape) {
        const bool is_ansi = terminal_.dialect() == terminal::Dialect::Ansi;
        const auto key = is_ansi ? std::nullopt : terminal::function_key_for(byte);
        if (starts_reply(byte) && !is_ansi) key_state_ = Reply;
        if (is_ansi && (byte == '[' || byte == 'O')) key_state_ = Ansi;
        if (key) {
            finish_output_line(turn);
            if (terminal_.in_block_mode() || terminal_.in_format_mode()) report_screen(turn, key);
            tell(turn, Payload::Kind::Event, turn.event.at, bytes_of(to_string(*key)));
        }
        // In an editor, ESC is a key by itself.
        return !is_ansi || key_state_ == Ansi;
    } else if (byte == ascii::escape) {
        key_state_ = Escape;
    } else if (std::exchange(request_, Request::None) == Request::Model && is_digit(byte) &&
               prompt() != PromptKind::Password) {
        key_state_ = Reply;
    } else {
        return state == AfterReturn && byte == '\n';
    }
    return true;
}

TypedLine& TerminalSession::current_line(Turn& turn) {
    if (TypedLine* line = lines_.open()) return *line;
    // Lines that were typed ahead have had their turn by now.
    if (host_spoke_) settle_lines(turn, true);
    TypedLine line{
        .prompt = prompt(), .echoer = turn.event.echoer, .continues = std::exchange(continued_, {})};
    finish_output_line(turn);
    const bool is_stream = turn.event.kind == TerminalEvent::Kind::Keys;
    if (host_echoes_ && is_stream && line.echoer != Echoer::Terminal) line.echoer = Echoer::Host;
    // Which field a key goes to is not on the wire.
    if (terminal_.in_format_mode() && line.echoer != Echoer::Host && has_secret(terminal_.display()))
        line.lacks_start = true;
    line.ahead = is_stream && !host_spoke_ && host_reads_;
    line.lacks_start |= std::exchange(lost_input_, false) && is_stream;
    line.lacks_start |= std::exchange(may_continue_, false) && line.prompt != PromptKind::Logon;
    if (!line.ahead) watch_.prompted(line.prompt, true);
    return lines_.begin(std::move(line));
}

std::size_t TerminalSession::take_keys(Turn& turn, std::size_t offset) {
    using enum TerminalEvent::Kind;
    const TerminalEvent& event = turn.event;
    std::vector<FreshKey> fresh;
    bool ends = false;
    bool skipped = false;
    for (; offset < event.bytes.size() && !ends; ++offset) {
        const std::uint8_t byte = event.bytes[offset];
        if (is_handshake(byte)) continue;
        skipped = skip_sequence(turn, byte);
        if (skipped) continue;
        TypedLine& line = current_line(turn);
        if (terminal::is_glyph(byte)) fresh.push_back({line.keys.size(), offset});
        ends = press(line, byte);
    }
    if (event.kind == Line && offset == event.bytes.size()) key_state_ = KeyState::Plain;
    if ((skipped && fresh.empty()) || (event.kind != Line && lines_.open() == nullptr)) return offset;

    TypedLine& line = current_line(turn);
    line.at = event.at;
    // A program that reads a key at a time gets answers like this too.
    line.may_have_ended = event.kind == PartOfLine || (event.kind == Line && event.bytes.size() == 1);
    line.ended = ends || (event.kind == Line && !line.may_have_ended);
    show_keys(turn, line, fresh);
    if (line.may_have_ended) asked_ = event.at;
    if (event.kind != Keys) owes_new_line_ = event.kind == Line && line.may_have_ended;
    if (line.ended) end_line(turn, line);
    return offset;
}

bool TerminalSession::press(TypedLine& line, std::uint8_t key) {
    const bool erases_line = key == ascii::control_x || key == ascii::control_u;
    if (erases_line || key == '\b' || key == ascii::del) erase(line, erases_line);
    if (terminal::is_glyph(key)) {
        line.keys.push_back(
            {key, line.echoer == Echoer::Terminal ? TypedLine::Fate::Echoed : TypedLine::Fate::Awaited});
    }
    if (key == '\r') key_state_ = KeyState::AfterReturn;
    lost_input_ = line.keys.size() >= longest_line;
    return key == '\r' || key == '\n' || lost_input_;
}

void TerminalSession::show_keys(Turn& turn, TypedLine& line, std::span<const FreshKey> fresh) {
    line.find_secrets();
    // A terminal that sends whole lines has shown them itself. If the host echoes too, that lands on top.
    if (line.ended && line.echoer != Echoer::Terminal && line.needs_no_echo() &&
        !line.any(TypedLine::Fate::Echoed))
        draw_in_place(line);
    const bool hides_all = line.is_hidden() || !line.needs_no_echo() || line.ahead;
    const bool has_secret_key = line.has_secret_key();
    for (const auto& [index, place] : fresh) {
        const TypedLine::Key& key = line.keys[index];
        // A slip in a logon is most of its password.
        if (hides_all || key.secret || (key.erased && has_secret_key)) turn.secrets.push_back({place, 1});
        if (line.echoer == Echoer::Terminal && !key.erased)
            terminal_.echo(key.byte, line.is_hidden() || key.secret);
    }
    line.drawn = line.echoer == Echoer::Terminal ? line.keys.size() : 0;
}

void TerminalSession::draw_in_place(const TypedLine& line) {
    const std::size_t room = terminal::screen_columns - 1 - terminal_.display().column();
    std::size_t drawn = 0;
    for (const TypedLine::Key& key : line.keys) {
        if (key.erased || drawn == room) continue;
        terminal_.echo(key.byte, key.secret || line.is_hidden());
        ++drawn;
    }
    for (; drawn > 0; --drawn) terminal_.echo('\b', false);
    owes_new_line_ = true;
}

void TerminalSession::erase(TypedLine& line, bool all) {
    line.find_secrets();
    do {
        const auto index = line.erase_last();
        if (!index) return;
        if (*index >= line.drawn) continue;
        for (const char key : {'\b', ' ', '\b'}) terminal_.echo(static_cast<std::uint8_t>(key), false);
    } while (all);
}

void TerminalSession::end_line(Turn& turn, TypedLine& line) {
    if (line.echoer == Echoer::Terminal) {
        screen_changed_ = true;
        terminal_.echo('\r', false);
        // After a read, the line feed is the service's to give.
        if (turn.event.kind == TerminalEvent::Kind::Keys) terminal_.echo('\n', false);
    }
    const Buffer command = line.command();
    if (chars_of(command).ends_with('&')) {
        may_continue_ = line.is_hidden() || command.size() > longest_line;
        if (!may_continue_) continued_.assign(command.begin(), command.end() - 1);
    }
    if (line.prompt == PromptKind::Password && !line.keys.empty()) {
        report_password(turn, line.at, "a password");
        line.reported = true;
    } else if (line.has_secret_key() &&
               (is_mpe_prompt(line.prompt) || !logon::find_passwords(command, Charset::Roman8).empty())) {
        report_password(turn, line.at,
                        upper_case(chars_of(command)).find("HELLO") != std::string::npos
                            ? "a logon with its password"
                            : "a command with a password or lockword");
        line.reported = true;
    }
    asked_ = line.at;
    host_spoke_ = false;
    last_said_.clear();
    const bool sends_screen = terminal_.in_block_mode();
    settle_lines(turn);
    if (sends_screen) report_screen(turn, terminal::SendKey::Enter);
}

void TerminalSession::settle_lines(Turn& turn, bool force) {
    while (const auto line = lines_.take_settled(force)) {
        const Buffer text = line->text();
        const bool echoed = line->any(TypedLine::Fate::Echoed);
        const bool is_shown =
            !line->is_hidden() && (line->needs_no_echo() || !line->any(TypedLine::Fate::Silent));
        host_echoes_ |= echoed && line->echoer != Echoer::Terminal && text.size() > 1 &&
                        !line->any(TypedLine::Fate::Silent);
        const bool looks_secret =
            line->prompt == PromptKind::Password ||
            (line->echoer == Echoer::Host && !echoed && !line->ahead && text.size() > 1);
        if (!line->reported && !text.empty() && looks_secret)
            report_password(turn, line->at, "what may be a password");
        if (line->has_secret_key()) turn.context.note_secret(turn.circuit);

        const Secrets secrets = line->secrets();
        if (line->ended || !text.empty())
            tell(turn, Payload::Kind::Input, line->at, turn.context.settings.masking.apply(text, secrets));
        // A line that was not echoed at a colon may be a command, or a program's password.
        const bool is_command = is_shown || (is_mpe_prompt(line->prompt) && !line->is_hidden() &&
                                             chars_of(text).find(' ') != std::string_view::npos);
        if (!is_command || chars_of(text).ends_with('&')) continue;
        if (auto before = watch_.typed(chars_of(line->command()), line->prompt, line->at))
            report_session(turn, std::move(*before));
    }
}

void TerminalSession::report_password(Turn& turn, Stamp at, std::string_view what) const {
    report_cleartext_password(turn.context, turn.circuit, at, other(host_), what);
}

}  // namespace nsscope
