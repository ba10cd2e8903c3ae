// nsnode port.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <iostream>

#include "endpoint/nsnode/setup.hpp"
#include "endpoint/port/porter.hpp"

namespace nsscope::nsnode {
namespace {

void write_ported(const std::string& path, const std::string& text) {
    if (path == "-") return say(text);
    std::ofstream file(path, std::ios::binary);
    file << text;
    file.close();
    if (!file)
        throw std::runtime_error("cannot write " + path + ": " + error_text() +
                                 ". Free some space or choose another place.");
}

}  // namespace

ExitStatus run_port(const Options& options) {
    const auto& [input, output] = options.port;
    if (std::error_code ignored;
        std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, output, ignored)) {
        throw UsageError("-o would overwrite " + output + ", which is the source. Choose another name.");
    }
    port::Ported ported;
    std::ifstream file;
    if (input != "-") file.open(input, std::ios::binary);
    read_settings(input == "-" ? std::cin : file, input, "COBOL source",
                  [&](std::string_view text) { ported = port::port_cobol(text); });
    write_ported(output, ported.text);

    std::size_t unported = 0;
    for (const port::Remark& remark : ported.remarks) {
        unported += remark.is_unported ? 1 : 0;
        tell(fmt::format("{}, line {}: {}", input, remark.line, remark.text));
    }
    tell(fmt::format("ported {}{}", counted(ported.calls, "call"),
                     unported > 0 ? "; " + counted(unported, "place") + " must be changed by hand" : ""));
    return unported > 0 ? ExitStatus::Failed : ExitStatus::Done;
}

}  // namespace nsscope::nsnode
