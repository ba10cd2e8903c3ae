#include "decoder/link/cisco_hdlc.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::cisco_hdlc {

Parsed<Frame> parse(Bytes bytes) {
    Reader reader(bytes);
    Frame frame{Address{reader.u8()}};
    reader.skip(1);
    frame.protocol = EtherType{reader.u16()};
    if (!reader.ok()) return Malformed{"Cisco HDLC header is incomplete"};
    frame.header = reader.since(0);
    frame.payload = reader.rest();
    return frame;
}

Buffer encode(const Frame& frame) {
    return Writer()
        .u8(code_of(frame.address))
        .u8(0)
        .u16(code_of(frame.protocol))
        .bytes(frame.payload)
        .finish();
}

void describe(const Frame& frame, FieldSink& sink) {
    const Layer layer(sink, "chdlc", frame.header, frame.payload);
    layer.add("chdlc.address", {0, 1}, frame.address);
    layer.add("chdlc.protocol", {2, 2}, frame.protocol);
}

}  // namespace nsscope::cisco_hdlc
