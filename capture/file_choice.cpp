#include "capture/file_choice.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <span>

namespace nsscope::capture {
namespace {

/// The margin at each end is this part of what the window needs, or else what takes no time to read.
constexpr std::uintmax_t margin_divisor = 16;
constexpr std::uintmax_t least_margin = std::uintmax_t{4} * 1024 * 1024;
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

/// `series` has rising numbers and rising times, as a program writes that rotates its files. So have the
/// files of several taps that were started one after another, but those overlap.
void skip_start_of(std::span<Candidate* const> series, FileCursor::Time since) {
    auto earlier = static_cast<std::size_t>(
        std::ranges::count_if(series, [&](const Candidate* each) { return each->file->due() < since; }));
    for (; earlier > 1; --earlier) {
        Candidate& latest = *series[earlier - 1];
        const bool has_next = earlier < series.size();
        const FileCursor::Time next = has_next ? series[earlier]->file->due() + disorder : since;
        const auto end = end_before(std::max(next, since), *latest.file);
        if (end && *end < since) latest.is_wanted = false;
        if (end && has_next && *end < next) {
            for (Candidate* each : series.first(earlier - 1)) each->is_wanted = false;
            return;
        }
    }
}

void skip_earlier(std::span<Candidate> candidates, FileCursor::Time since) {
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

template <typename Test>
std::uintmax_t size_of(std::span<const Candidate> candidates, Test test) {
    std::uintmax_t sum = 0;
    for (const Candidate& each : candidates) sum += test(each) ? each.size : 0;
    return sum;
}

/// Takes back the first of those that were left out, as far as the margin goes. Returns how many stay out.
template <typename Iterator>
std::size_t add_margin(Iterator nearest, Iterator end, std::uintmax_t margin) {
    std::uintmax_t sum = 0;
    std::size_t left_out = 0;
    for (; nearest != end; ++nearest) {
        if (nearest->is_wanted) continue;
        sum += nearest->size;
        nearest->is_wanted = sum <= margin;
        if (!nearest->is_wanted) ++left_out;
    }
    return left_out;
}

}  // namespace

Skipped skip_outside(const Window& window, std::vector<FileCursor>& files) {
    std::vector<Candidate> all;
    all.reserve(files.size());
    for (FileCursor& file : files) {
        std::error_code unknown;
        const std::uintmax_t size = std::filesystem::file_size(file.path(), unknown);
        all.push_back({.file = &file, .size = unknown ? 0 : size, .is_wanted = file.due() < window.until});
    }
    const auto later = std::ranges::find(all, false, &Candidate::is_wanted);
    if (size_of(all, [&](const Candidate& each) { return each.file->due() < window.since; }) > least_margin)
        skip_earlier(all, window.since);

    const std::uintmax_t needed = size_of(all, [](const Candidate& each) { return each.is_wanted; });
    const std::uintmax_t margin = std::max(needed / margin_divisor, least_margin);
    const Skipped skipped{add_margin(std::make_reverse_iterator(later), all.rend(), margin),
                          add_margin(later, all.end(), margin)};
    std::vector<FileCursor> wanted;
    wanted.reserve(all.size());
    for (const Candidate& each : all) {
        if (each.is_wanted) wanted.push_back(std::move(*each.file));
    }
    files = std::move(wanted);
    return skipped;
}

}  // namespace nsscope::capture
