#include "decoder/fields/field.hpp"

#include <fmt/format.h>

#include "decoder/core/calendar.hpp"

namespace nsscope {
namespace {

std::string number_text(FieldType type, std::uint64_t number) {
    switch (type) {
        case FieldType::Hex8: return fmt::format("{:#04x}", number);
        case FieldType::Hex16:
        case FieldType::Flags16: return fmt::format("{:#06x}", number);
        case FieldType::Hex24: return fmt::format("{:#08x}", number);
        case FieldType::Signed: return std::to_string(static_cast<std::int64_t>(number));
        case FieldType::Hex32: return fmt::format("{:#010x}", number);
        default: return std::to_string(number);
    }
}

}  // namespace

std::optional<FieldId> FieldId::find(std::string_view name) {
    const std::uint16_t index = index_of(name);
    if (index == field_table.size()) return std::nullopt;
    return FieldId(Index{index});
}

std::string FieldId::unknown_message(std::string_view name) {
    std::vector<std::string_view> known;
    known.reserve(field_table.size());
    for (const FieldInfo& field : field_table) known.push_back(field.name);
    const std::string problem = "unknown field " + quoted(bytes_of(name), 60);
    if (const auto close = nearest(name, known)) return fmt::format("{}; did you mean {}?", problem, *close);
    return problem + "; `nsscope fields` lists them";
}

std::vector<std::string> field_names() {
    std::vector<std::string> all;
    all.reserve(field_table.size());
    for (const FieldInfo& field : field_table) all.emplace_back(field.name);
    return all;
}

void FieldSink::hear_only(const FieldSet& fields) {
    unheard_ = ~fields;
    FieldSet others = fields;
    for (const FieldId end : std::to_array<FieldId>(
             {"ip", "ip.src", "ip.dst", "ip.addr", "ipv6", "ipv6.src", "ipv6.dst", "ipv6.addr", "tcp",
              "tcp.srcport", "tcp.dstport", "tcp.port", "udp", "udp.srcport", "udp.dstport", "udp.port"}))
        others.reset(end.index());
    hears_only_ends_ = others.none();
}

void Layer::put(FieldId field, Place place, const FieldValue& value) const {
    sink_.add(field, slice(bytes_, place.offset, place.length), value);
}

void Layer::add_number(FieldId field, Place place) const {
    const Bytes where = slice(bytes_, place.offset, place.length);
    if (where.size() < place.length) return;
    std::uint64_t number = 0;
    for (const std::uint8_t byte : where) number = number << 8U | byte;
    sink_.add(field, where, number);
}

std::string to_string(FieldId field, const FieldValue& value) {
    if (field->type == FieldType::Protocol) return std::string(field->name);
    if (const auto* number = value.as<std::uint64_t>()) return number_text(field->type, *number);
    if (const auto* time = value.as<Duration>()) {
        if (field->type != FieldType::DateTime) return seconds_text(*time, 9);
        return fmt::format("{}.{:09} {}", calendar_text(*time, Zone::Local, "%b %e, %Y %T"),
                           (*time % std::chrono::seconds(1)).count(),
                           calendar_text(*time, Zone::Local, "%Z"));
    }
    if (const auto* address = value.as<MacAddress>()) return to_string(*address);
    if (const auto* address = value.as<IpAddress>()) return to_string(*address);
    if (const auto* text = value.as<std::string_view>()) return std::string(*text);
    if (const auto* bytes = value.as<Bytes>(); bytes != nullptr && field->type == FieldType::Octets) {
        return to_hex(*bytes);
    }
    return "1";
}

std::string display_text(FieldId field, const FieldValue& value) {
    if (field->type == FieldType::Protocol || field->type == FieldType::Group) return {};
    if (const auto* bytes = value.as<Bytes>()) {
        // Always hex: as text, a payload would show its passwords.
        constexpr std::size_t most = 16;
        const std::string start = to_hex(slice(*bytes, 0, most), " ");
        return bytes->size() > most ? fmt::format("{}... ({} bytes)", start, bytes->size()) : start;
    }
    std::string text = to_string(field, value);
    const auto* number = value.as<std::uint64_t>();
    if (number == nullptr) return text;
    if (field->type == FieldType::Bool) return *number != 0 ? "yes" : "no";
    if (field->names == nullptr) return text;
    const std::string name = field->type == FieldType::Flags16 ? field->names->flag_names(*number)
                                                               : std::string(field->names->name(*number));
    return name.empty() ? text : fmt::format("{} ({})", name, text);
}

std::string_view to_string(FieldType type) {
    switch (type) {
        case FieldType::Protocol: return "protocol";
        case FieldType::Group: return "group";
        case FieldType::Bool: return "boolean";
        case FieldType::Decimal:
        case FieldType::Signed:
        case FieldType::Hex8:
        case FieldType::Hex16:
        case FieldType::Hex24:
        case FieldType::Hex32:
        case FieldType::Flags16: return "integer";
        case FieldType::FrameLink: return "frame";
        case FieldType::Seconds: return "seconds";
        case FieldType::DateTime: return "time";
        case FieldType::Mac: return "mac";
        case FieldType::Ipv4: return "ipv4";
        case FieldType::Ipv6: return "ipv6";
        case FieldType::Text: return "text";
        case FieldType::Octets: return "bytes";
    }
    return {};
}

}  // namespace nsscope
