#include "decoder/link/frame_relay.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope::frame_relay {
namespace {

constexpr std::uint8_t unnumbered_information = 0x03;
constexpr std::uint8_t snap_nlpid = 0x80;
constexpr std::uint8_t ipv6_nlpid = 0x8E;
constexpr std::uint8_t ipv4_nlpid = 0xCC;
constexpr std::uint8_t ppp_nlpid = 0xCF;
constexpr std::uint32_t bridging_organization = 0x0080C2;
constexpr std::uint16_t ethernet_with_check = 0x0001;
constexpr std::uint16_t ethernet_without_check = 0x0007;

/// The lowest bit of each byte says whether it is the last.
std::size_t address_size(Bytes bytes) {
    const auto last =
        std::find_if(bytes.begin(), bytes.end(), [](std::uint8_t byte) { return (byte & 1U) != 0; });
    return static_cast<std::size_t>(last - bytes.begin()) + 1;
}

std::optional<EtherType> read_type(Reader& reader, std::uint8_t nlpid) {
    if (nlpid == ipv4_nlpid) return EtherType::Ipv4;
    if (nlpid == ipv6_nlpid) return EtherType::Ipv6;
    if (nlpid == ppp_nlpid) return EtherType::Ppp;
    if (nlpid != snap_nlpid) return std::nullopt;
    const std::uint32_t organization = reader.u24();
    const std::uint16_t protocol = reader.u16();
    if (organization == 0) return EtherType{protocol};
    const bool ethernet = protocol == ethernet_with_check || protocol == ethernet_without_check;
    return organization == bridging_organization && ethernet ? std::optional(EtherType::Bridged)
                                                             : std::nullopt;
}

}  // namespace

Parsed<Frame> parse(Bytes bytes) {
    const std::size_t size = address_size(slice(bytes, 0, 4));
    if (size < 2 || size > 4) return Malformed{"Frame Relay address is not of 2 to 4 bytes"};
    Reader reader(bytes);
    Frame frame{bits(reader.u8(), 0xFC)};
    frame.dlci = frame.dlci * 0x10U + bits(reader.u8(), 0xF0);
    if (size == 4) frame.dlci = frame.dlci * 0x80U + bits(reader.u8(), 0xFE);
    if (size > 2) frame.dlci = frame.dlci * 0x40U + bits(reader.u8(), 0xFC);
    if (Reader(reader).u8() == unnumbered_information) {
        reader.skip(1);
        // A byte of padding may come first.
        if (Reader(reader).u8() == 0) reader.skip(1);
        frame.type = read_type(reader, frame.nlpid.emplace(reader.u8()));
    } else {
        frame.type = EtherType{reader.u16()};
    }
    if (!reader.ok()) return Malformed{"Frame Relay header is incomplete"};
    frame.header = reader.since(0);
    frame.payload = reader.rest();
    return frame;
}

Buffer encode(const Frame& frame) {
    Writer writer;
    writer.u8(std::uint64_t{frame.dlci} / 0x10 * 4).u8(frame.dlci % 0x10U * 0x10U + 1);
    if (frame.nlpid) writer.u8(unnumbered_information);
    if (frame.nlpid == snap_nlpid) writer.u8(0);
    if (frame.nlpid) writer.u8(*frame.nlpid);
    if (frame.nlpid == snap_nlpid) writer.u24(0);
    if (frame.nlpid.value_or(snap_nlpid) == snap_nlpid) writer.u16(code_of(frame.type.value_or(EtherType{})));
    return writer.bytes(frame.payload).finish();
}

void describe(const Frame& frame, FieldSink& sink) {
    Layer(sink, "fr", frame.header, frame.payload)
        .add("fr.dlci", {0, address_size(frame.header)}, frame.dlci);
}

}  // namespace nsscope::frame_relay
