// NetIPC itself, whose payload is the programs' own.
#pragma once

#include "dissectors/model/service.hpp"

namespace nsscope::services {
extern const ServiceInfo netipc;
}
