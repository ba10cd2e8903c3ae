// The tables of packets, circuits, calls and payload.
#pragma once

#include "dissectors/results/report.hpp"
#include "dissectors/results/summary.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope {

/// Seconds with few digits, for people.
Cell delay_cell(std::optional<Duration> delay);

Columns packet_columns();
Row packet_row(Stamp at, const Frame& frame, const Summary& summary, const Clock& clock);

Columns circuit_columns();
Row circuit_row(const CircuitInfo& circuit, const Clock& clock);
/// By name where it has one, with its port or socket address.
std::string end_text(const CircuitInfo& circuit, Side side);

Columns call_columns();
Row call_row(const Call& call, const Clock& clock);
Tone tone_of(const Call& call);

Columns payload_columns();
Row payload_row(CircuitId circuit, const Payload& payload, const Clock& clock);

struct PayloadLine {
    /// A line that is folded stays clear of this.
    std::string lead;
    std::string text;
};
/// Data as a heading and then text or a hex dump; a terminal's dialogue by speaker.
std::vector<PayloadLine> payload_text(const Payload& payload, Charset charset, const Clock& clock);
/// Always as a hex dump. A terminal's bytes are not masked, so they are shown only if secrets are.
std::vector<PayloadLine> payload_hex(const Payload& payload, Masking masking, const Clock& clock);

}  // namespace nsscope
