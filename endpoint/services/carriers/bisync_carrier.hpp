// A frame a message, on a bisync station over a TCP stream or a serial device.
#pragma once

#include <filesystem>
#include <random>

#include "endpoint/machines/bisync/station.hpp"
#include "endpoint/services/carriers/carrier.hpp"
#include "endpoint/services/carriers/line_recorder.hpp"

namespace nsscope::endpoint {

/// Raw, 8 bits, no parity. Throws `Refusal`.
Handle open_serial(const std::filesystem::path& device, std::uint32_t speed);
/// For whoever has it open.
void set_serial_speed(const std::filesystem::path& device, std::uint32_t speed);

class BisyncCarrier final : public Carrier {
public:
    /// It damages one outgoing block in `corrupt`, unless that is 0.
    BisyncCarrier(Loop& loop, std::unique_ptr<Stream> stream, StationSettings settings,
                  std::shared_ptr<LineRecorder> recorder, unsigned corrupt);

    void start(Events events) override;
    void hail() override;
    void send(Buffer frame) override;
    void set_busy(bool busy) override { station_.set_busy(busy); }
    void close() override;

    Station& station() { return station_; }

private:
    void look();
    void damage(Buffer& transmission);

    std::unique_ptr<Stream> stream_;
    Station station_;
    std::shared_ptr<LineRecorder> recorder_;
    unsigned corrupt_;
    /// The same faults on every run.
    std::minstd_rand faults_{1};  // NOLINT(cert-msc51-cpp)
    Timer timer_;
    Events events_;
};

}  // namespace nsscope::endpoint
