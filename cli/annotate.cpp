#include "cli/annotate.hpp"

#include "capture/file_list.hpp"
#include "cli/input.hpp"

namespace nsscope::cli {

Annotator::Annotator(const Options& options, const Analyzer& fresh) {
    if (capture::format_for(options.recording.path) != capture::FileFormat::Pcapng) {
        throw UsageError(
            "--annotate needs -w with a name that ends in .pcapng, since pcap holds no comments");
    }
    if (!capture::are_stored(options.inputs)) return;
    Analyzer analyzer = fresh;
    try {
        const auto source = open_source(options, capture::Access::Sequential);
        for (capture::Record record;
             analyzer.frames() != options.count && source->next(record) == capture::Status::Frame;) {
            add_late_conclusions(analyzer.process(Frame::from(record)), false, late_);
        }
    } catch (const capture::Error&) {
        // The second reading meets the same damage, and reports it.
    }
    add_late_conclusions(analyzer.finish(), true, late_);
}

std::string Annotator::comment_on(const Report& report) const {
    Conclusions conclusions = conclusions_of(report);
    if (const auto found = late_.find(report.at.frame); found != late_.end()) {
        conclusions.amend(found->second);
    }
    return comment(conclusions);
}

void Annotator::write_names(const Directory& directory, capture::Recorder& recorder) {
    std::vector<capture::HostName> names;
    for (const auto& [text, name] : directory.all()) {
        if (const auto address = IpAddress::parse(text)) {
            names.push_back({{address->bytes().begin(), address->bytes().end()}, name});
        }
    }
    recorder.name_hosts(names);
}

}  // namespace nsscope::cli
