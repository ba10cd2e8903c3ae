#include "capture/source.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "capture/common/errors.hpp"
#include "capture/common/writing.hpp"
#include "capture/file_list.hpp"
#include "capture/libpcap.hpp"
#include "capture/merged_source.hpp"
#include "capture/pcap_source.hpp"
#include "capture/relay.hpp"
#include "capture/shortcut_source.hpp"
#include "capture/threaded_source.hpp"
#include "capture/wiretap.hpp"

namespace nsscope::capture {
namespace {

constexpr std::size_t magic_size = 4;
constexpr off_t worth_a_thread = off_t{1024} * 1024;

bool has_several_processors() {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) > 1;
}

bool is_classic_pcap(std::string_view magic) {
    // Microseconds, nanoseconds and the "modified" format, each in either byte order.
    constexpr std::array<std::string_view, 3> known = {"\xA1\xB2\xC3\xD4", "\xA1\xB2\x3C\x4D",
                                                       "\xA1\xB2\xCD\x34"};
    const std::string reversed(magic.rbegin(), magic.rend());
    return std::any_of(known.begin(), known.end(),
                       [&](auto each) { return each == magic || each == reversed; });
}

/// Network Monitor keeps its table of frames at the end, so it cannot be read as it arrives.
bool is_network_monitor(std::string_view magic) { return magic == "GMBU" || magic == "RTSS"; }

Descriptor open_input(const std::string& path) {
    if (path == "-" && isatty(STDIN_FILENO) != 0) {
        throw Error(
            "standard input is a terminal. Pipe a capture in, as in `tcpdump -U -w - | nsscope calls -`.");
    }
    Descriptor input(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                 : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (input) return input;
    if (errno == ENOENT) throw Error(path + ": no such file. Check the name and the current directory.");
    if (errno == EACCES) throw Error(path + ": permission denied. Ask its owner for read access.");
    throw Error("cannot open " + path + ": " + system_message(errno));
}

std::string read_magic(const Descriptor& input, const std::string& name) {
    std::string magic(magic_size, '\0');
    std::size_t filled = 0;
    while (filled < magic_size) {
        const ssize_t count = read(input.get(), &magic[filled], magic_size - filled);
        if (count < 0) throw Error("cannot read " + name + ": " + system_message(errno));
        if (count == 0) break;
        filled += static_cast<std::size_t>(count);
    }
    if (filled == 0) {
        throw Error(name + " is empty. Check that the program that captures did start, and has written.");
    }
    if (filled < magic_size) throw not_a_capture(name);
    return magic;
}

Descriptor copy_to_temporary_file(const Descriptor& input, const std::string& name) {
    // Network Monitor's offsets have 32 bits.
    constexpr std::int64_t largest = std::int64_t{1} << 32U;
    std::error_code ignored;
    Descriptor copy(
        ::open(std::filesystem::temp_directory_path(ignored).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
    std::vector<std::uint8_t> buffer(std::size_t{64} * 1024);
    int error = copy ? 0 : errno;
    for (std::int64_t total = 0; error == 0;) {
        const ssize_t count = read(input.get(), buffer.data(), buffer.size());
        if (count == 0) return copy;
        error = count < 0
                    ? errno
                    : write_at(copy.get(), total, std::span(buffer).first(static_cast<std::size_t>(count)));
        total += count;
        if (total > largest) error = EFBIG;
    }
    throw Error(name +
                " is a Network Monitor capture, which must be copied to a temporary file, and that failed: " +
                system_message(error) + ". Save it as a file and name that.");
}

std::unique_ptr<Source> open_format(std::string_view magic, Descriptor input, const std::string& name,
                                    Access access) {
    return is_classic_pcap(magic) ? open_with_libpcap(std::move(input), name, access)
                                  : open_with_wiretap(std::move(input), name, access);
}

/// The same for a regular file.
std::unique_ptr<Source> open_stored(std::string_view magic, Descriptor input, const std::string& name,
                                    Access access) {
    const bool is_gzip = magic.starts_with("\x1F\x8B");
    if (access == Access::Random || !has_wiretap() || !(is_gzip || magic == "\n\r\r\n"))
        return open_format(magic, std::move(input), name, access);
    auto thorough = open_with_wiretap(Descriptor(fcntl(input.get(), F_DUPFD_CLOEXEC, 0)), name, access);
    return with_shortcut(std::move(thorough), std::move(input), is_gzip ? Packing::Gzip : Packing::Plain);
}

/// One of many.
std::unique_ptr<Source> open_member(const std::string& path, Access access) {
    std::error_code missing;
    // Opening a FIFO would wait for a writer.
    if (const auto status = std::filesystem::status(path, missing); path == "-" || is_other(status)) {
        throw Error((path == "-" ? "standard input" : path) +
                    " is a pipe or a device, which can only be read by itself. Save it as a file.");
    }
    Descriptor input = open_input(path);
    const std::string magic = read_magic(input, path);
    lseek(input.get(), 0, SEEK_SET);
    return open_stored(magic, std::move(input), path, access);
}

}  // namespace

std::unique_ptr<Source> open_all(const std::vector<std::string>& names, Access access, const Window& window) {
    const std::vector<std::string> paths = list_files(names);
    if (paths.empty()) throw Error(names.front() + " is a folder with no files in it. Check the name.");
    if (paths.size() == 1 && paths.front() == names.front()) return open(paths.front(), access);
    auto merged = merge(paths, access, window, open_member);
    return access == Access::Random || !has_several_processors() ? std::move(merged)
                                                                 : read_ahead(std::move(merged));
}

std::unique_ptr<Source> open(const std::string& path, Access access) {
    const std::string name = path == "-" ? "standard input" : path;
    Descriptor input = open_input(path);
    struct stat status {};
    fstat(input.get(), &status);
    const std::string magic = read_magic(input, name);
    // libwiretap opens it again by name, which a file that another user's shell gave us may not allow.
    if (S_ISREG(status.st_mode) && (is_classic_pcap(magic) || ::access(input.path().c_str(), R_OK) == 0)) {
        lseek(input.get(), -static_cast<off_t>(magic_size), SEEK_CUR);
        if (path == "-") access = Access::Sequential;
        auto file = open_stored(magic, std::move(input), name, access);
        // Half of the time goes into reading, which another processor can do.
        if (access == Access::Random || status.st_size < worth_a_thread || !has_several_processors()) {
            return file;
        }
        return read_ahead(std::move(file));
    }
    auto relay = std::make_shared<Relay>(std::move(input), std::vector<char>(magic.begin(), magic.end()));
    if (is_network_monitor(magic)) {
        return open_with_wiretap(copy_to_temporary_file(relay->take_output(), name), name, access);
    }
    return read_on_thread(open_format(magic, relay->take_output(), name, Access::Sequential),
                          [relay] { relay->stop(); });
}

std::string link_type_name(LinkNumber link_type) {
    if (auto name = wiretap_link_name(link_type)) return *name;
    const char* name = pcap_datalink_val_to_name(dlt_of(link_type));
    return "link type " + std::to_string(link_type) + (name != nullptr ? std::string(" (") + name + ")" : "");
}

}  // namespace nsscope::capture
