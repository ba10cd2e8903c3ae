// Running our programs and others' as a user would, and the files that they work on.
#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "samples/builder/trace.hpp"

namespace nsscope::test {

using Words = std::vector<std::string>;

#ifdef NSSCOPE_SANITIZE
inline constexpr bool is_sanitized = true;
#else
inline constexpr bool is_sanitized = false;
#endif
inline constexpr const char* cannot_link_sanitized = "a plain program lacks the sanitizer's runtime";

struct Result {
    /// 128 plus the signal's number if one ended it.
    int status = 0;
    std::string out;
    std::string err;
};

/// A fresh path, in a directory that is removed when the test program ends.
std::string scratch_path(const std::string& name);
std::string scratch_folder(const std::string& name);
/// A named pipe at such a path. Throws if it cannot be made.
std::string scratch_fifo(const std::string& name);
std::string read_file(const std::string& path);
/// Returns the path.
std::string write_file(const std::string& name, std::string_view content);
std::string save(const builder::Trace& trace);

std::string program_path(const std::string& name);
std::string source_path(const std::string& relative);
inline std::string sample() { return source_path("samples/stock-enquiry.pcap"); }
/// The folder of public captures, from NSSCOPE_CAPTURES.
std::optional<std::string> public_captures();
inline constexpr const char* no_captures = "NSSCOPE_CAPTURES is not set";

/// A running program whose standard input is a pipe from the test.
class Process {
public:
    explicit Process(const Words& command);
    /// Kills it if it still runs.
    ~Process();
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    void write(std::string_view bytes) const;
    /// Waits for `text` in its standard output, and gives up after a generous time.
    [[nodiscard]] bool prints(const std::string& text) const;
    void signal(int number) const;
    /// Closes its input unless told not to, and waits for its end.
    Result finish(bool close_input = true);

private:
    std::string out_path_ = scratch_path("out");
    std::string err_path_ = scratch_path("err");
    int input_ = -1;
    pid_t id_ = 0;
};

Result run(const Words& command, std::string_view input = {});
Result nsscope(Words arguments, std::string_view input = {});
/// With no name resolution and none of the user's preferences, and with fields as tshark 4.0 spells them.
/// Throws if it fails.
std::string tshark(const std::string& file, const Words& arguments);

Words split(const std::string& text, char separator);
Words lines(const std::string& text);
bool contains(const std::string& text, const std::string& part);

/// Each value as JSON text, except that strings have no quotes.
using JsonRow = std::map<std::string, std::string>;
/// Throws unless each line is a JSON object.
std::vector<JsonRow> json_rows(const std::string& text);
/// The same for a value that is an array of objects.
std::vector<JsonRow> json_elements(const std::string& array);
/// Runs nsscope with `--format json`, and gives each row as the values of `keys` with blanks between.
Words columns(Words arguments, const Words& keys);

}  // namespace nsscope::test
