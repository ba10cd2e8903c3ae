#include "decoder/x25/x25_facilities.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::x25 {
namespace {

enum class Code : std::uint8_t {
    Marker = 0x00,
    ChargingAndFastSelect = 0x01,
    Throughput = 0x02,
    ClosedUserGroup = 0x03,
    PacketSize = 0x42,
    Window = 0x43,
    TransitDelay = 0x49,
    UserIdentification = 0xC6,
};

/// The top two bits of a code give the length of its parameter: 1, 2 or 3 bytes, or a length byte.
constexpr std::uint8_t class_bits = 0xC0;
constexpr std::uint8_t variable_class = 3;

struct Facility {
    Code code{};
    Bytes parameter;
    Bytes whole;
    /// After a marker, codes belong to a network or to the DTEs and mean something else.
    bool standard = true;
};

/// Returns false if the last facility is incomplete.
template <typename Visit>
bool for_each_facility(Bytes field, Visit visit) {
    Reader reader(field);
    bool standard = true;
    while (!reader.at_end()) {
        const std::size_t start = reader.position();
        const std::uint8_t code = reader.u8();
        const std::uint8_t length_class = bits(code, class_bits);
        const Bytes parameter = reader.take(length_class == variable_class ? reader.u8() : length_class + 1U);
        if (!reader.ok()) return false;
        visit(Facility{Code{code}, parameter, reader.since(start), standard || Code{code} == Code::Marker});
        if (Code{code} == Code::Marker) standard = false;
    }
    return true;
}

void describe_opaque(const Facility& facility, const Layer& layer) {
    Reader reader(facility.parameter);
    switch (bits(code_of(facility.code), class_bits)) {
        case 0: layer.add_at("x25.facility.classA_unknown", facility.parameter, reader.u8()); break;
        case 1: layer.add_at("x25.facility.classB_unknown", facility.parameter, reader.u16()); break;
        case 2: layer.add_at("x25.facility.classC_unknown", facility.parameter, reader.u24()); break;
        default: layer.add_bytes("x25.facility.classD_unknown", facility.parameter);
    }
}

void describe_parameter(const Facility& facility, const Layer& layer) {
    constexpr Place first_place{1, 1};
    constexpr Place second_place{2, 1};
    Reader reader(facility.parameter);
    const std::uint8_t first = reader.u8();
    const std::uint8_t second = reader.u8();
    switch (facility.code) {
        case Code::Marker: layer.add("x25.facility.comp_mark", first_place, first); break;
        case Code::ChargingAndFastSelect:
            layer.add("x25.fast_select", first_place, bits(first, 0xC0));
            layer.add("x25.reverse_charging", first_place, bits(first, 0x01));
            break;
        case Code::Throughput:
            layer.add("x25.facility.throughput.called_dte", first_place, bits(first, 0xF0));
            layer.add("x25.facility.throughput.calling_dte", first_place, bits(first, 0x0F));
            break;
        case Code::ClosedUserGroup: layer.add("x25.facility.cug", first_place, first); break;
        case Code::PacketSize:
            layer.add("x25.facility.packet_size.called_dte", first_place, first);
            layer.add("x25.facility.packet_size.calling_dte", second_place, second);
            break;
        case Code::Window:
            layer.add("x25.window_size.called_dte", first_place, bits(first, 0x7F));
            layer.add("x25.window_size.calling_dte", second_place, bits(second, 0x7F));
            break;
        case Code::TransitDelay:
            layer.add("x25.facility.transit_delay", {1, 2}, first * 0x100U + second);
            break;
        case Code::UserIdentification: layer.add_bytes("x25.facility.nui", facility.parameter); break;
        default: describe_opaque(facility, layer);
    }
}

}  // namespace

Facilities parse_facilities(Bytes field) {
    Facilities found;
    found.complete = for_each_facility(field, [&](const Facility& facility) {
        if (!facility.standard) return;
        Reader reader(facility.parameter);
        const FlowValues values{reader.u8(), reader.u8()};
        if (facility.code == Code::PacketSize) found.packet_size_log2 = values;
        if (facility.code == Code::Window) found.window = values;
        if (facility.code == Code::ChargingAndFastSelect) {
            const std::uint8_t flags = facility.parameter.front();
            found.fast_select = (flags & 0x80U) != 0 ? FastSelect{bits(flags, 0xC0)} : FastSelect::No;
            found.reverse_charging = (flags & 1U) != 0;
        }
    });
    return found;
}

Buffer encode(const Facilities& facilities) {
    Writer writer;
    if (facilities.fast_select != FastSelect::No || facilities.reverse_charging) {
        writer.u8(code_of(Code::ChargingAndFastSelect));
        writer.u8(code_of(facilities.fast_select) * 0x40U | bit_if(facilities.reverse_charging, 1));
    }
    if (const auto& size = facilities.packet_size_log2) {
        writer.u8(code_of(Code::PacketSize)).u8(size->from_called).u8(size->from_calling);
    }
    if (const auto& window = facilities.window) {
        writer.u8(code_of(Code::Window)).u8(window->from_called).u8(window->from_calling);
    }
    return writer.finish();
}

void describe_facilities(Bytes field, const Layer& layer) {
    static constexpr std::array<FieldId, 4> code_fields = {"x25.facility.classA", "x25.facility.classB",
                                                           "x25.facility.classC", "x25.facility.classD"};
    for_each_facility(field, [&](const Facility& facility) {
        const Layer group = layer.group("x25.facility", facility.whole);
        const std::uint8_t length_class = bits(code_of(facility.code), class_bits);
        group.add(code_fields.at(length_class), {0, 1}, facility.code);
        if (length_class == variable_class) {
            group.add("x25.facility_length", {1, 1}, facility.parameter.size());
        }
        if (facility.standard) {
            describe_parameter(facility, group);
        } else {
            describe_opaque(facility, group);
        }
    });
}

}  // namespace nsscope::x25
