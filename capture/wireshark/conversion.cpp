#include "capture/wireshark/conversion.hpp"

#include <wiretap/pcap-encap.h>
#include <wsutil/bitswap.h>

#include <algorithm>
#include <map>

namespace nsscope::wireshark {
namespace {

using capture::LinkNumber;
using capture::PacketDirection;
using capture::Record;
using Storage = std::vector<std::uint8_t>;

constexpr LinkNumber ethernet_link = 1;
constexpr LinkNumber ppp_link = 9;
constexpr LinkNumber fddi_link = 10;
constexpr LinkNumber cisco_hdlc_link = 104;
constexpr LinkNumber frame_relay_link = 107;
constexpr LinkNumber ppp_with_direction_link = 204;
constexpr LinkNumber lapb_link = 207;

// From the nettl format, whose constants libwiretap does not install.
constexpr std::uint32_t nettl_inbound = 0x20000000;
constexpr std::uint32_t nettl_outbound = 0x10000000;
constexpr std::uint16_t nettl_x25_level_2 = 34;

/// libwiretap exports only the mapping the other way.
LinkNumber link_for(int encapsulation) {
    static const std::map<int, LinkNumber> links = [] {
        std::map<int, LinkNumber> inverse;
        for (int link = 0; link < 512; ++link) inverse.emplace(wtap_pcap_encap_to_wtap_encap(link), link);
        inverse.erase(WTAP_ENCAP_UNKNOWN);
        return inverse;
    }();
    const auto found = links.find(encapsulation);
    return found != links.end() && !static_cast<bool>(wtap_encap_requires_phdr(encapsulation))
               ? found->second
               : capture::wiretap_links + static_cast<LinkNumber>(encapsulation);
}

void put_header_back(Record& record, std::initializer_list<std::uint8_t> header, Storage& storage) {
    storage.assign(header);
    storage.insert(storage.end(), record.bytes.begin(), record.bytes.end());
    record.bytes = storage;
    record.length += static_cast<std::uint32_t>(header.size());
}

void convert_lapb(Record& record, bool from_dte, Storage& storage) {
    record.link_type = lapb_link;
    put_header_back(record, {static_cast<std::uint8_t>(from_dte)}, storage);
}

void convert_nettl_x25(Record& record, const nettl_phdr& nettl, Storage& storage) {
    if ((nettl.kind & nettl_inbound) != 0) record.direction = PacketDirection::Inbound;
    if ((nettl.kind & nettl_outbound) != 0) record.direction = PacketDirection::Outbound;
    record.interface = nettl.devid;
    record.link_type = capture::x25_packets;
    if (nettl.subsys == nettl_x25_level_2)
        convert_lapb(record, record.direction == PacketDirection::Outbound, storage);
}

/// Link type 10 has the bits of each address byte in the other order.
void convert_canonical_fddi(Record& record, Storage& storage) {
    constexpr std::size_t addresses_end = 13;
    record.link_type = fddi_link;
    storage.assign(record.bytes.begin(), record.bytes.end());
    if (storage.size() > 1) bitswap_buf_inplace(&storage[1], std::min(storage.size(), addresses_end) - 1);
    record.bytes = storage;
}

}  // namespace

PacketDirection flagged_direction(const wtap_rec& packet) {
    std::uint32_t flags = 0;
    if (packet.block == nullptr ||
        wtap_block_get_uint32_option_value(packet.block, OPT_PKT_FLAGS, &flags) != WTAP_OPTTYPE_SUCCESS) {
        return PacketDirection::Unknown;
    }
    switch (PACK_FLAGS_DIRECTION(flags)) {
        case PACK_FLAGS_DIRECTION_INBOUND: return PacketDirection::Inbound;
        case PACK_FLAGS_DIRECTION_OUTBOUND: return PacketDirection::Outbound;
        default: return PacketDirection::Unknown;
    }
}

std::size_t convert_packet(const wtap_rec& packet, std::span<const std::uint8_t> bytes, Record& record,
                           Storage& storage) {
    const wtap_packet_header& header = packet.rec_header.packet_header;
    record.bytes = bytes;
    record.length = header.len;
    record.direction = flagged_direction(packet);
    record.interface = (packet.presence_flags & WTAP_HAS_INTERFACE_ID) != 0 ? header.interface_id : 0;
    switch (header.pkt_encap) {
        case WTAP_ENCAP_ETHERNET:
        case WTAP_ENCAP_NETTL_ETHERNET: record.link_type = ethernet_link; break;
        case WTAP_ENCAP_FDDI: convert_canonical_fddi(record, storage); break;
        case WTAP_ENCAP_NETTL_FDDI:
        case WTAP_ENCAP_FDDI_BITSWAPPED: record.link_type = fddi_link; break;
        case WTAP_ENCAP_NETTL_RAW_IP:
        case WTAP_ENCAP_RAW_IP: record.link_type = capture::raw_ip_link; break;
        case WTAP_ENCAP_PPP: record.link_type = ppp_link; break;
        case WTAP_ENCAP_PPP_WITH_PHDR:
            record.link_type = ppp_with_direction_link;
            put_header_back(record,
                            {static_cast<std::uint8_t>(static_cast<bool>(header.pseudo_header.p2p.sent))},
                            storage);
            break;
        case WTAP_ENCAP_CHDLC:
        case WTAP_ENCAP_CHDLC_WITH_PHDR: record.link_type = cisco_hdlc_link; break;
        case WTAP_ENCAP_FRELAY:
        case WTAP_ENCAP_FRELAY_WITH_PHDR: record.link_type = frame_relay_link; break;
        case WTAP_ENCAP_NETTL_X25: convert_nettl_x25(record, header.pseudo_header.nettl, storage); break;
        case WTAP_ENCAP_LAPB:
            convert_lapb(record, (header.pseudo_header.dte_dce.flags & FROM_DCE) == 0, storage);
            break;
        case WTAP_ENCAP_SITA: {
            const sita_phdr& sita = header.pseudo_header.sita;
            record.link_type = sita_link;
            put_header_back(
                record,
                {sita.sita_flags, sita.sita_signals, sita.sita_errors1, sita.sita_errors2, sita.sita_proto},
                storage);
            break;
        }
        default: record.link_type = link_for(header.pkt_encap);
    }
    return record.bytes.size() - bytes.size();
}

}  // namespace nsscope::wireshark
