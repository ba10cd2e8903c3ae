#include "decoder/ns/hp_sap.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {

constexpr auto extended_sap_table = std::to_array<ValueName>({
    {0x0503, "Probe"},
    {0x0608, "Remote boot"},
    {0x0609, "Remote boot"},
    {0x0623, "Switch protocol"},
    {0x164F, "Diskless cluster"},
    {0x165A, "SNMP"},
});

const ValueNames names::hp_extended_saps{extended_sap_table};

Parsed<hp_sap::Header> hp_sap::parse(Bytes bytes, LanFraming framing) {
    Reader reader(bytes);
    if (framing == LanFraming::Ieee8023 && reader.u24() != 0) {
        return Malformed{"not an HP extended SAP header"};
    }
    Header header{.destination = Sap{reader.u16()}, .source = Sap{reader.u16()}};
    if (!reader.ok()) return Malformed{"HP extended SAP header is incomplete"};
    header.header = reader.since(0);
    header.payload = reader.rest();
    return header;
}

Buffer hp_sap::encode(const Header& header, LanFraming framing) {
    Writer writer;
    if (framing == LanFraming::Ieee8023) writer.u24(0);
    return writer.u16(code_of(header.destination)).u16(code_of(header.source)).bytes(header.payload).finish();
}

void hp_sap::describe(const Header& header, FieldSink& sink) {
    const Layer layer(sink, "hpext", header.header, header.payload);
    layer.add("hpext.dxsap", {header.header.size() - 4, 2}, header.destination);
    layer.add("hpext.sxsap", {header.header.size() - 2, 2}, header.source);
}

}  // namespace nsscope
