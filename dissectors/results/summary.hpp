#pragma once

#include <string>

#include "decoder/fields/field_table.hpp"

namespace nsscope {

/// A frame in one line. Each layer overwrites what the one below it said.
class Summary {
public:
    enum class Coverage : std::uint8_t {
        Everything,
        OwnProtocols,  ///< only those that Wireshark lacks, and no addresses
    };

    explicit Summary(Coverage coverage = Coverage::Everything) : coverage_(coverage) {}

    [[nodiscard]] bool wants_ends() const { return coverage_ == Coverage::Everything; }
    [[nodiscard]] bool wants(const ProtocolInfo& protocol) const {
        return coverage_ == Coverage::Everything || protocol.owner == Owner::Nsscope;
    }

    void clear() {
        source.clear();
        destination.clear();
        source_name.clear();
        destination_name.clear();
        protocol_ = outermost_ = nullptr;
        text_.clear();
        problem_.clear();
        kept_ = messages_ = 0;
    }

    void set(const ProtocolInfo& protocol, std::string_view text) {
        if (!wants(protocol)) return;
        enter(protocol);
        text_.resize(kept_);
        if (kept_ > 0) text_ += "; ";
        text_ += text;
    }
    /// Call before each message of a frame that may hold several, so that they add up.
    void begin_message() {
        if (messages_++ > 0) kept_ = text_.size();
    }
    /// Puts `text` before what the lower layers said.
    void headline(const ProtocolInfo& protocol, std::string_view text) {
        enter(protocol);
        if (!text_.empty()) text_.insert(0, " | ");
        text_.insert(0, text);
    }
    void mark(std::string problem) {
        if (problem_.empty()) problem_ = std::move(problem);
    }

    /// The innermost, which names the frame. Null if no layer has said anything.
    [[nodiscard]] const ProtocolInfo* protocol() const { return protocol_; }
    /// The first of the protocols that are wanted.
    [[nodiscard]] const ProtocolInfo* outermost() const { return outermost_; }
    [[nodiscard]] std::string_view column() const { return protocol_ != nullptr ? protocol_->column : ""; }
    [[nodiscard]] bool has_messages() const { return messages_ > 0; }
    [[nodiscard]] bool is_marked() const { return !problem_.empty(); }
    [[nodiscard]] std::string text() const {
        if (problem_.empty()) return text_;
        return "[" + problem_ + (text_.empty() ? "]" : "] ") + text_;
    }

    std::string source;
    std::string destination;
    std::string source_name;
    std::string destination_name;

private:
    void enter(const ProtocolInfo& protocol) {
        protocol_ = &protocol;
        if (outermost_ == nullptr) outermost_ = protocol_;
    }

    Coverage coverage_;
    const ProtocolInfo* protocol_ = nullptr;
    const ProtocolInfo* outermost_ = nullptr;
    std::string text_;
    std::string problem_;
    std::size_t kept_ = 0;
    std::size_t messages_ = 0;
};

}  // namespace nsscope
