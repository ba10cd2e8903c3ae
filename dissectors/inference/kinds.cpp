#include "dissectors/inference/kinds.hpp"

#include <bitset>
#include <map>

#include "dissectors/inference/grid.hpp"
#include "dissectors/inference/tables.hpp"

namespace nsscope::inference {
namespace {

/// How far into a message the key is looked for, and how far layouts are compared.
constexpr std::size_t key_reach = 64;
constexpr std::size_t compared_bytes = 192;
constexpr std::size_t longest_key = 8;
constexpr std::size_t most_kinds = 64;

/// What the messages that share a key's value look like.
struct Profile {
    struct Place {
        std::array<std::uint32_t, byte_classes> classes{};
        std::bitset<256> bytes;

        /// Nothing if it has several, or too few rows to tell.
        [[nodiscard]] std::optional<ByteClass> only_class() const {
            const auto* most = std::max_element(classes.begin(), classes.end());
            const bool is_pure = std::count(classes.begin(), classes.end(), 0) == byte_classes - 1;
            return is_pure && *most >= 3 ? std::optional(static_cast<ByteClass>(most - classes.begin()))
                                         : std::nullopt;
        }
    };
    std::vector<Place> places;
    /// By the index of each size that any message has.
    std::vector<std::uint32_t> sizes;
    std::size_t count = 0;

    [[nodiscard]] bool has_one_size() const { return *std::max_element(sizes.begin(), sizes.end()) == count; }
};

class KeyFinder {
public:
    KeyFinder(const Rows& rows, const Alphabet& alphabet) : grid_(rows, alphabet, key_reach + longest_key) {
        for (const Bytes row : rows) size_index_.try_emplace(row.size(), size_index_.size());
    }

    [[nodiscard]] std::size_t sizes() const { return size_index_.size(); }
    [[nodiscard]] std::size_t size_range() const {
        return size_index_.rbegin()->first - size_index_.begin()->first + 1;
    }

    /// `others` are the fields that only give the size.
    [[nodiscard]] std::optional<Field> best_key(const std::vector<SizeField>& others) const {
        const std::vector<Profile> pooled = profiles({});
        std::optional<Field> best;
        double most = 8;
        for (std::size_t start = 0; start < std::min(grid_.width(), key_reach); ++start) {
            for (std::size_t end = start + 1;
                 end <= std::min(start + 4, grid_.width()) && !grid_[start].is_constant(); ++end) {
                const Field key{.offset = start, .length = end - start};
                const auto overlaps = [&](const SizeField& each) {
                    return each.field.offset < end && start < each.field.end();
                };
                if (grid_.distinct(start, end) > std::min(most_kinds, grid_.height() / 2) ||
                    std::any_of(others.begin(), others.end(), overlaps))
                    break;
                if (grid_[end - 1].is_constant()) continue;
                const std::vector<Profile> groups = profiles(key);
                const double gain = gain_of(groups, pooled.front(), key);
                // A later or longer key must be clearly better.
                if (gain <= most || !have_own_layouts(groups)) continue;
                best = key;
                most = 1.03 * gain + 8;
            }
        }
        return best ? std::optional(whole_field(*best)) : std::nullopt;
    }

private:
    [[nodiscard]] std::vector<Profile> profiles(const Field& key) const {
        std::map<std::string_view, std::size_t> index;
        std::vector<Profile> groups;
        for (const Bytes row : grid_.rows()) {
            const auto [entry, is_new] =
                index.try_emplace(chars_of(slice(row, key.offset, key.length)), groups.size());
            if (is_new) groups.push_back({.sizes = std::vector<std::uint32_t>(sizes())});
            Profile& group = groups[entry->second];
            ++group.count;
            ++group.sizes[size_index_.at(row.size())];
            const Bytes start = slice(row, 0, compared_bytes);
            if (group.places.size() < start.size()) group.places.resize(start.size());
            for (std::size_t at = 0; at < start.size(); ++at) {
                ++group.places[at].classes[code_of(grid_.alphabet().class_of(start[at]))];
                group.places[at].bytes[start[at]] = true;
            }
        }
        return groups;
    }

    /// The bits that are saved by describing each group apart.
    static double gain_of(const std::vector<Profile>& groups, const Profile& pooled, const Field& key) {
        double gain = description_length(pooled.sizes);
        for (const Profile& group : groups) gain -= description_length(group.sizes);
        for (std::size_t at = 0; at < pooled.places.size(); ++at) {
            double saved = description_length(pooled.places[at].classes);
            for (const Profile& group : groups)
                saved -= at < group.places.size() ? description_length(group.places[at].classes) : 0;
            if (at < key.offset || at >= key.end()) gain += saved;
        }
        return gain;
    }

    /// A name from a short list also says where its blanks are, but then those columns hardly vary.
    static bool conflict_at(const std::vector<Profile>& groups, std::size_t at) {
        std::bitset<byte_classes> classes;
        bool varies = false;
        for (const Profile& group : groups) {
            const auto only = at < group.places.size() ? group.places[at].only_class() : std::nullopt;
            if (!only) continue;
            classes.set(code_of(*only));
            varies |= group.places[at].bytes.count() >= std::min<std::size_t>(5, group.count);
        }
        return varies && classes.count() > 1;
    }

    [[nodiscard]] bool have_own_layouts(const std::vector<Profile>& groups) const {
        std::size_t sized = 0;
        for (const Profile& group : groups) sized += group.has_one_size() ? group.count : 0;
        if (sizes() > 1 && sized * 10 >= grid_.height() * 9) return true;
        std::size_t conflicts = 0;
        for (std::size_t at = 0; at < compared_bytes; ++at) conflicts += conflict_at(groups, at) ? 1U : 0U;
        return conflicts >= 3 || have_own_sizes(groups);
    }

    /// No two of them share a size, though some have several.
    [[nodiscard]] bool have_own_sizes(const std::vector<Profile>& groups) const {
        std::size_t used = 0;
        for (const Profile& group : groups)
            used += sizes() - static_cast<std::size_t>(std::count(group.sizes.begin(), group.sizes.end(), 0));
        return sizes() > 1 && used == sizes() && grid_.height() >= 4 * sizes() && groups.size() <= 8;
    }

    /// Takes in the columns beside it that are the rest of its values, as the 0 of 01 and 02 is.
    [[nodiscard]] Field whole_field(const Field& key) const {
        const auto is_all = [&](auto test) {
            return grid_.all_columns(key.offset, key.end(),
                                     [&](const GridColumn& each) { return each.all(test); });
        };
        const auto has_zeros = [&](std::size_t count) {
            return key.offset >= count &&
                   grid_.all_columns(key.offset - count, key.offset, [](const GridColumn& each) {
                       return each.is_within({"\0", 1});
                   });
        };
        // The low byte of a binary number may well be a character.
        const bool is_low_byte = key.length == 1 && has_zeros(1) && !is_all(is_digit) && !is_all(is_upper);
        Field field = key;
        if (is_all(is_digit)) {
            field = widened(key, is_digit, "0");
            field.form = Form::Digits;
        } else if (is_all(is_printable) && !is_low_byte) {
            field = widened(
                key, [](char letter) { return is_letter(letter) || letter == ' '; }, " ");
        } else {
            // A binary number has two bytes or four.
            const std::size_t zeros =
                key.length == 1 && has_zeros(3) ? 3 : (key.length % 2 == 1 && has_zeros(1) ? 1 : 0);
            field = {.offset = key.offset - zeros, .length = key.length + zeros};
            field.form = field.length == 3 ? Form::Opaque : Form::Binary;
        }
        field.meaning = Meaning::Kind;
        return field;
    }

    template <typename Test>
    [[nodiscard]] Field widened(const Field& key, Test is_alike, std::string_view padding) const {
        const std::size_t kinds = grid_.distinct(key.offset, key.end());
        std::size_t start = key.offset;
        std::size_t end = key.end();
        const auto is_part = [&](std::size_t at) {
            return at < grid_.width() && grid_[at].all(is_alike) &&
                   grid_.distinct(std::min(start, at), std::max(end, at + 1)) * 3 <= kinds * 4;
        };
        // A longer constant before it is an eye-catcher, and a field of its own.
        while (is_part(start - 1) && !grid_[start - 1].is_within(" ") && end - start < 4 &&
               (!is_part(start - 2) || !grid_[start - 1].is_constant() || padding == "0"))
            --start;
        const std::size_t least_end = end;
        while (is_part(end) && end - start <= longest_key) ++end;
        // Zeros may lead the next number.
        if (padding == "0" && end < grid_.width() && grid_[end].all(is_digit)) {
            while (end > least_end && grid_[end - 1].is_within(padding)) --end;
            if (end - start == 1 && is_part(end)) ++end;
        }
        return {.offset = start, .length = (end - start > longest_key ? least_end : end) - start};
    }

    Grid grid_;
    std::map<std::size_t, std::size_t> size_index_;
};

}  // namespace

std::optional<std::string> KindKey::kind_of(Bytes bytes, std::size_t size, Charset charset) const {
    if (by == By::Nothing) return std::nullopt;
    if (by == By::Size || size < field.end()) return counted(size, "byte");
    const Bytes value = slice(bytes, field.offset, field.length);
    if (field.form != Form::Text && field.form != Form::Digits) return to_hex(value);
    const std::string text = printable(value, charset);
    return text.substr(0, std::max<std::size_t>(text.find_last_not_of(' ') + 1, 1));
}

KindKey find_kind_key(const Rows& rows, const Alphabet& alphabet) {
    constexpr std::size_t fewest = 4;
    if (rows.size() < fewest) return {};
    std::vector<SizeField> size_fields = find_size_fields(rows, alphabet);
    const std::optional<Table> table = find_table(rows, alphabet, size_fields);
    if (table && table->count_end) return {};
    // Kinds 1, 2 and 3 may have sizes that go up in steps, but a length is one to a byte.
    std::erase_if(size_fields, [](const SizeField& each) { return each.stride > 1; });
    const KeyFinder finder(rows, alphabet);
    if (const auto key = finder.best_key(size_fields)) return {KindKey::By::Field, *key};
    const std::size_t sizes = finder.sizes();
    const bool are_few = sizes * (sizes <= 2 ? 2 : (sizes <= 4 ? 4 : 8)) <= rows.size() && sizes <= 16 &&
                         finder.size_range() > 2 * sizes;
    return {sizes > 1 && are_few && !table ? KindKey::By::Size : KindKey::By::Nothing};
}

}  // namespace nsscope::inference
