// MPLS, with IP or an Ethernet pseudowire inside.
#include "dissectors/tunnels/mpls.hpp"

#include "decoder/link/mpls.hpp"
#include "dissectors/tunnels/tunnel.hpp"

namespace nsscope {
namespace {

constexpr std::size_t control_word_size = 4;

bool looks_like_ethernet(Bytes bytes) {
    const auto frame = ethernet::parse(bytes);
    if (!frame || frame->source.is_multicast()) return false;
    return is_length(frame->type) ? code_of(frame->type) > 0 && code_of(frame->type) <= frame->payload.size()
                                  : names::ether_types.find(code_of(frame->type)) != nullptr;
}

Took dissect_labelled(Context& context, const Path& path, const mpls::Entry& entry) {
    const Bytes payload = entry.payload;
    if (const auto inner = guess_labelled(payload, path.uncaptured)) {
        return inner->type == EtherType::Ipv4
                   ? context.dissect(LinkType::RawIp, path, inner->bytes)
                   : dissect_wrapped(context, path, protocols::mpls, inner->type, inner->bytes);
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

// Routers go by the first four bits: an IP version, or the 0 of a pseudowire's control word (RFC 4928).
// Without that word, an Ethernet address can begin with any of them.
std::optional<Labelled> guess_labelled(Bytes payload, std::size_t uncaptured) {
    const std::uint8_t version = bits(Reader(payload).u8(), 0xF0);
    if (version == 4 || version == 6) {
        const auto packet = ip::parse(payload, uncaptured);
        if ((packet && !packet->overlong) || !looks_like_ethernet(payload))
            return Labelled{EtherType::Ipv4, payload};
    }
    if (Reader(payload).u16() == 0 && looks_like_ethernet(slice(payload, control_word_size))) {
        return Labelled{EtherType::Bridged, slice(payload, control_word_size)};
    }
    return looks_like_ethernet(payload) ? std::optional(Labelled{EtherType::Bridged, payload}) : std::nullopt;
}

namespace layers {

constexpr auto mpls_keys = std::to_array<LayerKey>(
    {EtherType::Mpls, EtherType::MplsMulticast, ip::Protocol::Mpls, LayerKey::udp_port(mpls_udp_port)});
extern const LayerInfo mpls{&protocols::mpls, mpls_keys, dissect_mpls};

}  // namespace layers
}  // namespace nsscope
