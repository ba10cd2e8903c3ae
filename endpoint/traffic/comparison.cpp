#include "endpoint/traffic/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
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
    FieldMap(const records::Record& record, const std::vector<std::string>& ignored)
        : record_(record),
          fields_(records::fields_of(record)),
          leaves_(records::leaves_of(fields_)),
          cover_(record.bytes.size()) {
        for (const Field* leaf : leaves_) {
            const bool skipped = std::any_of(ignored.begin(), ignored.end(), [&](const std::string& name) {
                return records::is_called(leaf->path, name, true);
            });
            if (!skipped) by_path_.emplace(leaf->path, leaf);
            for (std::size_t i = offset_of(*leaf); i < offset_of(*leaf) + leaf->bytes.size(); ++i) {
                cover_[i] = std::max(cover_[i], skipped ? Cover::Ignored : Cover::Compared);
            }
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

std::string field_difference(const Field* recorded, const Field* received, Charset charset) {
    const auto text = [&](const Field* field) {
        return field != nullptr ? records::shown_value(*field, charset) : "nothing";
    };
    const Field& either = recorded != nullptr ? *recorded : *received;
    if (either.kind == Field::Kind::Secret) return either.path + ": it differs, and is a password";
    if (recorded == nullptr || received == nullptr || text(recorded) != text(received) ||
        either.kind != Field::Kind::Number) {
        return fmt::format("{}: recorded {}, received {}", either.path, text(recorded), text(received));
    }
    return fmt::format("{}: {} both times, but recorded as {} and received as {}", either.path,
                       text(recorded), to_hex(recorded->bytes, " "), to_hex(received->bytes, " "));
}

}  // namespace

Lines compare_bytes(Bytes recorded, Bytes received, Charset charset, Masking masking) {
    constexpr std::size_t before = 8;
    constexpr std::size_t shown = 48;
    const auto offset = static_cast<std::size_t>(
        std::mismatch(recorded.begin(), recorded.end(), received.begin(), received.end()).first -
        recorded.begin());
    if (offset == recorded.size() && offset == received.size()) return {};
    const std::size_t start = offset - std::min(offset, before);
    const bool as_text = looks_like_text(slice(recorded, start, shown), charset) &&
                         looks_like_text(slice(received, start, shown), charset);
    const auto excerpt = [&](Bytes bytes) {
        const Buffer masked = masking.apply(bytes, logon::find_passwords(bytes, charset));
        const Bytes part = slice(masked, start);
        if (part.empty()) return std::string("nothing");
        return (start > 0 ? "..." : "") +
               (as_text ? quoted(part, shown, charset)
                        : to_hex(slice(part, 0, shown / 2), " ") + (part.size() > shown / 2 ? "..." : ""));
    };
    if (excerpt(recorded) == excerpt(received)) return {fmt::format("from offset {}, in a password", offset)};
    return {fmt::format("from offset {}; {} recorded, {} received", offset, counted(recorded.size(), "byte"),
                        received.size()),
            "recorded " + excerpt(recorded), "received " + excerpt(received)};
}

Lines compare_records(const records::Record& recorded, const records::Record& received,
                      const std::vector<std::string>& ignored) {
    if (recorded.bytes == received.bytes) return {};
    if (recorded.layout != received.layout || recorded.layout == nullptr) {
        const auto name = [](const records::Record& record) {
            return record.layout != nullptr ? record.layout->name() : "[" + record.problem + "]";
        };
        return {fmt::format("recorded {}, received {}", name(recorded), name(received))};
    }
    Lines lines;
    if (received.problem != recorded.problem && !received.problem.empty()) lines.push_back(received.problem);
    const FieldMap old_fields(recorded, ignored);
    const FieldMap new_fields(received, ignored);
    for (const Field* field : old_fields.leaves()) {
        const Field* other = new_fields.find(field->path);
        if (old_fields.find(field->path) != nullptr &&
            (other == nullptr || old_fields.differs(*field, *other))) {
            lines.push_back(field_difference(field, other, recorded.charset));
        }
    }
    for (const Field* field : new_fields.leaves()) {
        if (new_fields.find(field->path) != nullptr && old_fields.find(field->path) == nullptr) {
            lines.push_back(field_difference(nullptr, field, recorded.charset));
        }
    }
    if (std::find(ignored.begin(), ignored.end(), "FILLER") != ignored.end()) return lines;
    for (std::size_t i = 0; i < std::min(recorded.bytes.size(), received.bytes.size()); ++i) {
        if (recorded.bytes[i] == received.bytes[i] || old_fields.cover(i) != Cover::Filler ||
            new_fields.cover(i) != Cover::Filler) {
            continue;
        }
        lines.push_back(fmt::format("FILLER, from offset {}: recorded {:02x}, received {:02x}", i,
                                    recorded.bytes[i], received.bytes[i]));
        break;
    }
    if (lines.empty() && recorded.bytes.size() != received.bytes.size() && !recorded.layout->tail) {
        lines.push_back(fmt::format("{} recorded, {} received", counted(recorded.bytes.size(), "byte"),
                                    received.bytes.size()));
    }
    return lines;
}

}  // namespace nsscope::traffic
