#include "dissectors/records/record.hpp"

#include <absl/strings/str_cat.h>
#include <fmt/format.h>

#include <algorithm>

#include "decoder/ns/logon.hpp"
#include "dissectors/records/counts.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::records {
namespace {

bool names_a_secret(std::string_view name) {
    // Every field of every record is asked, and few get past this.
    if (name.find('W') == std::string_view::npos && name.find("PASS") == std::string_view::npos) return false;
    const std::string parts = fmt::format("-{}-", name);
    const auto words = {"PASSWORD", "PASSWD", "PASS-WORD", "PSWD", "LOCKWORD", "-PWD-", "-PW-", "-PASS-"};
    return std::any_of(words.begin(), words.end(),
                       [&](const char* word) { return parts.find(word) != std::string::npos; });
}

/// A group that is nothing but a counted row of characters, which is how COBOL writes text of any length.
bool is_counted_text(const Item& group) {
    if (group.members.size() != 1) return false;
    const Item& row = group.members.front();
    return row.name.empty() && row.depends() && row.storage == Storage::Text && row.size == 1;
}

class FieldReader {
public:
    FieldReader(const Record& record, Held held)
        : record_(record), counts_(*record.layout, record.bytes, record.charset, held) {}

    std::vector<Field> read() {
        const Item& root = record_.layout->root;
        std::vector<Field> fields;
        if (root.members.empty() || is_counted_text(root)) {
            add_occurrence(fields, root, 0, root.name);
        } else {
            add_members(fields, root, 0, "");
        }
        if (!secret_.empty()) hide(fields);
        return fields;
    }

    /// By byte; empty while there is none.
    [[nodiscard]] const std::vector<bool>& secret() const { return secret_; }

private:
    // Each of these returns the bytes that it has passed.

    std::size_t add_members(std::vector<Field>& fields, const Item& group, std::size_t offset,
                            const std::string& above) {
        if (fields.empty()) fields.reserve(group.members.size());
        return for_each_member(group, offset, [&](const Item& item, std::size_t at) {
            if (item.name.empty()) {
                return item.occurs ? add_filler_table(fields, item, at, above)
                                   : add_members(fields, item, at, above);
            }
            if (!item.occurs) return add_occurrence(fields, item, at, absl::StrCat(above, item.name));
            Field table{&item, Field::Kind::Table, above + item.name};
            std::size_t taken = 0;
            const std::size_t count = counts_.of(item, at);
            table.members.reserve(count);
            for (std::size_t i = 0; i < count; ++i) {
                taken += add_occurrence(table.members, item, at + taken,
                                        absl::StrCat(table.path, "(", i + 1, ")"));
            }
            fields.push_back(std::move(table));
            return taken;
        });
    }

    /// A table with no name makes a table of each of its members.
    std::size_t add_filler_table(std::vector<Field>& fields, const Item& filler, std::size_t offset,
                                 const std::string& above) {
        const std::size_t first = fields.size();
        const std::size_t count = counts_.of(filler, offset);
        if (filler.members.empty()) return count * filler.size;
        std::size_t taken = 0;
        for (std::size_t i = 0; i < count; ++i) {
            std::vector<Field> element;
            taken += add_members(element, filler, offset + taken, above);
            for (Field& member : element) {
                // One whose own table is empty may be missing from some elements.
                auto table = std::find_if(fields.begin() + static_cast<std::ptrdiff_t>(first), fields.end(),
                                          [&](const Field& each) { return each.item == member.item; });
                if (table == fields.end())
                    table = fields.insert(table, {member.item, Field::Kind::Table, member.path});
                subscript(member, member.path.size(), fmt::format("({})", i + 1));
                table->members.push_back(std::move(member));
            }
        }
        return taken;
    }

    static void subscript(Field& field, std::size_t at, const std::string& text) {
        field.path.insert(at, text);
        for (Field& member : field.members) subscript(member, at, text);
    }

    std::size_t add_occurrence(std::vector<Field>& fields, const Item& item, std::size_t offset,
                               std::string path) {
        Field& field = fields.emplace_back();
        field.item = &item;
        field.kind = Field::Kind::Group;
        field.path = std::move(path);
        const std::size_t size =
            add_members(field.members, item, offset, item.members.empty() ? std::string() : field.path + ".");
        field.bytes = slice(record_.bytes, offset, size);
        const bool whole = field.bytes.size() == size;
        counts_.pass(item, offset);
        if (item.members.empty() || is_counted_text(item)) read_value(field, whole);
        for (const Condition& condition : item.conditions) {
            if (whole && satisfies(condition, item, field.bytes, record_.charset)) {
                field.conditions.push_back(condition.name);
            }
        }
        if (record_.masking.hides() && !field.bytes.empty() && names_a_secret(item.name)) {
            secret_.resize(record_.bytes.size());
            std::fill_n(place_of(field), field.bytes.size(), true);
        }
        return size;
    }

    void read_value(Field& field, bool whole) const {
        const Item& item = *field.item;
        const auto masked = [this](Bytes text, Charset charset) {
            const Secrets secrets = logon::find_passwords(text, charset);
            return secrets.empty() ? std::string(chars_of(text))
                                   : std::string(chars_of(record_.masking.apply(text, secrets)));
        };
        field.kind = Field::Kind::Absent;
        if (item.storage <= Storage::Text && (whole || !field.bytes.empty())) {
            field.kind = Field::Kind::Text;
            field.value = masked(without_padding(field.bytes, record_.charset), record_.charset);
        } else if (whole && item.storage == Storage::National) {
            const auto text = national_text(field.bytes);
            field.kind = text ? Field::Kind::Unicode : Field::Kind::Invalid;
            if (text) field.value = masked(bytes_of(*text), Charset::Ascii);
        } else if (whole) {
            const auto number = number_in(item, field.bytes, record_.charset);
            field.kind = number ? Field::Kind::Number : Field::Kind::Invalid;
            if (number) field.value = number->text();
        }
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
    Counts counts_;
    std::vector<bool> secret_;
};

bool are_valid(const std::vector<Field>& fields) {
    for (std::size_t i = 0; i < fields.size(); ++i) {
        const auto shares = [&](std::size_t at) { return at < fields.size() && fields[at].item->redefines; };
        if (shares(i) || shares(i + 1)) continue;
        if (fields[i].kind == Field::Kind::Invalid || !are_valid(fields[i].members)) return false;
    }
    return true;
}

void add_leaves(const std::vector<Field>& fields, std::vector<const Field*>& leaves) {
    for (const Field& field : fields) {
        if (field.kind > Field::Kind::Table) leaves.push_back(&field);
        add_leaves(field.members, leaves);
    }
}

}  // namespace

std::vector<Field> fields_of(const Record& record) {
    if (record.layout == nullptr) return {};
    return FieldReader(record, Held::Message).read();
}

std::vector<const Field*> leaves_of(const std::vector<Field>& fields) {
    std::vector<const Field*> leaves;
    leaves.reserve(2 * fields.size());
    add_leaves(fields, leaves);
    return leaves;
}

std::vector<std::string> paths_of(const Layout& layout) {
    const Record blank{.layout = &layout};
    const std::vector<Field> fields = FieldReader(blank, Held::Nothing).read();
    std::vector<std::string> paths;
    for (const Field* leaf : leaves_of(fields)) paths.push_back(leaf->path);
    return paths;
}

std::string text_of(const Field& field, Charset charset) {
    switch (field.kind) {
        case Field::Kind::Text: return printable(bytes_of(field.value), charset);
        case Field::Kind::Unicode: {
            const std::string escaped = json_string(field.value);
            return escaped.substr(1, escaped.size() - 2);
        }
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

bool is_valid(const Layout& layout, Bytes bytes, Charset charset) {
    const Record record{.layout = &layout,
                        .bytes = {bytes.begin(), bytes.end()},
                        .charset = charset,
                        .masking = Masking(true)};
    return are_valid(fields_of(record));
}

Buffer shown_bytes(const Record& record) {
    Secrets secrets;
    if (logon::could_hold_password(record.bytes, record.charset))
        secrets = logon::find_passwords(record.bytes, record.charset);
    if (record.layout != nullptr && holds_secret(record.layout->root)) {
        FieldReader reader(record, Held::Message);
        reader.read();
        for (std::size_t i = 0; i < reader.secret().size(); ++i) {
            if (reader.secret()[i]) secrets.push_back({i, 1, record.charset});
        }
    }
    return record.masking.apply(record.bytes, secrets);
}

}  // namespace nsscope::records
