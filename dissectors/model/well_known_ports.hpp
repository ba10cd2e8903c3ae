// The TCP ports of other people's services that are common beside an HP 3000. nsscope only names them.
#pragma once

#include "decoder/core/value_names.hpp"

namespace nsscope::names {

extern const ValueNames well_known_ports;

}  // namespace nsscope::names
