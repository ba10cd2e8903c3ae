// NS Virtual Terminal, between a host's application monitor (AM) and a terminal monitor (TM). The layout is
// as freevt3k implements it.
#pragma once

#include "decoder/core/answered.hpp"
#include "decoder/core/text.hpp"

namespace nsscope {

class FieldSink;

namespace vt {

inline constexpr std::uint16_t message_port = 1537;
inline constexpr std::uint16_t stream_port = 1570;
/// The length and the protocol number.
inline constexpr std::size_t prefix_size = 3;
inline constexpr std::size_t header_size = 8;

/// A request's message type in the high byte, and its primitive in the low one. Responses have the next type.
enum class Operation : std::uint16_t {
    TmNegotiate = 0x0000,
    AmNegotiate = 0x0001,
    Terminate = 0x0002,
    LogonInfo = 0x0003,
    Read = 0x0200,
    Write = 0x0201,
    WriteRead = 0x0202,
    Abort = 0x0204,
    SetBreak = 0x0400,
    SetDriver = 0x0401,
    InvokeBreak = 0x0600,
    MpeSet = 0x0800,
    MpeGet = 0x0801,
    DeviceSet = 0x0A00,
    DeviceGet = 0x0A01,
};

enum class Echo : std::uint8_t { Off = 1, OffOnce = 2, On = 3, OnOnce = 4 };

struct Message {
    Operation operation = Operation::Read;
    bool response = false;
    /// A response repeats its request's.
    std::uint16_t number = 0;
    /// What is written or typed, without carriage control; a logon's text; or a terminal's node name.
    Bytes text;
    /// What a set driver request or an AM negotiate does to the echo.
    std::optional<Echo> echo;
    /// Whether a set driver request turns one of the block modes on or off.
    std::optional<bool> block_mode;
    std::string_view defect;
    Bytes whole;

    [[nodiscard]] bool reads() const {
        return operation == Operation::Read || operation == Operation::WriteRead;
    }
    [[nodiscard]] bool is_input() const { return response && reads(); }
    [[nodiscard]] bool is_output() const { return !response && (reads() || operation == Operation::Write); }
};

/// The length of the message that starts with these `prefix_size` bytes.
Parsed<std::size_t> message_length(Bytes prefix);
/// A stricter test, on `header_size` bytes, for finding a message's start in the middle of a stream.
bool could_start_message(Bytes header);

Parsed<Message> parse(Bytes bytes);
/// `body` is what follows the header.
Buffer encode(Operation operation, bool response, std::uint16_t number, Bytes body);

/// `shown` stands in for the message's text, which may be a password.
void describe(const Message& message, std::string_view shown, const Answered* answered, FieldSink& sink);
/// Without the text: "Read response, timeout".
std::string summary(const Message& message);
/// What the terminal gets for a write's carriage control.
struct Spacing {
    std::string before;
    std::string after;
};
Spacing spacing_of(const Message& write);

struct ReadRequest {
    std::uint16_t most_bytes = 0;
    /// The terminal gets a line feed when the read ends.
    bool feeds_line = true;
};
ReadRequest read_request_of(const Message& read);

bool ends_failed_logon(const Message& message);
/// Whether it is something that the person at the terminal would notice, other than text.
bool is_event(const Message& message);

}  // namespace vt
}  // namespace nsscope
