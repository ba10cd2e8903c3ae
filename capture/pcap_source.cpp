#include "capture/pcap_source.hpp"

#include <fcntl.h>
#include <stdio_ext.h>
#include <sys/stat.h>

#include <array>

#include "capture/common/errors.hpp"
#include "capture/libpcap.hpp"

namespace nsscope::capture {
namespace {

/// Large enough to make system calls rare, small enough to stay in the processor's cache.
constexpr std::size_t buffer_size = std::size_t{64} * 1024;

bool says_truncated(std::string_view message) { return message.find("truncated") != std::string_view::npos; }

class PcapSource final : public Source, public Rereader {
public:
    PcapSource(Descriptor input, std::string name, Access access)
        : name_(std::move(name)), random_(access == Access::Random) {
        struct stat status {};
        if (fstat(input.get(), &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
        FILE* file = fdopen(input.get(), "rb");
        if (file == nullptr) throw Error("cannot read " + name_ + ": " + system_message(errno));
        descriptor_ = input.release();
        (void)setvbuf(file, buffer_.data(), _IOFBF, buffer_.size());
        __fsetlocking(file, FSETLOCKING_BYCALLER);

        std::array<char, PCAP_ERRBUF_SIZE> message{};
        handle_.reset(
            pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, message.data()));
        if (!handle_) {
            (void)fclose(file);
            if (says_truncated(message.data())) throw header_cut_off(name_);
            throw Error(name_ + " has a file header that libpcap refuses (" + message.data() +
                        "). Try converting it with `editcap -F pcap`.");
        }
        link_type_ = link_number(pcap_datalink(handle_.get()));
        // After one seek, the C library knows its place without asking the kernel.
        if (random_) (void)fseeko(file, ftello(file), SEEK_SET);
    }

    Status next(Record& record) override {
        pcap_pkthdr* header = nullptr;
        const u_char* bytes = nullptr;
        const std::int64_t position = random_ ? ftello(pcap_file(handle_.get())) : 0;
        const int result = pcap_next_ex(handle_.get(), &header, &bytes);
        if (result == PCAP_ERROR_BREAK) return Status::End;
        ++frames_;
        if (result != 1) {
            const std::string message = pcap_geterr(handle_.get());
            throw says_truncated(message) ? cut_off(name_, frames_) : damaged(name_, frames_, message);
        }
        // The format's seconds are unsigned, though libpcap widens them with a sign.
        record.time = record_time(static_cast<std::uint32_t>(header->ts.tv_sec), header->ts.tv_usec);
        record.link_type = link_type_;
        record.interface = 0;
        record.direction = PacketDirection::Unknown;
        record.bytes = {bytes, header->caplen};
        record.length = header->len;
        record.position = position;
        record.comment.clear();
        return Status::Frame;
    }

    [[nodiscard]] std::optional<double> progress() const override {
        if (size_ <= 0) return std::nullopt;
        return static_cast<double>(ftello(pcap_file(handle_.get()))) / static_cast<double>(size_);
    }

    [[nodiscard]] bool can_reread() const override { return random_; }

    std::unique_ptr<Rereader> rereader() override {
        // Opening the descriptor's path gives the same file, whatever its name is by now, with a place of its
        // own.
        Descriptor again(::open(("/dev/fd/" + std::to_string(descriptor_)).c_str(), O_RDONLY | O_CLOEXEC));
        if (!again) throw changed(name_);
        return std::make_unique<PcapSource>(std::move(again), name_, Access::Random);
    }

    void read(std::int64_t position, Record& record) override {
        FILE* file = pcap_file(handle_.get());
        if ((ftello(file) != position && fseeko(file, position, SEEK_SET) != 0) ||
            next(record) != Status::Frame) {
            throw changed(name_);
        }
    }

private:
    /// On AMD's processors the kernel takes twice as long to fill one that starts just past a page boundary.
    alignas(4096) std::array<char, buffer_size> buffer_{};
    std::string name_;
    bool random_;
    int descriptor_ = -1;
    PcapHandle handle_;
    LinkNumber link_type_ = 0;
    off_t size_ = 0;
    std::uint64_t frames_ = 0;
};

}  // namespace

std::unique_ptr<Source> open_with_libpcap(Descriptor input, const std::string& name, Access access) {
    return std::make_unique<PcapSource>(std::move(input), name, access);
}

}  // namespace nsscope::capture
