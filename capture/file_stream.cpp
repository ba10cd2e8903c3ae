#include "capture/file_stream.hpp"

#include <stdio_ext.h>
#include <sys/stat.h>

#include <array>
#include <optional>
#include <string>

#ifdef NSSCOPE_HAS_ISAL
#include <isa-l/igzip_lib.h>
#endif

namespace nsscope::capture {

constexpr std::size_t stream_buffer_size = std::size_t{128} * 1024;

/// Reads from the start, whatever the descriptor's own place is.
struct PlainInput {
    ssize_t read(void* into, std::size_t room) {
        const ssize_t count = pread(file.get(), into, room, place);
        if (count > 0) place += count;
        return count;
    }

    Descriptor file;
    off_t place = 0;
};

#ifdef NSSCOPE_HAS_ISAL
class Inflater {
public:
    static constexpr bool exists = true;

    Inflater() {
        isal_inflate_init(&state_);
        state_.crc_flag = ISAL_GZIP;
    }

    /// As `read` does. One gzip file may follow another.
    ssize_t read(PlainInput& input, void* into, std::size_t room) {
        state_.next_out = static_cast<std::uint8_t*>(into);
        state_.avail_out = static_cast<std::uint32_t>(room);
        while (state_.avail_out == room) {
            if (state_.avail_in == 0) {
                const ssize_t count = input.read(packed_.data(), packed_.size());
                if (count < 0) return -1;
                state_.next_in = packed_.data();
                state_.avail_in = static_cast<std::uint32_t>(count);
            }
            const std::uint32_t offered = state_.avail_in;
            if (state_.block_state == ISAL_BLOCK_FINISH) {
                if (offered == 0) return 0;
                isal_inflate_reset(&state_);
                state_.crc_flag = ISAL_GZIP;
            }
            if (isal_inflate(&state_) != ISAL_DECOMP_OK) return -1;
            const bool is_stuck = state_.avail_in == offered && state_.avail_out == room;
            if (is_stuck && state_.block_state != ISAL_BLOCK_FINISH) return -1;
        }
        return static_cast<ssize_t>(room - state_.avail_out);
    }

private:
    inflate_state state_{};
    std::array<std::uint8_t, stream_buffer_size / 4> packed_{};
};
#else
struct Inflater {
    static constexpr bool exists = false;

    static ssize_t read(PlainInput& /*input*/, void* /*into*/, std::size_t /*room*/) { return -1; }
};
#endif

struct FileStream::State {
    alignas(4096) std::array<char, stream_buffer_size> buffer{};
    PlainInput input;
    std::unique_ptr<Inflater> inflater;
    off_t size = 0;
    off64_t given = 0;
    std::string tail;
};

bool FileStream::can_read(Packing packing) { return packing == Packing::Plain || Inflater::exists; }

FileStream::FileStream(Descriptor input, Packing packing) : state_(std::make_unique<State>()) {
    struct stat status {};
    if (fstat(input.get(), &status) == 0) state_->size = status.st_size;
    state_->input.file = std::move(input);
    if (packing == Packing::Gzip) state_->inflater = std::make_unique<Inflater>();
}

FileStream::~FileStream() = default;

FILE* FileStream::open() {
    const auto read = [](void* cookie, char* into, std::size_t room) {
        State& state = *static_cast<State*>(cookie);
        const ssize_t count =
            state.inflater ? state.inflater->read(state.input, into, room) : state.input.read(into, room);
        if (count <= 0) return count;
        state.given += count;
        const std::size_t fresh = std::min(static_cast<std::size_t>(count), tail_size);
        state.tail.erase(0, std::max(state.tail.size() + fresh, tail_size) - tail_size);
        state.tail.append(into + count - fresh, fresh);
        return count;
    };
    const auto tell = [](void* cookie, off64_t* offset, int whence) {
        if (*offset != 0 || whence != SEEK_CUR) return -1;
        *offset = static_cast<State*>(cookie)->given;
        return 0;
    };
    FILE* file = fopencookie(state_.get(), "rb", {.read = read, .seek = tell});
    if (file == nullptr) return nullptr;
    (void)setvbuf(file, state_->buffer.data(), _IOFBF, state_->buffer.size());
    __fsetlocking(file, FSETLOCKING_BYCALLER);
    return file;
}

std::string_view FileStream::tail() const { return state_->tail; }

double FileStream::progress() const {
    if (state_->input.place >= state_->size) return 1;
    return static_cast<double>(state_->input.place) / static_cast<double>(state_->size);
}

}  // namespace nsscope::capture
