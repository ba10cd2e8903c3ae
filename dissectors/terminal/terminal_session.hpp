// A terminal and its host, whatever carries them: events in; dialogue, screens, sessions and secrets out.
#pragma once

#include "dissectors/circuit/secrecy.hpp"
#include "dissectors/terminal/session_watch.hpp"

namespace nsscope {

class TerminalSession {
public:
    explicit TerminalSession(const CircuitInfo& circuit);

    /// Returns where the event's bytes hold secrets, as far as is known by now. So a key whose echo is still
    /// to come counts as one.
    Secrets take(Context& context, const CircuitInfo& circuit, const TerminalEvent& event);
    /// The next output answers keys that have not come, so it may be the echo of anything.
    void miss_keys() { blind_ |= host_may_echo_; }
    void close(Context& context, const CircuitInfo& circuit);

private:
    /// The event in hand.
    struct Turn {
        Context& context;
        const CircuitInfo& circuit;
        const TerminalEvent& event;
        Secrets secrets;

        [[nodiscard]] bool is_followed() const { return context.settings.followed == circuit.id; }
        void hide_all() { secrets.push_back({0, event.bytes.size()}); }
    };
    class OutputWatcher;
    /// A key of the event in hand.
    struct FreshKey {
        std::size_t index_in_line = 0;
        std::size_t offset_in_event = 0;
    };

    /// Of an escape sequence that the terminal sends outside block mode.
    enum class KeyState : std::uint8_t { Plain, AfterReturn, Escape, Ansi, Reply };

    // The host's side, in terminal_session.cpp.
    void take_output(Turn& turn);
    void take_text(Turn& turn, Bytes run, std::size_t column);
    void take_control(Turn& turn, std::uint8_t byte);
    void take_read(Turn& turn);
    void take_loss(Turn& turn);
    void finish_output_line(Turn& turn);
    [[nodiscard]] PromptKind prompt() const;
    void tell(Turn& turn, Payload::Kind kind, Stamp at, Bytes text) const;
    void report_screen(Turn& turn, std::optional<terminal::SendKey> key, bool answer_fits = true);
    void report_session(Turn& turn, SessionInfo info) const;

    // The terminal's side, in terminal_input.cpp.
    void take_input(Turn& turn);
    [[nodiscard]] bool starts_block(const TerminalEvent& event, Bytes rest) const;
    /// Each of these two takes bytes from `offset`, at most to the end of a block or line, and returns the
    /// next offset.
    std::size_t take_block(Turn& turn, std::size_t offset);
    std::size_t take_keys(Turn& turn, std::size_t offset);
    void finish_block(Turn& turn);
    void take_answer(Turn& turn, Bytes block);
    /// Returns whether the byte belongs to a sequence or a reply, and so to no line.
    bool skip_sequence(Turn& turn, std::uint8_t byte);
    TypedLine& current_line(Turn& turn);
    /// Returns whether the key ends the line.
    bool press(TypedLine& line, std::uint8_t key);
    /// Masks the secret ones in the event, and draws those that the terminal echoes.
    void show_keys(Turn& turn, TypedLine& line, std::span<const FreshKey> fresh);
    void draw_in_place(const TypedLine& line);
    void erase(TypedLine& line, bool all);
    void end_line(Turn& turn, TypedLine& line);
    void settle_lines(Turn& turn, bool force = false);
    void report_password(Turn& turn, Stamp at, std::string_view what) const;

    terminal::HpTerminal terminal_;
    SessionWatch watch_;
    Side host_ = Side::Called;

    /// The line that the host is writing, without echoes and as it may be shown.
    Buffer said_;
    Stamp said_at_;
    /// The last such line since the user answered.
    std::string last_said_;
    /// The end of the output, with its sequences.
    Buffer tail_;
    /// Since when the user waits.
    std::optional<Stamp> asked_;
    /// The host has written or read since the user answered.
    bool host_spoke_ = true;
    bool host_reads_ = false;
    /// It has been seen to, and it could by what was agreed.
    bool host_echoes_ = false;
    bool host_may_echo_ = false;
    bool after_backspace_ = false;
    /// The rest of this line of output may be the echo of a password.
    bool blind_ = false;
    bool screen_changed_ = false;
    /// The terminal has begun a new line, unless the host's echo is about to.
    bool owes_new_line_ = false;

    TypedLines lines_;
    Buffer continued_;
    /// What was lost may have been a line that the next one continues.
    bool may_continue_ = false;
    KeyState key_state_ = KeyState::Plain;
    /// The start of the next line or block may be missing.
    bool lost_input_ = false;
    std::optional<Buffer> block_;
    terminal::HpTerminal::Request request_ = terminal::HpTerminal::Request::None;
    terminal::SendKey last_key_ = terminal::SendKey::Enter;
};

}  // namespace nsscope
