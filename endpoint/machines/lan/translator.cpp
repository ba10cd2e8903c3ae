#include "endpoint/machines/lan/translator.hpp"

#include <fmt/format.h>

#include "decoder/ip/arp.hpp"
#include "decoder/ip/tcp.hpp"
#include "endpoint/machines/lan/old_tcp.hpp"

namespace nsscope::endpoint::lan {
namespace {

constexpr MacAddress everyone{{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}};
/// The first tries ask only in the way that goes with the host's framing.
constexpr unsigned native_tries = 2;
constexpr unsigned all_tries = 6;
/// A host that has been silent this long is looked for again, since its card may have been changed.
constexpr std::chrono::seconds trusted_for(60);
constexpr std::size_t most_waiting = 32;
constexpr std::size_t most_strangers = 16;
constexpr std::size_t largest_payload = 1500;

std::optional<ip::Packet> whole_ipv4(Bytes bytes) {
    const auto packet = ip::parse(bytes);
    const bool is_sound =
        packet && !packet->source.is_v6() && !packet->overlong && ip::checksum(packet->header) == 0;
    return is_sound ? std::optional(*packet) : std::nullopt;
}

}  // namespace

Translator::Translator(Settings settings, Time now)
    : own_(std::move(settings.own)), kernel_hears_lan_(settings.kernel_hears_lan), now_(now) {
    std::set<LanFraming> framings;
    for (const Host& host : settings.hosts) {
        neighbours_[host.address] = {host, host.station};
        framings.insert(host.framing);
    }
    for (const LanFraming framing : framings) {
        output_.frames.push_back(
            probe_frame({own_.mac, probe::multicast, framing},
                        {probe::Type::UnsolicitedReply, 0, bytes_of(own_.name), own_.report(framing)}));
    }
}

Translator::Neighbour* Translator::find(const IpAddress& address) {
    const auto found = neighbours_.find(address);
    return found != neighbours_.end() ? &found->second : nullptr;
}

void Translator::tell(Neighbour& neighbour, Trouble trouble, std::string_view text) {
    if (!neighbour.told.insert(trouble).second) return;
    output_.notes.push_back(
        fmt::format("{} at {} {}", neighbour.host.name, to_string(neighbour.host.address), text));
}

void Translator::advance(Time now) {
    now_ = now;
    for (auto& [address, neighbour] : neighbours_) {
        if (neighbour.next_try <= now) search(neighbour);
    }
}

Time Translator::deadline() const {
    Time next = never;
    for (const auto& [address, neighbour] : neighbours_) next = std::min(next, neighbour.next_try);
    return next;
}

void Translator::search(Neighbour& neighbour) {
    if (neighbour.tries == all_tries) return give_up(neighbour);
    // Probe skips 0.
    if (neighbour.tries == 0)
        neighbour.sequence = last_sequence_ = static_cast<std::uint16_t>(last_sequence_ % UINT16_MAX + 1);
    const Host& host = neighbour.host;
    const bool in_both_ways = neighbour.tries++ >= native_tries;
    neighbour.next_try = now_ + probe_step;
    if (in_both_ways || host.framing == LanFraming::Ieee8023) {
        output_.frames.push_back(probe_frame(
            {own_.mac, probe::multicast, host.framing},
            {probe::Type::VnaRequest, neighbour.sequence, {}, path_report::Report{{{host.address}}}}));
    }
    if (in_both_ways || host.framing == LanFraming::EthernetII) {
        output_.frames.push_back(
            frame_of({own_.mac, everyone}, EtherType::Arp,
                     arp::encode({.sender = {own_.mac, own_.address}, .target = {{}, host.address}})));
    }
}

void Translator::give_up(Neighbour& neighbour) {
    neighbour.mac.reset();
    neighbour.tries = 0;
    neighbour.next_try = never;
    for (const Buffer& packet : std::exchange(neighbour.waiting, {})) {
        ++counts_.dropped;
        output_.packets.push_back(unreachable(*ip::parse(packet)));
    }
    tell(neighbour, Trouble::Silent,
         "answers neither Probe nor ARP. Check that its network is started, or give its card's address as "
         "station.");
}

void Translator::learn(Neighbour& neighbour, const MacAddress& mac) {
    if (neighbour.host.station) return;
    // Two cards that claim one address must not fill the log.
    if (!neighbour.mac || (neighbour.mac != mac && now_ - neighbour.heard > trusted_for)) {
        output_.notes.push_back(fmt::format("{} is at {}", neighbour.host.name, to_string(mac)));
    }
    neighbour.mac = mac;
    neighbour.heard = now_;
    neighbour.tries = 0;
    neighbour.next_try = never;
    neighbour.told.erase(Trouble::Silent);
    for (Buffer& packet : std::exchange(neighbour.waiting, {})) send(neighbour, std::move(packet));
}

void Translator::send(Neighbour& neighbour, Buffer packet) {
    if (neighbour.mac) {
        ++counts_.sent;
        output_.frames.push_back(ip_frame({own_.mac, *neighbour.mac, neighbour.host.framing}, packet));
    } else if (neighbour.waiting.size() < most_waiting) {
        neighbour.waiting.push_back(std::move(packet));
    } else {
        ++counts_.dropped;
    }
    const bool is_sure = neighbour.host.station || (neighbour.mac && now_ - neighbour.heard < trusted_for);
    if (!is_sure && neighbour.tries == 0) search(neighbour);
}

void Translator::from_kernel(Bytes bytes) {
    const auto packet = whole_ipv4(bytes);
    Neighbour* neighbour = packet ? find(packet->destination) : nullptr;
    // The kernel also sends IPv6's and IGMP's greetings to any new device.
    if (neighbour == nullptr) return;
    const Bytes sound = whole(*packet);
    const auto safe = neighbour->host.is_mpe_v ? fit_for_mpe_v(*packet) : Buffer(sound.begin(), sound.end());
    if (!safe)
        tell(*neighbour, Trouble::UnsafeSyn, "was spared a segment that could not be made safe for MPE V.");
    if (!safe ||
        safe->size() + (neighbour->host.framing == LanFraming::Ieee8023 ? llc_size : 0) > largest_payload) {
        ++counts_.dropped;
        return;
    }
    send(*neighbour, *safe);
}

void Translator::from_lan(Bytes bytes, Offload offload) {
    const auto arrival = read_frame(bytes, own_.mac);
    if (!arrival || arrival->hop.from == own_.mac) return;
    if (arrival->probe) take_probe(arrival->hop, *arrival->probe);
    if (!arrival->arp.empty()) take_arp(arrival->hop, arrival->arp);
    if (!arrival->ip.empty()) take_ip(arrival->hop, arrival->ip, offload);
}

void Translator::take_probe(const Hop& hop, const probe::Message& message) {
    if (const auto reply = own_.answer(message, hop.framing)) {
        output_.frames.push_back(probe_frame(hop.back_from(own_.mac), *reply));
    }
    for (auto& [address, neighbour] : neighbours_) {
        const bool answers = message.type == probe::Type::VnaReply && hop.to == own_.mac &&
                             neighbour.tries > 0 && message.sequence == neighbour.sequence;
        const bool announces =
            message.type == probe::Type::UnsolicitedReply && message.report &&
            std::any_of(message.report->paths.begin(), message.report->paths.end(),
                        [&own = address](const auto& path) { return path.address == own; });
        if (answers || announces) learn(neighbour, hop.from);
    }
}

void Translator::take_arp(const Hop& hop, Bytes bytes) {
    const auto packet = arp::parse(bytes);
    Neighbour* neighbour = packet && packet->has_parties ? find(packet->sender.ip) : nullptr;
    if (neighbour == nullptr || packet->sender.mac.is_multicast()) return;
    // The kernel may not: its way back to this host is not the LAN.
    if (packet->operation == arp::Operation::Request && packet->target.ip == own_.address) {
        output_.frames.push_back(
            frame_of(hop.back_from(own_.mac), EtherType::Arp,
                     arp::encode({arp::Operation::Reply, true, {own_.mac, own_.address}, packet->sender})));
    }
    learn(*neighbour, packet->sender.mac);
}

void Translator::take_stranger(const Hop& hop, const IpAddress& address) {
    if (hop.framing != LanFraming::Ieee8023 || strangers_.size() >= most_strangers ||
        !strangers_.insert(address).second)
        return;
    output_.notes.push_back(fmt::format(
        R"({} calls in 802.3, and is not answered. Add it to the network file with framing = "ieee802".)",
        to_string(address)));
}

void Translator::take_ip(const Hop& hop, Bytes bytes, Offload offload) {
    const auto packet = whole_ipv4(bytes);
    if (!packet || hop.to != own_.mac) return;
    Neighbour* neighbour = find(packet->source);
    if (neighbour == nullptr) return take_stranger(hop, packet->source);
    learn(*neighbour, hop.from);
    if (hop.framing == LanFraming::Ieee8023 && neighbour->host.framing != hop.framing) {
        tell(*neighbour, Trouble::OtherFraming,
             R"(speaks 802.3, and is answered in Ethernet II. Give it framing = "ieee802".)");
    }
    const TcpChecksum checksum = checksum_of(*packet);
    const bool is_sound = checksum == TcpChecksum::Right || offload == Offload::Yes;
    if (!is_sound && checksum != TcpChecksum::Absent) {
        ++counts_.dropped;
        return checksum == TcpChecksum::Wrong ? tell(*neighbour, Trouble::WrongChecksum,
                                                     "sent a segment with a wrong checksum. If its "
                                                     "connections stall, turn checksums on in its NMMGR.")
                                              : tell(*neighbour, Trouble::Fragments,
                                                     "sends TCP in fragments and without checksums, which "
                                                     "cannot be added. Turn them on in its NMMGR.");
    }
    ++counts_.received;
    if (is_sound && hop.framing == LanFraming::EthernetII && kernel_hears_lan_) return;
    const bool needs_one = checksum != TcpChecksum::Right && !packet->fragment.more &&
                           tcp::parse(packet->payload, packet->payload.size());
    counts_.checksummed += needs_one ? 1 : 0;
    const Bytes sound = whole(*packet);
    Buffer passed = needs_one ? with_checksum(*packet) : Buffer(sound.begin(), sound.end());
    // Or the kernel would agree to options that its answer then loses.
    if (neighbour->host.is_mpe_v) passed = fit_for_mpe_v(*ip::parse(passed)).value_or(passed);
    output_.packets.push_back(std::move(passed));
}

}  // namespace nsscope::endpoint::lan
