#include "capture/shortcut_source.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "capture/libpcap.hpp"

namespace nsscope::capture {
namespace {

/// Of pcapng's Enhanced Packet Block, without its data and options.
constexpr off_t bare_block_size = 32;
constexpr off_t pcap_record_size = 16;

/// Whether the last `size` bytes of `tail` are one Interface Statistics Block, with which dumpcap ends a
/// file. That is no record.
bool ends_in_statistics(std::string_view tail, off_t size) {
    constexpr std::uint32_t statistics_type = 5;
    std::array<std::uint32_t, 2> type_and_size{};
    if (std::cmp_less(size, sizeof type_and_size) || std::cmp_greater(size, tail.size())) return false;
    std::memcpy(type_and_size.data(), &tail[tail.size() - static_cast<std::size_t>(size)],
                sizeof type_and_size);
    return type_and_size == std::array{statistics_type, static_cast<std::uint32_t>(size)};
}

/// The frames of a file, as far as libpcap loses nothing of them.
class BareFrames {
public:
    BareFrames(Descriptor input, Packing packing) : stream_(std::move(input), packing) {
        file_ = stream_.open();
        if (file_ == nullptr) return;
        std::array<char, PCAP_ERRBUF_SIZE> unused{};
        handle_.reset(
            pcap_fopen_offline_with_tstamp_precision(file_, PCAP_TSTAMP_PRECISION_NANO, unused.data()));
        if (!handle_) {
            (void)fclose(file_);
        } else if (pcap_datalink(handle_.get()) != DLT_EN10MB) {
            handle_.reset();
        } else {
            is_pcapng_ = pcap_major_version(handle_.get()) == 1;
            place_ = ftello(file_);
        }
    }

    /// Nothing if the file has more to say here than libpcap tells.
    std::optional<Status> next(Record& record) {
        if (!handle_) return std::nullopt;
        pcap_pkthdr* header = nullptr;
        const u_char* bytes = nullptr;
        const int result = pcap_next_ex(handle_.get(), &header, &bytes);
        const off_t taken = ftello(file_) - place_;
        if (result == PCAP_ERROR_BREAK && (taken == 0 || ends_in_statistics(stream_.tail(), taken)))
            return Status::End;
        if (result != 1 || header->caplen > header->len || header->ts.tv_sec < 0) return std::nullopt;
        // Options would have taken more, or a block before this one, or data that libpcap cut to the header's
        // snap length.
        const off_t size = header->caplen;
        if (taken != (is_pcapng_ ? bare_block_size + (size + 3) / 4 * 4 : pcap_record_size + size))
            return std::nullopt;
        place_ += taken;
        record.link_type = DLT_EN10MB;
        record.interface = 0;
        record.direction = PacketDirection::Unknown;
        record.time = record_time(header->ts.tv_sec, header->ts.tv_usec);
        record.bytes = {bytes, header->caplen};
        record.length = header->len;
        record.position = 0;
        record.comment.clear();
        return Status::Frame;
    }

    [[nodiscard]] double progress() const { return stream_.progress(); }

private:
    FileStream stream_;
    FILE* file_ = nullptr;
    PcapHandle handle_;
    bool is_pcapng_ = false;
    /// Where the next frame starts.
    off_t place_ = 0;
};

class ShortcutSource final : public Source {
public:
    ShortcutSource(std::unique_ptr<Source> thorough, Descriptor input, Packing packing)
        : thorough_(std::move(thorough)), bare_(std::in_place, std::move(input), packing) {}

    Status next(Record& record) override {
        if (!std::exchange(has_begun_, true)) return first(record);
        if (bare_) {
            if (const auto status = bare_->next(record)) {
                ++behind_;
                return *status;
            }
            bare_.reset();
            for (; behind_ > 0 && thorough_->next(record) == Status::Frame;) --behind_;
        }
        return thorough_->next(record);
    }

    [[nodiscard]] std::optional<double> progress() const override {
        return bare_ ? bare_->progress() : thorough_->progress();
    }

private:
    /// Both read it, since the libraries differ on some headers, such as one with an offset for its times.
    Status first(Record& record) {
        Record bare;
        const Status status = thorough_->next(record);
        if (status != Status::Frame || !bare_ || bare_->next(bare) != status ||
            bare.link_type != record.link_type || bare.time != record.time ||
            !std::ranges::equal(bare.bytes, record.bytes)) {
            bare_.reset();
        }
        return status;
    }

    std::unique_ptr<Source> thorough_;
    std::optional<BareFrames> bare_;
    bool has_begun_ = false;
    /// The frames that `thorough_` has not read yet.
    std::uint64_t behind_ = 0;
};

}  // namespace

std::unique_ptr<Source> with_shortcut(std::unique_ptr<Source> thorough, Descriptor input, Packing packing) {
    if (!FileStream::can_read(packing)) return thorough;
    return std::make_unique<ShortcutSource>(std::move(thorough), std::move(input), packing);
}

}  // namespace nsscope::capture
