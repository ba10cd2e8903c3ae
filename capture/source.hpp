// Reading captures: files of any known format, pipes and standard input.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "capture/common/record.hpp"

namespace nsscope::capture {

enum class Status : std::uint8_t {
    Frame,
    Idle,  ///< a pipe or interface has nothing just now; ask again
    End,
};

enum class Access : std::uint8_t { Sequential, Random };

/// A time between two files that no file covers.
struct Hole {
    std::string before;
    std::string after;
    /// Since 1970.
    std::chrono::nanoseconds from{};
    std::chrono::nanoseconds to{};
};

/// The times that are wanted, since 1970.
struct Window {
    std::chrono::nanoseconds since = std::chrono::nanoseconds::min();
    std::chrono::nanoseconds until = std::chrono::nanoseconds::max();
};

/// How many files lie outside the window, and so are not read, or not to their end.
struct Skipped {
    std::size_t earlier = 0;
    std::size_t later = 0;
};

/// What the user should know of a capture that is many files.
struct Remarks {
    /// Why a file could not be read, or not to its end.
    std::vector<std::string> problems;
    /// Known once all frames have been read.
    std::vector<Hole> holes;
    Skipped skipped;
};

/// The frames that there was no room for, since the capture began.
struct Drops {
    /// They had passed the capture filter, and were not read in time.
    std::uint64_t kernel = 0;
    /// The card or its driver lost them, before any filter.
    std::uint64_t interface = 0;

    [[nodiscard]] std::uint64_t total() const { return kernel + interface; }
};

/// Reads a file's frames again, on any thread, for as long as its source lives.
class Rereader {
public:
    virtual ~Rereader() = default;
    /// The record's bytes last until the next call. Throws `Error`.
    virtual void read(std::int64_t position, Record& record) = 0;
};

class Source {
public:
    virtual ~Source() = default;

    /// The record's bytes last until the next call. Throws `Error` where the input is cut off or damaged.
    virtual Status next(Record& record) = 0;

    /// How much of the input has been read, from 0 to 1, if its size is known.
    [[nodiscard]] virtual std::optional<double> progress() const { return std::nullopt; }

    /// Only a file that was opened for random access can.
    [[nodiscard]] virtual bool can_reread() const { return false; }
    virtual std::unique_ptr<Rereader> rereader() { return nullptr; }

    /// Any thread may ask.
    [[nodiscard]] virtual Remarks remarks() const { return {}; }

    // For an interface.
    [[nodiscard]] virtual std::optional<LinkNumber> link_type() const { return std::nullopt; }
    /// What it could not do as asked; empty if nothing.
    [[nodiscard]] virtual std::string warning() const { return {}; }
    [[nodiscard]] virtual std::optional<Drops> drops() const { return std::nullopt; }
    /// Asks it to end after the frames that have already arrived. Returns false if it can simply be left.
    virtual bool wind_down() { return false; }
};

/// Opens a file or FIFO, or standard input for "-". The format is told from the content. Throws `Error`.
std::unique_ptr<Source> open(const std::string& path, Access access = Access::Sequential);
/// The same for any number of files and folders, which are one capture in order of time. Files that lie
/// outside `window` may be skipped.
std::unique_ptr<Source> open_all(const std::vector<std::string>& names, Access access = Access::Sequential,
                                 const Window& window = {});

}  // namespace nsscope::capture
