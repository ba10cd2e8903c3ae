// An asynchronous serial port, raw, with 8 bits and no parity.
#pragma once

#include <optional>

#include "capture/common/descriptor.hpp"
#include "capture/common/record.hpp"

namespace nsscope::capture {

enum class PortUse : std::uint8_t { Listen, Talk };

/// It does not block. `speed` is in bit/s, and need not be a standard one; without it the port keeps its own.
/// Throws `Error`.
Descriptor open_serial(const std::string& device, PortUse use, std::optional<std::uint32_t> speed);
std::uint32_t serial_speed(const Descriptor& port);
/// Drops what the port has received so far.
void discard_input(const Descriptor& port);

}  // namespace nsscope::capture
