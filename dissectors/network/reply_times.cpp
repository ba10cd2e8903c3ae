#include "dissectors/network/reply_times.hpp"

namespace nsscope {
namespace {

constexpr std::int64_t three_digits = 1000;
constexpr std::uint64_t largest_count = (std::uint64_t{1} << 48U) - 1;

std::uint16_t code_of_delay(Duration delay) {
    const std::int64_t microseconds = std::chrono::round<std::chrono::microseconds>(delay).count();
    std::int64_t unit = 1;
    std::int64_t power = 0;
    for (; (microseconds + unit / 2) / unit >= three_digits; unit *= 10) ++power;
    return static_cast<std::uint16_t>(power * three_digits + (microseconds + unit / 2) / unit);
}

Duration delay_of_code(std::int64_t code) {
    std::chrono::microseconds delay(code % three_digits);
    for (std::int64_t power = code / three_digits; power > 0; --power) delay *= 10;
    return delay;
}

}  // namespace

void ReplyTimes::add(Duration delay) {
    add_to(code_of_delay(delay), 1);
    longest_ = std::max(longest_, delay);
}

void ReplyTimes::merge(const ReplyTimes& more) {
    for (const Bucket bucket : more.buckets_) add_to(bucket.code, bucket.count);
    longest_ = std::max(longest_, more.longest_);
}

void ReplyTimes::add_to(std::uint16_t code, std::uint64_t count) {
    auto place =
        std::partition_point(buckets_.begin(), buckets_.end(), [&](Bucket each) { return each.code < code; });
    if (place == buckets_.end() || place->code != code) place = buckets_.insert(place, {code, 0});
    place->count = (place->count + count) & largest_count;
}

std::uint64_t ReplyTimes::count() const {
    std::uint64_t sum = 0;
    for (const Bucket bucket : buckets_) sum += bucket.count;
    return sum;
}

std::optional<Duration> ReplyTimes::percentile(unsigned percent) const {
    const std::uint64_t rank = (count() * percent + 99) / 100;
    std::uint64_t passed = 0;
    for (const Bucket bucket : buckets_) {
        passed += bucket.count;
        if (passed >= rank) return std::min(delay_of_code(bucket.code), longest_);
    }
    return std::nullopt;
}

}  // namespace nsscope
