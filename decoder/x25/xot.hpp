// X.25 over TCP (RFC 1613): a four-byte header before each packet, and the PVC setup packet.
#pragma once

#include <string>

#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

namespace xot {

inline constexpr std::uint16_t port = 1998;
inline constexpr std::size_t header_size = 4;
inline constexpr std::size_t shortest_packet = 3;

/// The length of the record, header included, that starts with these `header_size` bytes.
Parsed<std::size_t> record_length(Bytes header);
/// A stricter test, for finding a record's start in the middle of a stream.
bool could_start_record(Bytes bytes);
Buffer encode(Bytes packet);
void describe(Bytes record, FieldSink& sink);

enum class PvcStatus : std::uint8_t {
    WaitingToConnect = 0x00,
    Connected = 0x12,
    NoSuchPvc = 0x16,
    FlowDiffers = 0x18,
    ProtocolError = 0x1A,
};

/// RFC 1613 section 6.3.
struct PvcSetup {
    std::uint16_t channel = 0;
    std::uint8_t version = 0x81;
    PvcStatus status = PvcStatus::WaitingToConnect;
    std::uint16_t initiator_channel = 0;
    std::uint16_t responder_channel = 0;
    std::uint8_t incoming_window = 2;
    std::uint8_t outgoing_window = 2;
    /// Packet sizes are powers of two, and these are the exponents.
    std::uint8_t incoming_size_log2 = 7;
    std::uint8_t outgoing_size_log2 = 7;
    Bytes initiator_interface;
    Bytes responder_interface;
};

bool is_pvc_setup(Bytes packet);
/// In a reply. RFC 1613 section 6.5 gives status 0 for success, and its own table calls 0x12 connected.
inline bool means_success(PvcStatus status) {
    return status == PvcStatus::Connected || status == PvcStatus{0};
}
Parsed<PvcSetup> parse_pvc_setup(Bytes packet);
Buffer encode(const PvcSetup& setup);
void describe(Bytes record, const PvcSetup& setup, FieldSink& sink);
std::string summary(const PvcSetup& setup);

}  // namespace xot
}  // namespace nsscope
