#include "decoder/ip/icmp.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace {

constexpr auto type_table = std::to_array<ValueName>({
    {0, "Echo reply"},
    {3, "Destination unreachable"},
    {4, "Source quench"},
    {5, "Redirect"},
    {8, "Echo request"},
    {9, "Router advertisement"},
    {10, "Router solicitation"},
    {11, "Time exceeded"},
    {12, "Parameter problem"},
    {13, "Timestamp request"},
    {14, "Timestamp reply"},
    {17, "Address mask request"},
    {18, "Address mask reply"},
});

constexpr auto unreachable_table = std::to_array<ValueName>({
    {0, "network"},
    {1, "host"},
    {2, "protocol"},
    {3, "port"},
    {4, "fragmentation needed"},
    {9, "network prohibited"},
    {10, "host prohibited"},
    {13, "filtered"},
});

constexpr auto v6_type_table = std::to_array<ValueName>({
    {1, "Destination unreachable"},
    {2, "Packet too big"},
    {3, "Time exceeded"},
    {4, "Parameter problem"},
    {128, "Echo request"},
    {129, "Echo reply"},
    {133, "Router solicitation"},
    {134, "Router advertisement"},
    {135, "Neighbor solicitation"},
    {136, "Neighbor advertisement"},
    {137, "Redirect"},
    {143, "Multicast listener report"},
});

}  // namespace

const ValueNames names::icmp_types{type_table};
const ValueNames names::icmp_unreachable_codes{unreachable_table};
const ValueNames names::icmpv6_types{v6_type_table};

Parsed<icmp::Message> icmp::parse(Bytes bytes, ip::Protocol version) {
    Reader reader(bytes);
    Message message{.version = version, .type = reader.u8(), .code = reader.u8()};
    reader.skip(6);
    if (!reader.ok()) return Malformed{"ICMP header is incomplete"};
    message.header = reader.since(0);
    message.body = reader.rest();
    return message;
}

Buffer icmp::encode(const Message& message) {
    return Writer().u8(message.type).u8(message.code).u16(0).u32(0).bytes(message.body).finish();
}

void icmp::describe(const Message& message, FieldSink& sink) {
    const bool v4 = message.version == ip::Protocol::Icmp;
    const Layer layer(sink, v4 ? FieldId("icmp") : FieldId("icmpv6"), message.header, message.body);
    layer.add(v4 ? FieldId("icmp.type") : FieldId("icmpv6.type"), {0, 1}, message.type);
    layer.add(v4 ? FieldId("icmp.code") : FieldId("icmpv6.code"), {1, 1}, message.code);
}

std::string icmp::summary(const Message& message) {
    if (message.version != ip::Protocol::Icmp) return names::icmpv6_types.name_or("Type", message.type);
    std::string text = names::icmp_types.name_or("Type", message.type);
    if (message.is_unreachable()) text += ": " + names::icmp_unreachable_codes.name_or("code", message.code);
    return text;
}

}  // namespace nsscope
