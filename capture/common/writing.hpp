#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <span>

namespace nsscope::capture {

/// Returns an error number, or 0. A short write sets none, so it goes on until the system says why.
inline int write_at(int file, std::int64_t offset, std::span<const std::uint8_t> data) {
    while (!data.empty()) {
        const ssize_t count = pwrite(file, data.data(), data.size(), offset);
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return count < 0 ? errno : ENOSPC;
        data = data.subspan(static_cast<std::size_t>(count));
        offset += count;
    }
    return 0;
}

}  // namespace nsscope::capture
