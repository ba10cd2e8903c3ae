// Frame Relay.
#include "decoder/link/frame_relay.hpp"
#include "dissectors/layers/ethernet.hpp"

namespace nsscope {
namespace {

Took dissect_frame_relay(Context& context, const Path& path, Bytes bytes) {
    const auto frame = frame_relay::parse(bytes);
    if (!frame) return context.malformed(protocols::frame_relay, frame.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) frame_relay::describe(*frame, *context.standard_fields);
    if (frame->type && !frame->is_management()) {
        Path inner = path;
        inner.scope.add_label(frame->dlci);
        return dissect_ether_type(context, inner, protocols::frame_relay, *frame->type, frame->payload);
    }
    context.summarize(protocols::frame_relay, [&] { return "DLCI " + std::to_string(frame->dlci); });
    if (frame->is_management()) return context.undecoded(frame->payload);
    return context.unread(payload_kind("Frame Relay NLPID 0x", frame->nlpid.value_or(0)), frame->payload);
}

}  // namespace

namespace layers {

constexpr auto frame_relay_keys = std::to_array<LayerKey>({LinkType::FrameRelay});
extern const LayerInfo frame_relay{&protocols::frame_relay, frame_relay_keys, dissect_frame_relay};

}  // namespace layers
}  // namespace nsscope
