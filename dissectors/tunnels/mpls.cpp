// MPLS, with IP or an Ethernet pseudowire inside.
#include "decoder/link/mpls.hpp"
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

constexpr std::size_t control_word_size = 4;
/// RFC 7510.
constexpr std::uint16_t mpls_udp_port = 6635;

bool looks_like_ethernet(Bytes bytes) {
    const auto frame = ethernet::parse(bytes);
    if (!frame || frame->source.is_multicast()) return false;
    return is_length(frame->type) ? code_of(frame->type) > 0 && code_of(frame->type) <= frame->payload.size()
                                  : names::ether_types.find(code_of(frame->type)) != nullptr;
}

/// A label stack does not name what follows it. Routers go by the first four bits: an IP version, or the 0 of
/// a pseudowire's control word (RFC 4928). Without that word, an Ethernet address can begin with any of them.
Took dissect_labelled(Context& context, const Path& path, const mpls::Entry& entry) {
    const Bytes payload = entry.payload;
    const std::uint8_t version = bits(Reader(payload).u8(), 0xF0);
    if (version == 4 || version == 6) {
        const auto packet = ip::parse(payload, path.uncaptured);
        if ((packet && !packet->overlong) || !looks_like_ethernet(payload))
            return context.dissect(LinkType::RawIp, path, payload);
    }
    const bool has_control_word =
        Reader(payload).u16() == 0 && looks_like_ethernet(slice(payload, control_word_size));
    if (has_control_word || looks_like_ethernet(payload)) {
        return dissect_wrapped(context, path, protocols::mpls, EtherType::Bridged,
                               slice(payload, has_control_word ? control_word_size : 0));
    }
    context.summarize(protocols::mpls, [&] { return "Label " + std::to_string(entry.label) + ", not IP"; });
    return context.unread(payload_kind("Ethernet type 0x", code_of(EtherType::Mpls), &names::ether_types),
                          payload);
}

Took dissect_mpls(Context& context, const Path& path, Bytes bytes) {
    const auto entry = mpls::parse(bytes);
    if (!entry) return context.malformed(protocols::mpls, entry.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) mpls::describe(*entry, *context.standard_fields);
    if (!entry->bottom) return context.dissect(EtherType::Mpls, path, entry->payload);
    Path inner = path.unwrapped();
    // The last label is the one that names a VPN.
    inner.scope.add_label(entry->label);
    return dissect_labelled(context, inner, *entry) == Took::Nothing ? Took::Nothing : Took::Tunnel;
}

}  // namespace

namespace layers {

constexpr auto mpls_keys = std::to_array<LayerKey>(
    {EtherType::Mpls, EtherType::MplsMulticast, ip::Protocol::Mpls, LayerKey::udp_port(mpls_udp_port)});
extern const LayerInfo mpls{&protocols::mpls, mpls_keys, dissect_mpls};

}  // namespace layers
}  // namespace nsscope
