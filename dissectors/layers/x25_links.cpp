#include "dissectors/layers/x25_links.hpp"

#include "decoder/link/pseudo_headers.hpp"
#include "dissectors/carriers/tcp/tcp_table.hpp"

namespace nsscope {
namespace {

HdlcLink& serial_link(Context& context, const Path& path, End from) {
    const Route route{Medium::Lapb, path.route.interface};
    HdlcLink& link = context.tables.get<X25Links>().line_at(
        context, {.interface = route.interface}, [&] { return HdlcLink(route, path.scope, Modulo::Eight); });
    if (context.summary != nullptr) {
        context.summary->source = source_name(link.line().route(from));
        context.summary->destination = source_name(link.line().route(other(from)));
    }
    return link;
}

Took dissect_lapb(Context& context, const Path& path, End from, Bytes bytes) {
    HdlcLink& link = serial_link(context, path, from);
    if (path.uncaptured == 0) link.find_modulo(context, bytes);
    const auto frame = lapb::parse(bytes, link.modulo());
    if (!frame) {
        context.measure(Metric::FormatError, link.line().route(from));
        return context.malformed(protocols::lapb, frame.error(), bytes, path.captured());
    }
    if (context.standard_fields != nullptr) lapb::describe(*frame, from == End::A, *context.standard_fields);
    context.summarize(protocols::lapb, [&] { return hdlc::summary(frame->control); });
    link.frame(context, {from, context.now, path.uncaptured}, frame->control, frame->payload);
    return Took::Packet;
}

Took dissect_lapb_with_direction(Context& context, const Path& path, Bytes bytes) {
    return dissect_lapb(context, path, Reader(bytes).u8() != 0 ? End::A : End::B, slice(bytes, 1));
}

Took dissect_sita(Context& context, const Path& path, Bytes bytes) {
    const auto header = sita::parse(bytes);
    if (!header) return context.malformed(protocols::sita, header.error(), bytes, path.captured());
    if (context.standard_fields != nullptr) sita::describe(*header, *context.standard_fields);
    const End from = header->received ? End::B : End::A;
    if (header->protocol == sita::Protocol::FrameRelay && !header->damaged)
        return context.dissect(LinkType::FrameRelay, path, header->payload);
    if (header->protocol != sita::Protocol::Lapb) {
        context.note(Weird::UnsupportedSitaProtocol, code_of(header->protocol));
        context.summarize(protocols::sita, [&] {
            return "Not decoded: " + names::sita_protocols.name_or("Protocol", code_of(header->protocol));
        });
        return context.undecoded(header->payload);
    }
    if (header->damaged) {
        context.measure(header->crc_error ? Metric::BadCheck : Metric::FormatError,
                        {Medium::Lapb, path.route.interface, from});
        context.summarize(protocols::lapb, [&] {
            return header->crc_error ? "Frame with a bad CRC" : "Frame that the port reports as damaged";
        });
        return context.undecoded(header->payload);
    }
    // The port checks what it receives.
    context.measure(Metric::GoodCheck, {Medium::Lapb, path.route.interface});
    return dissect_lapb(context, path, from, header->payload);
}

Took dissect_bare_x25(Context& context, const Path& path, Bytes bytes) {
    const End from = path.direction == Direction::Inbound ? End::B : End::A;
    serial_link(context, path, from).bare_packet(context, {from, context.now, path.uncaptured}, bytes);
    return Took::Packet;
}

Took dissect_x25_on_llc(Context& context, const Path& path, Bytes bytes) {
    const Stations& stations = path.stations;
    const LinkKey key{path.route.interface, path.scope.tenant,
                      std::min(stations.source, stations.destination),
                      std::max(stations.source, stations.destination)};
    HdlcLink& link = context.tables.get<X25Links>().line_at(context, key, [&] {
        return HdlcLink({Medium::Lapb, key.interface, End::A, key.first, key.second}, path.scope,
                        Modulo::Extended);
    });
    const X25Arrival arrival{stations.source == key.first ? End::A : End::B, context.now, path.uncaptured};
    if (link.is_copy(context, arrival.from, path.vantage())) {
        context.note(Weird::Copy);
        if (!bytes.empty()) dissect_x25(context, bytes, path.captured());
        return Took::Copy;
    }
    // ISO 8881 also allows X.25 in unnumbered frames.
    if (path.llc->control.kind == hdlc::Kind::UnnumberedInformation) {
        link.bare_packet(context, arrival, bytes);
    } else {
        link.frame(context, arrival, path.llc->control, bytes);
    }
    return Took::Packet;
}

}  // namespace

void X25Links::thin_circuits(Context& context) {
    const auto for_each_line = [&](const std::function<void(Multiplexer&)>& visit) {
        for (auto& [key, link] : lines()) visit(link.line());
        context.tables.get<TcpTable>().for_each_multiplexer(context, visit);
    };
    std::vector<FrameNumber> frames;
    for_each_line([&](const Multiplexer& line) { line.list_last_frames(frames); });
    if (frames.empty()) return;
    const std::size_t before = context.counters.open_x25_circuits;
    const FrameNumber newest = end_of_oldest_quarter(std::move(frames));
    for_each_line([&](Multiplexer& line) { line.retire_silent_since(context, newest); });
    context.note_dropped(Weird::X25CircuitLimit,
                         before - std::min(before, context.counters.open_x25_circuits));
}

namespace layers {

constexpr auto sita_keys = std::to_array<LayerKey>({LinkType::Sita});
extern const LayerInfo sita{&protocols::sita, sita_keys, dissect_sita};

constexpr auto lapb_keys = std::to_array<LayerKey>({LinkType::LapbWithDirection});
extern const LayerInfo lapb{&protocols::lapb, lapb_keys, dissect_lapb_with_direction};

constexpr auto bare_x25_keys = std::to_array<LayerKey>({LinkType::X25Packets});
extern const LayerInfo bare_x25{&protocols::x25, bare_x25_keys, dissect_bare_x25};

constexpr auto x25_on_llc_keys = std::to_array<LayerKey>({LayerKey::sap(llc::Sap::X25)});
extern const LayerInfo x25_on_llc{&protocols::x25, x25_on_llc_keys, dissect_x25_on_llc};

}  // namespace layers
}  // namespace nsscope
