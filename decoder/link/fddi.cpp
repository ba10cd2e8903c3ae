#include "decoder/link/fddi.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::fddi {
namespace {

/// Captures hold the addresses as they are on the ring, each byte's top bit first.
MacAddress reversed(MacAddress address) {
    for (std::uint8_t& octet : address.octets) {
        unsigned result = 0;
        for (unsigned bit = 0; bit < 8; ++bit) result = result << 1U | bits(octet, 1U << bit);
        octet = static_cast<std::uint8_t>(result);
    }
    return address;
}

}  // namespace

Parsed<Frame> parse(Bytes bytes) {
    Reader reader(bytes);
    Frame frame;
    frame.control = reader.u8();
    frame.destination = reversed(MacAddress::read(reader));
    frame.source = reversed(MacAddress::read(reader));
    if (!reader.ok()) return Malformed{"FDDI header is incomplete"};
    frame.header = reader.since(0);
    frame.payload = reader.rest();
    return frame;
}

Buffer encode(const Frame& frame) {
    Writer writer;
    writer.u8(frame.control).bytes(reversed(frame.destination).octets).bytes(reversed(frame.source).octets);
    return writer.bytes(frame.payload).finish();
}

void describe(const Frame& frame, FieldSink& sink) {
    const Layer layer(sink, "fddi", frame.header, frame.payload);
    layer.add("fddi.fc", {0, 1}, frame.control);
    layer.add("fddi.dst", {1, 6}, frame.destination);
    layer.add("fddi.src", {7, 6}, frame.source);
}

}  // namespace nsscope::fddi
