// How what a peer sent differs from what was recorded.
#pragma once

#include "dissectors/records/record.hpp"

namespace nsscope::traffic {

struct Difference {
    /// What it is counted under: a field's path without subscripts, "bytes 4-7", or words in brackets.
    std::string field;
    /// For people, in one line or more.
    std::string text;
    /// The 01 level, if it is of a record.
    std::string record;
    /// It follows another in the same bytes, which is enough for one who reads of each reply.
    bool is_further = false;
};
using Differences = std::vector<Difference>;

/// What is not compared.
struct Ignored {
    struct Range {
        std::size_t first = 0;
        std::size_t last = 0;
    };

    /// In upper case: fields or groups, or FILLER for the bytes of none.
    std::vector<std::string> names;
    /// From 0, in each record or message after its framing, or else in each reply.
    std::vector<Range> ranges;

    /// Takes "N", "N-M" or "N-", and returns false for a name. Throws `std::invalid_argument`.
    bool add_range(std::string_view text);
    [[nodiscard]] bool has(std::size_t offset) const;
    /// For each byte of `record`.
    [[nodiscard]] std::vector<bool> bytes_of(const records::Record& record) const;
};

/// The first few runs of bytes that differ.
Differences compare_bytes(Bytes recorded, Bytes received, Charset charset, Masking masking,
                          const Ignored& ignored);
/// One for each field that differs.
Differences compare_records(const records::Record& recorded, const records::Record& received,
                            const Ignored& ignored);
/// With `margin` before each line but the first.
std::string indented(std::string_view text, std::string_view margin);
/// Of `bytes` from `start`, with passwords masked.
std::string excerpt_of(Bytes bytes, std::size_t start, bool as_text, Charset charset, Masking masking);

}  // namespace nsscope::traffic
