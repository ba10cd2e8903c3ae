#pragma once

#include "decoder/bisync/bisync.hpp"
#include "decoder/core/masking.hpp"
#include "decoder/settings/network_file.hpp"
#include "dissectors/model/circuit_info.hpp"
#include "dissectors/model/port_map.hpp"
#include "dissectors/records/plan.hpp"
#include "dissectors/text/clock.hpp"

namespace nsscope {

enum class CallScope : std::uint8_t {
    None,
    Followed,      ///< only the circuit that is followed
    WithEvidence,  ///< circuits that show evidence of NetIPC
    All,
};

/// How to read the traffic, and which results are worth their cost.
struct Settings {
    std::vector<PortRule> port_rules;
    NetworkFile network;
    /// Each of these overrides what is detected.
    std::optional<Charset> charset;
    std::optional<bisync::Code> bisync_code;
    std::optional<bisync::Check> bisync_check;
    Masking masking;
    TimeStyle time_style = TimeStyle::Usual;
    /// Null without a copybook.
    std::shared_ptr<const records::Plan> plan;

    CallScope calls = CallScope::WithEvidence;
    /// The circuit whose payload goes into reports.
    std::optional<CircuitId> followed;
    bool findings = false;
    bool measures = false;
    /// Whether the detail of an IPCSEND shows the start of its data.
    bool previews = true;
    /// Of every circuit, not only the one that is followed.
    bool records = false;
    bool framing_hints = false;
    /// Without it, no text of a terminal can be shown, since its passwords are not known.
    bool reads_terminals = true;
    bool sessions = false;
    /// Of every terminal, not only the one that is followed.
    bool screens = false;
    /// For a raw dump: all data is searched for passwords, although it is shown as it is.
    bool finds_secrets = false;
    /// Of the circuit that is followed.
    bool events = false;
    /// A copy of the analyzer may be asked for more than this, so it keeps what masking would then need.
    bool replayed = false;
};

}  // namespace nsscope
