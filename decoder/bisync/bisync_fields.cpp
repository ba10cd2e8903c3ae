// Bisync units as fields and as a line of text.
#include <fmt/format.h>

#include "decoder/bisync/bisync.hpp"
#include "decoder/fields/field.hpp"

namespace nsscope {
namespace bisync {
namespace {

constexpr auto kind_table = std::to_array<ValueName>({
    {0, "Block"},
    {1, "ENQ"},
    {2, "Poll"},
    {3, "Select"},
    {4, "ACK0"},
    {5, "ACK1"},
    {6, "WACK"},
    {7, "RVI"},
    {8, "NAK"},
    {9, "TTD"},
    {10, "EOT"},
    {11, "DISC"},
    {12, "Aborted block"},
    {13, "Idle fill"},
});
constexpr auto code_table = std::to_array<ValueName>({{0, "EBCDIC"}, {1, "ASCII"}});
constexpr auto check_table = std::to_array<ValueName>({{0, "None"}, {1, "CRC-16"}, {2, "LRC"}});
constexpr auto parity_table = std::to_array<ValueName>({{0, "None"}, {1, "Odd"}, {2, "Even"}});
constexpr auto coverage_table = std::to_array<ValueName>(
    {{0, "Heading, DLE STX and text"}, {1, "Heading, STX and text"}, {2, "Text alone"}});

constexpr std::uint8_t general_poll = 0x7F;

bool is_addressed(const Unit& unit) { return unit.kind == Kind::Poll || unit.kind == Kind::Select; }
std::uint8_t station_number(std::uint8_t address) { return bits(address, 0x1F); }

void describe_block(const Unit& unit, Code code, std::string_view shown, const Layer& layer) {
    layer.generate("bisync.transparent", unit.transparent);
    if (code == Code::Ascii) layer.generate("bisync.parity", unit.parity);
    if (!unit.heading.empty()) {
        layer.add_at("bisync.heading", unit.heading_bytes, printable(unit.heading, charset_of(code)));
    }
    if (!unit.text.empty()) {
        layer.add_at("bisync.data", unit.text_bytes, Bytes(unit.text));
        layer.add_at("bisync.text", unit.text_bytes, shown);
    }
    layer.generate("bisync.length", unit.text.size());
    layer.generate("bisync.records", unit.records);
    layer.generate("bisync.last", unit.last);
    layer.generate("bisync.check.kind", unit.check);
    if (unit.check != Check::None) layer.add_at("bisync.check", unit.check_bytes, unit.check_sent);
    if (unit.verdict != Verdict::Absent) {
        layer.add_at("bisync.check.good", unit.check_bytes, unit.verdict == Verdict::Good);
    }
    if (unit.check_sent != unit.check_computed) layer.generate("bisync.check.computed", unit.check_computed);
    if (unit.coverage) layer.generate("bisync.check.coverage", *unit.coverage);
}

std::string check_text(const Unit& unit) {
    const std::string_view name = names::bisync_checks.name(code_of(unit.check));
    if (unit.parity_error) return ", bad parity";
    if (unit.verdict == Verdict::Bad) {
        return fmt::format(", bad {} {:#x}, should be {:#x}", name, unit.check_sent, unit.check_computed);
    }
    return unit.verdict == Verdict::Good ? fmt::format(", good {}", name) : "";
}

}  // namespace

void describe(const Unit& unit, Code code, std::string_view shown, FieldSink& sink) {
    const Layer layer(sink, "bisync", unit.whole);
    layer.add_at("bisync.type", unit.whole, unit.kind);
    layer.generate("bisync.code", code);
    if (is_addressed(unit)) {
        layer.add_at("bisync.control_unit", slice(unit.id_bytes, 0, 2), station_number(unit.id.at(0)));
        if (unit.id.at(2) != general_poll) {
            layer.add_at("bisync.device", slice(unit.id_bytes, 2), station_number(unit.id.at(2)));
        }
    } else if (!unit.id.empty()) {
        layer.add_at("bisync.id", unit.id_bytes, printable(unit.id, charset_of(code)));
    }
    if (unit.kind == Kind::Block) describe_block(unit, code, shown, layer);
}

std::string summary(const Unit& unit, Code code) {
    const std::string_view name = names::bisync_kinds.name(code_of(unit.kind));
    if (is_addressed(unit)) {
        const std::string device = unit.id.at(2) == general_poll
                                       ? "any device"
                                       : fmt::format("device {}", station_number(unit.id.at(2)));
        return fmt::format("{} control unit {}, {}", name, station_number(unit.id.at(0)), device);
    }
    if (!unit.id.empty()) return fmt::format("{} ID {}", name, quoted(unit.id, SIZE_MAX, charset_of(code)));
    if (unit.kind != Kind::Block) return std::string(name);
    return fmt::format("{}{} {} len {}{}", unit.heading.empty() ? "" : "SOH ",
                       unit.transparent ? "DLE STX" : "STX", unit.last ? "ETX" : "ETB", unit.text.size(),
                       check_text(unit));
}

}  // namespace bisync

const ValueNames names::bisync_kinds{bisync::kind_table};
const ValueNames names::bisync_codes{bisync::code_table};
const ValueNames names::bisync_checks{bisync::check_table};
const ValueNames names::bisync_parities{bisync::parity_table};
const ValueNames names::bisync_coverages{bisync::coverage_table};

}  // namespace nsscope
