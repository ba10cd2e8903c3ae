#include "dissectors/results/call_text.hpp"

#include <fmt/format.h>

#include "decoder/fields/field.hpp"

namespace nsscope {

std::string summary(const Call& call) {
    std::string text(to_string(call.intrinsic));
    if (call.intrinsic == Intrinsic::IpcSend) (text += ' ') += counted(call.length.value_or(0), "byte");
    if (call.result.value_or(Sockerr::Ok) != Sockerr::Ok) {
        add_part(text, ", ",
                 fmt::format("{} gets {}", to_string(call.side), code_of(call.result.value_or(Sockerr::Ok))));
    }
    if (const Sockerr result = call.peer_result.value_or(Sockerr::Ok); result != Sockerr::Ok) {
        add_part(text, ", ", fmt::format("{} gets {}", to_string(other(call.side)), code_of(result)));
    }
    return text;
}

void describe(const Call& call, FieldSink& sink) {
    const Layer layer(sink, "netipc", {});
    if (call.intrinsic != Intrinsic::Unknown) layer.generate("netipc.call", to_string(call.intrinsic));
    layer.generate("netipc.side", to_string(call.side));
    if (call.length) layer.generate("netipc.length", *call.length);
    if (call.result) layer.generate("netipc.result", *call.result);
    if (call.service_result) {
        layer.generate("netipc.service_result", std::int64_t{call.service_result->code});
    }
    if (call.peer_result) layer.generate("netipc.peer_result", *call.peer_result);
    if (!call.detail.empty()) layer.generate("netipc.detail", call.detail);
    layer.generate("netipc.evidence", to_string(call.evidence));
}

}  // namespace nsscope
