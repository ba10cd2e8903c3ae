#include "endpoint/replay/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "decoder/ns/logon.hpp"
#include "dissectors/records/views.hpp"

namespace nsscope::traffic {
namespace {

using records::Field;

/// What is known of each byte of a record.
enum class Cover : std::uint8_t { Filler, Compared, Ignored };

class FieldMap {
public:
    FieldMap(const records::Record& record, const Ignored& ignored)
        : record_(record),
          fields_(records::fields_of(record)),
          leaves_(records::leaves_of(fields_)),
          cover_(record.bytes.size()) {
        for (const Field* leaf : leaves_) {
            const bool skipped = std::any_of(
                ignored.names.begin(), ignored.names.end(),
                [&](const std::string& name) { return records::is_called(leaf->path, name, true); });
            if (!skipped) by_path_.emplace(leaf->path, leaf);
            for (std::size_t i = offset_of(*leaf); i < offset_of(*leaf) + leaf->bytes.size(); ++i) {
                cover_[i] = std::max(cover_[i], skipped ? Cover::Ignored : Cover::Compared);
            }
        }
        for (std::size_t i = 0; i < cover_.size() && !ignored.ranges.empty(); ++i) {
            if (ignored.has(i)) cover_[i] = Cover::Ignored;
        }
    }

    [[nodiscard]] const std::vector<const Field*>& leaves() const { return leaves_; }
    /// Null if it is ignored, or beyond its table's count.
    [[nodiscard]] const Field* find(const std::string& path) const {
        const auto found = by_path_.find(path);
        return found != by_path_.end() ? found->second : nullptr;
    }
    [[nodiscard]] Cover cover(std::size_t offset) const { return cover_[offset]; }

    /// Bytes that an ignored field shares by REDEFINES do not count.
    [[nodiscard]] bool differs(const Field& own, const Field& other) const {
        if (own.bytes.size() != other.bytes.size()) return true;
        for (std::size_t i = 0; i < own.bytes.size(); ++i) {
            if (own.bytes[i] != other.bytes[i] && cover(offset_of(own) + i) != Cover::Ignored) return true;
        }
        return false;
    }

private:
    [[nodiscard]] std::size_t offset_of(const Field& field) const {
        return static_cast<std::size_t>(field.bytes.data() - record_.bytes.data());
    }

    const records::Record& record_;
    std::vector<Field> fields_;
    std::vector<const Field*> leaves_;
    std::map<std::string, const Field*> by_path_;
    std::vector<Cover> cover_;
};

std::string field_text(const Field* recorded, const Field* received, Charset charset) {
    const auto text = [&](const Field* field) {
        return field != nullptr ? records::shown_value(*field, charset) : "nothing";
    };
    const Field& either = recorded != nullptr ? *recorded : *received;
    if (either.kind == Field::Kind::Secret) return either.path + ": it differs, and is a password";
    if (recorded == nullptr || received == nullptr || text(recorded) != text(received) ||
        either.kind != Field::Kind::Number) {
        return fmt::format("{}: recorded {}, received {}", either.path, text(recorded), text(received));
    }
    const bool is_sign = either.item->storage == records::Storage::Zoned && !either.item->blank_when_zero;
    return fmt::format("{}: {} both times, but recorded as {} and received as {}{}", either.path,
                       text(recorded), to_hex(recorded->bytes, " "), to_hex(received->bytes, " "),
                       is_sign ? ". GnuCOBOL writes HP's signs with -fsign=EBCDIC" : "");
}

Difference field_difference(const Field* recorded, const Field* received, Charset charset) {
    std::string name;
    bool in_subscript = false;
    for (const char letter : (recorded != nullptr ? recorded : received)->path) {
        in_subscript |= letter == '(';
        if (!in_subscript) name += letter;
        in_subscript &= letter != ')';
    }
    return {name, field_text(recorded, received, charset)};
}

constexpr std::size_t excerpt_length = 48;

std::string run_text(Bytes recorded, Bytes received, std::size_t offset, Charset charset, Masking masking) {
    constexpr std::size_t before = 8;
    const std::size_t start = offset - std::min(offset, before);
    const bool as_text = looks_like_text(slice(recorded, start, excerpt_length), charset) &&
                         looks_like_text(slice(received, start, excerpt_length), charset);
    const std::string old_text = excerpt_of(recorded, start, as_text, charset, masking);
    const std::string new_text = excerpt_of(received, start, as_text, charset, masking);
    if (old_text == new_text) return fmt::format("from offset {}, in a password", offset);
    return fmt::format("from offset {}; {} recorded, {} received\nrecorded {}\nreceived {}", offset,
                       counted(recorded.size(), "byte"), received.size(), old_text, new_text);
}

bool ignores_filler(const Ignored& ignored) {
    return std::find(ignored.names.begin(), ignored.names.end(), "FILLER") != ignored.names.end();
}

}  // namespace

bool Ignored::add_range(std::string_view text) {
    // A COBOL name has a letter.
    if (text.empty() || text.find_first_not_of("0123456789-") != std::string_view::npos) return false;
    const auto number = [](std::string_view digits) {
        std::size_t value = 0;
        const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
        return error == std::errc() && end == digits.data() + digits.size() ? std::optional(value)
                                                                            : std::nullopt;
    };
    const std::size_t dash = text.find('-');
    const auto first = number(text.substr(0, dash));
    const auto last = dash == text.size() - 1
                          ? SIZE_MAX
                          : (dash == std::string_view::npos ? first : number(text.substr(dash + 1)));
    if (!first || !last || *last < *first) {
        throw std::invalid_argument(
            fmt::format("`{}` is no range of bytes. Give the first and the last, from 0, as in 12-19", text));
    }
    ranges.push_back({*first, *last});
    return true;
}

bool Ignored::has(std::size_t offset) const {
    return std::any_of(ranges.begin(), ranges.end(),
                       [&](Range range) { return offset >= range.first && offset <= range.last; });
}

std::vector<bool> Ignored::bytes_of(const records::Record& record) const {
    std::vector<bool> flags(record.bytes.size());
    const auto fields = record.layout != nullptr ? std::make_optional<FieldMap>(record, *this) : std::nullopt;
    for (std::size_t i = 0; i < flags.size(); ++i) {
        flags[i] = has(i) || (fields && (fields->cover(i) == Cover::Ignored ||
                                         (fields->cover(i) == Cover::Filler && ignores_filler(*this))));
    }
    return flags;
}

std::string indented(std::string_view text, std::string_view margin) {
    std::string lines;
    for (const char letter : text) {
        lines += letter;
        if (letter == '\n') lines += margin;
    }
    return lines;
}

std::string excerpt_of(Bytes bytes, std::size_t start, bool as_text, Charset charset, Masking masking) {
    const Buffer masked = masking.apply(bytes, logon::find_passwords(bytes, charset));
    const Bytes part = slice(masked, start);
    if (part.empty()) return "nothing";
    return (start > 0 ? "..." : "") + (as_text ? quoted(part, excerpt_length, charset)
                                               : to_hex(slice(part, 0, excerpt_length / 2), " ") +
                                                     (part.size() > excerpt_length / 2 ? "..." : ""));
}

Differences compare_bytes(Bytes recorded, Bytes received, Charset charset, Masking masking,
                          const Ignored& ignored) {
    constexpr std::size_t most_runs = 8;
    const std::size_t common = std::min(recorded.size(), received.size());
    const std::size_t size = std::max(recorded.size(), received.size());
    const auto differs = [&](std::size_t i) {
        return (i >= common || recorded[i] != received[i]) && !ignored.has(i);
    };
    Differences runs;
    for (std::size_t first = 0; first < size && runs.size() < most_runs; ++first) {
        if (!differs(first)) continue;
        std::size_t last = first;
        while (last + 1 < size && differs(last + 1)) ++last;
        const std::string field =
            first == last ? fmt::format("byte {}", first) : fmt::format("bytes {}-{}", first, last);
        runs.push_back({.field = common < size ? "(length)" : field,
                        .text = run_text(recorded, received, first, charset, masking),
                        .is_further = !runs.empty()});
        // What follows has moved.
        if (common < size) break;
        first = last;
    }
    return runs;
}

Differences compare_records(const records::Record& recorded, const records::Record& received,
                            const Ignored& ignored) {
    if (recorded.bytes == received.bytes) return {};
    if (recorded.layout == nullptr && recorded.problem.empty()) {
        return compare_bytes(recorded.bytes, received.bytes, recorded.charset, recorded.masking, ignored);
    }
    if (recorded.layout != received.layout || recorded.layout == nullptr) {
        const auto name = [](const records::Record& record) {
            return record.layout != nullptr ? record.layout->name() : "[" + record.problem + "]";
        };
        return {
            {"(kind of record)", fmt::format("recorded {}, received {}", name(recorded), name(received))}};
    }
    Differences found;
    if (received.problem != recorded.problem && !received.problem.empty())
        found.push_back({"(damaged record)", received.problem});
    const FieldMap old_fields(recorded, ignored);
    const FieldMap new_fields(received, ignored);
    for (const Field* field : old_fields.leaves()) {
        const Field* other = new_fields.find(field->path);
        if (old_fields.find(field->path) != nullptr &&
            (other == nullptr || old_fields.differs(*field, *other))) {
            found.push_back(field_difference(field, other, recorded.charset));
        }
    }
    for (const Field* field : new_fields.leaves()) {
        if (new_fields.find(field->path) != nullptr && old_fields.find(field->path) == nullptr) {
            found.push_back(field_difference(nullptr, field, recorded.charset));
        }
    }
    if (ignores_filler(ignored)) return found;
    for (std::size_t i = 0; i < std::min(recorded.bytes.size(), received.bytes.size()); ++i) {
        if (recorded.bytes[i] == received.bytes[i] || old_fields.cover(i) != Cover::Filler ||
            new_fields.cover(i) != Cover::Filler) {
            continue;
        }
        found.push_back({"FILLER", fmt::format("FILLER, from offset {}: recorded {:02x}, received {:02x}", i,
                                               recorded.bytes[i], received.bytes[i])});
        break;
    }
    if (found.empty() && recorded.bytes.size() != received.bytes.size() && !recorded.layout->root.varies) {
        found.push_back(
            {"(length)", fmt::format("{} recorded, {} received", counted(recorded.bytes.size(), "byte"),
                                     received.bytes.size())});
    }
    return found;
}

}  // namespace nsscope::traffic
