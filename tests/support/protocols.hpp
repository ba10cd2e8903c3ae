// Made-up COBOL applications: random copybooks and believable values, whose records GnuCOBOL writes.
#pragma once

#include "dissectors/model/circuit_info.hpp"
#include "samples/builder/trace.hpp"

namespace nsscope::test {

struct TrueField {
    std::size_t offset = 0;
    std::size_t length = 0;
    /// As `infer` calls it.
    std::string type;
};

struct TrueKind {
    Side side = Side::Caller;
    /// Empty if its side has no other.
    std::string code;
    /// Of a record with one element in its table.
    std::vector<TrueField> fields;
    std::size_t count = 0;
};

struct MadeProtocol {
    static constexpr std::uint16_t port = 31500;

    std::string copybook;
    /// "length2", and the like; or "size" where nothing marks the records.
    std::string framing;
    std::vector<TrueKind> kinds;
    builder::Trace trace;
    /// In the order in which they were sent.
    std::vector<Buffer> messages;
};

/// Throws if GnuCOBOL fails.
MadeProtocol make_protocol(std::uint64_t seed);

/// How well `nsscope infer` did. A boundary lies between two fields, so a record's own ends are none.
struct InferenceScore {
    std::size_t true_boundaries = 0;
    std::size_t guessed_boundaries = 0;
    std::size_t right_boundaries = 0;
    /// Of the fields that were found exactly and do vary.
    std::size_t fields = 0;
    std::size_t right_types = 0;
    // Of each protocol's two sides.
    std::size_t sides = 0;
    std::size_t right_framings = 0;
    std::size_t wrong_framings = 0;
    std::size_t right_kinds = 0;
    // Of the drafts.
    std::size_t drafts = 0;
    std::size_t compiled = 0;
    std::size_t messages = 0;
    std::size_t decoded = 0;

    [[nodiscard]] double precision() const {
        return static_cast<double>(right_boundaries) / static_cast<double>(guessed_boundaries);
    }
    [[nodiscard]] double recall() const {
        return static_cast<double>(right_boundaries) / static_cast<double>(true_boundaries);
    }
    /// Returns a line for each mistake.
    std::vector<std::string> add(const MadeProtocol& protocol);
};

}  // namespace nsscope::test
