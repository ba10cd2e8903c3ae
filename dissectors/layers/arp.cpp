// ARP, which shows where hosts are and whom they seek.
#include "decoder/ip/arp.hpp"
#include "dissectors/layers/hosts.hpp"

namespace nsscope {
namespace {

Took dissect_arp(Context& context, const Path& path, Bytes bytes) {
    const auto packet = arp::parse(bytes);
    if (!packet) return context.malformed(protocols::arp, packet.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) arp::describe(*packet, *context.standard_fields);
    context.summarize(protocols::arp, [&] { return arp::summary(*packet); });
    if (!packet->has_parties) return Took::Packet;
    auto& hosts = context.tables.get<Hosts>();
    hosts.sighting(context, path, packet->sender.ip, packet->sender.mac);
    if (context.settings.findings && packet->operation == arp::Operation::Request)
        hosts.seek(context, path, packet->target.ip);
    return Took::Packet;
}

}  // namespace

namespace layers {

constexpr auto arp_keys = std::to_array<LayerKey>({EtherType::Arp});
extern const LayerInfo arp{&protocols::arp, arp_keys, dissect_arp};

}  // namespace layers
}  // namespace nsscope
