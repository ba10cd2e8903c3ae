#include "cli/output_file.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "cli/input.hpp"

namespace nsscope::cli {

void check_output_path(const Options& options) {
    const std::string& path = options.output_path;
    if (options.recording.would_overwrite(path))
        throw UsageError("-o and -w name the same file. Choose another name.");
    std::error_code ignored;
    for (const std::string& other : files_read(options)) {
        if (std::filesystem::equivalent(path, other, ignored)) {
            throw UsageError("-o would overwrite " + other + ". Choose another name.");
        }
    }
    const bool is_new = !std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
    if (!std::ofstream(path, std::ios::app))
        throw std::system_error(errno, std::generic_category(), "cannot write " + path);
    if (is_new) std::filesystem::remove(path, ignored);
}

OutputFile::OutputFile(const Options& options, Output& output) : path_(options.output_path), output_(output) {
    if (path_ != "-") check_output_path(options);
}

void OutputFile::write(std::string_view content, std::string_view next) const {
    if (path_ == "-") return output_.write(content);
    std::ofstream file(path_, std::ios::binary);
    file << content;
    file.close();
    if (!file) throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
    tell(fmt::format("wrote {}; {}", path_, next));
}

}  // namespace nsscope::cli
