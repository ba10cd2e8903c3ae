#include "dissectors/views/traffic_views.hpp"

#include <fmt/format.h>
#include "dissectors/records/framing_survey.hpp"

#include "dissectors/text/text_layout.hpp"

namespace nsscope {
namespace {

using enum Column::Align;
using enum Column::Fit;

constexpr auto packet_table = std::to_array<Column>({
    {"frame", "FRAME", Right, Keep, 6},
    {"time", "TIME", Right, Keep, 10},
    {"source", ""},
    {"destination", ""},
    {"", "SOURCE", Left, Cut, 15},
    {"", "DESTINATION", Left, Cut, 15},
    {"protocol", "PROTO", Left, Keep, 6},
    {"length", ""},
    {"info", "INFO", Left, Cut, 20},
    {"source_name", ""},
    {"destination_name", ""},
    {"timestamp", ""},
});

constexpr auto circuit_table = std::to_array<Column>({
    {"circuit", "#", Right, Keep, 3},
    {"transport", ""},
    {"carrier", ""},
    {"first_frame", "FRAME", Right, Drop, 5},
    {"", "START", Left, Dated, 19},
    {"", "VIA", Left, Keep, 3},
    {"caller", ""},
    {"called", ""},
    {"", "CALLER", Left, Wrap, 21},
    {"", "CALLED", Left, Wrap, 21},
    {"service", ""},
    {"socket_name", ""},
    {"", "SERVICE", Left, Wrap, 7},
    {"evidence", "EVIDENCE", Left, Keep, 8},
    {"caller_bytes", "SENT", Right, Keep, 6},
    {"called_bytes", "RCVD", Right, Keep, 6},
    {"missing_bytes", "GAPS", Right, DropZeros, 4},
    {"end", ""},
    {"", "END", Left, Keep, 8},
    {"start", ""},
    {"channel", ""},
    {"socket_address", ""},
    {"last_frame", ""},
    {"time", ""},
    {"duration", ""},
    {"caller_name", ""},
    {"called_name", ""},
    {"caller_framing", ""},
    {"called_framing", ""},
    {"timestamp", ""},
});

constexpr auto call_table = std::to_array<Column>({
    {"frame", "FRAME", Right, Keep, 5},
    {"time", "TIME", Right, Keep, 10},
    {"circuit", "#", Right, Keep, 2},
    {"side", "SIDE", Left, Keep, 6},
    {"call", "CALL", Left, Keep, 11},
    {"length", "BYTES", Right, Keep, 5, ""},
    {"result", "RESULT", Right, Keep, 4, ""},
    {"peer_result", "PEER GETS", Right, Keep, 4, ""},
    {"evidence", "EVIDENCE", Left, Keep, 8},
    {"detail", "DETAIL", Left, Below, 40, ""},
    {"timestamp", ""},
});

constexpr auto payload_table = std::to_array<Column>({
    {"frame", ""},
    {"time", ""},
    {"circuit", ""},
    {"side", ""},
    {"kind", ""},
    {"length", ""},
    {"data", ""},
    {"text", ""},
    {"remark", ""},
    {"timestamp", ""},
});

const std::string& name_of(const Endpoint& end) { return end.name.empty() ? end.id : end.name; }

std::string via_text(const CircuitInfo& circuit) {
    std::string text(to_string(circuit.transport));
    return circuit.carrier ? fmt::format("{}/#{}", text, *circuit.carrier) : text;
}

}  // namespace

Cell delay_cell(std::optional<Duration> delay) {
    return delay ? Cell(seconds_text(*delay, *delay < std::chrono::seconds(10) ? 3 : 1)) : Cell();
}

Columns packet_columns() { return packet_table; }
Columns circuit_columns() { return circuit_table; }
Columns call_columns() { return call_table; }
Columns payload_columns() { return payload_table; }

std::string end_text(const CircuitInfo& circuit, Side side) {
    const Endpoint& end = circuit.ends[side];
    std::string text = name_of(end).empty() ? end.text() : name_of(end);
    if (!name_of(end).empty() && end.socket) text += fmt::format(":{}", end.socket->port);
    if (text.empty()) {
        text = circuit.channel ? fmt::format("{} ch {}", end.place, *circuit.channel) : end.place;
    }
    if (side == Side::Called && circuit.socket_address) {
        text += fmt::format(" socket {}", *circuit.socket_address);
    }
    return text;
}

Row packet_row(Stamp at, const Frame& frame, const Summary& summary, const Clock& clock) {
    const std::size_t hidden = std::min<std::size_t>(pseudo_header_size(frame.link_type), frame.length);
    Row row{.tone = summary.is_marked() ? Tone::Warning : Tone::Plain};
    row.cells.reserve(packet_table.size());
    // Moving a short string copies it, so each is made in its place.
    const auto add_text = [&](std::string_view text) {
        text.empty() ? row.cells.emplace_back() : row.cells.emplace_back(text);
    };
    row.cells.emplace_back(at.frame);
    row.cells.push_back(frame.time ? Cell(clock.time(at.time)) : Cell());
    add_text(summary.source);
    add_text(summary.destination);
    add_text(summary.source_name.empty() ? summary.source : summary.source_name);
    add_text(summary.destination_name.empty() ? summary.destination : summary.destination_name);
    row.cells.emplace_back(summary.column());
    row.cells.emplace_back(frame.length - hidden);
    row.cells.emplace_back(summary.text());
    add_text(summary.source_name);
    add_text(summary.destination_name);
    row.cells.emplace_back(frame.time ? clock.timestamp(at.time) : std::nullopt);
    return row;
}

Row circuit_row(const CircuitInfo& circuit, const Clock& clock) {
    const auto framings = records::survey_framing({&circuit.framing, 1});
    const auto framing_of = [&](Side side) {
        return framings[side] ? Cell(framings[side]->framing.text()) : Cell();
    };
    const bool known = circuit.has_service();
    const std::string service(known ? circuit.service->name : "");
    const bool failed = circuit.ending == Ending::Refused || circuit.ending == Ending::Unanswered;
    return {{circuit.id,
             to_string(circuit.transport),
             circuit.carrier,
             circuit.first.frame,
             clock.timestamp(circuit.first.time),
             via_text(circuit),
             Cell::unless_empty(circuit.ends[Side::Caller].text()),
             Cell::unless_empty(circuit.ends[Side::Called].text()),
             end_text(circuit, Side::Caller),
             end_text(circuit, Side::Called),
             Cell::unless_empty(service),
             Cell::unless_empty(circuit.socket_name),
             Cell::unless_empty(circuit.socket_name.empty() ? service : service + " " + circuit.socket_name),
             known ? Cell(to_string(circuit.evidence)) : Cell(),
             circuit.bytes[Side::Caller],
             circuit.bytes[Side::Called],
             circuit.missing_unknown ? Cell() : Cell(circuit.missing_bytes),
             to_string(circuit.ending),
             circuit.ends_in_normal_reset() ? "normal" : to_string(circuit.ending),
             to_string(circuit.start),
             circuit.channel,
             circuit.socket_address,
             circuit.last.frame,
             circuit.first.time,
             circuit.duration,
             Cell::unless_empty(name_of(circuit.ends[Side::Caller])),
             Cell::unless_empty(name_of(circuit.ends[Side::Called])),
             framing_of(Side::Caller),
             framing_of(Side::Called),
             clock.timestamp(circuit.first.time)},
            failed ? Tone::Error : Tone::Plain};
}

Tone tone_of(const Call& call) {
    const auto failed = [](std::optional<Sockerr> result) {
        return result == Sockerr::Refused || result == Sockerr::X25Reset || result == Sockerr::X25Restart;
    };
    if (call.result.value_or(Sockerr::Ok) != Sockerr::Ok || failed(call.peer_result)) return Tone::Error;
    if (call.service_result && call.service_result->is_error()) return Tone::Error;
    return call.intrinsic == Intrinsic::IpcSend ? Tone::Plain : Tone::Accent;
}

Row call_row(const Call& call, const Clock& clock) {
    return {{call.at.frame, clock.time(call.at.time), call.circuit, to_string(call.side),
             Cell::unless_empty(to_string(call.intrinsic)), call.length,
             call.service_result ? Cell(call.service_result->code) : Cell(call.result), call.peer_result,
             to_string(call.evidence), Cell::unless_empty(call.detail), clock.timestamp(call.at.time)},
            tone_of(call)};
}

Row payload_row(CircuitId circuit, const Payload& payload, const Clock& clock) {
    constexpr std::array<std::string_view, 6> kinds{"data", "gap", "data", "output", "input", "event"};
    const bool gap = payload.kind == Payload::Kind::Gap;
    const bool has_text = !gap && (payload.kind != Payload::Kind::Framed || !payload.shown.empty()) &&
                          payload.kind != Payload::Kind::Event;
    return {{payload.at.frame, payload.at.time, circuit, to_string(payload.side),
             kinds.at(code_of(payload.kind)),
             gap ? Cell(payload.missing) : Cell(std::max(payload.bytes.size(), payload.shown.size())),
             Cell::unless_empty(to_hex(payload.bytes)),
             has_text ? Cell(printable(payload.shown, payload.charset)) : Cell(),
             Cell::unless_empty(payload.remark), clock.timestamp(payload.at.time)}};
}

}  // namespace nsscope
