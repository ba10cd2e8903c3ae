#include "endpoint/services/rfa/record_file.hpp"

#include <sys/stat.h>

#include "capture/common/writing.hpp"
#include "endpoint/common/outcome.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::string_view file_mark = "NSRFAFIL";
constexpr std::uint16_t file_version = 1;
constexpr std::int64_t label_size = 32;

void put_bytes(const Handle& file, std::int64_t offset, Bytes data) {
    if (const int error = capture::write_at(file.get(), offset, data); error != 0) {
        throw Refusal(FileError::DiscDown, "the node cannot write the file: " + error_text(error));
    }
}

std::int64_t words_in(Bytes data) { return static_cast<std::int64_t>(data.size() / 2); }

}  // namespace

void RecordFile::format(const Handle& file, const Label& label) {
    Writer writer;
    writer.bytes(bytes_of(file_mark))
        .u16(file_version)
        .u16(static_cast<std::uint16_t>(label.type))
        .u16(static_cast<std::uint16_t>(label.security));
    Buffer bytes = writer.u16(static_cast<std::uint16_t>(label.record_length))
                       .u32(static_cast<std::uint32_t>(label.blocks))
                       .finish();
    bytes.resize(label_size);
    put_bytes(file, 0, bytes);
}

std::optional<RecordFile> RecordFile::load(Handle file) {
    std::array<std::uint8_t, label_size> bytes{};
    Reader reader(bytes);
    if (pread(file.get(), bytes.data(), bytes.size(), 0) != label_size ||
        chars_of(reader.take(file_mark.size())) != file_mark) {
        return std::nullopt;
    }
    require(reader.u16() == file_version, FileError::BadType, "the file was written by a later nsnode");
    Label label{reader.u16(), static_cast<std::int16_t>(reader.u16())};
    label.record_length = reader.u16();
    label.blocks = static_cast<std::int32_t>(reader.u32());
    if (label.type == 0 || label.blocks <= 0 || label.blocks > (1 << 22) ||
        (label.type == 2 && label.record_length == 0)) {
        return std::nullopt;
    }
    return RecordFile(std::move(file), label);
}

std::int32_t RecordFile::fixed_length() const {
    if (forced_ || label_.type == 1 || label_.type == 6) return block_words;
    return label_.type == 2 ? label_.record_length : 0;
}

std::int64_t RecordFile::stored_words() const {
    struct stat status {};
    fstat(file_.get(), &status);
    return std::max<std::int64_t>(status.st_size - label_size, 0) / 2;
}

std::int32_t RecordFile::blocks_for(std::int64_t words) const {
    const std::int64_t extent = label_.blocks * block_words;
    return static_cast<std::int32_t>(std::min<std::int64_t>(
        std::max<std::int64_t>((words + extent - 1) / extent, 1) * label_.blocks, 1 << 29));
}

Buffer RecordFile::words_at(std::int64_t position, std::int64_t count) const {
    // What was never written reads as zeros.
    Buffer data(static_cast<std::size_t>(2 * count));
    if (pread(file_.get(), data.data(), data.size(), label_size + 2 * position) < 0) {
        throw Refusal(FileError::DiscDown, "the node cannot read the file: " + error_text());
    }
    return data;
}

void RecordFile::put_words(std::int64_t position, Bytes data) const {
    put_bytes(file_, label_size + 2 * position, data);
}

void RecordFile::end_at(std::int64_t position) const {
    require(position >= stored_words() || ftruncate(file_.get(), label_size + 2 * position) == 0,
            FileError::DiscDown);
}

std::optional<std::int32_t> RecordFile::length_here() const {
    const std::int32_t length = Reader(words_at(position_, 1)).u16();
    if (position_ + length + 2 > stored_words()) return std::nullopt;
    require(Reader(words_at(position_ + 1 + length, 1)).u16() == length, FileError::BadRecord,
            "no record starts at this position");
    return length;
}

std::int64_t RecordFile::seek_fixed(std::int32_t number, std::int64_t words) {
    if (number > 0) go_to_record(number);
    // A transfer of blocks may span several.
    const std::int64_t records =
        label_.type == 2 && !forced_ ? 1 : std::max<std::int64_t>((words + block_words - 1) / block_words, 1);
    const std::int64_t covered = records * fixed_length();
    require(position_ + covered <= std::int64_t{blocks_used()} * block_words, FileError::BeyondBounds);
    record_ += static_cast<std::int32_t>(records);
    position_ += covered;
    return covered;
}

std::optional<Buffer> RecordFile::read(std::int32_t words, std::int32_t number) {
    if (is_fixed()) {
        const std::int64_t covered = seek_fixed(number, words);
        return words_at(position_ - covered, std::min<std::int64_t>(words, covered));
    }
    const auto length = length_here();
    require(length || !std::exchange(told_end_, true), FileError::BeyondBounds);
    if (!length) return std::nullopt;
    Buffer data = words_at(position_ + 1, std::min(words, *length));
    go_to(record_ + 1, position_ + *length + 2);
    return data;
}

std::int32_t RecordFile::growth_for(Bytes data) const {
    return is_fixed() ? 0 : std::max(blocks_for(position_ + words_in(data) + 2) - blocks_used(), 0);
}

void RecordFile::write(Bytes data, std::int32_t number, bool update) {
    if (is_fixed()) {
        const auto before = std::pair(record_, position_);
        const std::int64_t covered = seek_fixed(number, words_in(data));
        Buffer whole(data.begin(), data.end());
        whole.resize(static_cast<std::size_t>(2 * covered));
        // A caller that tries again after a failure must not leave a hole.
        const auto after = std::pair(record_, position_);
        std::tie(record_, position_) = before;
        put_words(after.second - covered, whole);
        std::tie(record_, position_) = after;
        return;
    }
    require(position_ <= stored_words(), FileError::BeyondBounds, "another opener has cut the file short");
    const auto former = update ? length_here() : std::nullopt;
    require(!former || *former == words_in(data), FileError::BadRecord,
            "an update must be as long as the record that it replaces");
    if (!former) end_at(position_);
    put_words(position_, Writer().u16(data.size() / 2).bytes(data).u16(data.size() / 2).finish());
    go_to(record_ + 1, position_ + words_in(data) + 2);
}

void RecordFile::write_end() {
    if (!is_fixed()) end_at(position_);
}

void RecordFile::go_to(std::int32_t number, std::int64_t position) {
    require(number >= 1 && position >= 0 &&
                position <= (is_fixed() ? std::int64_t{blocks_used()} * block_words : stored_words()),
            FileError::BeyondBounds);
    record_ = number;
    position_ = position;
    told_end_ = false;
}

void RecordFile::go_to_record(std::int64_t number) {
    require(number >= 1 && number < INT32_MAX, FileError::BeyondBounds);
    if (is_fixed() || number == 1) {
        return go_to(static_cast<std::int32_t>(number), (number - 1) * fixed_length());
    }
    while (record_ > number) {
        go_to(record_ - 1,
              position_ - Reader(words_at(std::max<std::int64_t>(position_, 1) - 1, 1)).u16() - 2);
    }
    while (record_ < number) {
        const auto length = length_here();
        require(length.has_value(), FileError::BeyondBounds);
        go_to(record_ + 1, position_ + length.value_or(0) + 2);
    }
}

void RecordFile::cut_blocks(std::int32_t count) {
    require(count < label_.blocks, FileError::BeyondBounds, "a file has at least one block");
    label_.blocks -= count;
    drop_extents();
    format(file_, label_);
}

void RecordFile::drop_extents() { end_at(label_.blocks * block_words); }

void RecordFile::synchronize() const {
    if (fdatasync(file_.get()) != 0) {
        throw Refusal(FileError::DiscDown, error_text());
    }
}

}  // namespace nsscope::endpoint
