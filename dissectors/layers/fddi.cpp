// FDDI, which carries LLC.
#include <fmt/format.h>

#include "decoder/link/fddi.hpp"
#include "dissectors/layers/llc.hpp"

namespace nsscope {
namespace {

Took dissect_fddi(Context& context, const Path& path, Bytes bytes) {
    const auto frame = fddi::parse(bytes);
    if (!frame) return context.malformed(protocols::fddi, frame.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) fddi::describe(*frame, *context.standard_fields);
    context.summarize_ends(frame->source, frame->destination);
    if (frame->carries_llc())
        return dissect_llc(context, path.between(frame->source, frame->destination), frame->payload);
    context.summarize(protocols::fddi, [&] { return fmt::format("Frame control {:#04x}", frame->control); });
    return context.undecoded(frame->payload);
}

}  // namespace

namespace layers {

constexpr auto fddi_keys = std::to_array<LayerKey>({LinkType::Fddi});
extern const LayerInfo fddi{&protocols::fddi, fddi_keys, dissect_fddi};

}  // namespace layers
}  // namespace nsscope
