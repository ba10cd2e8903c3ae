#include "dissectors/copybook/copybook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <span>

#include "decoder/core/text.hpp"
#include "dissectors/copybook/placing.hpp"
#include "dissectors/copybook/preprocessor.hpp"

namespace nsscope::records {
namespace {

void check_redefinition(const Item& group, const Entry& entry) {
    const auto original = std::find_if(group.members.rbegin(), group.members.rend(),
                                       [](const Item& each) { return !each.redefines; });
    const auto named = std::find_if(group.members.rbegin(), group.members.rend(),
                                    [&](const Item& each) { return each.name == entry.clauses.redefines; });
    if (named == group.members.rend() || named > original) {
        throw CopybookError(
            entry.line,
            fmt::format("REDEFINES must name the item just before it at its level, and {} is not that",
                        entry.clauses.redefines));
    }
}

/// The members of a FILLER group count as its parent's.
void name_apart(Item& group, UniqueNames& names) {
    for (Item& member : group.members) {
        if (member.name.empty()) {
            name_apart(member, names);
        } else {
            member.name = names.take(member.name);
        }
    }
}

bool has_unaligned_binary(const Item& item) {
    return ((item.storage == Storage::Binary || item.storage == Storage::Float) && !item.synchronized) ||
           std::any_of(item.members.begin(), item.members.end(), has_unaligned_binary);
}

/// Makes the entries of one record into a tree.
class RecordBuilder {
public:
    RecordBuilder(std::span<const Entry> entries, Machine machine) : rest_(entries), machine_(machine) {}

    Item build() {
        Item record = take_item({});
        if (record.occurs || (record.members.empty() && !rest_.empty())) {
            record = {.name = record.name, .line = record.line, .members = {record}};
        }
        for (const Entry& entry : rest_) {
            if (entry.clauses.level != renames_level) {
                throw CopybookError(entry.line, "level 66 comes after all the other items of its record");
            }
            record.members.push_back({.name = entry.clauses.name,
                                      .line = entry.line,
                                      .redefines = true,
                                      .renames = entry.clauses.renames,
                                      .conditions = entry.clauses.conditions});
        }
        UniqueNames names;
        name_apart(record, names);
        return record;
    }

    /// Of the first item that machines store differently.
    [[nodiscard]] std::optional<std::size_t> machine_line() const { return machine_line_; }

private:
    /// What a group hands down to its members.
    struct Inherited {
        Usage usage = Usage::Display;
        SignPlace sign;
    };

    /// Takes an entry and those under it.
    Item take_item(Inherited inherited) {
        const Entry::Clauses& clauses = rest_.front().clauses;
        const unsigned level = clauses.level == lone_level ? 1 : clauses.level;
        Item item{.name = clauses.name,
                  .line = rest_.front().line,
                  .blank_when_zero = clauses.blank_when_zero,
                  .synchronized = clauses.synchronized,
                  .redefines = !clauses.redefines.empty() && level > 1,
                  .occurs = clauses.occurs,
                  .conditions = clauses.conditions};
        rest_ = rest_.subspan(1);
        inherited = {clauses.usage.value_or(inherited.usage), clauses.sign.value_or(inherited.sign)};
        while (!rest_.empty() && rest_.front().clauses.level > level &&
               rest_.front().clauses.level != renames_level) {
            if (!rest_.front().clauses.redefines.empty()) check_redefinition(item, rest_.front());
            item.members.push_back(take_item(inherited));
        }
        if (item.members.empty()) {
            store(item, clauses, inherited);
            return item;
        }
        if (clauses.picture) refuse_item(item, "has both a PIC and items under it");
        if (clauses.synchronized && has_unaligned_binary(item)) {
            refuse_item(item,
                        "is a group with SYNC, which compilers treat differently. Put SYNC on its items");
        }
        UniqueNames names;
        name_apart(item, names);
        return item;
    }

    void store(Item& item, const Entry::Clauses& clauses, const Inherited& inherited) {
        if (choose_storage(item, {inherited.usage, clauses.picture, clauses.is_unsigned}, machine_) &&
            !machine_line_) {
            machine_line_ = item.line;
        }
        if (item.storage == Storage::Zoned && item.picture.has_sign) {
            item.sign = inherited.sign;
            item.size += item.sign.separate ? 1 : 0;
        } else if (clauses.sign) {
            refuse_item(item, "has SIGN, which is for a DISPLAY number whose PIC starts with S");
        }
    }

    std::span<const Entry> rest_;
    Machine machine_;
    std::optional<std::size_t> machine_line_;
};

/// The first item that lies elsewhere, or a table whose elements are of another size.
const Item* first_moved(const Item& left, const Item& right) {
    if (left.offset != right.offset) return &left;
    for (std::size_t i = 0; i < left.members.size(); ++i) {
        if (const Item* moved = first_moved(left.members[i], right.members[i])) return moved;
    }
    return left.size != right.size ? &left : nullptr;
}

/// Without the user's word, SYNC is taken as GnuCOBOL takes it, provided that some HP 3000 does the same.
Layout lay_out_unasked(const Item& record, std::vector<CopybookError>& remarks) {
    Layout layout = lay_out(record, Alignment::Natural);
    const Item* on_mpe_v = first_moved(layout.root, lay_out(record, Alignment::Word16).root);
    const Item* on_mpe_xl = first_moved(layout.root, lay_out(record, Alignment::Word32).root);
    if (on_mpe_v != nullptr && on_mpe_xl != nullptr) {
        throw CopybookError(std::min(on_mpe_v->line, on_mpe_xl->line),
                            "where SYNC puts this depends on the compiler. Add --sync 16 for MPE V, --sync "
                            "32 for MPE XL and MPE/iX, or --sync natural for GnuCOBOL");
    }
    if (const Item* moved = on_mpe_v != nullptr ? on_mpe_v : on_mpe_xl) {
        remarks.emplace_back(
            moved->line,
            fmt::format("SYNC is taken as on {}, which is a guess. If the program ran on {}",
                        on_mpe_v != nullptr ? "MPE XL" : "MPE V",
                        on_mpe_v != nullptr ? "MPE V, add --sync 16" : "MPE XL or MPE/iX, add --sync 32"));
    }
    return layout;
}

Copybook::Record record_of(std::span<const Entry> entries, const Dialect& dialect) {
    Copybook::Record record;
    try {
        RecordBuilder builder(entries, dialect.machine.value_or(Machine::Hp));
        const Item root = builder.build();
        record.layout =
            dialect.alignment ? lay_out(root, *dialect.alignment) : lay_out_unasked(root, record.remarks);
        if (const auto line = builder.machine_line(); line && !dialect.machine) {
            record.remarks.emplace_back(
                *line,
                "machines differ on how this is stored, and HP's way, big-endian, is a guess. "
                "Say --machine hp or --machine gnucobol");
        }
        record.layout.doubtful = !record.remarks.empty();
    } catch (const CopybookError& error) {
        record = {{{.name = entries.front().clauses.name, .line = entries.front().line}}, error};
    }
    return record;
}

bool starts_record(const Entry& entry) {
    return entry.clauses.level == 1 || entry.clauses.level == lone_level;
}

}  // namespace

Copybook read_copybook(const SourceFile& source, Dialect dialect, CopyLibrary library) {
    Preprocessor preprocessor(std::move(library));
    const auto place = [&](const CopybookError& error) {
        return preprocessor.placed(error.line(), error.what());
    };
    Entries entries;
    try {
        entries = preprocessor.entries_of(source);
    } catch (const CopybookError& error) {
        throw place(error);
    }
    if (!dialect.alignment)
        dialect.alignment = dialect.machine == Machine::GnuCobol ? Alignment::Natural : entries.alignment;
    // A copybook often leaves the 01 level to the program that copies it.
    if (const Entry first = entries.all.front(); !starts_record(first)) {
        entries.all.insert(entries.all.begin(), {{.level = 1}, first.line});
    }
    Copybook copybook;
    for (auto start = entries.all.cbegin(); start != entries.all.cend();) {
        const auto end = std::find_if(start + 1, entries.all.cend(), starts_record);
        Copybook::Record& record = copybook.records.emplace_back(record_of({start, end}, dialect));
        Item& root = record.layout.root;
        if (root.name.empty()) {
            root.name = upper_case(printable(bytes_of(std::filesystem::path(source.path).stem().native())));
        }
        root.line = preprocessor.placed(root.line, "").line();
        if (record.error) record.error = place(*record.error);
        std::transform(record.remarks.begin(), record.remarks.end(), record.remarks.begin(), place);
        start = end;
    }
    return copybook;
}

std::string UniqueNames::take(const std::string& name) {
    auto [entry, is_new] = taken_.try_emplace(name, 2);
    std::string free = name;
    while (!is_new) {
        free = fmt::format("{}-{}", name, entry->second++);
        is_new = taken_.try_emplace(free, 2).second;
    }
    return free;
}

}  // namespace nsscope::records
