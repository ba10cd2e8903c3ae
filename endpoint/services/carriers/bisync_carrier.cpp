#include "endpoint/services/carriers/bisync_carrier.hpp"

#include "capture/serial_port.hpp"

namespace nsscope::endpoint {
namespace {

capture::Descriptor port_at(const std::filesystem::path& device, std::uint32_t speed) {
    try {
        return capture::open_serial(device, capture::PortUse::Talk, speed);
    } catch (const capture::Error& error) {
        throw Refusal(DsError::BadConfiguration, error.what());
    }
}

}  // namespace

Handle open_serial(const std::filesystem::path& device, std::uint32_t speed) {
    capture::Descriptor port = port_at(device, speed);
    capture::discard_input(port);
    return Handle(port.release());
}

void set_serial_speed(const std::filesystem::path& device, std::uint32_t speed) { port_at(device, speed); }

BisyncCarrier::BisyncCarrier(Loop& loop, std::unique_ptr<Stream> stream, StationSettings settings,
                             std::shared_ptr<LineRecorder> recorder, unsigned corrupt)
    : stream_(std::move(stream)),
      station_(std::move(settings), Clock::now()),
      recorder_(std::move(recorder)),
      corrupt_(corrupt),
      timer_(loop, [this] { look(); }) {}

void BisyncCarrier::start(Events events) {
    events_ = std::move(events);
    stream_->serve([this] { look(); });
    timer_.set(Time{});
}

void BisyncCarrier::hail() {
    station_.hail();
    timer_.set(Time{});
}

void BisyncCarrier::send(Buffer frame) {
    station_.send(frame);
    if (station_.queued_bytes() > most_unread) stream_->give_up("the peer does not take what it is sent");
    timer_.set(Time{});
}

void BisyncCarrier::close() {
    station_.hang_up();
    timer_.set(Time{});
}

void BisyncCarrier::damage(Buffer& transmission) {
    // Only a block is this long.
    if (corrupt_ == 0 || transmission.size() < 24 || faults_() % corrupt_ != 0) return;
    transmission[transmission.size() - 2] ^= 1U;
}

void BisyncCarrier::look() {
    station_.advance(Clock::now());
    if (!stream_->unread().empty()) station_.receive(stream_->unread());
    stream_->take(stream_->unread().size());
    Station::Output output = station_.take_output();
    for (Station::Transmission& each : output.line) {
        if (each.outbound) damage(each.bytes);
        if (each.outbound) stream_->write(each.bytes);
        recorder_->write(each);
    }
    stream_->flush();
    timer_.set(station_.deadline());
    if (output.hailed) events_.hailed();
    for (const Buffer& message : output.messages) events_.frame(message);
    if (output.failure) return events_.down(*output.failure);
    if (!stream_->failure().empty()) events_.down({DsError::CarrierLost, stream_->failure()});
}

}  // namespace nsscope::endpoint
