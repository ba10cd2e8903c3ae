#include "endpoint/gateway/gateway.hpp"

#include <fmt/format.h>
#include <net/if.h>

namespace nsscope::endpoint {

std::vector<lan::Host> marked_hosts(const NodeSettings& settings) {
    std::vector<lan::Host> hosts;
    for (const NetworkFile::Node& node : settings.network.nodes) {
        const bool is_mpe_v = node.system == NetworkFile::System::MpeV;
        if (node.name == settings.own.name ||
            !(is_mpe_v || node.framing == LanFraming::Ieee8023 || node.station))
            continue;
        const std::size_t before = hosts.size();
        for (const std::string& text : node.addresses) {
            if (const auto address = IpAddress::parse(text);
                address && !address->is_v6() && !inet::is_loopback(*address)) {
                hosts.push_back({node.name, *address, node.framing, is_mpe_v, node.station});
            }
        }
        if (hosts.size() == before)
            settings.tell(node.name + " has no IPv4 address in the network file, so it is left out");
    }
    return hosts;
}

Gateway::Gateway(Loop& loop, const NodeSettings& settings, const std::vector<lan::Host>& hosts)
    : loop_(loop),
      settings_(settings),
      hosts_(hosts),
      ports_(open_ports()),
      device_(settings.own.interface, settings.address, hosts),
      translator_({{lower_case(settings.own.name), settings.address, ports_.front().mac()},
                   hosts,
                   kernel_hears(settings.own.interface)},
                  Clock::now()),
      watch_(loop, device_.handle(), [this] { read_device(); }),
      timer_(loop,
             [this] {
                 translator_.advance(Clock::now());
                 pass_on();
             }),
      inspection_(loop, [this] { check_interface(); }) {
    pass_on();
    check_interface();
}

std::list<LanPort> Gateway::open_ports() {
    std::list<LanPort> ports;
    for (const EtherType type : {LanPort::ieee_802, EtherType::HpExtended, EtherType::Arp, EtherType::Ipv4}) {
        ports.emplace_back(loop_, settings_.own.interface, type, [this](const LanPort::Frame& frame) {
            translator_.advance(Clock::now());
            translator_.from_lan(frame.bytes, frame.is_offloaded ? lan::Translator::Offload::Yes
                                                                 : lan::Translator::Offload::No);
            pass_on();
        });
    }
    ports.front().join(probe::multicast);
    std::vector<IpAddress> senders(hosts_.size());
    std::transform(hosts_.begin(), hosts_.end(), senders.begin(),
                   [](const lan::Host& each) { return each.address; });
    ports.back().hear_only(senders);
    return ports;
}

void Gateway::read_device() {
    std::array<std::uint8_t, 2048> packet{};
    const ssize_t count = read(device_.handle().get(), packet.data(), packet.size());
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        failure_ = device_.name() + " has been removed";
        return loop_.stop();
    }
    translator_.advance(Clock::now());
    translator_.from_kernel(slice(packet, 0, static_cast<std::size_t>(std::max<ssize_t>(count, 0))));
    pass_on();
}

void Gateway::pass_on() {
    const lan::Translator::Output output = translator_.take_output();
    for (const Buffer& frame : output.frames) unsent_ += ports_.front().send(frame) ? 0U : 1U;
    for (const Buffer& packet : output.packets)
        unsent_ += write(device_.handle().get(), packet.data(), packet.size()) < 0 ? 1U : 0U;
    for (const std::string& note : output.notes) settings_.tell(note);
    timer_.set(translator_.deadline());
}

/// A raw socket stays deaf when its interface is made anew, as when an adapter is plugged in again.
void Gateway::check_interface() {
    inspection_.set(Clock::now() + std::chrono::seconds(2));
    if (std::cmp_equal(if_nametoindex(settings_.own.interface.c_str()), ports_.front().index())) return;
    failure_ = settings_.own.interface + " has been removed. Start the gateway again when it is back.";
    loop_.stop();
}

std::string Gateway::summary() const {
    std::string text = fmt::format("gateway  {} at {} and {}, from {} to {}, MTU {}\n", settings_.own.name,
                                   to_string(settings_.address), to_string(ports_.front().mac()),
                                   device_.name(), settings_.own.interface, device_.mtu());
    for (const lan::Host& host : hosts_) {
        text += fmt::format("host     {} at {}, in {}{}, {}\n", host.name, to_string(host.address),
                            to_string(host.framing), host.is_mpe_v ? ", MPE V" : "",
                            host.station ? "station " + to_string(*host.station) : "found by Probe or ARP");
    }
    return text;
}

std::string Gateway::totals() const {
    const lan::Translator::Counts& counts = translator_.counts();
    return fmt::format("{} sent, {} received, {} given a checksum, {} dropped\n",
                       counted(counts.sent, "packet"), counts.received, counts.checksummed,
                       counts.dropped + unsent_);
}

}  // namespace nsscope::endpoint
