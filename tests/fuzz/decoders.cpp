// Each wire parser by itself. The first byte chooses one, and what it accepts is then described.
#include <set>

#include "decoder/bisync/bisync.hpp"
#include "decoder/ds/ds_header.hpp"
#include "decoder/ds/reference.hpp"
#include "decoder/ip/arp.hpp"
#include "decoder/ip/ftp.hpp"
#include "decoder/ip/icmp.hpp"
#include "decoder/ip/ip.hpp"
#include "decoder/ip/tcp.hpp"
#include "decoder/ip/udp.hpp"
#include "decoder/link/cisco_hdlc.hpp"
#include "decoder/link/ethernet.hpp"
#include "decoder/link/fddi.hpp"
#include "decoder/link/frame_relay.hpp"
#include "decoder/link/hdlc.hpp"
#include "decoder/link/mpls.hpp"
#include "decoder/link/nflog.hpp"
#include "decoder/link/ppp.hpp"
#include "decoder/link/pseudo_headers.hpp"
#include "decoder/ns/call_trace.hpp"
#include "decoder/ns/hp_sap.hpp"
#include "decoder/ns/logon.hpp"
#include "decoder/ns/netipc.hpp"
#include "decoder/ns/opt.hpp"
#include "decoder/ns/path_report.hpp"
#include "decoder/ns/probe.hpp"
#include "decoder/ns/pxp.hpp"
#include "decoder/ns/registry.hpp"
#include "decoder/ns/vt.hpp"
#include "decoder/tunnel/erspan.hpp"
#include "decoder/tunnel/geneve.hpp"
#include "decoder/tunnel/gre.hpp"
#include "decoder/tunnel/tzsp.hpp"
#include "decoder/tunnel/vxlan.hpp"
#include "decoder/x25/x25.hpp"
#include "decoder/x25/x25_facilities.hpp"
#include "decoder/x25/x29.hpp"
#include "decoder/x25/xot.hpp"
#include "dissectors/analyzer.hpp"
#include "dissectors/filter/field_tree.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::fuzz {
namespace {

/// `more` is what `describe` takes between the message and the sink.
template <typename Message, typename... More>
void show(const Message& message, FieldSink& sink, More... more) {
    describe(message, more..., sink);
    if constexpr (requires { summary(message); }) check_safe(summary(message));
}

template <typename Maybe, typename... More>
bool show_any(const Maybe& parsed, FieldSink& sink, More... more) {
    if (parsed) show(*parsed, sink, more...);
    return static_cast<bool>(parsed);
}

bool try_reference(Bytes bytes, FieldSink& sink) {
    check(Masking().apply(bytes, reference::find_secrets(bytes)).size() == bytes.size(),
          "masking keeps the length");
    const auto frame = reference::parse_frame(bytes);
    show_any(frame, sink, nullptr);
    const auto message = frame ? reference::parse(*frame, frame->body) : frame.error();
    if (!message) return false;
    reference::describe(*message, frame->body, "", {}, sink);
    check_safe(reference::parameters_text(*message, Masking(true)));
    return true;
}

bool try_bisync(Bytes bytes, FieldSink& sink) {
    bool block = false;
    for (const auto code : {bisync::Code::Ascii, bisync::Code::Ebcdic}) {
        for (const auto block_check : {bisync::Check::None, bisync::Check::Crc16, bisync::Check::Lrc}) {
            const bisync::Unit unit = bisync::parse(bytes, {code, block_check});
            check(unit.whole.size() <= bytes.size(), "a unit lies in its bytes");
            bisync::describe(unit, code, "", sink);
            check_safe(bisync::summary(unit, code));
            block |= unit.kind == bisync::Kind::Block;
        }
    }
    return block;
}

bool try_as_text(Bytes bytes, FieldSink& /*sink*/) {
    for (const Charset charset : {Charset::Ascii, Charset::Roman8, Charset::Ebcdic}) {
        check_safe(printable(bytes, charset) + dotted(bytes, charset) + preview(bytes, 20, charset) +
                   json_string(characters_of(bytes, charset)));
        for (const Secret& secret : logon::find_passwords(bytes, charset)) {
            check(secret.offset + secret.length <= bytes.size(), "a password lies in its text");
        }
    }
    logon::find_typed_passwords(bytes);
    return looks_like_text(bytes);
}

struct Parser {
    /// Its bytes start `skipped` bytes into this field, which is how seeds are found for it.
    FieldId field;
    /// Returns whether it took them.
    bool (*run)(Bytes, FieldSink&);
    std::ptrdiff_t skipped = 0;
};

constexpr auto parsers = std::to_array<Parser>({
    {"eth", [](Bytes bytes, FieldSink& sink) { return show_any(ethernet::parse(bytes), sink); }},
    {"vlan", [](Bytes bytes, FieldSink& sink) { return show_any(vlan::parse(bytes), sink); }},
    {"mpls", [](Bytes bytes, FieldSink& sink) { return show_any(mpls::parse(bytes), sink); }},
    {"ftp", [](Bytes bytes, FieldSink& sink) {
         for (const ftp::Sender sender : {ftp::Sender::Client, ftp::Sender::Server}) {
             const ftp::Line line = ftp::parse(bytes, sender);
             ftp::describe(line, printable(Masking().apply(line.argument, ftp::find_secrets(line))), sink);
         }
         return !ftp::parse(bytes, ftp::Sender::Client).word.empty();
     }},
    {"gre", [](Bytes bytes, FieldSink& sink) { return show_any(gre::parse(bytes), sink); }},
    {"erspan", [](Bytes bytes, FieldSink& sink) { return show_any(erspan::parse(bytes), sink); }},
    {"vxlan", [](Bytes bytes, FieldSink& sink) { return show_any(vxlan::parse(bytes), sink); }},
    {"geneve", [](Bytes bytes, FieldSink& sink) { return show_any(geneve::parse(bytes), sink); }},
    {"tzsp", [](Bytes bytes, FieldSink& sink) { return show_any(tzsp::parse(bytes), sink); }},
    {"nflog", [](Bytes bytes, FieldSink& sink) { return show_any(nflog::parse(bytes), sink); }},
    {"ppp", [](Bytes bytes, FieldSink& sink) { return show_any(ppp::parse(bytes), sink); }},
    {"chdlc", [](Bytes bytes, FieldSink& sink) { return show_any(cisco_hdlc::parse(bytes), sink); }},
    {"fr", [](Bytes bytes, FieldSink& sink) { return show_any(frame_relay::parse(bytes), sink); }},
    {"pppoes", [](Bytes bytes, FieldSink& sink) { return show_any(pppoe::parse(bytes), sink); }},
    {"fddi", [](Bytes bytes, FieldSink& sink) { return show_any(fddi::parse(bytes), sink); }},
    {"llc", [](Bytes bytes, FieldSink& sink) { return show_any(llc::parse(bytes), sink); }},
    {"sll", [](Bytes bytes, FieldSink& sink) { return show_any(cooked::parse(bytes, cooked::Version::V1), sink); }},
    {"sll", [](Bytes bytes, FieldSink& sink) { return show_any(cooked::parse(bytes, cooked::Version::V2), sink); }},
    {"null", [](Bytes bytes, FieldSink& sink) { return show_any(loopback::parse(bytes), sink); }},
    {"sita", [](Bytes bytes, FieldSink& sink) { return show_any(sita::parse(bytes), sink); }},
    {"lapb", [](Bytes bytes, FieldSink& sink) { return show_any(lapb::parse(bytes, Modulo::Eight), sink, true); }},
    {"lapb", [](Bytes bytes, FieldSink& sink) { return show_any(lapb::parse(bytes, Modulo::Extended), sink, false); }},
    {"arp", [](Bytes bytes, FieldSink& sink) { return show_any(arp::parse(bytes), sink); }},
    {"ip", [](Bytes bytes, FieldSink& sink) { return show_any(ip::parse(bytes), sink); }},
    {"ipv6", [](Bytes bytes, FieldSink& sink) { return show_any(ip::parse(bytes), sink); }},
    {"icmp", [](Bytes bytes, FieldSink& sink) { return show_any(icmp::parse(bytes, ip::Protocol::Icmp), sink); }},
    {"icmpv6", [](Bytes bytes, FieldSink& sink) { return show_any(icmp::parse(bytes, ip::Protocol::Icmpv6), sink); }},
    {"udp", [](Bytes bytes, FieldSink& sink) { return show_any(udp::parse(bytes), sink); }},
    {"tcp", [](Bytes bytes, FieldSink& sink) { return show_any(tcp::parse(bytes, bytes.size()), sink, tcp::StreamPosition{}); }},
    {"hpext", [](Bytes bytes, FieldSink& sink) { return show_any(hp_sap::parse(bytes, LanFraming::Ieee8023), sink); }},
    {"hpext", [](Bytes bytes, FieldSink& sink) { return show_any(hp_sap::parse(bytes, LanFraming::EthernetII), sink); }},
    {"hpprobe", [](Bytes bytes, FieldSink& sink) { return show_any(probe::parse(bytes), sink, nullptr); }},
    {"pxp", [](Bytes bytes, FieldSink& sink) { return show_any(pxp::parse(bytes), sink, nullptr); }},
    {"nsreg", [](Bytes bytes, FieldSink& sink) { return show_any(registry::parse(bytes), sink, nullptr); }},
    {"nsvt", [](Bytes bytes, FieldSink& sink) { return show_any(vt::parse(bytes), sink, "", nullptr); }},
    {"x25", [](Bytes bytes, FieldSink& sink) { return show_any(x25::parse(bytes), sink); }},
    {"x29", [](Bytes bytes, FieldSink& sink) { return show_any(x29::parse(bytes), sink); }},
    {"netipc", [](Bytes bytes, FieldSink& sink) { return show_any(netipc::parse_call_user_data(bytes), sink); }},
    {"netipc.trace", [](Bytes bytes, FieldSink& sink) { return show_any(call_trace::parse(bytes), sink); }},
    {"hpprobe.domain", [](Bytes bytes, FieldSink& /*sink*/) {
        const auto report = path_report::parse(bytes);
        if (report) check_safe(path_report::summary(*report));
        return static_cast<bool>(report);
    }, -2},
    {"xot.pvc.version", [](Bytes bytes, FieldSink& /*sink*/) {
        const auto setup = xot::parse_pvc_setup(bytes);
        if (setup) check_safe(xot::summary(*setup));
        return static_cast<bool>(setup);
    }, -3},
    {"x25.facility", [](Bytes bytes, FieldSink& sink) {
        x25::describe_facilities(bytes, Layer(sink, "x25", bytes));
        return x25::parse_facilities(bytes).window.has_value();
    }},
    {"ds", [](Bytes bytes, FieldSink& sink) {
        const std::vector<ds::Message> messages = ds::parse(bytes);
        for (const ds::Message& message : messages) show(message, sink);
        return !messages.empty();
    }},
    {"nsref", [](Bytes bytes, FieldSink& /*sink*/) { return static_cast<bool>(opt::parse(bytes)); }, reference::header_size},
    {"nsref", try_reference},
    {"bisync", try_bisync},
    {"netipc.data", try_as_text},
});

void run_decoders(Bytes input) {
    const Bytes bytes = slice(input, 1);
    FieldTree tree;
    tree.reset(bytes);
    parsers.at(Reader(input).u8() % parsers.size()).run(bytes, tree);
    for (const FieldTree::Node& node : tree.nodes()) check_safe(label_of(node));
}

using SeedsByParser = std::array<std::set<Buffer>, parsers.size()>;

void collect_seeds(const FieldTree::Node& node, SeedsByParser& seeds) {
    constexpr std::size_t enough = 40;
    for (std::size_t i = 0; i < parsers.size(); ++i) {
        const Parser& parser = parsers.at(i);
        if (parser.field != node.field || node.where.empty() || seeds.at(i).size() == enough) continue;
        const Bytes bytes = slice(node.buffer, node.offset() + static_cast<std::size_t>(parser.skipped));
        FieldTree unused;
        if (parser.run(bytes, unused)) seeds.at(i).insert(Writer().u8(i).bytes(bytes).finish());
    }
}

/// For each parser, layers of real frames that it takes.
std::vector<Buffer> decoder_seeds() {
    SeedsByParser by_parser;
    FieldTree tree;
    for (const auto& traces : {test::zoo(), test::sample_traces()}) {
        for (const auto& [name, trace] : traces) {
            Analyzer analyzer({});
            for (const builder::TraceFrame& frame : trace.frames) {
                tree.reset(frame.bytes);
                analyzer.process(frame.view(), {&tree});
                for (const FieldTree::Node& node : tree.nodes()) collect_seeds(node, by_parser);
            }
        }
    }
    std::vector<Buffer> seeds;
    for (std::size_t i = 0; i < parsers.size(); ++i) {
        if (by_parser.at(i).empty())
            throw std::logic_error("no seed fits the parser of " + std::string(parsers.at(i).field->name));
        seeds.insert(seeds.end(), by_parser.at(i).begin(), by_parser.at(i).end());
    }
    return seeds;
}

}  // namespace

std::vector<Target> decoder_targets() { return {{"decoders", run_decoders, decoder_seeds}}; }

}  // namespace nsscope::fuzz
