#include "capture/file_choice.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <span>

namespace nsscope::capture {
namespace {

/// The queues of an interface put frames out of order by less than this.
constexpr std::chrono::seconds disorder(1);

struct Candidate {
    FileCursor* file = nullptr;
    std::uintmax_t size = 0;
    /// Those of its name. A longer one is greater.
    std::vector<std::pair<std::size_t, std::string>> numbers;
    bool is_wanted = true;
};

/// Returns the name with one 0 for each number, and without the ending of a compressed file.
std::string take_numbers(std::string_view name, Candidate& candidate) {
    constexpr std::string_view digits = "0123456789";
    for (const std::string_view ending : {".gz", ".zst"}) {
        if (name.ends_with(ending)) name.remove_suffix(ending.size());
    }
    std::string shape;
    for (std::size_t start = 0; (start = name.find_first_of(digits)) != std::string_view::npos;) {
        const std::size_t end = std::min(name.find_first_not_of(digits, start), name.size());
        shape.append(name.substr(0, start)) += '0';
        candidate.numbers.emplace_back(end - start, name.substr(start, end - start));
        name.remove_prefix(end);
    }
    return shape.append(name);
}

/// When the file ends, or nothing if it is damaged or reaches `enough`.
std::optional<FileCursor::Time> end_before(FileCursor::Time enough, const FileCursor& file) try {
    FileCursor scan = file.from_start();
    for (scan.open(); scan.due() < enough;) {
        if (!scan.advance()) return scan.due();
    }
    return std::nullopt;
} catch (const Error&) {
    return std::nullopt;
}

/// How many of the last of `series` have the numbers of `latest` up to the one that counts on to `next`. The
/// files of eth0_00001 are then apart from those of eth1_00001.
std::size_t length_of_rotation(std::span<Candidate* const> series, const Candidate& next) {
    const auto& numbers = series.back()->numbers;
    const auto fixed_end = std::ranges::mismatch(numbers, next.numbers).in1;
    const auto stranger = std::find_if(series.rbegin(), series.rend(), [&](const Candidate* each) {
        return !std::equal(numbers.begin(), fixed_end, each->numbers.begin());
    });
    return static_cast<std::size_t>(stranger - series.rbegin());
}

/// `series` has rising numbers and rising times, as a program writes that rotates its files. So have the
/// files of several taps that were started one after another, but those overlap.
void skip_start_of(std::span<Candidate* const> series, FileCursor::Time since) {
    auto earlier = static_cast<std::size_t>(
        std::ranges::count_if(series, [&](const Candidate* each) { return each->file->due() < since; }));
    while (earlier > 0) {
        Candidate& latest = *series[earlier - 1];
        const bool has_next = earlier < series.size();
        const FileCursor::Time next = has_next ? series[earlier]->file->due() + disorder : since;
        const auto end = end_before(std::max(next, since), *latest.file);
        if (end && *end < since) latest.is_wanted = false;
        const bool joins = end && has_next && *end < next;
        const std::size_t length = joins ? length_of_rotation(series.first(earlier), *series[earlier]) : 1;
        earlier -= length;
        for (Candidate* each : series.subspan(earlier, length - 1)) each->is_wanted = false;
    }
}

void mark_earlier(std::span<Candidate> candidates, FileCursor::Time since) {
    std::map<std::string, std::vector<Candidate*>> by_shape;
    for (Candidate& each : candidates) by_shape[take_numbers(each.file->path(), each)].push_back(&each);
    for (auto& [shape, alike] : by_shape) {
        std::ranges::stable_sort(alike, {}, &Candidate::numbers);
        for (std::span<Candidate* const> rest = alike; !rest.empty();) {
            std::size_t length = 1;
            while (length < rest.size() && rest[length]->file->due() > rest[length - 1]->file->due())
                ++length;
            skip_start_of(rest.first(length), since);
            rest = rest.subspan(length);
        }
    }
}

/// Of the files that are wanted and begin before `time`.
std::uintmax_t size_before(FileCursor::Time time, std::span<const Candidate> candidates) {
    std::uintmax_t sum = 0;
    for (const Candidate& each : candidates) sum += each.is_wanted && each.file->due() < time ? each.size : 0;
    return sum;
}

}  // namespace

std::uintmax_t margin_for(std::uintmax_t needed) {
    // This takes no time to read.
    constexpr std::uintmax_t least = std::uintmax_t{4} * 1024 * 1024;
    return std::max(needed / 16, least);
}

std::size_t skip_earlier(const Window& window, std::vector<FileCursor>& files) {
    std::vector<Candidate> all;
    all.reserve(files.size());
    for (FileCursor& file : files) {
        std::error_code unknown;
        const std::uintmax_t size = std::filesystem::file_size(file.path(), unknown);
        all.push_back({.file = &file, .size = unknown ? 0 : size});
    }
    if (size_before(window.since, all) <= margin_for(0)) return 0;
    mark_earlier(all, window.since);
    // With no frame at all, the commands would take the capture for empty.
    all.back().is_wanted = true;

    const std::uintmax_t margin = margin_for(size_before(window.until, all));
    std::uintmax_t sum = 0;
    std::for_each(all.rbegin(), all.rend(), [&](Candidate& nearest) {
        if (!nearest.is_wanted) nearest.is_wanted = (sum += nearest.size) <= margin;
    });
    std::vector<FileCursor> wanted;
    wanted.reserve(all.size());
    for (const Candidate& each : all) {
        if (each.is_wanted) wanted.push_back(std::move(*each.file));
    }
    files = std::move(wanted);
    return all.size() - files.size();
}

}  // namespace nsscope::capture
