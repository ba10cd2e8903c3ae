// Telnet (RFC 854): a stream of data, with commands and the negotiation of options in between.
#pragma once

#include "decoder/core/text.hpp"

namespace nsscope {

class Layer;

namespace telnet {

inline constexpr std::uint16_t port = 23;

enum class Command : std::uint8_t {
    SubnegotiationEnd = 240,
    Break = 243,
    Interrupt = 244,
    EraseCharacter = 247,
    EraseLine = 248,
    GoAhead = 249,
    Subnegotiation = 250,
    Will = 251,
    Wont = 252,
    Do = 253,
    Dont = 254,
    Iac = 255,
};

enum class Option : std::uint8_t {
    Echo = 1,
    SuppressGoAhead = 3,
    TerminalType = 24,
    WindowSize = 31,
    DisplayLocation = 35,
    SuppressLocalEcho = 45,
    StartTls = 46,
};

/// Data, or one command.
struct Item {
    /// Nothing for data.
    std::optional<Command> command;
    /// Of a negotiation or a subnegotiation.
    std::optional<Option> option;
    /// The data, or a subnegotiation's parameters.
    Bytes bytes;
    /// As much of it as lies in the segment in hand.
    Bytes where;

    /// What the peer says its terminal or its display is, in a subnegotiation.
    [[nodiscard]] std::optional<Bytes> stated_value() const;
};

/// For one direction. An item may be cut anywhere.
class Parser {
public:
    /// Takes the next item off `bytes`; nothing if they end first. Data lacks the NUL after a CR, and has one
    /// IAC for two. The item's views last until the next call.
    std::optional<Item> next(Bytes& bytes);

private:
    enum class State : std::uint8_t { Data, Command, Option, Parameters, ParametersCommand };

    std::optional<Item> take_data(Bytes& bytes);
    /// Returns whether that completes a command.
    bool take_command_byte(std::uint8_t byte);

    State state_ = State::Data;
    Command command_ = Command::Iac;
    std::optional<Option> option_;
    /// Their start, if they are long.
    Buffer parameters_;
    bool after_return_ = false;
};

/// `shown` stands in for the data, which may be a password. Other parameters than a terminal's type,
/// size and display are left out, since they may hold credentials.
void describe(const Item& item, Bytes shown, const Layer& layer);
/// Of a command: "Will Echo".
std::string summary(const Item& item);

}  // namespace telnet
}  // namespace nsscope
