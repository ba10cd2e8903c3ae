// The lists of what the analyzer can decode and find. Commands, screens and the plugin loop over them.
#pragma once

#include "dissectors/context/layer.hpp"
#include "dissectors/results/finding.hpp"

namespace nsscope {

Layers all_layers();
ServiceList all_services();
std::span<const Fault* const> all_faults();
/// Of all layers and services.
const DissectorTable& dissector_table();

}  // namespace nsscope
