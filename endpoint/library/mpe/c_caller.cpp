// The library's side of netipc_mpe.h.
#include <bit>

#include "endpoint/include/netipc_mpe.h"
#include "endpoint/library/mpe/call.hpp"
#include "endpoint/library/mpe/signatures.hpp"

namespace nsscope::endpoint::mpe {

extern "C" int32_t MPECALLC(const char* intrinsic, int32_t count, const netipc_argument* arguments) {
    std::array<Argument, most_parameters> all;
    const std::size_t taken = std::min(static_cast<std::size_t>(count), all.size());
    for (std::size_t i = 0; i < taken; ++i) {
        const auto [value, kind] = arguments[i];
        if (kind == NETIPC_MPE_VALUE) all.at(i) = {Argument::Form::Value, value};
        if (kind == NETIPC_MPE_VALUE || kind == NETIPC_MPE_OMITTED || value == 0) continue;
        all.at(i) = {kind == NETIPC_MPE_BYTES ? Argument::Form::Bytes : Argument::Form::Number, value,
                     std::bit_cast<std::uint8_t*>(value),
                     static_cast<std::size_t>(kind == NETIPC_MPE_BYTES ? 0 : std::abs(kind)), kind < 0};
    }
    return call(intrinsic, std::span(all).first(taken));
}

}  // namespace nsscope::endpoint::mpe
