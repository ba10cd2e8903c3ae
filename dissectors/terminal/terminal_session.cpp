// The host's side of a session. The terminal's is in terminal_input.cpp.
#include "dissectors/terminal/terminal_session.hpp"

namespace nsscope {
namespace {

constexpr std::size_t longest_output_line = 1024;

}  // namespace

class TerminalSession::OutputWatcher final : public terminal::Watcher {
public:
    OutputWatcher(TerminalSession& session, Turn& turn) : session_(session), turn_(turn) {}

    void text(Bytes run, std::size_t column) override { session_.take_text(turn_, run, column); }
    void retract(std::size_t count) override {
        session_.said_.resize(session_.said_.size() - std::min(count, session_.said_.size()));
    }
    void control(std::uint8_t byte) override { session_.take_control(turn_, byte); }
    void moved(bool to_another_row) override {
        Buffer& said = session_.said_;
        if (to_another_row) {
            session_.finish_output_line(turn_);
        } else if (!said.empty() && said.back() != ' ') {
            said.push_back(' ');
        }
    }

private:
    TerminalSession& session_;
    Turn& turn_;
};

TerminalSession::TerminalSession(const CircuitInfo& circuit) : lost_input_(circuit.start != Start::Call) {
    if (lost_input_) terminal_.lose_output();
}

Secrets TerminalSession::take(Context& context, const CircuitInfo& circuit, const TerminalEvent& event) {
    using enum TerminalEvent::Kind;
    Turn turn{context, circuit, event};
    watch_.touch(event.at);
    switch (event.kind) {
        case Output: take_output(turn); break;
        case Read: take_read(turn); break;
        case Keys:
        case PartOfLine:
        case Line:
        case Block: take_input(turn); break;
        case LoggedOn:
            watch_.logged_on(chars_of(event.bytes));
            turn.secrets = logon::find_typed_passwords(event.bytes);
            break;
        case LogonFailed: watch_.conclude(LogonResult::Failed); break;
        case Remark:
            finish_output_line(turn);
            tell(turn, Payload::Kind::Event, event.at, event.bytes);
            break;
        case Loss: take_loss(turn); break;
    }
    if (event.at.frame == context.now.frame) {
        if (watch_.info().logon != LogonResult::Failed)
            context.report.terminal_user = watch_.info().names.text();
        if (terminal_.form()) context.report.terminal_form = terminal_.form()->id;
    }
    return std::move(turn.secrets);
}

void TerminalSession::close(Context& context, const CircuitInfo& circuit) {
    const TerminalEvent event{.at = watch_.info().last};
    Turn turn{context, circuit, event};
    if (block_ && !block_->empty()) finish_block(turn);
    if (TypedLine* line = lines_.open()) line->ended = line->needs_no_echo();
    if (lines_.empty()) watch_.prompted(prompt(), false);
    settle_lines(turn, true);
    finish_output_line(turn);
    terminal_.settle_form();
    report_screen(turn, std::nullopt);
    report_session(turn, watch_.info());
}

void TerminalSession::take_output(Turn& turn) {
    const Bytes bytes = turn.event.bytes;
    host_ = turn.event.side;
    host_may_echo_ |= turn.event.echoer == Echoer::Host && !terminal_.in_block_mode();
    if (!bytes.empty() && std::exchange(owes_new_line_, false) && !lines_.awaits(bytes.front()) &&
        bytes.front() != '\r') {
        terminal_.echo('\r', false);
        if (bytes.front() != '\n') terminal_.echo('\n', false);
    }
    OutputWatcher watcher(*this, turn);
    const bool was_whole = terminal_.is_whole();
    terminal_.write(bytes, watcher);
    if (!was_whole && terminal_.is_whole() && !block_) blind_ = lost_input_ = false;
    if (const auto request = terminal_.take_request(); request != terminal::HpTerminal::Request::None)
        request_ = request;
    // What never reaches the screen may hold a logon too, as a function key's text can.
    const std::size_t before = tail_.size();
    append(tail_, bytes);
    for (const Secret& secret : past_first(before, logon::find_passwords(tail_, Charset::Roman8)))
        turn.secrets.push_back(secret);
    const Bytes kept = Bytes(tail_).last(std::min(tail_.size(), logon::longest));
    tail_ = Buffer(kept.begin(), kept.end());
}

void TerminalSession::take_text(Turn& turn, Bytes run, std::size_t column) {
    const terminal::Display& display = terminal_.display();
    const terminal::ColumnSet secret_places =
        terminal::secret_columns(display.memory(), display.memory_row());
    const auto offset = static_cast<std::size_t>(run.data() - turn.event.bytes.data());
    for (std::size_t i = 0; i < run.size(); ++i) {
        // An erased key is echoed as backspace, blank, backspace.
        if (std::exchange(after_backspace_, false) && run[i] == ' ') continue;
        const bool in_secret_place = secret_places[column + i] && run[i] != ' ';
        const TypedLines::Match match = lines_.printed(run[i], in_secret_place);
        blind_ |= match.lost_step;
        const bool secret = in_secret_place || match.is_secret || (blind_ && !match.is_echo);
        if (secret) turn.secrets.push_back({offset + i, 1});
        // The screen knows its own secret places, and forgets them with the marks that make them.
        if (secret && (!in_secret_place || match.is_echo)) terminal_.mark_secret(column + i);
        settle_lines(turn);
        screen_changed_ = true;
        if (match.is_echo) continue;

        if (const auto asked = std::exchange(asked_, std::nullopt); asked && turn.context.settings.sessions) {
            turn.context.report.responses.push_back(
                {turn.circuit.id, turn.context.timebase.waited(*asked, turn.event.at)});
        }
        host_spoke_ = true;
        if (said_.empty()) said_at_ = turn.event.at;
        const bool is_line = display.line()[column + i].is_line_drawing;
        said_.push_back(secret && turn.context.settings.masking.hides() ? '*' : (is_line ? ' ' : run[i]));
        if (said_.size() >= longest_output_line) finish_output_line(turn);
    }
    if (secret_places.any() && !turn.secrets.empty()) turn.context.note_secret(turn.circuit);
}

void TerminalSession::take_control(Turn& turn, std::uint8_t byte) {
    after_backspace_ = byte == '\b';
    if (byte == terminal::ascii::dc1) return take_read(turn);
    if (byte == '\t' && !said_.empty()) said_.push_back(' ');
    if (byte != '\r' && byte != '\n') return;
    lines_.new_line();
    settle_lines(turn);
    finish_output_line(turn);
    if (byte != '\n') return;
    blind_ = false;
    if (!block_) lost_input_ = false;
}

void TerminalSession::take_read(Turn& turn) {
    lines_.new_line();
    settle_lines(turn);
    finish_output_line(turn);
    const PromptKind asked = prompt();
    // What comes next is the start of a command, or of a block.
    const bool starts_afresh = is_mpe_prompt(asked) || terminal_.in_format_mode();
    if (starts_afresh && lines_.open() == nullptr && !block_) lost_input_ = false;
    const bool answered = lines_.read(asked);
    watch_.prompted(asked, answered);
    host_spoke_ = !answered;
    host_reads_ = true;
    settle_lines(turn);
}

void TerminalSession::take_loss(Turn& turn) {
    finish_output_line(turn);
    asked_.reset();
    if (turn.event.side == host_) {
        terminal_.lose_output();
        tail_.clear();
    } else {
        key_state_ = KeyState::Plain;
        may_continue_ = true;
    }
    // Keys, their echo or the prompt for them may be missing.
    blind_ = host_may_echo_;
    lost_input_ = true;
    lines_.doubt_all();
}

void TerminalSession::finish_output_line(Turn& turn) {
    if (said_.empty()) return;
    // Only a whole line shows some passwords for what they are.
    const Buffer line =
        turn.context.settings.masking.apply(said_, logon::find_passwords(said_, Charset::Roman8));
    said_.clear();
    const std::string_view text = without_blanks(chars_of(line));
    if (text.empty()) return;
    last_said_ = text.substr(text.size() - std::min(text.size(), terminal::screen_columns));
    watch_.host_said(text);
    tell(turn, Payload::Kind::Output, said_at_, slice(line, 0, chars_of(line).find_last_not_of(' ') + 1));
}

PromptKind TerminalSession::prompt() const {
    const terminal::Display& display = terminal_.display();
    if (terminal::secret_columns(display.memory(), display.memory_row())[display.column()])
        return PromptKind::Password;
    const std::string before = terminal::text_of(display.line(), 0, display.column());
    // A terminal whose echo is off may get its next prompt on the same row.
    const std::string_view latest = said_.empty() ? std::string_view(last_said_) : chars_of(said_);
    if (const PromptKind kind = prompt_kind(latest);
        kind == PromptKind::Password &&
        (!said_.empty() || latest.find_last_of(":?>") != std::string_view::npos))
        return kind;
    const PromptKind kind = prompt_kind(before);
    return kind == PromptKind::None && !latest.empty() ? PromptKind::Other : kind;
}

void TerminalSession::tell(Turn& turn, Payload::Kind kind, Stamp at, Bytes text) const {
    if (!turn.is_followed()) return;
    Payload payload{
        .at = at, .side = turn.event.side, .kind = kind, .charset = turn.context.charset_of(turn.circuit)};
    if (kind == Payload::Kind::Event) {
        payload.remark = chars_of(text);
    } else {
        payload.side = kind == Payload::Kind::Output ? host_ : other(host_);
        payload.shown.assign(text.begin(), text.end());
    }
    turn.context.report.payloads.push_back(std::move(payload));
}

void TerminalSession::report_screen(Turn& turn, std::optional<terminal::SendKey> key, bool answer_fits) {
    const bool unchanged = !std::exchange(screen_changed_, false);
    if (terminal_.form()) watch_.showed(*terminal_.form());
    const Settings& settings = turn.context.settings;
    if ((!settings.screens && !turn.is_followed()) || terminal_.dialect() == terminal::Dialect::Ansi) return;
    const logon::Names& names = watch_.info().names;
    turn.context.report.screens.push_back(
        {.circuit = turn.circuit.id,
         .at = turn.event.at,
         .screen = std::make_shared<const terminal::Screen>(terminal_.screen(settings.masking)),
         .form = terminal_.form(),
         .key = key,
         .user = logon::Names{names.user, names.account}.text(),
         .evidence = terminal_.evidence(),
         .whole = terminal_.is_whole() && answer_fits,
         .unchanged = unchanged});
}

void TerminalSession::report_session(Turn& turn, SessionInfo info) const {
    if (!turn.context.settings.sessions) return;
    info.circuit = turn.circuit.id;
    info.duration = turn.context.timebase.between(info.first, info.last);
    info.first = turn.context.timebase.likely(info.first);
    info.dialect = terminal_.dialect();
    info.unknown_sequences = terminal_.unknown_sequences();
    turn.context.report.sessions.push_back(std::move(info));
}

}  // namespace nsscope
