// An opt record for our own calls of the intrinsics.
#pragma once

#include "decoder/ns/opt.hpp"

namespace nsscope::endpoint {

class OptBuilder {
public:
    OptBuilder& bytes(int code, Bytes data) {
        // The entries borrow from the record that is being replaced.
        const Buffer former = std::move(record_);
        std::vector<opt::Entry> entries = opt::parse(former)->entries;
        entries.push_back({static_cast<std::uint16_t>(code), data});
        record_ = opt::encode(entries);
        return *this;
    }
    OptBuilder& word(int code, std::uint64_t value) { return bytes(code, Writer().u16(value).finish()); }
    OptBuilder& flags(int code, std::uint32_t value) { return bytes(code, Writer().u32(value).finish()); }
    /// Room for an output.
    OptBuilder& room(int code, std::size_t size) { return bytes(code, Buffer(size)); }

    /// Null if it has no options.
    void* get() { return record_.empty() ? nullptr : record_.data(); }
    [[nodiscard]] std::optional<Bytes> find(int code) const {
        const auto record = opt::parse(record_);
        for (const opt::Entry& entry : record->entries) {
            if (entry.code == code) return entry.data;
        }
        return std::nullopt;
    }
    Buffer& record() { return record_; }

private:
    Buffer record_;
};

}  // namespace nsscope::endpoint
