// MAPS, PATHS, STATS, PROBE and the log, as Wireshark's statistics.
#pragma once

#include "plugins/wireshark.hpp"

namespace nsscope::plugin {

void register_views();
/// Call each time that a frame is dissected, for the views that have a filter.
void offer_to_views(packet_info* packet);

}  // namespace nsscope::plugin
