#pragma once

#include <filesystem>

#include "capture/writer.hpp"
#include "endpoint/machines/bisync/station.hpp"

namespace nsscope::endpoint {

/// Writes a line's transmissions as pcapng, with their directions.
class LineRecorder {
public:
    /// Replaces any recording under way. Throws `Refusal`.
    void start(const std::filesystem::path& path);
    void stop();
    /// A recording that cannot be written, or reaches 1 GB, stops, and the line goes on.
    void write(const Station::Transmission& transmission);

private:
    std::unique_ptr<capture::Writer> writer_;
    std::uint64_t size_ = 0;
};

}  // namespace nsscope::endpoint
