// A file as a C stream for libpcap, inflated if it is gzipped.
#pragma once

#include <cstdio>
#include <memory>
#include <string_view>

#include "capture/common/descriptor.hpp"

namespace nsscope::capture {

enum class Packing : std::uint8_t { Plain, Gzip };

/// `ftello` on the stream counts the inflated bytes. It cannot seek, and damage is an error in reading.
class FileStream {
public:
    /// Gzip needs ISA-L, which inflates three times as fast as zlib. libdeflate would need the whole file in
    /// memory.
    static bool can_read(Packing packing);

    static constexpr std::size_t tail_size = 512;

    FileStream(Descriptor input, Packing packing);
    ~FileStream();
    FileStream(const FileStream&) = delete;
    FileStream& operator=(const FileStream&) = delete;

    /// Call once. The caller closes the stream, before this object ends. Null if memory is short.
    FILE* open();
    /// The latest bytes that the stream has taken, up to `tail_size` of them.
    [[nodiscard]] std::string_view tail() const;
    /// How much of the file has been read, from 0 to 1.
    [[nodiscard]] double progress() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace nsscope::capture
