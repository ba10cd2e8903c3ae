#include "endpoint/services/carriers/line_recorder.hpp"

#include "capture/wiretap.hpp"

namespace nsscope::endpoint {

/// A peer needs no logon to make the file grow.
constexpr std::uint64_t largest_recording = std::uint64_t{1} << 30U;
constexpr std::uint64_t record_overhead = 48;

void LineRecorder::start(const std::filesystem::path& path) {
    stop();
    size_ = 0;
    if (!capture::has_wiretap()) {
        throw Refusal(DsError::TraceFile,
                      "recording a line needs pcapng, so build with Wireshark's libraries");
    }
    try {
        writer_ = capture::create(path, capture::FileFormat::Pcapng, capture::bisync_link);
    } catch (const capture::Error& error) {
        throw Refusal(DsError::TraceFile, error.what());
    }
}

void LineRecorder::stop() { writer_.reset(); }

void LineRecorder::write(const Station::Transmission& transmission) {
    if (!writer_) return;
    size_ += transmission.bytes.size() + record_overhead;
    if (size_ > largest_recording) return stop();
    try {
        writer_->write({.link_type = capture::bisync_link,
                        .direction = transmission.outbound ? capture::PacketDirection::Outbound
                                                           : capture::PacketDirection::Inbound,
                        .time = std::chrono::system_clock::now().time_since_epoch(),
                        .bytes = transmission.bytes,
                        .length = static_cast<std::uint32_t>(transmission.bytes.size())});
        writer_->flush();
    } catch (const capture::Error&) {
        stop();
    }
}

}  // namespace nsscope::endpoint
