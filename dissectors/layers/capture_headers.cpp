// The headers that a capture puts in place of a link's own: Linux's cooked ones, and BSD's for loopback.
#include <fmt/format.h>

#include "decoder/link/pseudo_headers.hpp"
#include "dissectors/layers/ethernet.hpp"
#include "dissectors/layers/llc.hpp"

namespace nsscope {
namespace {

template <cooked::Version Version>
Took dissect_cooked(Context& context, const Path& path, Bytes bytes) {
    const auto header = cooked::parse(bytes, Version);
    if (!header) return context.malformed(protocols::cooked, header.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) cooked::describe(*header, *context.standard_fields);
    Path inner = path;
    inner.stations = {.source = header->source.value_or(MacAddress{})};
    if (context.summary != nullptr && header->source) context.summary->source = to_string(*header->source);
    if (header->protocol == cooked::llc_protocol) return dissect_llc(context, inner, header->payload);
    // The small numbers are Linux's own, and not lengths.
    return dissect_ether_type(context, inner,
                              is_length(header->protocol) ? protocols::cooked : protocols::ethernet,
                              header->protocol, header->payload);
}

Took dissect_loopback(Context& context, const Path& path, Bytes bytes) {
    const auto header = loopback::parse(bytes);
    if (!header) return context.malformed(protocols::loopback, header.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) loopback::describe(*header, *context.standard_fields);
    if (header->carries_ip()) return context.dissect(LinkType::RawIp, path, header->payload);
    context.summarize(protocols::loopback, [&] { return fmt::format("Address family {}", header->family); });
    return context.unread(payload_kind("address family", header->family), header->payload);
}

}  // namespace

namespace layers {

constexpr auto cooked_keys = std::to_array<LayerKey>({LinkType::LinuxCooked});
extern const LayerInfo cooked{&protocols::cooked, cooked_keys, dissect_cooked<cooked::Version::V1>};

constexpr auto cooked2_keys = std::to_array<LayerKey>({LinkType::LinuxCooked2});
extern const LayerInfo cooked2{&protocols::cooked, cooked2_keys, dissect_cooked<cooked::Version::V2>};

constexpr auto loopback_keys = std::to_array<LayerKey>({LinkType::Loopback, LinkType::OpenBsdLoopback});
extern const LayerInfo loopback{&protocols::loopback, loopback_keys, dissect_loopback};

}  // namespace layers
}  // namespace nsscope
