#include "cli/scrub/scrubber.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::scrub {
namespace {

std::size_t weight_of_frame(std::size_t size) { return 3 * size + limits::kilobyte; }

}  // namespace

Scrubber::Scrubber(const Settings& settings, const Request& request, Sink sink)
    : policy_{settings, {request.key, request.keeps_addresses}}, sink_(std::move(sink)) {
    for (const std::string& field : request.fields) policy_.fields.push_back(upper_case(field));
}

void Scrubber::add(const capture::Record& record, const Report& report, bool wanted) {
    const Frame frame = Frame::from(record);
    const capture::Record bare{record.link_type, record.interface, record.direction, record.time, {},
                               record.length};
    Sheet& sheet =
        *waiting_
             .emplace_back(Waiting{bare, std::make_unique<Sheet>(record.bytes), record.bytes.size(), wanted})
             .sheet;
    waiting_bytes_ += weight_of_frame(record.bytes.size());
    walker_.connections().begin(report);
    const std::size_t uncaptured = frame.length - std::min<std::size_t>(frame.length, frame.bytes.size());
    walker_.walk(frame.link_type, {sheet, frame.interface, frame.direction, uncaptured}, sheet.in());
    walker_.connections().end(report);
    drain(limits::scrub_window);
}

void Scrubber::drain(std::size_t most) {
    for (; !waiting_.empty() && waiting_.front().sheet->complete(waiting_bytes_ > most);
         waiting_.pop_front()) {
        Waiting& frame = waiting_.front();
        frame.record.bytes = frame.sheet->out();
        if (frame.record.bytes.size() != frame.size)
            frame.record.length = static_cast<std::uint32_t>(frame.record.bytes.size());
        if (frame.wanted) sink_(frame.record);
        waiting_bytes_ -= weight_of_frame(frame.size);
    }
}

}  // namespace nsscope::scrub
