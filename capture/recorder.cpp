#include "capture/recorder.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <utility>

namespace nsscope::capture {
namespace {

// No less than either format takes.
constexpr std::uint64_t file_overhead = 256;
constexpr std::uint64_t frame_overhead = 64;
constexpr std::size_t serial_digits = 5;
constexpr LinkNumber usual_link = 1;
constexpr std::string_view spared_mark = "error";

std::filesystem::path numbered_path(std::filesystem::path path, const std::string& number) {
    return path.replace_filename(path.stem().string() + "_" + number + path.extension().string());
}

}  // namespace

bool Recording::would_overwrite(const std::string& other) const {
    namespace fs = std::filesystem;
    if (path.empty()) return false;
    std::error_code ignored;
    const fs::path real = fs::weakly_canonical(fs::absolute(other, ignored), ignored);
    const auto is_it = [&](const fs::path& own) {
        return fs::equivalent(own, other, ignored) ||
               (!real.empty() && fs::weakly_canonical(fs::absolute(own, ignored), ignored) == real);
    };
    if (!file_bytes && !file_frames) return is_it(path);
    const std::string stem = real.stem();
    const std::string number = stem.substr(stem.find_last_not_of("0123456789") + 1);
    return number.size() >= serial_digits && is_it(numbered_path(path, number));
}

Recorder::Recorder(Recording recording, std::optional<LinkNumber> link_type)
    : recording_(std::move(recording)) {
    if (recording_.spares) adopt_files();
    if (link_type) begin_file(*link_type);
}

void Recorder::adopt_files() {
    namespace fs = std::filesystem;
    const fs::path path = recording_.path;
    const std::string lead = path.stem().string() + "_";
    std::map<std::uint64_t, File> found;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(fs::absolute(path, ignored).parent_path(), ignored)) {
        const std::string stem = entry.path().stem();
        if (!stem.starts_with(lead) || entry.path().extension() != path.extension()) continue;
        const std::string_view rest = std::string_view(stem).substr(lead.size());
        std::uint32_t number = 0;
        const auto [end, error] = std::from_chars(rest.begin(), rest.end(), number);
        const std::string_view mark(end, rest.end());
        if (error != std::errc() || rest.size() - mark.size() < serial_digits) continue;
        if (mark.empty() || mark == "_" + std::string(spared_mark))
            found[number] = {.path = numbered_path(path, std::string(rest)), .spared = !mark.empty()};
    }
    for (const auto& [number, file] : found) {
        serial_ = number;
        kept_.push_back(file);
    }
}

std::vector<std::string> Recorder::make_room(bool spared) {
    const auto is_of_kind = [&](const File& file) { return file.spared == spared; };
    auto count = static_cast<std::size_t>(std::count_if(kept_.begin(), kept_.end(), is_of_kind));
    std::vector<std::string> removed;
    for (; count > 0 && count >= recording_.files.value_or(SIZE_MAX); --count) {
        const auto oldest = std::find_if(kept_.begin(), kept_.end(), is_of_kind);
        std::error_code ignored;
        std::filesystem::remove(removed.emplace_back(oldest->path), ignored);
        kept_.erase(oldest);
    }
    return removed;
}

Recorder::Spared Recorder::spare(std::chrono::nanoseconds time) {
    const auto file =
        std::find_if(kept_.rbegin(), kept_.rend(), [&](const File& each) { return each.start <= time; });
    if (!recording_.spares || file == kept_.rend()) return {};
    if (file->spared) return {file->path};
    const std::string path = numbered_path(file->path, std::string(spared_mark));
    std::error_code error;
    std::filesystem::rename(file->path, path, error);
    if (error) return {};
    file->path = path;
    // It counts as spared only afterwards, since it may itself be the oldest.
    Spared spared{path, make_room(true)};
    std::ranges::find(kept_, path, &File::path)->spared = true;
    return spared;
}

void Recorder::begin_file(LinkNumber link_type) {
    if (writer_) std::exchange(writer_, nullptr)->flush();
    std::filesystem::path path = recording_.path;
    if (recording_.file_bytes || recording_.file_frames) {
        std::string number = std::to_string(++serial_);
        number.insert(0, serial_digits - std::min(serial_digits, number.size()), '0');
        path = numbered_path(path, number);
    }
    if (recording_.files) {
        make_room(false);
        kept_.push_back({path});
    }
    writer_ = create(path, format_for(path), link_type);
    writer_->flush();
    bytes_ = file_overhead;
    frames_ = 0;
}

void Recorder::write(const Record& record, const std::string& comment) {
    if (record.link_type == not_a_packet) return;
    if (record.link_type >= wiretap_links) {
        throw Error("cannot write " + recording_.path + ": only Wireshark can copy " +
                    link_type_name(record.link_type) + ". Use editcap or tshark for that.");
    }
    const std::uint64_t size = record.bytes.size() + record.comment.size() + comment.size() + frame_overhead;
    const bool full =
        bytes_ + size > recording_.file_bytes.value_or(UINT64_MAX) || frames_ == recording_.file_frames;
    if (!writer_ || (full && frames_ > 0)) begin_file(record.link_type);
    // A file needs a time for each frame, and 1970 would look like a step of the clock.
    Record timed = record;
    timed.time = last_time_ = record.time ? record.time : last_time_;
    writer_->write(timed, comment);
    if (frames_ == 0 && !kept_.empty() && last_time_) kept_.back().start = *last_time_;
    if (recording_.live) writer_->flush();
    bytes_ += size;
    ++frames_;
}

void Recorder::finish() {
    if (!writer_) begin_file(usual_link);
    writer_->flush();
}

}  // namespace nsscope::capture
