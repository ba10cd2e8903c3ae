#include "tests/support/zoo.hpp"

#include <filesystem>

#include "capture/source.hpp"
#include "capture/wiretap.hpp"
#include "decoder/ds/ds_header.hpp"
#include "decoder/ip/arp.hpp"
#include "decoder/ip/icmp.hpp"
#include "decoder/ip/udp.hpp"
#include "decoder/link/fddi.hpp"
#include "decoder/link/mpls.hpp"
#include "decoder/link/ppp.hpp"
#include "decoder/link/pseudo_headers.hpp"
#include "decoder/ns/call_trace.hpp"
#include "decoder/x25/xot.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "tests/support/mirror.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

Buffer datagram(std::string_view payload) {
    const Buffer bytes =
        udp::encode({.source_port = 40000, .destination_port = 40001, .payload = bytes_of(payload)});
    return ip::encode(
        {.source = host(1).ip, .destination = host(2).ip, .protocol = ip::Protocol::Udp, .payload = bytes});
}

void use_every_packet_type(X25Dialogue& circuit) {
    circuit.call_socket(31001, hex("42 07 08 43 07 03 01 81 C6 03 41 42 43 02 AB 03 12 49 01 02"))
        .accept(hex("43 02 02"));
    circuit.message(Caller, Buffer(300, 'x')).data(Called, text("q"), {.qualified = true});
    circuit.data(Called, text("d"), {.delivery_confirmation = true})
        .send(Caller, {.type = x25::Type::ReceiveNotReady});
    circuit.send(Caller, {.type = x25::Type::Reject})
        .interrupt(Called, 7)
        .reset(Caller, 5, 1)
        .clear(Called, 13, 67);
}

Trace lan() {
    Trace trace;
    TcpDialogue(trace, classic_hp3000(1), 4000, classic_hp3000(2), 31000)
        .open()
        .send(Caller, text("hi"), tcp::Flags::Urgent)
        .close();
    Host tagged = host(3);
    tagged.vlans = {10, 20, 30};
    TcpDialogue modern(trace, tagged, 4001, host(4), 31000);
    modern.parties[Called].host.vlans = tagged.vlans;
    modern.parties[Caller].syn_options = hex("02 04 05 b4 04 02 01 03 03 07");
    modern.open().reset(Called);

    Host near = host(5);
    Host far = host(6);
    near.ip = *IpAddress::parse("2001:db8::5");
    far.ip = *IpAddress::parse("2001:db8::6");
    TcpDialogue(trace, near, 4002, far, 31000).open().send(Called, text("six"));
    const Buffer large =
        udp::encode({.source_port = 40000, .destination_port = 40001, .payload = Buffer(40, 'f')});
    for (const auto& [from, to] : {std::pair(near, far), std::pair(host(1), host(2))}) {
        trace.add_ip(
            from, to,
            {.protocol = ip::Protocol::Udp, .fragment = {7, 24, false}, .payload = slice(large, 24)});
        trace.add_ip(
            from, to,
            {.protocol = ip::Protocol::Udp, .fragment = {7, 0, true}, .payload = slice(large, 0, 24)});
    }
    trace.add_ip(host(1), host(2), {.protocol = ip::Protocol::Icmp, .payload = icmp::encode({.type = 8})});
    trace.add_ip(near, far, {.protocol = ip::Protocol::Icmpv6, .payload = icmp::encode({.type = 128})});
    trace.add_ethernet(host(1), host(2).mac, EtherType::Arp,
                       arp::encode({.sender = {host(1).mac, host(1).ip}, .target = {{}, host(2).ip}}));
    trace.add_ethernet(host(1), host(2).mac, EtherType::PppoeSession,
                       pppoe::encode({9, ppp::encode({ppp::Protocol::Ipv4, datagram("ppp")})}));
    trace.add_ethernet(
        host(1), host(2).mac, EtherType::Mpls,
        mpls::encode({1048575, 5, false, 64, mpls::encode({29, 2, true, 255, datagram("mpls")})}));
    return trace;
}

Trace file_transfer() {
    Trace trace;
    TcpDialogue control(trace, host(1), 4000, host(2), 21);
    control.open().send(Called, text("220 Ready\r\n")).send(Caller, text("USER MGR.SALES\r\n"));
    control.send(Called, text("331 Password, please\r\n")).send(Caller, text("PASS sesame\r\n"));
    control.send(Called, text("230-Welcome\r\n")).send(Called, text("230 Logged on\r\n"));
    control.send(Caller, text("retr ORDERS.DATA\r\n")).send(Called, text("550 No such file\r\n"));
    control.send(Caller, text("QUIT\r\n")).close();
    return trace;
}

Trace tunnels() {
    Trace trace;
    TcpDialogue first(trace, host(1), 4000, host(2), xot::port);
    X25Dialogue circuit(over_xot(first.open()));
    use_every_packet_type(circuit);

    TcpDialogue second(trace, host(1), 4001, host(2), xot::port);
    X25Dialogue pad(over_xot(second.open()), 2);
    pad.call(hex("01 00 00 00")).accept().data(Called, hex("02 02 01 03 7e"), {.qualified = true});
    pad.data(Caller, hex("05 02 09"), {.qualified = true}).data(Caller, text("hello")).clear(Caller);

    TcpDialogue third(trace, host(1), 4002, host(2), xot::port);
    const xot::PvcSetup setup{.initiator_channel = 1,
                              .responder_channel = 2,
                              .initiator_interface = bytes_of("Serial0"),
                              .responder_interface = bytes_of("Serial1")};
    third.open().send(Caller, xot::encode(xot::encode(setup)));

    TcpDialogue fourth(trace, host(1), 4003, host(2), xot::port);
    X25Dialogue(over_xot(fourth.open()), 4).call(hex("CC")).accept().data(Caller, datagram("inner"));
    return trace;
}

Trace serial_line() {
    Trace trace;
    LapbLine line(trace);
    X25Dialogue circuit(line.start().carrier(), 1234);
    use_every_packet_type(circuit);
    line.send(End::B, hex("10 00 F1 26 10 01"))
        .send(End::A, hex("10 00 F3 00 00"))
        .send(End::B, hex("10 00 F7 7F 00 00 00"));
    line.control(End::A, hdlc::Kind::ReceiveReady)
        .control(End::B, hdlc::Kind::ReceiveNotReady)
        .control(End::B, hdlc::Kind::Reject);
    line.control(End::A, hdlc::Kind::Disconnect).control(End::B, hdlc::Kind::DisconnectedMode);
    return trace;
}

Trace llc_link() {
    Trace trace;
    Both<Side, std::uint8_t> next;
    X25Dialogue circuit([&](Side side, Bytes packet) {
        const Buffer frame = llc::encode({llc::Sap::X25,
                                          llc::Sap::X25,
                                          {hdlc::Kind::Information, next[side]++, next[other(side)]},
                                          {},
                                          packet});
        trace.add_ethernet(host(side == Caller ? 1 : 2), host(side == Caller ? 2 : 1).mac,
                           static_cast<EtherType>(frame.size()), frame);
    });
    use_every_packet_type(circuit);
    return trace;
}

Trace hp_services() {
    Trace trace;
    NsDialogue(trace, classic_hp3000(1), classic_hp3000(2))
        .ask_node("b.d.o")
        .answer_node()
        .ask_socket("echo")
        .answer_socket(4242);
    NsDialogue(trace, host(3), host(4)).ask_node("d").answer_node().ask_socket("x").deny_socket();
    TcpDialogue connection(trace, host(1), 4000, host(2), vt::stream_port);
    connection.open().send(Called, vt::encode(vt::Operation::AmNegotiate, false, 0,
                                              Buffer(18, 1) + hex("002E 0002") + Buffer(24, 1)));
    VtDialogue(connection).write(":").read("HELLO A/B.C").echo(vt::Echo::Off).read("D").terminate();
    return trace;
}

void use_bisync(BisyncDialogue line) {
    line.control(Caller, bisync::Kind::Enq, text("ID1")).control(Called, bisync::Kind::Ack0);
    line.message(Caller, ds::encode({.message_class = 3, .body = text("LISTF")}))
        .damaged_block(Caller, text("AB"))
        .control(Called, bisync::Kind::Nak);
    line.block(Caller, text("AB"), {.heading = text("H"), .transparent = true, .last = false})
        .control(Called, bisync::Kind::Wack);
    line.control(Caller, bisync::Kind::Ttd).control(Caller, bisync::Kind::Disc);
}

Trace bisync_line(bool over_tcp) {
    Trace trace;
    TcpDialogue tunnel(trace, host(1), 4000, host(2), bisync::port);
    use_bisync(over_tcp ? BisyncDialogue(tunnel.open(), {bisync::Code::Ascii})
                        : BisyncDialogue(trace, {bisync::Code::Ascii, bisync::Check::Lrc}));
    return trace;
}

Trace library_trace() {
    Trace trace;
    for (const Intrinsic intrinsic : {Intrinsic::IpcSend, Intrinsic::IpcRecv, Intrinsic::IpcShutdown}) {
        const Bytes data = bytes_of(intrinsic == Intrinsic::IpcShutdown ? "" : "HELLO A/B.C");
        trace.add(LinkType::CallTrace, call_trace::encode({.intrinsic = intrinsic,
                                                           .socket = call_trace::Socket::Outgoing,
                                                           .descriptor = 2,
                                                           .length = static_cast<std::uint16_t>(data.size()),
                                                           .local = bytes_of("192.0.2.1:4000"),
                                                           .remote = bytes_of("192.0.2.2:31000"),
                                                           .data = data}));
    }
    return trace;
}

Trace one_frame(LinkType link_type, Buffer bytes) {
    Trace trace;
    trace.add(link_type, std::move(bytes));
    return trace;
}

}  // namespace

std::map<std::string, Trace> zoo() {
    const Buffer packet = datagram("zoo");
    const Buffer snap =
        llc::encode({llc::Sap::Snap, llc::Sap::Snap, {}, llc::Snap{0, EtherType::Ipv4}, packet});
    const Buffer sap6 = llc::encode({llc::Sap::Ip, llc::Sap::Ip, {}, {}, packet});
    std::map<std::string, Trace> traces{
        {"lan", lan()},
        {"ftp", file_transfer()},
        {"hp", hp_services()},
        {"bisync", bisync_line(false)},
        {"bisync-tcp", bisync_line(true)},
        {"tunnels", tunnels()},
        {"serial", serial_line()},
        {"llc", llc_link()},
        {"trace", library_trace()},
        {"fddi",
         one_frame(LinkType::Fddi,
                   fddi::encode({.destination = host(2).mac, .source = host(1).mac, .payload = snap}))},
        {"cooked", one_frame(LinkType::LinuxCooked, cooked::encode({.source = host(1).mac,
                                                                    .protocol = cooked::llc_protocol,
                                                                    .payload = sap6}))},
        {"cooked2", one_frame(LinkType::LinuxCooked2, cooked::encode({.version = cooked::Version::V2,
                                                                      .source = host(1).mac,
                                                                      .interface = 3,
                                                                      .protocol = EtherType::Ipv4,
                                                                      .payload = packet}))},
        {"loopback", one_frame(LinkType::OpenBsdLoopback, loopback::encode({.payload = packet}))},
        {"raw", one_frame(LinkType::RawIp, packet)},
    };
    Trace exchange;
    TcpDialogue(exchange, host(1), 4000, host(2), 31000).open().send(Caller, text("zoo"));
    for (const auto& [name, wrapping] : wrappings()) traces[name] = wrapped(exchange, name);
    return traces;
}

std::map<std::string, Trace> sample_traces() {
    std::map<std::string, Trace> traces;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("samples"))) {
        const std::string extension = entry.path().extension();
        if (extension != ".pcap" && (extension != ".pcapng" || !capture::has_wiretap())) continue;
        const auto source = capture::open(entry.path());
        for (capture::Record record; source->next(record) == capture::Status::Frame;) {
            const nsscope::Frame frame = nsscope::Frame::from(record);
            traces[entry.path()].frames.push_back({frame.link_type,
                                                   frame.direction,
                                                   *frame.time,
                                                   {frame.bytes.begin(), frame.bytes.end()},
                                                   frame.length});
        }
    }
    return traces;
}

}  // namespace nsscope::test
