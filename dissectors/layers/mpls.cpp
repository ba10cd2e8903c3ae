// MPLS, as far as the IP that it carries.
#include "decoder/link/mpls.hpp"

#include "dissectors/circuit/context.hpp"

namespace nsscope {
namespace {

/// A label stack does not name what follows it. Routers go by the version in the first four bits (RFC 4928).
bool looks_like_ip(Bytes payload) {
    const std::uint8_t version = bits(Reader(payload).u8(), 0xF0);
    return version == 4 || version == 6;
}

Took dissect_mpls(Context& context, const Path& path, Bytes bytes) {
    const auto entry = mpls::parse(bytes);
    if (!entry) return context.malformed(protocols::mpls, entry.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) mpls::describe(*entry, *context.standard_fields);
    if (!entry->bottom) return context.dissect(EtherType::Mpls, path, entry->payload);
    if (looks_like_ip(entry->payload)) return context.dissect(LinkType::RawIp, path, entry->payload);
    context.summarize(protocols::mpls, [&] { return "Label " + std::to_string(entry->label) + ", not IP"; });
    return context.undecoded(entry->payload);
}

}  // namespace

namespace layers {

constexpr auto mpls_keys = std::to_array<LayerKey>({EtherType::Mpls, EtherType::MplsMulticast});
extern const LayerInfo mpls{&protocols::mpls, mpls_keys, dissect_mpls};

}  // namespace layers
}  // namespace nsscope
