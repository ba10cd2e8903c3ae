#include "decoder/ip/udp.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::udp {

constexpr std::size_t header_size = 8;

Parsed<Datagram> parse(Bytes bytes) {
    Reader reader(bytes);
    Datagram datagram{reader.u16(), reader.u16(), reader.u16(), reader.u16(), {}, {}};
    if (!reader.ok()) return Malformed{"UDP header is incomplete"};
    if (datagram.length != 0 && datagram.length < header_size) return Malformed{"UDP length is less than 8"};
    datagram.header = reader.since(0);
    datagram.payload =
        slice(reader.rest(), 0, datagram.length == 0 ? SIZE_MAX : datagram.length - header_size);
    return datagram;
}

Buffer encode(const Datagram& datagram) {
    Writer writer;
    writer.u16(datagram.source_port)
        .u16(datagram.destination_port)
        .u16(header_size + datagram.payload.size());
    return writer.u16(datagram.checksum).bytes(datagram.payload).finish();
}

void describe(const Datagram& datagram, FieldSink& sink) {
    const Layer layer(sink, "udp", {datagram.header.data(), header_size + datagram.payload.size()});
    layer.add("udp.srcport", {0, 2}, datagram.source_port);
    layer.add("udp.dstport", {2, 2}, datagram.destination_port);
    layer.add("udp.port", {0, 2}, datagram.source_port);
    layer.add("udp.port", {2, 2}, datagram.destination_port);
    layer.add("udp.length", {4, 2}, datagram.length);
    layer.add("udp.checksum", {6, 2}, datagram.checksum);
    layer.add_bytes("udp.payload", datagram.payload);
}

}  // namespace nsscope::udp
