#include "dissectors/layers/icmp.hpp"

#include <fmt/format.h>

#include "decoder/ip/icmp.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {
namespace {

void report_unreachable(Context& context, const Path& path, const icmp::Message& message) {
    const ip::Packet& packet = *path.ip;
    const auto failed = ip::parse(message.body, UINT16_MAX);
    // IPv4's code 4 only asks for smaller packets, and a UDP port that is closed is no one's concern here.
    constexpr std::uint8_t fragmentation_needed = 4;
    if (!failed || (packet.protocol == ip::Protocol::Icmp && message.code == fragmentation_needed) ||
        (failed->protocol != ip::Protocol::Tcp && failed->protocol != ip::Protocol::Pxp)) {
        return;
    }
    context.measure(Metric::Unreachable, path.route, failed->source, failed->destination, 1);
    if (!context.settings.findings) return;
    const Directory& directory = context.directory;
    context.find({&faults::host_unreachable, context.now,
                  fmt::format("{} told {} that {} cannot be reached ({}).", directory.label(packet.source),
                              directory.label(failed->source), directory.label(failed->destination),
                              icmp::summary(message))});
}

Took dissect_icmp(Context& context, const Path& path, Bytes bytes) {
    const ProtocolInfo& protocol =
        path.ip->protocol == ip::Protocol::Icmp ? protocols::icmp : protocols::icmpv6;
    const auto message = icmp::parse(bytes, path.ip->protocol);
    if (!message) return context.malformed(protocol, message.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) icmp::describe(*message, *context.standard_fields);
    context.summarize(protocol, [&] { return icmp::summary(*message); });
    if (message->is_unreachable()) report_unreachable(context, path, *message);
    return Took::Packet;
}

}  // namespace

namespace layers {

constexpr auto icmp_keys = std::to_array<LayerKey>({ip::Protocol::Icmp, ip::Protocol::Icmpv6});
extern const LayerInfo icmp{&protocols::icmp, icmp_keys, dissect_icmp};

}  // namespace layers
}  // namespace nsscope
