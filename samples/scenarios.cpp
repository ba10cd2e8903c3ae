// Writes the constructed samples: make-samples DIRECTORY
#include <fmt/format.h>
#include <cstdio>

#include <filesystem>

#include "capture/wiretap.hpp"
#include "decoder/ds/ds_header.hpp"
#include "decoder/x25/x25_facilities.hpp"
#include "samples/builder/bisync_dialogue.hpp"
#include "samples/builder/ns_dialogue.hpp"
#include "samples/builder/terminal_dialogue.hpp"
#include "samples/builder/x25_dialogue.hpp"

namespace nsscope::builder {
namespace {

using enum Side;

/// A stock enquiry on a LAN and over X.25, each with a call that goes wrong.
Trace stock_enquiry() {
    Trace trace;
    const Host office = classic_hp3000(10);
    const Host warehouse = classic_hp3000(20);

    TcpDialogue(trace, office, 4101, warehouse, 31767).syn().reset(Called);
    trace.wait(4s);
    TcpDialogue enquiry(trace, office, 4102, warehouse, 31767);
    enquiry.open().send(Caller, text("STOCK 4711-BOLT-M8  "));
    trace.wait(80ms);
    enquiry.send(Called, text("OK 001250 BIN 17A   ")).send(Caller, text("STOCK 0815-NUT-M8   "));
    trace.wait(95ms);
    enquiry.send(Called, text("OK 000040 BIN 02C   ")).ack(Caller).reset(Caller);

    trace.wait(2s);
    TcpDialogue first_tunnel(trace, host(1), 11001, host(2), 1998);
    X25Dialogue(over_xot(first_tunnel.open())).call_socket(31002).clear(Called, 0, 64);
    first_tunnel.close();

    trace.wait(1s);
    TcpDialogue second_tunnel(trace, host(1), 11002, host(2), 1998);
    X25Dialogue order(over_xot(second_tunnel.open()));
    order.call_socket(31001).accept();
    const Buffer record = text(fmt::format("{:300}", "ORDER 0815-NUT-M8 QTY 000500"));
    order.message(Caller, record).message(Called, text("ACCEPTED 88-0701")).clear(Caller);
    second_tunnel.close();
    return trace;
}

/// A LAPB line: a NetIPC circuit with an interrupt and a reset, beside a terminal that calls through a PAD.
Trace x25_line() {
    Trace trace;
    trace.tick = 25ms;
    LapbLine line(trace);
    line.start();
    const Buffer facilities = x25::encode(x25::Facilities{.packet_size_log2 = {{7, 7}}, .window = {{2, 2}}});

    X25Dialogue program(line.carrier(End::A), 20);
    program.call_socket(31001, facilities).accept(facilities).message(Caller, text("BEGIN TRANSFER"));

    X25Dialogue terminal(line.carrier(End::B), 1);
    terminal.addresses = {.called = "31102010", .calling = "3110555"};
    terminal.call(hex("01 00 00 00")).accept().data(Called, hex("02 02 01 03 02"), {.qualified = true});
    terminal.message(Called, text("\r\n:")).message(Caller, text("SHOWTIME\r"));

    program.interrupt(Caller, 1).data(Caller, Buffer(128, 'A'), {.more = true}).reset(Called, 0, 0);
    program.data(Caller, text("END"), {.delivery_confirmation = true}).ready(Called).clear(Caller, 0, 100);
    terminal.data(Called, hex("01"), {.qualified = true}).clear(Caller);
    return trace;
}

/// Nodes and sockets found by name, two lookups that fail, and a terminal session.
Trace ns_services() {
    Trace trace;
    const Host office = classic_hp3000(10);
    const Host warehouse = classic_hp3000(20);
    add_probe(trace, office, probe::multicast,
              {probe::Type::UnsolicitedReply, 0, bytes_of("office.hq.acme"),
               path_report::Report{{{office.ip, {}, office.framing, office.mac}}}});
    NsDialogue lookup(trace, office, warehouse);
    lookup.ask_node("stores.hq.acme").answer_node().ask_socket("STOCK").deny_socket();
    trace.wait(5s);
    lookup.ask_socket("STOCK").answer_socket(4242);
    TcpDialogue(trace, office, 4101, warehouse, 4242)
        .open()
        .send(Caller, text("STOCK 4711-BOLT-M8  "))
        .send(Called, text("OK 001250 BIN 17A   "))
        .reset(Caller);

    trace.wait(2s);
    trace.tick = 500ms;
    lookup.ask_node("depot.hq.acme").ask_node("depot.hq.acme");
    trace.tick = 40ms;
    TcpDialogue connection(trace, office, 4102, warehouse, vt::message_port);
    VtDialogue terminal(connection.open());
    terminal.write(":")
        .read("HELLO CLERK/TULIP.STORES")
        .write("ENTER ACCOUNT PASSWORD:")
        .echo(vt::Echo::OffOnce)
        .read("DAISY");
    terminal.write("WELCOME TO STORES\r\n:").read("BYE").terminate();
    connection.close();
    return trace;
}

/// Two clerks use one block-mode program, one over VT and one over Telnet. A third mistypes a password.
Trace terminals() {
    Trace trace;
    trace.wait(9h);
    trace.tick = 40ms;
    const auto think = [&] { trace.wait(8s); };
    TcpDialogue vt_connection(trace, host(31), 4101, host(20), vt::message_port);
    enter_orders(*over_vt(vt_connection.open()), "CLERK", think);
    vt_connection.close();
    TcpDialogue telnet_connection(trace, host(32), 4102, host(20), 23);
    enter_orders(*over_telnet(telnet_connection.open()), "BUYER", think);
    telnet_connection.close();

    TcpDialogue refused(trace, host(33), 4103, host(20), vt::message_port);
    const auto terminal = over_vt(refused.open());
    terminal->write("MPE XL:");
    terminal->read("HELLO MGR/POPPY.SYS");
    terminal->write("INCORRECT PASSWORD\r\nMPE XL:");
    refused.close();
    return trace;
}

/// An ASCII line as DSN/DS uses one: IDs, a damaged block, a wait, and messages in the guessed header's
/// layout.
Trace bisync_line() {
    using enum bisync::Kind;
    Trace trace;
    trace.tick = 60ms;
    BisyncDialogue line(trace, {bisync::Code::Ascii});
    line.control(Caller, Enq, text("PLANT1")).control(Called, Ack0, text("OFFICE"));
    line.message(
        Caller,
        ds::encode({.message_class = 3, .from_process = 12, .to_process = 30, .body = text("SHOWTIME")}));
    line.damaged_block(Caller, text("BATCH 17 "))
        .control(Called, Nak)
        .block(Caller, text("BATCH 17 "), {.last = false})
        .acknowledge(Called);
    line.block(Caller, text("COMPLETE"))
        .control(Called, Wack)
        .control(Caller, Enq)
        .acknowledge(Called)
        .control(Caller, Eot);
    line.bid(Called).message(
        Called, ds::encode({.message_class = 3, .reply = true, .from_process = 30, .to_process = 12}));
    line.control(Called, Eot).control(Caller, Disc);
    return trace;
}

/// A morning at the order server of migration/orders.cpy: two branches on the LAN, and one over X.25.
Trace orders() {
    Trace trace;
    trace.wait(9h);
    const Host server = classic_hp3000(20);
    const auto line = [](std::string_view part, std::string_view quantity_and_price) {
        return text(part) + hex(quantity_and_price);
    };
    const Buffer bolts = line("BOLT-M8 ", "00c8 0000012c");
    const Buffer nuts = line("NUT-M8  ", "01f4 0000004c");
    const Buffer no_line = line("        ", "0000 0000000c");

    const Host north = classic_hp3000(11);
    for (const auto& [node, name] :
         {std::pair(north, "north.shop.acme"), {classic_hp3000(12), "south.shop.acme"}}) {
        add_probe(trace, node, probe::multicast,
                  {probe::Type::UnsolicitedReply, 0, bytes_of(name),
                   path_report::Report{{{node.ip, {}, node.framing, node.mac}}}});
    }
    NsDialogue(trace, north, server)
        .ask_node("stores.hq.acme")
        .answer_node()
        .ask_socket("ORDERS")
        .answer_socket(31500);
    TcpDialogue first(trace, north, 4101, server, 31500);
    first.open()
        .send(Caller, text("880701M\xDB"
                           "LLER & SOHN   S ") +
                          bolts + nuts)
        .send(Called, text("880701OK00000440{090000"));
    trace.wait(4min);
    first.send(Caller, text("880702HARBOUR WORKS   R ") + bolts + no_line)
        .send(Called, text("880702OK00000240}090400"));
    trace.wait(3min);
    first.send(Caller, text("880703HARBOUR WORKS   S ") + nuts + no_line)
        .send(Called, text("880703OK00000200{090700"))
        .ack(Caller)
        .reset(Caller);

    trace.wait(6min);
    TcpDialogue(trace, classic_hp3000(12), 4230, server, 31501).syn().reset(Called);
    trace.wait(1min);
    TcpDialogue second(trace, classic_hp3000(12), 4231, server, 31500);
    second.open().send(Caller, text("880704CANAL GARAGE    S ") + bolts + no_line);
    trace.wait(75s);
    second.send(Called, text("880704OK00000240{091515")).ack(Caller).reset(Caller);

    trace.wait(5min);
    TcpDialogue tunnel(trace, host(1), 11001, host(2), 1998);
    X25Dialogue third(over_xot(tunnel.open()));
    third.call_socket(31500)
        .accept()
        .message(Caller, text("880705ISLAND FERRIES  S ") + nuts + bolts)
        .message(Called, text("880705OK00000440{092015"))
        .clear(Caller);
    tunnel.close();
    return trace;
}

/// The morning after that server has moved. One branch has followed it, and another has not been told.
Trace orders_after() {
    Trace trace;
    trace.wait(33h);
    const Buffer order = text("880705HARBOUR WORKS   S NUT-M8  ") + hex("01f4 0000004c") + text("        ") +
                         hex("0000 0000000c");
    TcpDialogue(trace, host(11), 4102, host(30), 31500)
        .open()
        .send(Caller, order)
        .send(Called, text("880705OK00000200{090000"))
        .close();
    trace.wait(14min);
    TcpDialogue(trace, classic_hp3000(12), 4232, classic_hp3000(20), 31500).syn().reset(Called);
    return trace;
}

/// An application that nobody has a description of. It books payments, and lists an account's latest ones.
Trace accounts() {
    constexpr std::array<std::string_view, 8> names{"HARBOUR WORKS", "CANAL GARAGE", "ISLAND FERRIES",
                                                    "MILL BAKERY",   "OAK FARM",     "TOWN PRINTERS",
                                                    "ELM NURSERY",   "QUAY STORES"};
    // The same on every machine, as a library's distributions are not.
    auto draw = [state = 3000U](unsigned limit) mutable {
        return ((state = state * 1103515245U + 12345U) >> 8U) % limit;
    };
    const auto money = [&] {
        const unsigned cents = draw(draw(2) == 0 ? 9000 : 900000);
        return hex(fmt::format("{:09}{}", cents, draw(6) == 0 ? 'd' : 'c'));
    };
    const auto date = [&] {
        const unsigned month = 1 + draw(6);
        return text(fmt::format("88{:02}{:02}", month, 1 + draw(28)));
    };
    Trace trace;
    unsigned ticket = 4100;
    for (std::uint8_t branch = 11; branch <= 13; ++branch) {
        TcpDialogue circuit(trace, host(branch), 4100, host(20), 31600);
        const auto send = [&](Side side, const Buffer& message) {
            circuit.send(side, Writer().u16(message.size()).bytes(message).finish());
        };
        circuit.open();
        for (int exchange = 0; exchange < 26; ++exchange) {
            const unsigned customer = draw(names.size());
            const Buffer account = text(fmt::format("{:07}", 20113 + customer * 7919));
            const bool pays = draw(2) == 0;
            Buffer request = text(pays ? "PY" : "LS") + account;
            Buffer reply = text(pays ? "OK" : "LI") + account;
            if (pays) {
                append(request, date());
                append(request, money());
                append(reply, Writer().u32(++ticket).finish());
            } else {
                const unsigned count = 1 + draw(4);
                append(reply, text(fmt::format("{:20}{:02}", names.at(customer), count)));
                for (unsigned i = 0; i < 2 * count; ++i) append(reply, i % 2 == 0 ? date() : money());
            }
            send(Caller, request);
            trace.wait(std::chrono::milliseconds(20 + draw(60)));
            send(Called, reply);
            trace.wait(5s);
        }
        circuit.close();
    }
    return trace;
}

}  // namespace
}  // namespace nsscope::builder

int main(int argc, char** argv) try {
    using namespace nsscope::builder;
    if (argc != 2) throw std::invalid_argument("usage: make-samples DIRECTORY");
    const std::string directory = argv[1];
    stock_enquiry().save(directory + "/stock-enquiry.pcap");
    x25_line().save(directory + "/x25-line.pcap");
    ns_services().save(directory + "/ns-services.pcap");
    terminals().save(directory + "/terminals.pcap");
    std::filesystem::create_directories(directory + "/migration");
    orders().save(directory + "/migration/orders.pcap");
    orders_after().save(directory + "/migration/after.pcap");
    accounts().save(directory + "/migration/accounts.pcap");
    if (nsscope::capture::has_wiretap()) bisync_line().save(directory + "/bisync-line.pcapng");
    return 0;
} catch (const std::exception& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
