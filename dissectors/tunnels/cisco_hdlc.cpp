// Cisco HDLC.
#include "decoder/link/cisco_hdlc.hpp"
#include "dissectors/layers/ethernet.hpp"

namespace nsscope {
namespace {

Took dissect_cisco_hdlc(Context& context, const Path& path, Bytes bytes) {
    const auto frame = cisco_hdlc::parse(bytes);
    if (!frame) return context.malformed(protocols::cisco_hdlc, frame.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) cisco_hdlc::describe(*frame, *context.standard_fields);
    return dissect_ether_type(context, path, protocols::cisco_hdlc, frame->protocol, frame->payload);
}

}  // namespace

namespace layers {

constexpr auto cisco_hdlc_keys = std::to_array<LayerKey>({LinkType::CiscoHdlc});
extern const LayerInfo cisco_hdlc{&protocols::cisco_hdlc, cisco_hdlc_keys, dissect_cisco_hdlc};

}  // namespace layers
}  // namespace nsscope
