#include "cli/input.hpp"

#include <fmt/format.h>

#include "capture/file_list.hpp"
#include "capture/live.hpp"
#include "cli/output.hpp"
#include "cli/serial_tap.hpp"
#include "cli/settings.hpp"

namespace nsscope::cli {

std::vector<std::string> files_read(const Options& options) {
    std::vector<std::string> paths = options.records.copybooks;
    for (const std::string& input : capture::list_files(options.inputs))
        paths.push_back(input == "-" ? "/dev/stdin" : input);
    paths.push_back(options.network);
    std::erase(paths, "");
    return paths;
}

std::unique_ptr<capture::Source> open_source(const Options& options, capture::Access access) {
    const capture::Recording& recording = options.recording;
    if (options.inputs.empty() && options.interface.empty()) {
        throw UsageError("name a capture file or a folder, - for standard input, or an interface with -i");
    }
    if (recording.path == "-") throw UsageError("-w needs a file, since the results go to standard output");
    for (const std::string& input :
         recording.path.empty() ? std::vector<std::string>() : files_read(options)) {
        if (recording.would_overwrite(input))
            throw UsageError("-w would overwrite " + input + ". Choose another name.");
    }
    if (recording.files && !recording.file_bytes && !recording.file_frames) {
        throw UsageError("--keep needs --rotate-size or --rotate-frames");
    }
    if (options.speed && !names_serial_ports(options.interface))
        throw UsageError("--speed is for -i serial:DEVICE");
    if (options.interface.empty()) {
        const Period period = criteria_for(options).period;
        return capture::open_all(options.inputs, access, {period.earliest(), period.latest()});
    }
    try {
        auto source = names_serial_ports(options.interface)
                          ? open_serial_tap(options)
                          : capture::open_live(options.interface, options.capture_filter);
        capture::drop_root();
        if (!source->warning().empty()) tell(source->warning());
        return source;
    } catch (const capture::BadCaptureFilter& error) {
        throw UsageError(error.what());
    }
}

std::optional<capture::Recorder> open_recorder(const capture::Recording& recording,
                                               const capture::Source& source) {
    if (recording.path.empty()) return std::nullopt;
    return capture::Recorder(recording, source.link_type());
}

std::optional<capture::Recorder> open_recorder(const Options& options, const capture::Source& source) {
    capture::Recording recording = options.recording;
    recording.live = !recording.path.empty() && !capture::are_stored(options.inputs);
    return open_recorder(recording, source);
}

std::string input_title(const Options& options) {
    return options.interface.empty() ? capture::title_of(options.inputs) : options.interface;
}

void tell_drops(std::uint64_t frames, std::optional<capture::Drops> drops) {
    if (!drops) return;
    tell(fmt::format("{} captured, {} dropped by the kernel{}", counted(frames, "frame"), drops->kernel,
                     drops->kernel > 0 ? fmt::format(". {}", kernel_drops_advice) : ""));
    if (drops->interface > 0)
        tell(fmt::format("{} dropped by the interface. {}", counted(drops->interface, "frame"),
                         interface_drops_advice));
}

}  // namespace nsscope::cli
