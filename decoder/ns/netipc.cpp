#include "decoder/ns/netipc.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::netipc {

constexpr std::uint16_t direct_access_mark = 0xFCAA;

bool is_node_name(std::string_view name) {
    std::size_t parts = 1;
    std::size_t length = 0;
    for (const char each : lower_case(name)) {
        const bool letter = each >= 'a' && each <= 'z';
        const bool follows = (each >= '0' && each <= '9') || each == '-' || each == '_' || each == '.';
        if (!letter && (length == 0 || !follows)) return false;
        length = each == '.' ? 0 : length + 1;
        if (length > 16 || (each == '.' && ++parts > 3)) return false;
    }
    return length > 0;
}

std::optional<CallUserData> parse_call_user_data(Bytes bytes) {
    Reader reader(bytes);
    if (reader.u16() != direct_access_mark) return std::nullopt;
    CallUserData data{.whole = bytes};
    if (reader.remaining() >= 2) data.socket_address = reader.u16();
    data.program_data = reader.rest();
    return data;
}

Buffer encode(const CallUserData& data) {
    Writer writer;
    writer.u16(direct_access_mark);
    if (data.socket_address) writer.u16(*data.socket_address);
    return writer.bytes(data.program_data).finish();
}

void describe(const CallUserData& data, FieldSink& sink) {
    const Layer layer(sink, "netipc", data.whole);
    if (data.socket_address) layer.add("netipc.socket_address", {2, 2}, *data.socket_address);
    layer.add_bytes("netipc.call_user_data", data.program_data);
}

}  // namespace nsscope::netipc
