// All that differs between the versions of Wireshark, for the reader, the writer and the plugin. No other
// file tests the version. The build compiles this header first, and goes without Wireshark if it fails.
//
// Where only a type has changed, it is taken from Wireshark's own declaration.
#pragma once

#include <wiretap/wtap.h>
#include <ws_version.h>

#include <cstdint>
#include <cstdlib>
#include <span>
#include <tuple>
#include <type_traits>

#define NSSCOPE_WIRESHARK_VERSION (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR)

namespace nsscope::wireshark {

template <typename Function>
struct Signature;
template <typename Returned, typename... Parameters>
struct Signature<Returned (*)(Parameters...)> {
    using Result = Returned;
    template <std::size_t Index>
    using Parameter = std::tuple_element_t<Index, std::tuple<Parameters...>>;
};

/// What one of Wireshark's callback types returns. From 4.2 to 4.6, many went from `gboolean` to `bool`.
template <typename Function>
using ResultOf = typename Signature<Function>::Result;
/// What a pointer parameter of one of Wireshark's functions points to.
template <auto Function, std::size_t Index>
using PointeeOf = std::remove_pointer_t<typename Signature<decltype(Function)>::template Parameter<Index>>;

/// The versions after 4.6 rename this type and its constants.
inline constexpr ResultOf<decltype(&wtap_get_compression_type)> uncompressed{};

/// Ends the callback that starts a `-z` statistic. Before 4.6 it cannot tell of a failure, and Wireshark's
/// own statistics end the program instead.
template <typename Callback>
ResultOf<Callback> statistic_started(bool started) {
    if constexpr (std::is_void_v<ResultOf<Callback>>) {
        if (!started) std::exit(EXIT_FAILURE);
    } else {
        return started;
    }
}

/// A `wtap_rec` and its bytes, which Wireshark keeps apart before 4.6. The functions that return `bool` fill
/// in `error` and `detail` as libwiretap does.
class RecordBuffer {
public:
    RecordBuffer(const RecordBuffer&) = delete;
    RecordBuffer& operator=(const RecordBuffer&) = delete;

    [[nodiscard]] const wtap_rec& rec() const { return rec_; }
    /// Of a packet that has been read.
    std::span<const std::uint8_t> bytes() {
        return {ws_buffer_start_ptr(buffer()), rec_.rec_header.packet_header.caplen};
    }
    /// Empties the record for a packet that is to be written. It owns the block that it is given.
    wtap_rec& new_packet() {
        wtap_rec_reset(&rec_);
        rec_.rec_type = REC_TYPE_PACKET;
        rec_.rec_header.packet_header = {};
        return rec_;
    }

#if NSSCOPE_WIRESHARK_VERSION >= 406
    RecordBuffer() { wtap_rec_init(&rec_, usual_size); }
    ~RecordBuffer() { wtap_rec_cleanup(&rec_); }

    bool read(wtap* file, std::int64_t& position, int& error, char*& detail) {
        wtap_rec_reset(&rec_);
        return wtap_read(file, &rec_, &error, &detail, &position);
    }
    bool read_at(wtap* file, std::int64_t position, int& error, char*& detail) {
        wtap_rec_reset(&rec_);
        return wtap_seek_read(file, position, &rec_, &error, &detail);
    }
    bool write(wtap_dumper* file, std::span<const std::uint8_t> bytes, int& error, char*& detail) {
        ws_buffer_clean(buffer());
        if (!bytes.empty()) ws_buffer_append(buffer(), bytes.data(), bytes.size());
        return wtap_dump(file, &rec_, &error, &detail);
    }

private:
    ::Buffer* buffer() { return &rec_.data; }
#else
    RecordBuffer() {
        wtap_rec_init(&rec_);
        ws_buffer_init(buffer(), usual_size);
    }
    ~RecordBuffer() {
        wtap_rec_cleanup(&rec_);
        ws_buffer_free(buffer());
    }

    bool read(wtap* file, std::int64_t& position, int& error, char*& detail) {
        wtap_rec_reset(&rec_);
        return static_cast<bool>(wtap_read(file, &rec_, buffer(), &error, &detail, &position));
    }
    bool read_at(wtap* file, std::int64_t position, int& error, char*& detail) {
        wtap_rec_reset(&rec_);
        return static_cast<bool>(wtap_seek_read(file, position, &rec_, buffer(), &error, &detail));
    }
    bool write(wtap_dumper* file, std::span<const std::uint8_t> bytes, int& error, char*& detail) {
        return static_cast<bool>(wtap_dump(file, &rec_, bytes.data(), &error, &detail));
    }

private:
    ::Buffer* buffer() { return &buffer_; }

    ::Buffer buffer_{};
#endif

    static constexpr std::size_t usual_size = 2048;

    wtap_rec rec_{};
};

}  // namespace nsscope::wireshark
