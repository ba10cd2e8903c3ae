// Which parts of the analysis a set of fields comes from, so that a filter pays only for what it names.
#pragma once

#include "decoder/fields/field.hpp"

namespace nsscope {

/// By default, everything.
struct FieldNeeds {
    /// Those of the frame, the LAN, IP, UDP and TCP.
    bool headers = true;
    /// What TCP's fields say of earlier segments.
    bool tcp_history = true;
    bool calls = true;
    bool findings = true;
    /// Any other field may depend on all of the analysis.
    bool others = true;

    static FieldNeeds of(const FieldSet& fields);
};

}  // namespace nsscope
