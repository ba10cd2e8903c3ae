// Writes frames to a file, or to a ring of files.
#pragma once

#include <deque>

#include "capture/writer.hpp"

namespace nsscope::capture {

struct Recording {
    std::string path;
    /// A new file is begun before either would be passed. The files are then NAME_00001.EXT and so on.
    std::optional<std::uint64_t> file_bytes;
    std::optional<std::uint64_t> file_frames;
    /// How many of the latest files to keep.
    std::optional<std::size_t> files;
    /// Each frame reaches the file at once, so that it is readable however the program ends.
    bool live = false;
    /// Files can be spared. So that none is overwritten, the ring goes on from those of an earlier run.
    bool spares = false;

    /// Whether that is its file, or one of its numbered files.
    [[nodiscard]] bool would_overwrite(const std::string& other) const;
};

/// Every method throws `Error` if the file cannot be written.
class Recorder {
public:
    /// Without `link_type`, the file is created at the first frame.
    Recorder(Recording recording, std::optional<LinkNumber> link_type);

    void write(const Record& record, const std::string& comment = {});
    struct Spared {
        /// Empty if the file has gone.
        std::string path;
        /// The spared files that made room for it.
        std::vector<std::string> removed;
    };
    /// Takes the file that holds this time out of the ring, as NAME_00001_error.EXT. Such files are a second
    /// ring of the same size.
    Spared spare(std::chrono::nanoseconds time);
    /// After the last frame.
    void name_hosts(const std::vector<HostName>& names) {
        if (writer_) writer_->name_hosts(names);
    }
    /// Call last.
    void finish();

private:
    struct File {
        std::string path;
        /// Of its first frame.
        std::chrono::nanoseconds start = std::chrono::nanoseconds::max();
        bool spared = false;
    };

    void adopt_files();
    void begin_file(LinkNumber link_type);
    /// Makes room for one more of a kind by removing the oldest, and returns their paths.
    std::vector<std::string> make_room(bool spared);

    Recording recording_;
    std::unique_ptr<Writer> writer_;
    /// In order of number.
    std::deque<File> kept_;
    std::uint64_t serial_ = 0;
    std::optional<std::chrono::nanoseconds> last_time_;
    std::uint64_t bytes_ = 0;
    std::uint64_t frames_ = 0;
};

}  // namespace nsscope::capture
