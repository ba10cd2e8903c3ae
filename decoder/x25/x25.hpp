// The X.25 packet layer (ITU-T X.25 section 5), modulo 8 and 128.
//
// Once the three-byte header is there, `parse` gives a packet. A fault further in is reported in
// `Packet::defect`, and what came before it is still set.
#pragma once

#include <string>

#include "decoder/fields/x25.hpp"
#include "decoder/link/hdlc.hpp"

namespace nsscope::x25 {

/// A request and its indication, or an accept and its "connected", are one packet type on the wire.
enum class Type : std::uint8_t {
    Data = 0x00,
    ReceiveReady = 0x01,
    ReceiveNotReady = 0x05,
    Reject = 0x09,
    Call = 0x0B,
    CallAccepted = 0x0F,
    Clear = 0x13,
    ClearConfirmation = 0x17,
    Reset = 0x1B,
    ResetConfirmation = 0x1F,
    Interrupt = 0x23,
    InterruptConfirmation = 0x27,
    Diagnostic = 0xF1,
    Registration = 0xF3,
    RegistrationConfirmation = 0xF7,
    Restart = 0xFB,
    RestartConfirmation = 0xFF,
};

/// What the first byte of call user data announces (X.263).
enum class ProtocolId : std::uint8_t { X29 = 0x01, Snap = 0x80, Ipv6 = 0x8E, Ipv4 = 0xCC };

/// Why a call was cleared, or a circuit or line reset or restarted.
struct Reason {
    std::uint8_t cause = 0;
    std::optional<std::uint8_t> diagnostic;

    /// Causes from 1 to 127 are the network's; a DTE may send only the others.
    [[nodiscard]] bool is_from_network() const { return cause != 0 && cause < 0x80; }
};

inline constexpr std::size_t longest_interrupt = 32;

struct Addresses {
    /// X.121 digits. A half-byte above 9 is shown as a hex letter.
    std::string called;
    std::string calling;
    /// The whole block, with its lengths.
    Bytes raw;
};

struct Packet {
    Modulo modulo = Modulo::Eight;
    std::uint16_t channel = 0;
    Type type = Type::Data;
    /// The Q bit of data. In call set-up and clearing it is the A bit: addresses are in TOA/NPI form.
    bool qualified = false;
    bool delivery_confirmation = false;
    bool more = false;
    std::uint8_t send_number = 0;
    std::uint8_t receive_number = 0;
    /// In a diagnostic packet, only the diagnostic counts.
    Reason reason;
    std::optional<Addresses> addresses;
    /// The facility field, or the registration field.
    std::optional<Bytes> facilities;
    /// Data; call, called or clear user data; interrupt data; or a diagnostic's explanation.
    Bytes user_data;
    std::string_view defect;
    Bytes whole;

    [[nodiscard]] bool has_receive_number() const {
        return type == Type::Data || type == Type::ReceiveReady || type == Type::ReceiveNotReady ||
               type == Type::Reject;
    }
    [[nodiscard]] bool has_known_type() const {
        return type == Type::Data || names::x25_packet_types.find(code_of(type)) != nullptr;
    }
    /// Restart, diagnostic and registration packets concern the line, not a circuit.
    [[nodiscard]] bool is_for_line() const { return code_of(type) >= code_of(Type::Diagnostic); }
};

Parsed<Packet> parse(Bytes bytes);
/// Writes addresses in the ordinary form, not TOA/NPI.
Buffer encode(const Packet& packet);

/// The packets of a message that ends in the packet being described.
struct Reassembled {
    std::size_t packets = 0;
    std::size_t length = 0;
};

void describe(const Packet& packet, FieldSink& sink);
void describe(const Reassembled& message, Bytes bytes, FieldSink& sink);
std::string summary(const Packet& packet);

/// The table of causes for a clear, reset, restart or registration confirmation.
const ValueNames& cause_names(Type type);
/// "cause 13 (Not obtainable), diagnostic 64 (...)".
std::string reason_text(Type type, const Reason& reason);

}  // namespace nsscope::x25
