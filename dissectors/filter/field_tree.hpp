// A sink that keeps one frame's fields, for filters, columns and the tree.
#pragma once

#include <deque>

#include "decoder/fields/field.hpp"

namespace nsscope {

class FieldTree final : public FieldSink {
public:
    struct Node {
        FieldId field;
        std::uint8_t depth = 0;
        /// A protocol's value is its bytes, with all that it carries.
        FieldValue value;
        /// The buffer that the field lies in, which is the frame or a reassembled message, and its part of
        /// it. Both are empty for a field that was worked out.
        Bytes buffer;
        Bytes where;

        [[nodiscard]] std::size_t offset() const {
            return static_cast<std::size_t>(where.data() - buffer.data());
        }
    };

    /// Keeps every field.
    FieldTree() { wanted_.set(); }
    /// A node's depth then counts only the layers that are wanted.
    explicit FieldTree(const FieldSet& wanted) : wanted_(wanted) {
        if (!wanted[FieldId("frame.protocols").index()]) hear_only(wanted);
    }
    FieldTree(const FieldTree&) = delete;
    FieldTree& operator=(const FieldTree&) = delete;

    /// Call before each frame. Nodes point into `frame`, so they last no longer than it does.
    void reset(Bytes frame);
    [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

    [[nodiscard]] bool wants(FieldId field) const override { return wanted_[field.index()]; }
    void open(FieldId field, Bytes where, Bytes whole) override;
    void add(FieldId field, Bytes where, const FieldValue& value) override;
    void close() override;

private:
    /// Bytes that a dissector holds only for a moment, and our copy of them.
    struct Borrowed {
        Bytes original;
        Bytes copy;
    };

    Node place(FieldId field, Bytes where);
    Bytes keep(Bytes bytes);
    void list_protocol(std::string_view name);

    FieldSet wanted_;
    Bytes frame_;
    std::uint8_t depth_ = 0;
    Borrowed borrowed_;
    std::vector<Node> nodes_;
    std::deque<Buffer> kept_;
    /// The node of `frame.protocols`, whose text grows as layers are opened.
    std::optional<std::size_t> protocols_node_;
    std::string protocols_;
};

/// "Source port: 1025", in brackets if the field was worked out, and with its evidence unless that is
/// `decoded`.
std::string label_of(const FieldTree::Node& node);

}  // namespace nsscope
