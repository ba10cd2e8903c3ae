#include "capture/serial_port.hpp"

// The C library's termios knows only the standard speeds, and DS lines ran at 2000 and 56000 bit/s.
#include <asm/termbits.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include "capture/common/errors.hpp"

namespace nsscope::capture {

Descriptor open_serial(const std::string& device, PortUse use, std::optional<std::uint32_t> speed) {
    Descriptor port(::open(device.c_str(),
                           (use == PortUse::Talk ? O_RDWR : O_RDONLY) | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!port) {
        throw Error("cannot open " + device + ": " + system_message(errno) +
                    (errno == EACCES ? ". On Debian, serial ports belong to the group dialout."
                                     : ". Serial ports have names such as /dev/ttyUSB0."));
    }
    termios2 modes{};
    if (ioctl(port.get(), TCGETS2, &modes) != 0) {
        throw Error(device + " is no serial port. Those have names such as /dev/ttyUSB0.");
    }
    modes.c_iflag = modes.c_oflag = modes.c_lflag = 0;
    modes.c_cflag = (modes.c_cflag & ~tcflag_t{CSIZE | PARENB}) | CS8 | CLOCAL | CREAD;
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    if (speed) {
        modes.c_cflag = (modes.c_cflag & ~tcflag_t{CBAUD | CIBAUD}) | BOTHER;
        modes.c_ispeed = modes.c_ospeed = *speed;
    }
    // A driver takes the nearest speed that it has. A receiver bears an error of about 3%.
    const bool is_set = ioctl(port.get(), TCSETS2, &modes) == 0;
    if (const std::int64_t got = serial_speed(port);
        !is_set || (speed && 33 * std::abs(got - *speed) > *speed)) {
        throw Error(device + " cannot run at " + std::to_string(speed.value_or(modes.c_ospeed)) +
                    " bit/s. It runs at " + std::to_string(got) +
                    "; choose another speed, or another adapter.");
    }
    return port;
}

std::uint32_t serial_speed(const Descriptor& port) {
    termios2 modes{};
    ioctl(port.get(), TCGETS2, &modes);
    return modes.c_ospeed;
}

void discard_input(const Descriptor& port) { ioctl(port.get(), TCFLSH, TCIFLUSH); }

}  // namespace nsscope::capture
