#include "dissectors/records/record.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "decoder/ns/logon.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::records {
namespace {

bool names_a_secret(std::string_view name) {
    const std::string parts = fmt::format("-{}-", name);
    const auto words = {"PASSWORD", "PASSWD", "PASS-WORD", "PSWD", "LOCKWORD", "-PWD-", "-PW-", "-PASS-"};
    return std::any_of(words.begin(), words.end(),
                       [&](const char* word) { return parts.find(word) != std::string::npos; });
}

std::optional<std::size_t> count_in(const Layout::Tail& tail, Bytes record, Charset charset) {
    const Bytes bytes = slice(record, tail.counter.offset, tail.counter.size);
    const auto number =
        bytes.size() == tail.counter.size ? number_in(tail.counter, bytes, charset) : std::nullopt;
    const auto count = number ? parse_number(number->text()) : std::nullopt;
    return count && *count >= tail.occurs.least && *count <= tail.occurs.most ? count : std::nullopt;
}

class FieldReader {
public:
    /// `count` is that of the table with DEPENDING ON.
    FieldReader(const Record& record, std::size_t count) : record_(record), count_(count) {}

    std::vector<Field> read() {
        const Item& root = record_.layout->root;
        std::vector<Field> fields;
        if (root.members.empty()) {
            fields.push_back(occurrence(root, 0, root.name));
        } else {
            add_members(fields, root, 0, "");
        }
        if (!secret_.empty()) hide(fields);
        return fields;
    }

private:
    /// `shift` is how far the occurrence in hand lies from the first.
    void add_members(std::vector<Field>& fields, const Item& group, std::size_t shift,
                     const std::string& above) {
        for (const Item& item : group.members) {
            if (item.name.empty() && !item.occurs) {
                add_members(fields, item, shift, above);
            } else if (item.name.empty()) {
                add_filler_table(fields, item, shift, above);
            } else if (!item.occurs) {
                fields.push_back(occurrence(item, shift, above + item.name));
            } else {
                Field table{&item, Field::Kind::Table, above + item.name};
                for (std::size_t i = 0; i < count_of(item); ++i) {
                    table.members.push_back(
                        occurrence(item, shift + i * item.size, fmt::format("{}({})", table.path, i + 1)));
                }
                fields.push_back(std::move(table));
            }
        }
    }

    /// A table with no name makes a table of each of its members.
    void add_filler_table(std::vector<Field>& fields, const Item& filler, std::size_t shift,
                          const std::string& above) {
        const std::size_t first = fields.size();
        for (std::size_t i = 0; i < count_of(filler) && !filler.members.empty(); ++i) {
            std::vector<Field> element;
            add_members(element, filler, shift + i * filler.size, above);
            for (std::size_t k = 0; k < element.size(); ++k) {
                if (i == 0) fields.push_back({element[k].item, Field::Kind::Table, element[k].path});
                subscript(element[k], element[k].path.size(), fmt::format("({})", i + 1));
                fields[first + k].members.push_back(std::move(element[k]));
            }
        }
    }

    static void subscript(Field& field, std::size_t at, const std::string& text) {
        field.path.insert(at, text);
        for (Field& member : field.members) subscript(member, at, text);
    }

    [[nodiscard]] std::size_t count_of(const Item& table) const {
        return table.occurs->depending_on.empty() ? table.occurs->most : count_;
    }

    Field occurrence(const Item& item, std::size_t shift, std::string path) {
        Field field{&item, Field::Kind::Absent, std::move(path),
                    slice(record_.bytes, item.offset + shift, item.size)};
        const bool whole = field.bytes.size() == item.size;
        if (item.storage == Storage::Group) {
            field.kind = Field::Kind::Group;
            add_members(field.members, item, shift, field.path + ".");
        } else if (item.storage == Storage::Text && !field.bytes.empty()) {
            field.kind = Field::Kind::Text;
            const Bytes text = without_padding(field.bytes, record_.charset);
            field.value = chars_of(record_.masking.apply(text, logon::find_passwords(text, record_.charset)));
        } else if (whole) {
            const auto number = number_in(item, field.bytes, record_.charset);
            field.kind = number ? Field::Kind::Number : Field::Kind::Invalid;
            if (number) field.value = number->text();
        }
        for (const Condition& condition : item.conditions) {
            if (whole && satisfies(condition, item, field.bytes, record_.charset)) {
                field.conditions.push_back(condition.name);
            }
        }
        if (record_.masking.hides() && !field.bytes.empty() && names_a_secret(item.name)) {
            secret_.resize(record_.bytes.size());
            std::fill_n(place_of(field), field.bytes.size(), true);
        }
        return field;
    }

    std::vector<bool>::iterator place_of(const Field& field) {
        return secret_.begin() + (field.bytes.data() - record_.bytes.data());
    }

    void hide(std::vector<Field>& fields) {
        for (Field& field : fields) {
            hide(field.members);
            if (field.bytes.empty() || field.kind == Field::Kind::Group) continue;
            const auto end = place_of(field) + std::ssize(field.bytes);
            if (std::find(place_of(field), end, true) != end) {
                field = {field.item, Field::Kind::Secret, field.path, field.bytes};
            }
        }
    }

    const Record& record_;
    std::size_t count_;
    /// By byte; empty while there is none.
    std::vector<bool> secret_;
};

void add_leaves(const std::vector<Field>& fields, std::vector<const Field*>& leaves) {
    for (const Field& field : fields) {
        if (field.kind > Field::Kind::Table) leaves.push_back(&field);
        add_leaves(field.members, leaves);
    }
}

}  // namespace

std::vector<Field> fields_of(const Record& record) {
    if (record.layout == nullptr) return {};
    const auto& tail = record.layout->tail;
    return FieldReader(record, tail ? count_in(*tail, record.bytes, record.charset).value_or(0) : 0).read();
}

std::vector<const Field*> leaves_of(const std::vector<Field>& fields) {
    std::vector<const Field*> leaves;
    add_leaves(fields, leaves);
    return leaves;
}

std::vector<std::string> paths_of(const Layout& layout) {
    const Record blank{.layout = &layout};
    const std::vector<Field> fields = FieldReader(blank, layout.tail ? layout.tail->occurs.most : 0).read();
    std::vector<std::string> paths;
    for (const Field* leaf : leaves_of(fields)) paths.push_back(leaf->path);
    return paths;
}

std::string text_of(const Field& field, Charset charset) {
    switch (field.kind) {
        case Field::Kind::Text: return printable(bytes_of(field.value), charset);
        case Field::Kind::Invalid: return "invalid: " + to_hex(field.bytes, " ");
        case Field::Kind::Secret: return "********";
        default: return field.value;
    }
}

bool is_called(std::string_view path, std::string_view name, bool or_group) {
    // Matches `name` from `start`, passing over the subscripts that it leaves out.
    const auto matches_at = [&](std::size_t at) {
        for (std::size_t used = 0;; ++at, ++used) {
            while (at < path.size() && path[at] == '(' && !name.substr(used).starts_with('(')) {
                at = path.find(')', at) + 1;
            }
            if (used == name.size()) return at == path.size() || (or_group && path[at] == '.');
            if (at == path.size() || path[at] != name[used]) return false;
        }
    };
    for (std::size_t start = 0; !matches_at(start);) {
        start = path.find('.', start) + 1;
        if (start == 0) return false;
    }
    return true;
}

bool holds_secret(const Item& item) {
    return names_a_secret(item.name) || std::any_of(item.members.begin(), item.members.end(), holds_secret);
}

Extent extent_of(const Layout& layout, Bytes start, Charset charset) {
    if (!layout.tail) return {.size = layout.largest_size()};
    const Layout::Tail& tail = *layout.tail;
    if (start.size() < tail.counter.offset + tail.counter.size) {
        return {Extent::Status::NeedsMore, tail.offset};
    }
    const auto count = count_in(tail, start, charset);
    return {count ? Extent::Status::Known : Extent::Status::BadCount,
            tail.offset + count.value_or(0) * tail.element_size};
}

}  // namespace nsscope::records
