#include "dissectors/inference/tables.hpp"

#include <map>
#include <numeric>
#include <set>

#include "dissectors/model/limits.hpp"

namespace nsscope::inference {
namespace {

/// How far into a message a count or a table is looked for.
constexpr std::size_t table_reach = 512;

std::set<std::size_t> sizes_of(const Rows& rows) {
    std::set<std::size_t> sizes;
    for (const Bytes row : rows) sizes.insert(row.size());
    return sizes;
}

std::optional<SizeField> as_size_field(const Field& field, const Rows& rows, Charset charset) {
    const auto size_of = [](Bytes row) { return static_cast<std::int64_t>(row.size()); };
    const Bytes first = rows.front();
    const Bytes second =
        *std::find_if(rows.begin(), rows.end(), [&](Bytes row) { return row.size() != first.size(); });
    const auto one = field.integer_in(first, charset);
    const auto two = field.integer_in(second, charset);
    if (!one || !two || one == two) return std::nullopt;
    const std::int64_t stride = (size_of(second) - size_of(first)) / (*two - *one);
    const std::int64_t base = size_of(first) - stride * *one;
    const auto fits = [&](Bytes row) {
        const auto value = field.integer_in(row, charset);
        return value && *value >= 0 && base + stride * *value == size_of(row);
    };
    if (stride <= 0 || !std::all_of(rows.begin(), rows.end(), fits)) return std::nullopt;
    return SizeField{field, static_cast<std::size_t>(stride), base};
}

/// Counts the classes of the bytes that fall in each of some columns.
class Tally {
public:
    /// With `is_fine`, it tells zeros from other digits and bytes.
    Tally(const Alphabet& alphabet, bool is_fine) : alphabet_(alphabet), is_fine_(is_fine) {}

    void add(std::size_t first_column, Bytes bytes) {
        if (counts_.size() < first_column + bytes.size()) counts_.resize(first_column + bytes.size());
        for (const std::uint8_t byte : bytes) ++counts_[first_column++].at(symbol_of(byte));
    }
    void add_folded(std::size_t first_column, Bytes bytes, std::size_t period) {
        for (; !bytes.empty(); bytes = slice(bytes, period)) add(first_column, slice(bytes, 0, period));
    }
    [[nodiscard]] double bits() const {
        double sum = 0;
        for (const Counts& each : counts_) sum += description_length(each);
        return sum;
    }
    /// The share of the bytes that are not of their column's usual class.
    [[nodiscard]] double impurity() const {
        double all = 1;
        double usual = 1;
        for (const Counts& each : counts_) {
            all += std::accumulate(each.begin(), each.end(), 0.0);
            usual += *std::max_element(each.begin(), each.end());
        }
        return 1 - usual / all;
    }

private:
    using Counts = std::array<std::uint32_t, byte_classes + 2>;

    [[nodiscard]] std::size_t symbol_of(std::uint8_t byte) const {
        if (is_fine_ && (byte == 0 || alphabet_.letter(byte) == '0'))
            return byte_classes + (byte == 0 ? 0 : 1);
        const ByteClass kind = alphabet_.class_of(byte);
        return code_of(!is_fine_ && kind == ByteClass::Blank ? ByteClass::Letter : kind);
    }

    const Alphabet& alphabet_;
    bool is_fine_;
    std::vector<Counts> counts_;
};

double folded_bits(const Rows& rows, const Table& table, const Alphabet& alphabet, bool is_fine) {
    Tally tally(alphabet, is_fine);
    for (const Bytes row : rows) {
        tally.add(0, row.first(table.offset));
        tally.add_folded(table.offset, row.subspan(table.offset, row.size() - table.offset - table.trailer),
                         table.element_size);
        tally.add(table.offset + table.element_size, row.last(table.trailer));
    }
    return tally.bits();
}

/// With no table: as one layout, or as one for each size.
double unfolded_bits(const Rows& rows, const Alphabet& alphabet) {
    Tally all(alphabet, false);
    std::map<std::size_t, Tally> by_size;
    for (const Bytes row : rows) {
        all.add(0, row);
        by_size.try_emplace(row.size(), alphabet, false).first->second.add(0, row);
    }
    double apart = 0;
    for (const auto& [size, tally] : by_size) apart += tally.bits();
    return std::min(all.bits(), apart);
}

/// Of candidates that are equally good, the first.
std::optional<Table> best_table(const Rows& rows, const std::vector<Table>& candidates,
                                const Alphabet& alphabet) {
    std::optional<Table> best;
    double least = 0;
    for (const Table& table : candidates) {
        const double bits = folded_bits(rows, table, alphabet, true);
        if (best && bits > least - 8) continue;
        best = table;
        least = bits;
    }
    return best && folded_bits(rows, *best, alphabet, false) <= 1.1 * unfolded_bits(rows, alphabet)
               ? best
               : std::nullopt;
}

/// About `bytes` of them, evenly spread.
Rows thinned(const Rows& rows, std::size_t bytes) {
    std::size_t total = 0;
    for (const Bytes row : rows) total += row.size();
    Rows some;
    for (std::size_t i = 0; i < rows.size(); i += total / bytes + 1) some.push_back(rows[i]);
    return some;
}

}  // namespace

std::vector<SizeField> find_size_fields(const Rows& rows, const Alphabet& alphabet) {
    constexpr auto shapes = std::to_array<std::pair<Form, std::size_t>>({{Form::Digits, 1},
                                                                         {Form::Digits, 2},
                                                                         {Form::Digits, 3},
                                                                         {Form::Digits, 4},
                                                                         {Form::Digits, 5},
                                                                         {Form::Packed, 1},
                                                                         {Form::Packed, 2},
                                                                         {Form::Packed, 3},
                                                                         {Form::Binary, 1},
                                                                         {Form::Binary, 2}});
    const std::set<std::size_t> sizes = sizes_of(rows);
    std::vector<SizeField> found;
    for (std::size_t end = 1; sizes.size() > 1 && rows.size() > sizes.size() / 2 + 2 &&
                              end <= std::min(*sizes.begin(), table_reach);
         ++end) {
        std::optional<SizeField> best;
        for (const auto& [form, length] : shapes) {
            if (length > end || (best && form != best->field.form)) continue;
            const Field field{
                .offset = end - length, .length = length, .form = form, .has_sign = form != Form::Binary};
            // Constant digits before those that vary belong to it, unless that makes the count too large.
            const auto each = as_size_field(field, rows, alphabet.charset());
            if (each && (!best || (each->base >= 0 && each->base < best->base))) best = each;
        }
        // Any two kinds, numbered 1 and 2, have sizes that a line goes through.
        const bool is_telling =
            best && (sizes.size() > 2 || best->stride > 1 || best->base <= static_cast<std::int64_t>(end));
        if (is_telling && best->base >= -static_cast<std::int64_t>(sizeof(std::uint64_t)))
            found.push_back(*best);
    }
    return found;
}

std::optional<Table> find_table(const Rows& rows, const Alphabet& alphabet,
                                const std::vector<SizeField>& size_fields) {
    const std::set<std::size_t> sizes = sizes_of(rows);
    if (sizes.size() < 2) return std::nullopt;
    const std::size_t least = *sizes.begin();
    std::size_t step = 0;
    for (const std::size_t size : sizes) step = std::gcd(step, size - least);
    const Rows some = thinned(rows, 32 * limits::kilobyte);

    for (std::size_t i = size_fields.size(); i-- > 0;) {
        const SizeField* count = &size_fields[i];
        const std::size_t end = count->field.end();
        if (count->base < static_cast<std::int64_t>(end) || (count->stride == 1 && step > 1)) continue;
        const auto base = static_cast<std::size_t>(count->base);
        std::vector<Table> candidates{{base, count->stride, 0, end}};
        for (std::size_t start = std::min(base, end + table_reach); start-- > end;)
            candidates.push_back({start, count->stride, base - start, end});
        if (const auto table = best_table(some, candidates, alphabet)) return table;
    }
    if (step < 2 || sizes.size() < 3) return std::nullopt;
    std::vector<Table> candidates;
    for (std::size_t back = 0; back <= std::min(least, table_reach); back += step)
        candidates.push_back({least - back, step});
    return best_table(some, candidates, alphabet);
}

std::optional<std::size_t> find_record_size(const Rows& streams, const Alphabet& alphabet) {
    constexpr std::size_t shortest = 4;
    constexpr std::size_t longest = 2048;
    constexpr std::size_t fewest_records = 8;
    Rows some = thinned(streams, 64 * limits::kilobyte);
    std::size_t total = 0;
    Tally mixed(alphabet, false);
    for (Bytes& stream : some) {
        stream = slice(stream, 0, std::max(4 * longest, 32 * limits::kilobyte / some.size()));
        total += stream.size();
        mixed.add_folded(0, stream, 1);
    }
    std::optional<std::size_t> best;
    double least = std::min(0.12, 0.35 * mixed.impurity());
    for (std::size_t size = shortest; size <= std::min(longest, total / fewest_records); ++size) {
        const auto misfits = std::count_if(streams.begin(), streams.end(),
                                           [&](Bytes each) { return each.size() % size != 0; });
        // The capture may end within the last.
        if (misfits > 1 || (misfits == 1 && streams.back().size() % size == 0)) continue;
        Tally all(alphabet, false);
        Tally firsts(alphabet, false);
        for (const Bytes stream : some) {
            all.add_folded(0, stream, size);
            firsts.add(0, slice(stream, 0, size));
        }
        // Where two kinds have 36 and 72 bytes, the second half of the longer is unlike the first.
        if (all.impurity() >= least ||
            (some.size() >= fewest_records && all.impurity() > firsts.impurity() + 0.02))
            continue;
        best = size;
        least = 0.7 * all.impurity() - 0.005;
    }
    return best;
}

}  // namespace nsscope::inference
