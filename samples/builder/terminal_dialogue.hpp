// A terminal and its host, over VT or Telnet, and the forms that a VPLUS program would draw.
#pragma once

#include "samples/builder/ns_dialogue.hpp"

namespace nsscope::builder {

/// The called side is the host.
class TerminalDialogue {
public:
    virtual ~TerminalDialogue() = default;

    virtual void write(std::string_view text) = 0;
    /// The user types a line, and the host reads it.
    virtual void read(std::string_view typed) = 0;
    /// The same with no echo.
    virtual void read_hidden(std::string_view typed) = 0;
    virtual void set_block_mode(bool on) = 0;
    /// The terminal sends its fields or a function key. `block` lacks the terminator.
    virtual void read_block(std::string_view block) = 0;
};

/// On a connection that is open.
std::unique_ptr<TerminalDialogue> over_vt(TcpDialogue& connection);
/// The host echoes each key.
std::unique_ptr<TerminalDialogue> over_telnet(TcpDialogue& connection);

/// The escape sequences of a form, which is drawn in the order of these calls.
class FormImage {
public:
    FormImage& text(int row, int column, std::string_view words);
    FormImage& title(std::string_view words);
    /// After `label`. `enhancement` is what follows `ESC &d`.
    FormImage& field(int row, std::string_view label, int width, std::string_view enhancement = "J");
    FormImage& display_field(int row, std::string_view label, std::string_view value);
    FormImage& key(int number, std::string_view label);
    /// From clearing the screen to unlocking the keyboard.
    [[nodiscard]] std::string bytes() const;

private:
    std::string image_;
};

/// What ENTER sends of these values and widths.
std::string block_of(std::initializer_list<std::pair<std::string_view, std::size_t>> fields);

/// A clerk logs on, runs a block-mode program, signs on to that, enters two orders and logs off. `pause` is
/// called where the user thinks.
void enter_orders(TerminalDialogue& terminal, std::string_view user, const std::function<void()>& pause);

}  // namespace nsscope::builder
