// Works out an application's kinds of message and their fields from a sample. docs/unknown.md has the method.
#pragma once

#include "decoder/core/masking.hpp"
#include "dissectors/inference/kinds.hpp"
#include "dissectors/inference/sample.hpp"
#include "dissectors/inference/tables.hpp"

namespace nsscope::inference {

struct Kind {
    /// Messages, for their fields to be likely.
    static constexpr std::size_t enough = 30;

    struct Reply {
        std::optional<std::string> kind;
        std::uint64_t count = 0;
    };

    std::optional<std::string> label;
    /// The key's bytes, if the message has them.
    Buffer key;
    /// Of its record in the draft.
    std::string name;
    std::uint64_t count = 0;
    /// The counts are not estimates.
    bool is_counted = true;
    std::size_t sampled = 0;
    std::size_t least_size = 0;
    std::size_t most_size = 0;
    /// Their offsets are those of a message that has one element in its table. None if nothing shows.
    Fields fields;
    std::optional<Table> table;
    std::vector<Reply> replies;

    /// Its fields alone say how long it is.
    [[nodiscard]] bool gives_own_size() const {
        return least_size == most_size || (table && table->count_end);
    }
    /// It rests on enough messages, and they have a layout.
    [[nodiscard]] bool is_likely() const;
};

struct Direction {
    KindKey key;
    /// The commonest first.
    std::vector<Kind> kinds;
    /// The messages of the kinds beyond `limits::message_kinds`.
    std::uint64_t others = 0;
};

using Protocol = Both<Side, Direction>;

/// `keys` are what the first messages showed.
Protocol infer_protocol(const Both<Side, Sample>& samples, const Both<Side, KindKey>& keys, Charset charset,
                        Masking masking);

}  // namespace nsscope::inference
