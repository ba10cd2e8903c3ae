#include "capture/relay.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <csignal>
#include <span>

#include "capture/common/errors.hpp"

#include "capture/common/signals.hpp"

namespace nsscope::capture {
namespace {

/// Returns false if told to stop first.
bool wait_for(int descriptor, short event, int stop_signal) {
    std::array<pollfd, 2> watched{{{descriptor, event, 0}, {stop_signal, POLLIN, 0}}};
    while (poll(watched.data(), watched.size(), -1) < 0) {
        if (errno != EINTR) return false;
    }
    return watched[1].revents == 0;
}

bool write_all(int output, std::span<const char> bytes, int stop_signal) {
    while (!bytes.empty()) {
        if (!wait_for(output, POLLOUT, stop_signal)) return false;
        const ssize_t written = write(output, bytes.data(), bytes.size());
        if (written < 0 && errno != EAGAIN) return false;
        if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
    }
    return true;
}

void copy_stream(const Descriptor& input, const Descriptor& output, std::vector<char> buffer,
                 int stop_signal) {
    std::size_t filled = buffer.size();
    buffer.resize(std::size_t{64} * 1024);
    while (write_all(output.get(), {buffer.data(), filled}, stop_signal) &&
           wait_for(input.get(), POLLIN, stop_signal)) {
        const ssize_t count = read(input.get(), buffer.data(), buffer.size());
        if (count == 0 || (count < 0 && errno != EAGAIN)) return;
        filled = count > 0 ? static_cast<std::size_t>(count) : 0;
    }
}

}  // namespace

Relay::Relay(Descriptor input, std::vector<char> already_read) : stop_signal_(eventfd(0, EFD_CLOEXEC)) {
    std::array<int, 2> ends{};
    if (!stop_signal_ || pipe2(ends.data(), O_CLOEXEC) != 0) {
        throw Error("cannot make a pipe: " + system_message(errno));
    }
    output_ = Descriptor(ends[0]);
    fcntl(ends[1], F_SETFL, O_NONBLOCK);
    thread_ = std::thread([from = std::move(input), to = Descriptor(ends[1]), start = std::move(already_read),
                           stop_signal = stop_signal_.get()]() mutable {
        block_signals_in_this_thread();
        const Descriptor closed_on_return = std::move(to);
        copy_stream(from, closed_on_return, std::move(start), stop_signal);
    });
}

Relay::~Relay() {
    stop();
    thread_.join();
}

void Relay::stop() { eventfd_write(stop_signal_.get(), 1); }

}  // namespace nsscope::capture
