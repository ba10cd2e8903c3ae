// HP's extended service access points, which follow LLC SAP 0xFC or 0xF8, or Ethernet type 0x8005.
#pragma once

#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

enum class LanFraming : std::uint8_t { EthernetII, Ieee8023 };

constexpr std::string_view to_string(LanFraming framing) {
    return framing == LanFraming::EthernetII ? "Ethernet II" : "802.3";
}

namespace hp_sap {

enum class Sap : std::uint16_t { Probe = 0x0503 };

struct Header {
    Sap destination = Sap::Probe;
    Sap source = Sap::Probe;
    Bytes payload;
    Bytes header;
};

/// In 802.3 the header starts with three zero bytes, which tell it from IBM's use of SAP 0xFC.
Parsed<Header> parse(Bytes bytes, LanFraming framing);
Buffer encode(const Header& header, LanFraming framing);
void describe(const Header& header, FieldSink& sink);

}  // namespace hp_sap
}  // namespace nsscope
