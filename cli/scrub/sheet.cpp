#include "cli/scrub/sheet.hpp"

#include "cli/scrub/stream.hpp"

namespace nsscope::scrub {

Sheet::~Sheet() {
    for (const Part& part : awaited_) part.stream->release(part.from);
}

void Sheet::put(Bytes part, Bytes bytes) {
    std::copy_n(bytes.begin(), std::min(bytes.size(), part.size()),
                out_.begin() + static_cast<std::ptrdiff_t>(offset_of(part)));
}

void Sheet::take_from(std::shared_ptr<Stream> stream, std::uint64_t offset, Bytes part) {
    if (part.empty()) return;
    stream->reserve(offset);
    awaited_.push_back({std::move(stream), offset, offset_of(part), part.size()});
}

bool Sheet::complete(bool force) {
    for (; !awaited_.empty(); awaited_.pop_back()) {
        const Part& part = awaited_.back();
        if (!part.stream->read(part.from, std::span(out_).subspan(part.offset, part.length), force))
            return false;
        part.stream->release(part.from);
    }
    if (!std::all_of(inner_.begin(), inner_.end(), [&](const auto& each) { return each->complete(force); }))
        return false;
    for (; !last_works_.empty(); last_works_.pop_back()) last_works_.back()(*this);
    inner_.clear();
    in_ = Buffer();
    return true;
}

}  // namespace nsscope::scrub
