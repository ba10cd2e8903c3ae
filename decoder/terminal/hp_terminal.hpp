// An HP 2392 or 700/92 terminal, as a value: the host's bytes go in, and a screen comes out. No manual of
// those two models could be had, so it follows those of the 2624A and 2625A, and programs written for the
// later ones.
#pragma once

#include <map>

#include "decoder/core/evidence.hpp"
#include "decoder/terminal/escape.hpp"
#include "decoder/terminal/screen.hpp"

namespace nsscope::terminal {

/// What sends a screen to the host.
enum class SendKey : std::uint8_t { Enter, F1, F2, F3, F4, F5, F6, F7, F8 };

/// "ENTER", "f1".
std::string to_string(SendKey key);
/// The key that sends ESC and this byte, unless the host has defined it otherwise.
std::optional<SendKey> function_key_for(std::uint8_t after_escape);

/// Hears what the terminal does with the host's output. This one does not listen.
class Watcher {
public:
    virtual ~Watcher() = default;
    /// `run` has just been written on the cursor's row, from `column`.
    virtual void text(Bytes /*run*/, std::size_t /*column*/) {}
    /// That many of the last characters were no text after all.
    virtual void retract(std::size_t /*count*/) {}
    virtual void control(std::uint8_t /*byte*/) {}
    /// A sequence has moved the cursor.
    virtual void moved(bool /*to_another_row*/) {}
};

class HpTerminal {
public:
    /// Three pages. Real models have from two to eight.
    static constexpr std::size_t usual_memory_rows = 72;

    explicit HpTerminal(std::size_t memory_rows = usual_memory_rows)
        : display_(memory_rows), memory_rows_(memory_rows) {}

    void write(Bytes output, Watcher& watcher);
    void write(Bytes output);
    /// Shows a key that the terminal echoes by itself.
    void echo(std::uint8_t key, bool secret);
    /// On the cursor's row.
    void mark_secret(std::size_t column) { display_.at(column).is_secret = true; }
    /// Some output was lost, so the screen is in doubt until the host clears it.
    void lose_output();

    /// The fields that a block transfer would send, with their rows in memory.
    [[nodiscard]] std::vector<Field> sent_fields() const;
    /// Draws what ENTER sent, which typing never put on the wire. Returns false, and draws nothing, if that
    /// does not fit the screen.
    bool draw_answer(Bytes block);
    /// The function key that sends these bytes.
    [[nodiscard]] std::optional<SendKey> key_that_sends(Bytes bytes) const;

    [[nodiscard]] Screen screen(const Masking& masking) const;
    /// As the host drew it before it turned format mode on. Null if there is none.
    [[nodiscard]] const std::shared_ptr<const Form>& form() const { return form_; }
    /// Brings `form` up to date, for a host that has drawn fields and has not said that it is done.
    void settle_form();
    /// Of the screen: `Guess` if it rests on sequences that are only recalled.
    [[nodiscard]] Evidence evidence() const { return guessed_ ? Evidence::Guess : Evidence::Inferred; }

    [[nodiscard]] const Display& display() const { return display_; }
    [[nodiscard]] Dialect dialect() const { return parser_.dialect(); }
    [[nodiscard]] bool is_whole() const { return whole_; }
    [[nodiscard]] bool in_block_mode() const { return modes_.block; }
    [[nodiscard]] bool in_format_mode() const { return modes_.format; }
    [[nodiscard]] bool sends_pages() const { return modes_.page.value_or(false); }
    /// Sequences that were skipped.
    [[nodiscard]] std::uint32_t unknown_sequences() const { return unknown_ + parser_.broken(); }

    /// What the host has asked the terminal to send by itself.
    enum class Request : std::uint8_t { None, Model, Block };
    Request take_request() { return std::exchange(request_, Request::None); }

private:
    struct Modes {
        bool block = false;
        bool format = false;
        bool insert = false;
        bool wraps = true;
        /// Strap B: after a carriage return, blanks move the cursor and erase nothing.
        bool blanks_skip = false;
        bool skipping = false;
        /// Strap D, if the host has set it.
        std::optional<bool> page;
        bool shows_controls = false;
        bool has_line_drawing = true;
        bool shifted_out = false;
    };

    /// Bytes that belong to the last sequence.
    struct Counted {
        enum class For : std::uint8_t { Key, Message, FormCache, Printer, PrinterLine };

        For target = For::Printer;
        std::size_t left = 0;
        /// Of the key or the form.
        int number = 0;
        std::size_t label_length = 0;
        bool sets_string = true;
        std::string bytes;
    };

    struct FunctionKey {
        std::string label;
        std::string sends;
    };

    // In hp_terminal.cpp.
    void print(Bytes run, Watcher& watcher);
    /// Moves the cursor to where text can go, and returns the column at which that place ends.
    std::optional<std::size_t> find_room();
    void pass(std::size_t end);
    void obey_control(std::uint8_t byte);
    [[nodiscard]] std::optional<Stretch> stretch_at_cursor() const;
    bool go_to_field(std::size_t memory_row, std::size_t column);
    void go_to_previous_field();
    void blank_fields(bool to_end_of_memory);
    void remember(std::string_view typed);

    // In hp_sequences.cpp. Each returns whether it knows the sequence.
    bool obey(const Sequence& sequence);
    bool move_cursor(char kind);
    bool edit(char kind);
    bool set_state(char kind);
    void clear_screen();
    void reset();
    bool obey_group(const Sequence& sequence);
    bool address_cursor(const Sequence& sequence);
    bool enhance(const Sequence& sequence);
    void set_modes(const Sequence& sequence);
    bool define_key(const Sequence& sequence);
    bool control_labels(const Sequence& sequence);
    bool control_device(const Sequence& sequence);
    void expect(Counted counted);
    void take_counted(std::uint8_t byte);
    void finish_counted();
    void show_stored_form(int number);

    EscapeParser parser_;
    Display display_;
    std::size_t memory_rows_;
    Modes modes_;
    std::optional<Counted> counted_;
    std::array<FunctionKey, function_keys> keys_;
    std::string message_;
    std::map<int, std::string> stored_forms_;
    /// The one that the last sequence asks for.
    std::optional<int> form_to_show_;
    bool showing_form_ = false;
    std::shared_ptr<const Form> form_;
    /// The latest values from fields, in upper case.
    std::vector<std::string> typed_;
    Request request_ = Request::None;
    std::uint32_t unknown_ = 0;
    bool whole_ = true;
    bool guessed_ = false;
};

}  // namespace nsscope::terminal
