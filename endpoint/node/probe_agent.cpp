#include "endpoint/node/probe_agent.hpp"

#include "endpoint/common/routes.hpp"

namespace nsscope::endpoint {
namespace {

/// As MPE/iX does.
constexpr unsigned tries_of_each_kind = 2;
constexpr std::chrono::minutes remembered_for(10);
constexpr std::size_t most_remembered = 1024;

/// The kernel's IP cannot use 802.3, so without a gateway that path is not offered even to a node that asks
/// in it.
LanFraming first_path(LanFraming asked) { return routes::gateway_runs() ? asked : LanFraming::EthernetII; }

/// A name with fewer parts takes the rest from this node's.
std::string qualified(std::string name, const std::string& own) {
    std::size_t rest = own.find('.');
    for (auto dots = std::count(name.begin(), name.end(), '.'); dots > 0 && rest != std::string::npos;
         --dots) {
        rest = own.find('.', rest + 1);
    }
    return rest == std::string::npos ? name : name.append(own, rest);
}

}  // namespace

ProbeAgent::ProbeAgent(Loop& loop, const NodeSettings& settings)
    : settings_(settings),
      ethernet_(loop, settings.own.interface, EtherType::HpExtended,
                [this](const auto& frame) { take(frame.bytes); }),
      ieee_(loop, settings.own.interface, LanPort::ieee_802,
            [this](const auto& frame) { take(frame.bytes); }),
      own_{lower_case(settings.own.name), settings.address, ethernet_.mac()},
      questions_(loop, [this](std::uint16_t sequence, const std::string& name, unsigned count) {
          return try_name(sequence, name, count);
      }) {
    ethernet_.join(probe::multicast);
    send_to_all({probe::Type::UnsolicitedReply, 0, bytes_of(own_.name),
                 own_.report(first_path(LanFraming::Ieee8023))},
                probe::multicast);
}

void ProbeAgent::send_to_all(const probe::Message& message, MacAddress to) const {
    ethernet_.send(lan::probe_frame({own_.mac, to, LanFraming::EthernetII}, message));
    ieee_.send(lan::probe_frame({own_.mac, to, LanFraming::Ieee8023}, message));
}

void ProbeAgent::take(Bytes frame) {
    const auto arrival = lan::read_frame(frame, own_.mac);
    if (!arrival || !arrival->probe) return;
    const probe::Message& message = *arrival->probe;
    if (const auto reply = own_.answer(message, first_path(arrival->hop.framing))) {
        ethernet_.send(lan::probe_frame(arrival->hop.back_from(own_.mac), *reply));
    }
    // It has started again, perhaps at another address.
    if (message.type == probe::Type::UnsolicitedReply) known_.erase(lower_case(chars_of(message.name)));
    if (message.type == probe::Type::NameReply || message.type == probe::Type::ProxyReply)
        take_reply(message);
}

void ProbeAgent::take_reply(const probe::Message& reply) {
    const std::string* name = questions_.subject_of(reply.sequence);
    if (name == nullptr || !reply.report || reply.report->paths.empty()) return;
    const auto& paths = reply.report->paths;
    const auto usable = std::find_if(paths.begin(), paths.end(), [](const path_report::Path& path) {
        return !inet::is_loopback(path.address) && (path.framing != LanFraming::Ieee8023 ||
                                                    routes::passage(path.address) != routes::Passage::Direct);
    });
    if (usable == paths.end()) {
        return questions_.conclude(
            reply.sequence,
            wire::Done{Sockerr::NoRoute, Pmerr::None,
                       *name + " offers no path in Ethernet II, and Linux cannot speak IP in 802.3. "
                               "Give it framing = \"ieee802\" in the network file and run nsnode gateway, or "
                               "turn Ethernet on in its NMMGR."});
    }
    if (known_.size() >= most_remembered) known_.clear();
    known_[*name] = {usable->address, Clock::now() + remembered_for};
    questions_.conclude(reply.sequence, wire::Peer{{usable->address}});
}

Duration ProbeAgent::try_name(std::uint16_t sequence, const std::string& name, unsigned count) {
    if (count == 2 * tries_of_each_kind) {
        fail(Sockerr::NodeUnresolved, name + " is not in the network file, and nothing on " +
                                          settings_.own.interface + " answered Probe for it");
    }
    const bool by_proxy = count >= tries_of_each_kind;
    send_to_all({by_proxy ? probe::Type::ProxyRequest : probe::Type::NameRequest, sequence, bytes_of(name)},
                by_proxy ? probe::proxy_multicast : probe::multicast);
    return lan::probe_step;
}

void ProbeAgent::locate(const std::string& name, OnLocated on_located) {
    std::string whole = qualified(lower_case(name), own_.name);
    if (const auto found = known_.find(whole);
        found != known_.end() && Clock::now() < found->second.expires) {
        return on_located(wire::Peer{{found->second.address}});
    }
    questions_.ask({std::move(whole), std::move(on_located)});
}

}  // namespace nsscope::endpoint
