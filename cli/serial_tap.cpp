#include "cli/serial_tap.hpp"

#include <poll.h>

#include <filesystem>

#include "capture/serial_port.hpp"
#include "dissectors/carriers/bisync/tap_framer.hpp"

namespace nsscope::cli {
namespace {

constexpr std::string_view serial_prefix = "serial:";

struct TappedPort {
    std::string device;
    capture::Descriptor descriptor;
};

/// Some ten characters, and the time for which a USB adapter or a busy machine may hold bytes back.
Duration silence_at(std::uint32_t speed) {
    return std::chrono::milliseconds(200) +
           Duration(std::chrono::seconds(100)) / std::max<std::uint32_t>(speed, 50);
}

class SerialTap final : public capture::Source {
public:
    SerialTap(std::vector<TappedPort> ports, Settings settings)
        : ports_(std::move(ports)),
          framer_(std::move(settings), silence_at(capture::serial_speed(ports_.front().descriptor)),
                  ports_.size() == 2) {}

    capture::Status next(capture::Record& record) override {
        // Only what is in turn comes without a fresh look at the ports, so nothing piles up here.
        auto taken = framer_.next(looked_);
        if (!taken && !is_over_) {
            listen();
            taken = framer_.next(looked_);
        }
        if (!taken && is_over_) taken = framer_.next(looked_ + std::chrono::hours(1));
        if (!taken && !lost_.empty())
            throw capture::Error(lost_ + " has hung up or been unplugged. Everything before that was read.");
        if (!taken) return is_over_ ? capture::Status::End : capture::Status::Idle;
        bytes_ = std::move(taken->bytes);
        const auto direction =
            taken->from == End::A ? capture::PacketDirection::Outbound : capture::PacketDirection::Inbound;
        record = {.link_type = capture::bisync_link,
                  .direction = ports_.size() == 2 ? direction : capture::PacketDirection::Unknown,
                  .time = taken->time + clock_offset_,
                  .bytes = bytes_,
                  .length = static_cast<std::uint32_t>(bytes_.size())};
        return capture::Status::Frame;
    }

    bool wind_down() override {
        if (!std::exchange(is_over_, true)) listen();
        return true;
    }

    [[nodiscard]] std::optional<capture::LinkNumber> link_type() const override {
        return capture::bisync_link;
    }

private:
    void listen() {
        std::vector<pollfd> watched;
        watched.reserve(ports_.size());
        for (const TappedPort& port : ports_) watched.push_back({port.descriptor.get(), POLLIN, 0});
        poll(watched.data(), watched.size(), 20);
        looked_ = std::chrono::steady_clock::now().time_since_epoch();
        clock_offset_ = std::chrono::system_clock::now().time_since_epoch() - looked_;
        for (const TappedPort& port : ports_) drain(port);
    }

    /// A terminal gives at most 4 KB a read, and may have more behind that.
    void drain(const TappedPort& port) {
        std::array<std::uint8_t, 4096> bytes{};
        for (unsigned reads = 0; reads < 64; ++reads) {
            const ssize_t count = read(port.descriptor.get(), bytes.data(), bytes.size());
            if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
            if (count <= 0) {
                lost_ = port.device;
                is_over_ = true;
                return;
            }
            framer_.feed(&port == ports_.data() ? End::A : End::B, looked_,
                         slice(bytes, 0, static_cast<std::size_t>(count)));
        }
    }

    std::vector<TappedPort> ports_;
    TapFramer framer_;
    Buffer bytes_;
    /// By a clock that is never set back.
    Duration looked_{};
    Duration clock_offset_{};
    bool is_over_ = false;
    std::string lost_;
};

}  // namespace

bool names_serial_ports(const std::string& interface) { return interface.starts_with(serial_prefix); }

std::unique_ptr<capture::Source> open_serial_tap(const Options& options) {
    const std::string list = options.interface.substr(serial_prefix.size());
    const std::size_t comma = list.find(',');
    std::vector devices{list.substr(0, comma)};
    if (comma != std::string::npos) devices.push_back(list.substr(comma + 1));
    if (devices.front().empty() || devices.back().empty() || devices.back().find(',') != std::string::npos) {
        throw UsageError(
            "name one serial port, or one for each direction, as in: -i serial:/dev/ttyUSB0,/dev/ttyUSB1");
    }
    if (std::error_code ignored;
        devices.size() == 2 && std::filesystem::weakly_canonical(devices[0], ignored) ==
                                   std::filesystem::weakly_canonical(devices[1], ignored)) {
        throw UsageError("those are one port. If it hears both directions, name it once.");
    }
    if (!options.capture_filter.empty()) throw UsageError("-f is for a LAN. On a serial line, use -Y.");
    if (const std::string& path = options.recording.path;
        devices.size() == 2 && !path.empty() && capture::format_for(path) != capture::FileFormat::Pcapng) {
        throw UsageError(path +
                         " cannot hold the direction of bisync frames. Give it a name that ends in .pcapng.");
    }
    std::vector<TappedPort> ports;
    ports.reserve(devices.size());
    for (const std::string& device : devices)
        ports.push_back({device, capture::open_serial(device, capture::PortUse::Listen, options.speed)});
    Settings settings;
    settings.bisync_code = options.bisync_code;
    settings.bisync_check = options.bisync_check;
    return std::make_unique<SerialTap>(std::move(ports), std::move(settings));
}

}  // namespace nsscope::cli
