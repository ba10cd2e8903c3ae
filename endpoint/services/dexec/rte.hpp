// What a node shows of an HP 1000: units and programs, for DEXEC and for REMOTE's operator commands.
#pragma once

#include "endpoint/services/common/units.hpp"
#include "endpoint/services/dexec/rte_programs.hpp"

namespace nsscope::endpoint {

struct Rte {
    Rte(Loop& loop, const ServiceSettings& settings, Children& children);

    Units units;
    RtePrograms programs;
};

struct RteTime {
    int year, day, hour, minute, second, centisecond;

    static RteTime now();
};

// Each throws `Refusal`.
Message serve_dexec(Rte& rte, const Message& request);
/// What the command prints.
std::string run_operator_command(Rte& rte, const std::string& text);

}  // namespace nsscope::endpoint
