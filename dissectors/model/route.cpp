#include "dissectors/model/route.hpp"

#include <array>

namespace nsscope {

std::string_view to_string(Medium medium) {
    constexpr std::array<std::string_view, 4> words{"lan", "lapb", "xot", "bisync"};
    return words.at(code_of(medium));
}

std::string source_name(const Route& route) {
    if (const auto* mac = std::get_if<MacAddress>(&route.source)) return to_string(*mac);
    if (const auto* address = std::get_if<IpAddress>(&route.source)) return to_string(*address);
    if (route.medium == Medium::Lan) return {};
    const bool first = route.from == End::A;
    const std::string number = route.interface == 0 ? "" : std::to_string(route.interface);
    if (route.medium == Medium::Bisync) return (first ? "local" : "remote") + number;
    return (first ? "DTE" : "DCE") + number;
}

}  // namespace nsscope
