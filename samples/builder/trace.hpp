// Constructs captures, for the samples, the tests and the benchmark.
#pragma once

#include <functional>
#include <string>

#include "decoder/ip/ip.hpp"
#include "decoder/link/ethernet.hpp"
#include "decoder/ns/hp_sap.hpp"
#include "dissectors/model/frame.hpp"

namespace nsscope::builder {

using namespace std::chrono_literals;

/// Throws `std::invalid_argument` unless `text` is hex.
Buffer hex(std::string_view text);
inline Buffer text(std::string_view characters) { return {characters.begin(), characters.end()}; }
inline Buffer operator+(Buffer left, const Buffer& right) {
    append(left, right);
    return left;
}

struct Host {
    MacAddress mac;
    IpAddress ip;
    LanFraming framing = LanFraming::EthernetII;
    /// HP 3000s usually send none.
    bool checksums = true;
    std::uint8_t type_of_service = 0;
    std::uint8_t time_to_live = 64;
    std::vector<std::uint16_t> vlans;
};

/// 192.0.2.`number`, with a MAC address that ends in `number`.
Host host(std::uint8_t number);
/// The same as a classic HP 3000: 802.3 with SAP 6, and no TCP checksums.
Host classic_hp3000(std::uint8_t number);

struct TraceFrame {
    LinkType link_type = LinkType::Ethernet;
    Direction direction = Direction::Unknown;
    Duration time{};
    Buffer bytes;
    std::uint32_t length = 0;

    [[nodiscard]] Frame view() const { return {link_type, 0, direction, time, bytes, length}; }
};

class Trace {
public:
    /// Each frame comes one `tick` after the last.
    void add(LinkType link_type, Buffer bytes, Direction direction = Direction::Unknown);
    void add_ethernet(const Host& from, MacAddress to, EtherType type, Bytes payload);
    /// Fills in the addresses, and frames the packet as `from` does.
    void add_ip(const Host& from, const Host& to, ip::Packet packet);

    void wait(Duration time) { now_ += time; }
    /// As a snap length would.
    void cut_last(std::size_t length) { frames.back().bytes.resize(length); }
    /// As a capture that drops a frame would.
    void lose_last() { frames.pop_back(); }

    /// Writes pcap or pcapng, as the name says.
    void save(const std::string& path) const;

    std::vector<TraceFrame> frames;
    Duration tick = 2ms;

private:
    /// 1 July 1988.
    Duration now_ = 583'718'400s;
};

}  // namespace nsscope::builder
