#include "tests/endpoint/support/relay.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <tuple>

namespace nsscope::test {

Relay::Relay() {
    std::array<int, 4> masters{};
    for (int& master : masters) {
        master = handles_.emplace_back(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)).get();
        if (master < 0 || unlockpt(master) != 0) throw std::runtime_error("no terminal");
        // While nobody has the other side open, a master reads only errors.
        handles_.emplace_back(
            open(devices_.emplace_back(ptsname(master)).c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    }
    for (const int tap : {masters[2], masters[3]}) fcntl(tap, F_SETFL, O_NONBLOCK);
    thread_ = std::thread([this, masters] { copy({masters[0], masters[1]}, {}, {masters[2], masters[3]}); });
}

Relay::Relay(const std::string& host, int from, int to, Fault fault)
    : thread_([this, host, to, fault = std::move(fault), listener = PlainSocket::listen(host, from)] {
          while (!listener.is_ready(POLLIN, 20)) {
              if (stopping_) return;
          }
          const PlainSocket first = listener.accept();
          const PlainSocket second = PlainSocket::connect(host, to);
          copy({first.number(), second.number()}, fault);
      }) {}

Relay::~Relay() {
    stopping_ = true;
    thread_.join();
}

void Relay::copy(std::array<int, 2> ends, const Fault& fault, std::array<int, 2> taps) const {
    while (!stopping_) {
        std::array<pollfd, 2> watched{{{ends[0], POLLIN, 0}, {ends[1], POLLIN, 0}}};
        poll(watched.data(), watched.size(), 20);
        for (std::size_t end = 0; end < 2; ++end) {
            if (watched.at(end).revents == 0) continue;
            std::string bytes(65536, '\0');
            const ssize_t count = read(ends.at(end), bytes.data(), bytes.size());
            if (count <= 0) return;
            bytes.resize(static_cast<std::size_t>(count));
            if (end == 0 && fault) fault(bytes);
            std::ignore = write(taps.at(end), bytes.data(), bytes.size());
            if (write(ends.at(1 - end), bytes.data(), bytes.size()) < 0) return;
        }
    }
}

}  // namespace nsscope::test
