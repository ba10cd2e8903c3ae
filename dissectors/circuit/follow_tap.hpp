// Reports the payload of the one circuit that is followed.
#pragma once

#include "dissectors/circuit/tap.hpp"

namespace nsscope {

class FollowTap : public Tap {
public:
    static std::size_t bytes_shown(const Context& context, const CircuitInfo& circuit) {
        return is_followed(context, circuit) ? SIZE_MAX : 0;
    }

    static void data(Context& context, const CircuitInfo& circuit, const Delivery& delivery) {
        if (is_followed(context, circuit) && !delivery.data.bytes.empty())
            report_data(context, circuit, delivery);
    }
    static void gap(Context& context, const CircuitInfo& circuit, const Gap& gap);

private:
    static bool is_followed(const Context& context, const CircuitInfo& circuit) {
        return context.settings.followed == circuit.id;
    }
    static void report_data(Context& context, const CircuitInfo& circuit, const Delivery& delivery);
};

}  // namespace nsscope
