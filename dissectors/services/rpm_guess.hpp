// HP's own RPM, whose layout is not public. The service shows what can be guessed of its messages.
#pragma once

#include "dissectors/model/service.hpp"

namespace nsscope::services {
extern const ServiceInfo rpm;
}
