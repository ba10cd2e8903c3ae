#include "tests/support/programs.hpp"

#include <fcntl.h>
#include <json/json.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <thread>

#include "tests/support/tshark_versions.hpp"

namespace nsscope::test {
namespace {

/// The tests expect clock times in UTC, wherever they run.
[[maybe_unused]] const int zone_is_set = setenv("TZ", "UTC", 1);

class ScratchDirectory {
public:
    ScratchDirectory() : path_(std::filesystem::temp_directory_path() / "nsscope-test-XXXXXX") {
        if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
    }
    ~ScratchDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }
    std::string next(const std::string& name) { return path_ + "/" + std::to_string(count_++) + "-" + name; }

private:
    std::string path_;
    int count_ = 0;
};

}  // namespace

std::string scratch_path(const std::string& name) {
    static ScratchDirectory directory;
    return directory.next(name);
}

std::string scratch_folder(const std::string& name) {
    std::string path = scratch_path(name);
    std::filesystem::create_directory(path);
    return path;
}

std::string scratch_fifo(const std::string& name) {
    std::string path = scratch_path(name);
    if (mkfifo(path.c_str(), S_IRUSR | S_IWUSR) != 0) throw std::runtime_error("cannot make " + path);
    return path;
}

std::string read_file(const std::string& path) {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return content.str();
}

std::string write_file(const std::string& name, std::string_view content) {
    std::string path = scratch_path(name);
    std::ofstream(path, std::ios::binary) << content;
    return path;
}

std::string save(const builder::Trace& trace) {
    const bool directed = !trace.frames.empty() && trace.frames.front().direction != Direction::Unknown;
    std::string path = scratch_path(directed ? "trace.pcapng" : "trace.pcap");
    trace.save(path);
    return path;
}

std::string program_path(const std::string& name) {
    return std::filesystem::read_symlink("/proc/self/exe").parent_path() / name;
}

std::string source_path(const std::string& relative) { return NSSCOPE_SOURCE_DIR "/" + relative; }

std::optional<std::string> public_captures() {
    const char* folder = std::getenv("NSSCOPE_CAPTURES");
    if (folder == nullptr || *folder == '\0') return std::nullopt;
    return folder + std::string("/");
}

Process::Process(const Words& command) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out_path_.c_str(), O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err_path_.c_str(), O_WRONLY | O_CREAT, 0600);
    Words words = command;
    std::vector<char*> arguments;
    for (std::string& word : words) arguments.push_back(word.data());
    arguments.push_back(nullptr);
    const int error = posix_spawnp(&id_, arguments[0], &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[0]);
    input_ = ends[1];
    if (error != 0) throw std::runtime_error("cannot run " + command[0]);
}

Process::~Process() {
    if (id_ == 0) return;
    signal(SIGKILL);
    close(input_);
    waitpid(id_, nullptr, 0);
}

void Process::write(std::string_view bytes) const {
    // The program may have ended without reading everything.
    const auto before = std::signal(SIGPIPE, SIG_IGN);
    for (ssize_t count = 0; !bytes.empty() && count >= 0;) {
        count = ::write(input_, bytes.data(), bytes.size());
        if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
    }
    (void)std::signal(SIGPIPE, before);
}

bool Process::prints(const std::string& text) const {
    for (int tries = 0; tries < 3000; ++tries) {
        if (contains(read_file(out_path_), text)) return true;
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return false;
}

void Process::signal(int number) const {
    if (id_ > 0) kill(id_, number);
}

Result Process::finish(bool close_input) {
    if (close_input) close(input_);
    int status = 0;
    waitpid(std::exchange(id_, 0), &status, 0);
    if (!close_input) close(input_);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_file(out_path_),
            read_file(err_path_)};
}

Result run(const Words& command, std::string_view input) {
    Process process(command);
    process.write(input);
    return process.finish();
}

Result nsscope(Words arguments, std::string_view input) {
    arguments.insert(arguments.begin(), program_path("nsscope"));
    return run(arguments, input);
}

std::string tshark(const std::string& file, const Words& arguments) {
    Words command{"env", "WIRESHARK_CONFIG_DIR=" + scratch_path("none"), "tshark", "-n", "-r", file};
    command.insert(command.end(), arguments.begin(), arguments.end());
    const Result result = run(command);
    if (result.status != 0) throw std::runtime_error("tshark failed: " + result.err);
    return std::count(arguments.begin(), arguments.end(), "fields") > 0 ? as_tshark_4_0_spells(result.out)
                                                                        : result.out;
}

Words split(const std::string& text, char separator) {
    Words parts(1);
    for (const char letter : text) {
        if (letter == separator) {
            parts.emplace_back();
        } else {
            parts.back() += letter;
        }
    }
    return parts;
}

Words lines(const std::string& text) {
    Words all = split(text, '\n');
    if (all.back().empty()) all.pop_back();
    return all;
}

bool contains(const std::string& text, const std::string& part) {
    return text.find(part) != std::string::npos;
}

std::vector<JsonRow> json_rows(const std::string& text) {
    Json::CharReaderBuilder reader;
    Json::CharReaderBuilder::strictMode(&reader.settings_);
    Json::StreamWriterBuilder writer;
    writer["indentation"] = "";
    writer["precision"] = 12;
    std::vector<JsonRow> rows;
    for (const std::string& line : lines(text)) {
        std::istringstream stream(line);
        Json::Value object;
        if (!Json::parseFromStream(reader, stream, &object, nullptr) || !object.isObject()) {
            throw std::runtime_error("not a JSON object: " + line);
        }
        JsonRow& row = rows.emplace_back();
        for (const std::string& key : object.getMemberNames()) {
            row[key] =
                object[key].isString() ? object[key].asString() : Json::writeString(writer, object[key]);
        }
    }
    return rows;
}

std::vector<JsonRow> json_elements(const std::string& array) {
    Json::Value elements;
    std::istringstream(array) >> elements;
    Json::StreamWriterBuilder writer;
    writer["indentation"] = "";
    std::string text;
    for (const Json::Value& element : elements) text.append(Json::writeString(writer, element)) += '\n';
    return json_rows(text);
}

Words columns(Words arguments, const Words& keys) {
    arguments.insert(arguments.end(), {"--format", "json"});
    const Result result = nsscope(arguments);
    if (result.status != 0) throw std::runtime_error("nsscope failed: " + result.err);
    Words rows;
    for (const JsonRow& row : json_rows(result.out)) {
        std::string& text = rows.emplace_back();
        for (const std::string& key : keys) text.append(text.empty() ? "" : " ").append(row.at(key));
    }
    return rows;
}

}  // namespace nsscope::test
