// A program's own file descriptor among its sockets, so that one IOWAIT waits for both. It stands for a
// nowait read of an MPE file, but the program does the reading.
#pragma once

#include <fcntl.h>
#include <poll.h>

#include "endpoint/library/socket.hpp"

namespace nsscope::endpoint {

class WatchedFile final : public Socket {
public:
    /// Keeps a copy of `number`, so that it never polls whatever gets that number next.
    explicit WatchedFile(int number)
        : Socket({.nowait_receives = true}), file_(fcntl(number, F_DUPFD_CLOEXEC, 0)) {
        if (!file_) fail(errno == EBADF ? Sockerr::BadDescriptor : Sockerr::NoDescriptorSlot, error_text());
    }

    /// It asks afresh, since the program may have read the file since the last wait.
    std::optional<Deed> collect() override {
        pollfd state{handle(), POLLIN, 0};
        return poll(&state, 1, 0) > 0 ? std::optional(Deed{}) : std::nullopt;
    }
    [[nodiscard]] bool has_nowait_receive() const override { return true; }
    [[nodiscard]] Interest receive_interest() const override { return {POLLIN}; }
    [[nodiscard]] std::vector<int> handles() const override { return {handle()}; }
    [[nodiscard]] int handle() const override { return file_.get(); }
    Saved save() override { fail(Sockerr::BadDescriptor, "only a socket can be given away"); }
    void close() override { file_ = Handle(); }

private:
    [[nodiscard]] Identity identity() const override { return {}; }

    Handle file_;
};

}  // namespace nsscope::endpoint
