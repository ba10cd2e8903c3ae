// Some captured bytes, and what will be written in their place: zeros, but for what is kept on purpose.
#pragma once

#include <functional>
#include <memory>

#include "decoder/core/bytes.hpp"

namespace nsscope::scrub {

class Stream;

/// A frame, or a message that was put together from several.
class Sheet {
public:
    explicit Sheet(Bytes original) : in_(original.begin(), original.end()), out_(original.size()) {}
    ~Sheet();
    Sheet(const Sheet&) = delete;
    Sheet& operator=(const Sheet&) = delete;

    /// Each `part` below lies in this, which is gone once the sheet is complete.
    [[nodiscard]] Bytes in() const { return in_; }
    [[nodiscard]] Bytes out() const { return out_; }
    [[nodiscard]] Bytes out(Bytes part) const { return slice(out_, offset_of(part), part.size()); }

    void keep(Bytes part) { put(part, part); }
    /// As much of `bytes` as fits.
    void put(Bytes part, Bytes bytes);
    /// For a format whose lengths are not the wire's.
    void replace(Buffer bytes) { out_ = std::move(bytes); }
    /// `part` is the stream's bytes from `offset`, and becomes whatever those do.
    void take_from(std::shared_ptr<Stream> stream, std::uint64_t offset, Bytes part);
    /// A sheet of its own that is completed first.
    Sheet& add_inner(Bytes original) { return *inner_.emplace_back(std::make_unique<Sheet>(original)); }
    /// For checksums. These run last, and the later ones first.
    void finally(std::function<void(Sheet&)> work) { last_works_.push_back(std::move(work)); }

    /// False while it waits for more of a stream. With `force` it waits no longer, and what is unknown stays
    /// zero.
    bool complete(bool force);

private:
    struct Part {
        std::shared_ptr<Stream> stream;
        std::uint64_t from = 0;
        std::size_t offset = 0;
        std::size_t length = 0;
    };

    [[nodiscard]] std::size_t offset_of(Bytes part) const {
        return part.empty() ? 0 : static_cast<std::size_t>(part.data() - in_.data());
    }

    Buffer in_;
    Buffer out_;
    std::vector<Part> awaited_;
    std::vector<std::unique_ptr<Sheet>> inner_;
    std::vector<std::function<void(Sheet&)>> last_works_;
};

}  // namespace nsscope::scrub
