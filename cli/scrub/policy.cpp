#include "cli/scrub/policy.hpp"

namespace nsscope::scrub {

void Policy::replace_mac(Sheet& sheet, Bytes address) {
    Reader reader(address);
    sheet.put(address, pseudonyms.of(MacAddress::read(reader)).octets);
}

void Policy::replace_ip(Sheet& sheet, Bytes address) {
    Reader reader(address);
    sheet.put(address, pseudonyms
                           .of(address.size() == IpAddress::v6_size ? IpAddress::read_v6(reader)
                                                                    : IpAddress::read_v4(reader))
                           .bytes());
}

void FieldKeeper::open(FieldId field, Bytes where, Bytes /*whole*/) {
    // The parts of a path report begin with their lengths, and a domain's with its kind too.
    if (field == FieldId("hpprobe.domain")) sheet_.keep(slice(where, 0, 4));
    if (field == FieldId("hpprobe.path") || field == FieldId("hpprobe.path.element"))
        sheet_.keep(slice(where, 0, 2));
}

void FieldKeeper::add(FieldId field, Bytes where, const FieldValue& value) {
    if (where.empty() || field->name.ends_with("unknown")) return;
    if (value.as<std::uint64_t>() != nullptr) {
        sheet_.keep(where);
    } else if (value.as<MacAddress>() != nullptr) {
        policy_.replace_mac(sheet_, where);
    } else if (value.as<IpAddress>() != nullptr) {
        policy_.replace_ip(sheet_, where);
    } else if (field == FieldId("hpprobe.name") || field == FieldId("nsreg.name") ||
               field == FieldId("nsvt.node_name")) {
        sheet_.put(where, policy_.pseudonyms.of_name(where));
    }
}

}  // namespace nsscope::scrub
