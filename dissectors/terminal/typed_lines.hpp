// Puts keystrokes together into lines, and matches them with the host's echo.
#pragma once

#include "decoder/core/masking.hpp"
#include "dissectors/terminal/terminal_event.hpp"

namespace nsscope {

/// What the host last asked.
enum class PromptKind : std::uint8_t {
    None,
    Other,
    /// "MPE XL:"
    Logon,
    /// "login:"
    UnixLogin,
    /// ":"
    Command,
    Password,
};

constexpr bool is_mpe_prompt(PromptKind prompt) {
    return prompt == PromptKind::Command || prompt == PromptKind::Logon;
}

struct TypedLine {
    enum class Fate : std::uint8_t { Awaited, Echoed, Silent };
    struct Key {
        std::uint8_t byte = 0;
        Fate fate = Fate::Awaited;
        /// By its place in a command.
        bool secret = false;
        bool erased = false;
    };

    std::vector<Key> keys;
    /// Of its last key.
    Stamp at;
    PromptKind prompt = PromptKind::None;
    Echoer echoer = Echoer::Default;
    /// The lines before it that ended in an ampersand, without that.
    Buffer continues;
    /// How many keys the terminal has echoed.
    std::size_t drawn = 0;
    bool ended = false;
    /// Its last key may have ended it.
    bool may_have_ended = false;
    /// It was typed before the host asked for it.
    bool ahead = false;
    /// Keys before it were lost.
    bool lacks_start = false;
    /// The finding has been raised.
    bool reported = false;

    /// As corrected.
    [[nodiscard]] Buffer text() const;
    /// With `continues`.
    [[nodiscard]] Buffer command() const;
    [[nodiscard]] bool any(Fate fate) const;
    [[nodiscard]] bool has_secret_key() const;
    /// Whether all of it is a secret, as far as is known before any echo.
    [[nodiscard]] bool is_hidden() const { return prompt == PromptKind::Password || lacks_start; }
    /// Whether its keys may be shown although the host has not echoed them.
    [[nodiscard]] bool needs_no_echo() const;
    /// In `text()`.
    [[nodiscard]] Secrets secrets() const;

    void find_secrets();
    /// Returns the key's index, if there was one to erase.
    std::optional<std::size_t> erase_last();
    /// For keys whose echo should have come by now.
    void give_up_echo();
};

class TypedLines {
public:
    /// The one that is being typed, or null.
    TypedLine* open() { return !lines_.empty() && !lines_.back().ended ? &lines_.back() : nullptr; }
    [[nodiscard]] bool empty() const { return lines_.empty(); }
    TypedLine& begin(TypedLine line) { return lines_.emplace_back(std::move(line)); }
    void drop_open() { lines_.pop_back(); }

    struct Match {
        bool is_echo = false;
        bool is_secret = false;
        /// Secret keys got no echo in their turn, and may get it later.
        bool lost_step = false;
    };
    /// For each character that the host prints. `is_secret` is what its place on the screen says.
    Match printed(std::uint8_t byte, bool is_secret);
    /// The host has begun a new line, so a finished one will get no more echo.
    void new_line();
    /// The host reads, and so comes to the first line that was typed ahead. Returns whether there was one.
    bool read(PromptKind prompt);
    /// Whether this is the next echo.
    [[nodiscard]] bool awaits(std::uint8_t byte) const;
    /// Something was lost, so no line that is unfinished or awaits its echo may be shown.
    void doubt_all();

    /// The oldest line, once all is known of it; with `force`, at once.
    std::optional<TypedLine> take_settled(bool force = false);

private:
    std::vector<TypedLine> lines_;
};

}  // namespace nsscope
