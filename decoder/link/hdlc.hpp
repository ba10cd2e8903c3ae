// The control field that LAPB and LLC share (X.25 section 2.3.2), and the two frames around it.
#pragma once

#include <string>

#include "decoder/link/ethernet.hpp"

namespace nsscope {

/// How sequence numbers count, in LAPB, LLC and the X.25 packet layer alike.
enum class Modulo : std::uint8_t { Eight = 8, Extended = 128 };

/// How many steps it takes to count from `from` up to `to`.
constexpr std::uint8_t steps(std::uint8_t from, std::uint8_t to, Modulo modulo) {
    return static_cast<std::uint8_t>((256U + to - from) % code_of(modulo));
}

constexpr std::uint8_t successor(std::uint8_t number, Modulo modulo) {
    return static_cast<std::uint8_t>((number + 1U) % code_of(modulo));
}

namespace hdlc {

/// The control byte with its sequence numbers and P/F bit cleared.
enum class Kind : std::uint8_t {
    Information = 0x00,
    ReceiveReady = 0x01,
    ReceiveNotReady = 0x05,
    Reject = 0x09,
    SelectiveReject = 0x0D,
    UnnumberedInformation = 0x03,
    DisconnectedMode = 0x0F,
    Sabm = 0x2F,
    Disconnect = 0x43,
    UnnumberedAck = 0x63,
    SabmExtended = 0x6F,
    FrameReject = 0x87,
};

struct Control {
    Kind kind = Kind::UnnumberedInformation;
    std::uint8_t send_number = 0;
    std::uint8_t receive_number = 0;
    bool poll_final = false;
    /// The field as it stood in the frame, one or two bytes.
    Bytes raw;

    /// I and S frames carry N(R); U frames do not.
    [[nodiscard]] bool is_numbered() const { return (code_of(kind) & 3U) != 3; }
};

/// "I N(S)=2 N(R)=5 P".
std::string summary(const Control& control);

}  // namespace hdlc

namespace lapb {

/// X.25 section 2.4.2: commands to the DTE and its responses carry A; those to the DCE carry B.
enum class Address : std::uint8_t { B = 0x01, A = 0x03, MultilinkD = 0x07, MultilinkC = 0x0F };

struct Frame {
    Address address = Address::B;
    hdlc::Control control;
    Bytes payload;
    Bytes header;
};

Parsed<Frame> parse(Bytes bytes, Modulo modulo);
Buffer encode(const Frame& frame, Modulo modulo);
void describe(const Frame& frame, bool from_dte, FieldSink& sink);

}  // namespace lapb

namespace llc {

enum class Sap : std::uint8_t { Ip = 0x06, X25 = 0x7E, Snap = 0xAA, HpManagement = 0xF8, HpExtended = 0xFC };

struct Snap {
    std::uint32_t organization = 0;
    EtherType type{};

    /// RFC 1042's and 802.1H's organization codes say that the protocol number is an Ethernet type.
    [[nodiscard]] bool has_ether_type() const { return organization == 0 || organization == 0xF8; }
};

struct Frame {
    Sap destination{};
    /// With the response bit, which is its lowest.
    Sap source{};
    hdlc::Control control;
    std::optional<Snap> snap;
    Bytes payload;
    Bytes header;
};

Parsed<Frame> parse(Bytes bytes);
Buffer encode(const Frame& frame);
void describe(const Frame& frame, FieldSink& sink);

}  // namespace llc
}  // namespace nsscope
