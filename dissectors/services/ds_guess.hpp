// DSN/DS, whose header is a guess. Nothing announces it, so X.25 and bisync try it on every circuit.
#pragma once

#include "dissectors/model/service.hpp"

namespace nsscope::services {
extern const ServiceInfo ds;
}
