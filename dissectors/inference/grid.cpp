#include "dissectors/inference/grid.hpp"

#include <absl/container/flat_hash_map.h>

#include <cmath>
#include <unordered_set>

namespace nsscope::inference {
namespace {

/// Tells how much some values vary by how often two of them are the same, which needs few to be right.
class Collisions {
public:
    void add(unsigned value) {
        pairs_ += counts_[value]++;
        ++total_;
    }
    [[nodiscard]] double total() const { return total_; }
    [[nodiscard]] double bits() const { return std::log2(total_ * (total_ - 1) / 2 / std::max(pairs_, 1.0)); }

private:
    absl::flat_hash_map<unsigned, unsigned> counts_;
    double pairs_ = 0;
    double total_ = 0;
};

}  // namespace

Grid::Grid(Rows rows, const Alphabet& alphabet, std::size_t width)
    : rows_(std::move(rows)), alphabet_(alphabet) {
    for (const Bytes row : rows_) width = std::min(width, row.size());
    columns_.resize(width);
    for (std::size_t at = 0; at < width; ++at) {
        std::array<std::uint32_t, 256> counts{};
        for (const Bytes row : rows_) ++counts.at(row[at]);
        for (std::size_t value = 0; value < counts.size(); ++value) {
            if (counts.at(value) == 0) continue;
            const auto byte = static_cast<std::uint8_t>(value);
            const double share = counts.at(value) / static_cast<double>(rows_.size());
            columns_[at].values.push_back({byte, alphabet.letter(byte), share});
            columns_[at].entropy -= share * std::log2(share);
        }
    }
}

unsigned Grid::number(std::size_t row, std::size_t column, std::size_t digits) const {
    unsigned value = 0;
    for (std::size_t i = 0; i < digits; ++i)
        value = value * 10 + static_cast<unsigned>(letter(row, column + i) - '0');
    return value;
}

std::size_t Grid::distinct(std::size_t from, std::size_t to) const {
    std::unordered_set<std::string_view> seen;
    for (const Bytes row : rows_) seen.insert(chars_of(slice(row, from, to - from)));
    return seen.size();
}

std::optional<double> Grid::dependence(std::size_t column, char padding) const {
    constexpr double fewest_rows = 40;
    constexpr double fewest_bits = 0.4;
    Collisions left;
    Collisions right;
    Collisions both;
    for (const Bytes row : rows_) {
        if (alphabet_.letter(row[column - 1]) == padding) continue;
        left.add(row[column - 1]);
        right.add(row[column]);
        both.add(row[column - 1] * 256U + row[column]);
    }
    if (both.total() < fewest_rows) return std::nullopt;
    const double least = std::min(left.bits(), right.bits());
    if (least < fewest_bits) return std::nullopt;
    return (left.bits() + right.bits() - both.bits()) / least;
}

}  // namespace nsscope::inference
