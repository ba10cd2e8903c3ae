#include "endpoint/node/pxp_agent.hpp"

#include "decoder/ip/ip.hpp"
#include "decoder/ns/registry.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::uint16_t asking_port = 1025;
/// Each waits half a second longer than the last.
constexpr unsigned lookup_tries = 4;

wire::Message answer_in(Bytes payload, const wire::Peer& node) {
    const auto reply = registry::parse(payload);
    if (!reply || reply->type != registry::Type::Reply) return wire::Done{Sockerr::BadRegistryReply};
    if (reply->result == registry::Result::NoSuchName) return wire::Done{Sockerr::NameNotFound};
    if (reply->result == registry::Result::WrongVersion) return wire::Done{Sockerr::VersionClash};
    if (reply->result != registry::Result::Found) return wire::Done{Sockerr::BadRegistryReply};
    std::optional<SocketAddress> found;
    for (const path_report::Path& path : reply->report.value_or(path_report::Report{}).paths) {
        // Another machine's loopback would lead to this one's.
        if (!path.tcp_port || inet::is_loopback(path.address) != inet::is_loopback(node.address.address)) {
            continue;
        }
        if (!found || path.address == node.address.address) found = {path.address, *path.tcp_port};
    }
    if (!found) {
        return wire::Done{Sockerr::BadPathReport, Pmerr::None,
                          "the registry's answer has no TCP address that can be reached from here"};
    }
    // What is known of the node that was asked makes no other address safe.
    const bool is_known = found->address == node.address.address || node.system == NetworkFile::System::MpeV;
    return wire::Peer{*found, is_known ? node.system : NetworkFile::System::Unknown};
}

}  // namespace

PxpAgent::PxpAgent(Loop& loop, const NodeSettings& settings, bool raw, Registry registry)
    : settings_(settings),
      registry_(std::move(registry)),
      udp_(inet::bound_socket(
          SOCK_DGRAM, 0, {settings.address, settings.answers_lookups ? pxp::udp_port : std::uint16_t{0}})),
      raw_(raw ? inet::bound_socket(SOCK_RAW, code_of(ip::Protocol::Pxp), {settings.address}) : Handle()),
      udp_watch_(loop, udp_, [this] { read(Carrier::Udp); }),
      questions_(loop, [this](std::uint32_t id, const Subject& subject, unsigned count) {
          return try_name(id, subject, count);
      }) {
    if (raw) raw_watch_.emplace(loop, raw_, [this] { read(Carrier::Ip); });
}

void PxpAgent::look_up(const wire::Peer& node, const std::string& name, OnLocated on_located) {
    const NetworkFile::Node* entry = settings_.network.find(to_string(node.address.address));
    const bool in_udp =
        !raw_ || inet::is_loopback(node.address.address) || (entry != nullptr && entry->pxp_in_udp);
    insist(!in_udp || node.system != NetworkFile::System::MpeV || inet::is_loopback(node.address.address),
           Sockerr::QueryUnsent,
           "an HP 3000's registry takes PXP only in IP. Give this node an interface in the network file, and "
           "run nsnode with CAP_NET_RAW.");
    questions_.ask({{node, name, in_udp ? Carrier::Udp : Carrier::Ip}, std::move(on_located)});
}

Duration PxpAgent::try_name(std::uint32_t id, const Subject& subject, unsigned count) {
    const SocketAddress to{subject.node.address.address, pxp::udp_port};
    const std::string way =
        to_string(to.address) +
        (subject.carrier == Carrier::Udp ? " in UDP, which only an nsnode takes" : " in IP protocol 241");
    if (count == lookup_tries) fail(Sockerr::RegistrySilent, "no answer to PXP from " + way);
    const Buffer message = registry::encode({.name = bytes_of(subject.name)});
    if (!send({asking_port, registry::port, id, false, false, message}, to, subject.carrier)) {
        fail(Sockerr::QueryUnsent, error_text() + ", sending from " + to_string(settings_.address) + " to " +
                                       to_string(to.address));
    }
    return std::chrono::milliseconds(500) * (count + 1);
}

bool PxpAgent::send(const pxp::Packet& packet, const SocketAddress& to, Carrier carrier) {
    const Buffer bytes = pxp::encode(packet);
    const sockaddr_in address = inet::to_kernel(to);
    return sendto((carrier == Carrier::Udp ? udp_ : raw_).get(), bytes.data(), bytes.size(), 0,
                  reinterpret_cast<const sockaddr*>(&address), sizeof address) >= 0;
}

void PxpAgent::read(Carrier carrier) {
    std::array<std::uint8_t, 2048> bytes{};
    sockaddr_in address{};
    socklen_t size = sizeof address;
    const ssize_t count = recvfrom((carrier == Carrier::Udp ? udp_ : raw_).get(), bytes.data(), bytes.size(),
                                   0, reinterpret_cast<sockaddr*>(&address), &size);
    Bytes payload = slice(bytes, 0, static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    if (carrier == Carrier::Ip) payload = ip::parse(payload)->payload;
    const auto packet = pxp::parse(payload);
    if (!packet || packet->error) return;
    const SocketAddress from = inet::from_kernel(address);
    if (!packet->reply) return answer(*packet, from, carrier);
    const Subject* subject = questions_.subject_of(packet->id);
    if (subject != nullptr && subject->node.address.address == from.address &&
        packet->destination_port == asking_port) {
        questions_.conclude(packet->id, answer_in(packet->payload, subject->node));
    }
}

void PxpAgent::answer(const pxp::Packet& request, const SocketAddress& from, Carrier carrier) {
    const auto message = registry::parse(request.payload);
    // A malformed request gets no reply.
    if (!settings_.answers_lookups || request.destination_port != registry::port || !message ||
        message->type != registry::Type::Request || (message->version == 0 && !message->defect.empty())) {
        return;
    }
    registry::Message reply{registry::Type::Reply, registry::Result::NoSuchName, message->sequence};
    if (message->version != 0) {
        reply.result = registry::Result::WrongVersion;
    } else if (const auto found = registry_(std::string(chars_of(message->name)))) {
        reply.result = registry::Result::Found;
        reply.report = path_report::Report{{{found->address, found->port}}};
    }
    send({registry::port, request.source_port, request.id, true, false, registry::encode(reply)}, from,
         carrier);
}

}  // namespace nsscope::endpoint
