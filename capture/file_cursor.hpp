// One of the files that are merged, and how far it has been read.
#pragma once

#include "capture/holes.hpp"
#include "capture/merged_source.hpp"

namespace nsscope::capture {

class FileCursor {
public:
    using Time = std::chrono::nanoseconds;

    /// Reads the first frames, to learn when the file begins, and closes it again. Throws `Error`.
    FileCursor(std::string path, Access access, OpenFile open_file);

    /// Another cursor on the same file, which is not for rereading. Throws `Error`.
    [[nodiscard]] FileCursor from_start() const { return {path_, Access::Sequential, open_file_}; }

    /// When its next frame is due. That is the frame's time, unless that is wild or missing.
    [[nodiscard]] Time due() const { return due_; }
    [[nodiscard]] Time start() const { return first_; }
    [[nodiscard]] bool is_open() const { return source_ != nullptr; }
    [[nodiscard]] bool has_frames() const { return has_frames_; }

    /// Goes back to where it was when it was closed. Throws `Error`.
    void open();
    /// Returns false at the end of the file. Throws `Error`.
    bool advance();
    void close();
    /// Lasts until the next `advance` or `close`.
    [[nodiscard]] const Record& record() const { return record_; }

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] FileSpan span() const { return {path_, first_, last_, silence_}; }
    [[nodiscard]] double progress() const { return source_ ? source_->progress().value_or(0) : 0; }

private:
    /// A frame with a wild time would hold the rest of its file back, so the next has a say.
    Time due_after_jump();

    std::string path_;
    Access access_;
    OpenFile open_file_;
    std::unique_ptr<Source> source_;
    Record record_;
    /// While the frame after it is in hand: that, and the bytes of `record_`.
    std::optional<Record> ahead_;
    std::vector<std::uint8_t> kept_;
    std::exception_ptr failure_ahead_;
    bool ended_ahead_ = false;
    /// How many frames came before `record_`.
    std::uint64_t passed_ = 0;
    bool has_frames_ = false;
    Time due_{};
    Time first_{};
    Time last_{};
    Time silence_{};
};

}  // namespace nsscope::capture
