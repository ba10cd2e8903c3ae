// One of RFA's files on disk, with a position in it. docs/services.md gives the layout.
//
// A write has reached the kernel when it returns. A record that a crash cut short reads as the end of the
// file.
#pragma once

#include "endpoint/common/handle.hpp"
#include "endpoint/common/refusal.hpp"

namespace nsscope::endpoint {

/// Every method throws `Refusal` with a `FileError`. Sizes and positions are in words.
class RecordFile {
public:
    static constexpr std::int64_t block_words = 128;

    struct Label {
        std::int32_t type = 3;
        std::int16_t security = 0;
        /// Of the main file, and of each extent.
        std::int32_t blocks = 0;
        /// Of a type 2 file.
        std::int32_t record_length = 0;
    };

    /// Writes the label of an empty file.
    static void format(const Handle& file, const Label& label);
    /// Nothing if the file is not one of ours.
    static std::optional<RecordFile> load(Handle file);

    /// Nothing at the end of a variable file, the first time. `number` 0 is the next record.
    std::optional<Buffer> read(std::int32_t words, std::int32_t number);
    /// Unless `update`, a variable file then ends after this record.
    void write(Bytes data, std::int32_t number, bool update);
    void write_end();
    /// How many more blocks than it has the file would need for this record.
    [[nodiscard]] std::int32_t growth_for(Bytes data) const;

    void go_to_record(std::int64_t number);
    void go_to(std::int32_t number, std::int64_t position);
    void cut_blocks(std::int32_t count);
    void drop_extents();
    void synchronize() const;
    /// Treats it as type 1 from now on.
    void force_blocks() { forced_ = true; }

    [[nodiscard]] const Label& label() const { return label_; }
    [[nodiscard]] bool is_fixed() const { return fixed_length() != 0; }
    /// 0 for a variable file.
    [[nodiscard]] std::int32_t fixed_length() const;
    [[nodiscard]] std::int32_t record() const { return record_; }
    [[nodiscard]] std::int64_t position() const { return position_; }
    /// With its extents.
    [[nodiscard]] std::int32_t blocks_used() const { return blocks_for(stored_words()); }

private:
    RecordFile(Handle file, const Label& label) : file_(std::move(file)), label_(label) {}

    [[nodiscard]] std::int64_t stored_words() const;
    [[nodiscard]] std::int32_t blocks_for(std::int64_t words) const;
    [[nodiscard]] Buffer words_at(std::int64_t position, std::int64_t count) const;
    void put_words(std::int64_t position, Bytes data) const;
    void end_at(std::int64_t position) const;
    /// The length of the whole variable record that starts here, if one does.
    [[nodiscard]] std::optional<std::int32_t> length_here() const;
    /// Moves a fixed file to the record, and gives how many words a transfer of `words` covers.
    std::int64_t seek_fixed(std::int32_t number, std::int64_t words);

    Handle file_;
    Label label_;
    bool forced_ = false;
    std::int32_t record_ = 1;
    std::int64_t position_ = 0;
    bool told_end_ = false;
};

}  // namespace nsscope::endpoint
