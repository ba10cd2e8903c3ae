// The user's preferences and Decode As choices, as the analyzer's settings.
#pragma once

#include "dissectors/results/settings.hpp"
#include "plugins/wireshark.hpp"

namespace nsscope::plugin {

/// A service that can be chosen for a TCP port.
struct PortService {
    const ServiceInfo* service = nullptr;
    /// Wireshark's dissector for it.
    dissector_handle_t handle = nullptr;
};

void register_preferences();
/// Whether link type 147 is taken for bisync.
bool takes_user0();

Settings settings_from_preferences(std::span<const PortService> choices);
/// Empty if there is none. Throws if it cannot be read or has a mistake.
NetworkFile network_from_preferences();
/// The same for the code page, and for the copybook.
std::optional<Charset> code_page_from_preferences();
std::shared_ptr<const records::Plan> plan_from_preferences();

}  // namespace nsscope::plugin
