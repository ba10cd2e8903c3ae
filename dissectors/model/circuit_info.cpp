#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

std::string_view to_string(Side side) { return side == Side::Caller ? "caller" : "called"; }

std::string_view to_string(Transport transport) {
    switch (transport) {
        case Transport::Tcp: return "tcp";
        case Transport::X25: return "x25";
        case Transport::Bisync: return "bisync";
    }
    return {};
}

std::string_view to_string(Start start) {
    switch (start) {
        case Start::Call: return "call";
        case Start::Midway: return "midway";
        case Start::Permanent: return "permanent";
    }
    return {};
}

std::string_view to_string(Ending ending) {
    switch (ending) {
        case Ending::Open: return "open";
        case Ending::Graceful: return "graceful";
        case Ending::Abort: return "abort";
        case Ending::Cleared: return "cleared";
        case Ending::Refused: return "refused";
        case Ending::Unanswered: return "unanswered";
    }
    return {};
}

}  // namespace nsscope
