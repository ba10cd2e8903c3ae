#include "dissectors/inference/kind_fields.hpp"

#include "dissectors/inference/values.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::inference {
namespace {

Successions successions_of(const std::vector<const Specimen*>& specimens) {
    /// Other kinds may share a counter.
    constexpr std::uint64_t near = 8;
    Successions both;
    std::map<CircuitId, std::size_t> latest;
    for (std::size_t i = 0; i < specimens.size(); ++i) {
        if (i > 0 && specimens[i]->ordinal - specimens[i - 1]->ordinal <= near) both[0].push_back({i - 1, i});
        const auto [entry, is_first] = latest.try_emplace(specimens[i]->circuit, i);
        const std::size_t earlier = std::exchange(entry->second, i);
        if (!is_first && specimens[i]->index - specimens[earlier]->index <= near)
            both[1].push_back({earlier, i});
    }
    return both;
}

/// The fields in the first `width` bytes of the rows.
Fields fields_in(const Rows& rows, std::size_t width, Hints hints, const Alphabet& alphabet) {
    if (width == 0 || rows.empty()) return {};
    const Grid grid(rows, alphabet, std::min(width, limits::sampled_message));
    std::erase_if(hints.fields, [&](const Field& each) { return each.end() > grid.width(); });
    Fields fields = segment(grid, hints);
    describe_values(fields, rows, hints.successions, alphabet);
    return fields;
}

void add_moved(Fields& fields, Fields more, std::size_t offset, bool repeats) {
    for (Field& field : more) {
        field.offset += offset;
        field.repeats = repeats;
        fields.push_back(std::move(field));
    }
}

/// For the bytes of each row from `offset`, but for its last `trailer`.
Field rest_of(const Rows& rows, std::size_t offset, std::size_t trailer, const Alphabet& alphabet) {
    Field rest{.offset = offset, .open_ended = true};
    Rows parts;
    std::size_t all = 0;
    std::size_t text = 0;
    for (const Bytes row : rows) {
        const Bytes part = parts.emplace_back(row.first(row.size() - trailer)).subspan(offset);
        rest.length = std::max(rest.length, part.size());
        all += part.size();
        text += static_cast<std::size_t>(std::count_if(part.begin(), part.end(), [&](std::uint8_t byte) {
            return is_printable(alphabet.letter(byte)) || is_one_of(alphabet.letter(byte), "\r\n\t");
        }));
    }
    if (text * 10 < all * 9) rest.form = Form::Opaque;
    Fields one{rest};
    describe_values(one, parts, {}, alphabet);
    return one.front();
}

void add_table(Fields& fields, const Table& table, const Rows& rows, const Alphabet& alphabet) {
    constexpr std::size_t most_elements = 2000;
    Rows elements;
    Rows trailers;
    for (const Bytes row : rows) {
        for (std::size_t i = 0; i < table.count_in(row); ++i)
            elements.push_back(row.subspan(table.offset + i * table.element_size, table.element_size));
        trailers.push_back(row.last(table.trailer));
    }
    if (table.element_size == 1) {
        fields.push_back(rest_of(rows, table.offset, table.trailer, alphabet));
    } else {
        add_moved(fields, fields_in(some_of(elements, most_elements), table.element_size, {}, alphabet),
                  table.offset, true);
    }
    add_moved(fields, fields_in(trailers, table.trailer, {}, alphabet), fields.back().end(), false);
}

/// With the zeros that lead it.
void add_size_field(Hints& hints, const SizeField& size, Meaning meaning, const Grid& grid) {
    Field field = size.field;
    field.meaning = meaning;
    const char zero = field.form == Form::Digits ? '0' : '\0';
    const auto is_free = [&](std::size_t at) {
        return std::none_of(hints.fields.begin(), hints.fields.end(),
                            [&](const Field& each) { return at >= each.offset && at < each.end(); });
    };
    for (std::size_t at = field.offset; at < field.end(); ++at) {
        if (!is_free(at)) return;
    }
    const std::size_t longest = field.form == Form::Digits ? 9 : 4;
    while (field.offset > 0 && field.length < longest && is_free(field.offset - 1) &&
           grid[field.offset - 1].is_within({&zero, 1})) {
        --field.offset;
        ++field.length;
    }
    if (field.form == Form::Binary && field.length == 3) {
        if (size.field.length > 2) return;
        ++field.offset;
        --field.length;
    }
    field.has_sign = field.form == Form::Digits && !grid[field.end() - 1].all(is_digit);
    hints.fields.push_back(field);
}

/// A constant that is the message's size, or that of its rest, is probably its length.
void mark_constant_length(Fields& fields, Bytes row, Charset charset) {
    constexpr std::size_t header = 16;
    for (Field& field : fields) {
        const auto value = static_cast<std::size_t>(field.integer_in(row, charset).value_or(0));
        if (field.constant && field.meaning == Meaning::None && field.offset < header && value > 4 &&
            (value == row.size() || value == row.size() - field.end())) {
            field.meaning = Meaning::Length;
        }
    }
}

}  // namespace

void find_fields(Kind& kind, const std::vector<const Specimen*>& specimens, Hints hints,
                 const Alphabet& alphabet) {
    if (specimens.size() < 2) return;
    Rows rows;
    for (const Specimen* specimen : specimens) rows.emplace_back(specimen->bytes);
    hints.successions = successions_of(specimens);
    const bool are_whole = kind.most_size <= limits::sampled_message;
    const std::vector<SizeField> size_fields =
        are_whole ? find_size_fields(rows, alphabet) : std::vector<SizeField>();
    if (are_whole) kind.table = find_table(rows, alphabet, size_fields);
    const std::size_t width =
        kind.table ? kind.table->offset : std::min(kind.least_size, limits::sampled_message);
    if (!size_fields.empty()) {
        const Grid grid(rows, alphabet, width);
        for (const SizeField& size : size_fields) {
            const bool is_count = kind.table && kind.table->count_end == size.field.end();
            if (size.field.end() <= width && (is_count || size.stride == 1))
                add_size_field(hints, size, is_count ? Meaning::Count : Meaning::Length, grid);
        }
    }
    Fields& fields = kind.fields = fields_in(rows, width, std::move(hints), alphabet);
    if (kind.table) {
        if (std::none_of(fields.begin(), fields.end(),
                         [](const Field& each) { return each.meaning == Meaning::Count; }))
            kind.table->count_end.reset();
        return add_table(fields, *kind.table, rows, alphabet);
    }
    if (kind.most_size == width) return mark_constant_length(fields, rows.front(), alphabet.charset());

    Field rest = rest_of(rows, width, 0, alphabet);
    // What is like the rest is a part of it, and in what has no structure no field is more than chance.
    while (!fields.empty() && fields.back().meaning == Meaning::None && !fields.back().constant &&
           (rest.form == Form::Text ? fields.back().form == Form::Text && rest.offset == width
                                    : fields.back().form >= Form::Binary || rows.size() < 8)) {
        rest = rest_of(rows, fields.back().offset, 0, alphabet);
        fields.pop_back();
    }
    rest.length = kind.most_size - rest.offset;
    fields.push_back(std::move(rest));
}

}  // namespace nsscope::inference
