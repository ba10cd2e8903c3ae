// What Linux's packet filter logs.
#include "decoder/link/nflog.hpp"
#include "dissectors/layers/ethernet.hpp"

namespace nsscope {
namespace {

Took dissect_nflog(Context& context, const Path& path, Bytes bytes) {
    const auto record = nflog::parse(bytes);
    if (!record) return context.malformed(protocols::nflog, record.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) nflog::describe(*record, *context.standard_fields);
    const bool is_ip = record->family == nflog::Family::Ipv4 || record->family == nflog::Family::Ipv6;
    if (record->payload.empty() || (!is_ip && !record->type)) {
        context.summarize(protocols::nflog, [] { return "No packet that can be read"; });
        return context.unread(payload_kind("NFLOG family", code_of(record->family)), record->payload);
    }
    // A rule may log only the start of each packet, and does not say so.
    Path inner = path;
    inner.uncaptured = UINT16_MAX;
    return dissect_ether_type(context, inner, protocols::nflog,
                              is_ip ? EtherType::Ipv4 : record->type.value_or(EtherType{}), record->payload);
}

}  // namespace

namespace layers {

constexpr auto nflog_keys = std::to_array<LayerKey>({LinkType::Nflog});
extern const LayerInfo nflog{&protocols::nflog, nflog_keys, dissect_nflog};

}  // namespace layers
}  // namespace nsscope
