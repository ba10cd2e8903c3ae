#include "decoder/ip/tcp.hpp"

#include <fmt/compile.h>

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace tcp {
namespace {

constexpr std::size_t fixed_header_size = 20;

enum class OptionKind : std::uint8_t {
    End = 0,
    NoOperation = 1,
    MaximumSegmentSize = 2,
    WindowScale = 3,
    SackPermitted = 4,
    Sack = 5,
};

constexpr auto flag_table = std::to_array<ValueName>({
    {0x01, "FIN"},
    {0x02, "SYN"},
    {0x04, "RST"},
    {0x08, "PSH"},
    {0x10, "ACK"},
    {0x20, "URG"},
    {0x40, "ECE"},
    {0x80, "CWR"},
});

void describe_options(const Layer& layer, Bytes bytes) {
    layer.add_bytes("tcp.options", bytes);
    const Options options = parse_options(bytes);
    if (const Bytes value = slice(options.maximum_segment_size, 2); value.size() == 2) {
        layer.add_at("tcp.options.mss_val", value, Reader(value).u16());
    }
    if (const Bytes value = slice(options.window_scale, 2); value.size() == 1) {
        layer.add_at("tcp.options.wscale.shift", value, value.front());
    }
    layer.add_bytes("tcp.options.sack_perm", options.sack_permitted);
}

void describe_analysis(const Layer& layer, const StreamPosition& position) {
    struct Mark {
        bool Analysis::*member;
        FieldId field;
    };
    static constexpr auto marks = std::to_array<Mark>({
        {&Analysis::retransmission, "tcp.analysis.retransmission"},
        {&Analysis::fast_retransmission, "tcp.analysis.fast_retransmission"},
        {&Analysis::spurious_retransmission, "tcp.analysis.spurious_retransmission"},
        {&Analysis::out_of_order, "tcp.analysis.out_of_order"},
        {&Analysis::lost_segment, "tcp.analysis.lost_segment"},
        {&Analysis::ack_lost_segment, "tcp.analysis.ack_lost_segment"},
        {&Analysis::keep_alive, "tcp.analysis.keep_alive"},
        {&Analysis::keep_alive_ack, "tcp.analysis.keep_alive_ack"},
        {&Analysis::duplicate_ack, "tcp.analysis.duplicate_ack"},
        {&Analysis::window_update, "tcp.analysis.window_update"},
        {&Analysis::window_full, "tcp.analysis.window_full"},
        {&Analysis::zero_window, "tcp.analysis.zero_window"},
        {&Analysis::zero_window_probe, "tcp.analysis.zero_window_probe"},
        {&Analysis::zero_window_probe_ack, "tcp.analysis.zero_window_probe_ack"},
        {&Analysis::reused_ports, "tcp.analysis.reused_ports"},
    });
    bool any = false;
    for (const auto& [member, field] : marks) {
        if (!(position.analysis.*member)) continue;
        if (!std::exchange(any, true)) layer.generate("tcp.analysis.flags", {});
        layer.generate(field, {});
    }
    if (position.analysis.duplicate_ack)
        layer.generate("tcp.analysis.duplicate_ack_num", position.duplicates);
}

Malformed read_segment(Segment& segment, Bytes bytes, std::size_t wire_length) {
    if (bytes.size() < fixed_header_size) return Malformed{"TCP header is incomplete"};
    Reader reader(bytes);
    segment.source_port = reader.u16();
    segment.destination_port = reader.u16();
    segment.sequence = reader.u32();
    segment.acknowledgment = reader.u32();
    const std::uint16_t offset_and_flags = reader.u16();
    segment.flags = static_cast<Flags>(offset_and_flags & 0x0FFFU);
    segment.header_length = static_cast<std::uint8_t>(bits(offset_and_flags, 0xF000) * 4);
    segment.window = reader.u16();
    segment.checksum = reader.u16();
    segment.urgent_pointer = reader.u16();
    if (segment.header_length < fixed_header_size) return Malformed{"TCP header length is less than 20"};
    if (segment.header_length > wire_length) return Malformed{"TCP header is longer than the segment"};
    segment.options = slice(bytes, fixed_header_size, segment.header_length - fixed_header_size);
    segment.length = static_cast<std::uint32_t>(wire_length - segment.header_length);
    segment.payload = slice(bytes, segment.header_length, segment.length);
    segment.whole = bytes;
    return {};
}

}  // namespace

Parsed<Segment> parse(Bytes bytes, std::size_t wire_length) {
    return {std::in_place, [&](Segment& segment) { return read_segment(segment, bytes, wire_length); }};
}

Options parse_options(Bytes options) {
    Options found;
    Reader reader(options);
    while (!reader.at_end()) {
        const std::size_t start = reader.position();
        const OptionKind kind{reader.u8()};
        if (kind == OptionKind::End) break;
        if (kind == OptionKind::NoOperation) continue;
        const std::size_t length = reader.u8();
        if (length < 2) break;
        reader.skip(length - 2);
        if (!reader.ok()) break;
        if (kind == OptionKind::MaximumSegmentSize) found.maximum_segment_size = reader.since(start);
        if (kind == OptionKind::WindowScale) found.window_scale = reader.since(start);
        if (kind == OptionKind::SackPermitted) found.sack_permitted = reader.since(start);
        if (kind == OptionKind::Sack) found.sack = reader.since(start);
    }
    return found;
}

Buffer encode(const Segment& segment) {
    const std::size_t words = (fixed_header_size + segment.options.size() + 3) / 4;
    Writer writer;
    writer.u16(segment.source_port)
        .u16(segment.destination_port)
        .u32(segment.sequence)
        .u32(segment.acknowledgment);
    writer.u16(words << 12U | code_of(segment.flags)).u16(segment.window).u16(segment.checksum);
    writer.u16(segment.urgent_pointer).bytes(segment.options);
    while (writer.size() < words * 4) writer.u8(code_of(OptionKind::End));
    return writer.bytes(segment.payload).finish();
}

Buffer encode_checksummed(Segment segment, const ip::Packet& packet) {
    segment.checksum = 0;
    segment.checksum = ip::transport_checksum(packet, encode(segment));
    return encode(segment);
}

void describe(const Segment& segment, const StreamPosition& position, FieldSink& sink) {
    constexpr Place flags{12, 2};
    const Layer layer(sink, "tcp", segment.whole);
    layer.add("tcp.srcport", {0, 2}, segment.source_port);
    layer.add("tcp.dstport", {2, 2}, segment.destination_port);
    layer.add("tcp.port", {0, 2}, segment.source_port);
    layer.add("tcp.port", {2, 2}, segment.destination_port);
    if (sink.hears_only_ends()) return;
    layer.generate("tcp.stream", position.stream);
    layer.generate("tcp.len", segment.length);
    layer.add("tcp.seq", {4, 4}, position.sequence);
    layer.add("tcp.seq_raw", {4, 4}, segment.sequence);
    layer.add("tcp.ack", {8, 4}, position.acknowledgment);
    layer.add("tcp.ack_raw", {8, 4}, segment.acknowledgment);
    layer.add("tcp.hdr_len", {12, 1}, segment.header_length);
    layer.add("tcp.flags", flags, segment.flags);
    layer.add("tcp.flags.urg", flags, segment.has(Flags::Urgent));
    layer.add("tcp.flags.ack", flags, segment.has(Flags::Ack));
    layer.add("tcp.flags.push", flags, segment.has(Flags::Push));
    layer.add("tcp.flags.reset", flags, segment.has(Flags::Reset));
    layer.add("tcp.flags.syn", flags, segment.has(Flags::Syn));
    layer.add("tcp.flags.fin", flags, segment.has(Flags::Fin));
    layer.add("tcp.window_size_value", {14, 2}, segment.window);
    layer.add("tcp.checksum", {16, 2}, segment.checksum);
    layer.add("tcp.urgent_pointer", {18, 2}, segment.urgent_pointer);
    describe_options(layer, segment.options);
    layer.generate("tcp.nxtseq",
                   position.sequence + segment.length + (segment.has(Flags::Syn | Flags::Fin) ? 1U : 0U));
    layer.add("tcp.window_size", {14, 2}, std::uint32_t{segment.window} << position.window_shift);
    layer.generate("tcp.time_relative", position.since_first);
    layer.generate("tcp.time_delta", position.since_previous);
    describe_analysis(layer, position);
    layer.add_bytes("tcp.payload", segment.payload);
}

std::string summary(const Segment& segment) {
    std::array<char, 96> text{};
    char* end =
        fmt::format_to(text.data(), FMT_COMPILE("{} > {} [{}]"), segment.source_port,
                       segment.destination_port, names::tcp_flags.flag_names(code_of(segment.flags), ","));
    if (segment.length > 0) end = fmt::format_to(end, FMT_COMPILE(" len {}"), segment.length);
    return {text.data(), end};
}

}  // namespace tcp

const ValueNames names::tcp_flags{tcp::flag_table};

}  // namespace nsscope
