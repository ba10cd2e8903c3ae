// NetIPC itself, whose payload is the programs' own.
#pragma once

#include "dissectors/service.hpp"

namespace nsscope::services {
extern const ServiceInfo netipc;
}
