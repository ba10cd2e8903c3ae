#pragma once

#include "decoder/bisync/bisync.hpp"
#include "decoder/core/masking.hpp"
#include "decoder/ns/netipc.hpp"
#include "decoder/settings/network_file.hpp"
#include "dissectors/model/circuit_info.hpp"
#include "dissectors/model/port_map.hpp"
#include "dissectors/model/rate.hpp"
#include "dissectors/records/plan.hpp"
#include "dissectors/text/clock.hpp"

namespace nsscope {

enum class CallScope : std::uint8_t {
    None,
    Followed,      ///< only the circuit that is followed
    WithEvidence,  ///< circuits that show evidence of NetIPC
    All,
};

/// One service, as `--port` or `--socket` names it. With neither, it covers no circuit.
struct ServiceChoice {
    /// The called TCP port, or X.25 socket address.
    std::optional<std::uint16_t> port;
    /// In upper case.
    std::string socket;
    /// It covers every circuit instead.
    bool any = false;

    [[nodiscard]] bool is_set() const { return port || !socket.empty() || any; }
    [[nodiscard]] bool covers(const CircuitInfo& circuit) const {
        return is_set() && port.value_or(circuit.called_address()) == circuit.called_address() &&
               (socket.empty() || socket == upper_case(circuit.socket_name));
    }
    /// "port 31500".
    [[nodiscard]] std::string text() const {
        return port ? "port " + std::to_string(*port) : "socket " + printable(bytes_of(socket));
    }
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
    /// Null without a copybook or a framing.
    std::shared_ptr<const records::Plan> plan;

    RateSettings rates;
    /// How long a request may go without a reply.
    Duration reply_timeout = netipc::default_timeout;

    CallScope calls = CallScope::WithEvidence;
    /// The circuit whose payload goes into reports.
    std::optional<CircuitId> followed;
    bool findings = false;
    /// A wait is told as soon as it is too long, and not once its outcome is known. Reports have `signs`.
    bool timely = false;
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
    /// Of the circuit that is followed, and of all that `service` covers.
    bool events = false;
    ServiceChoice service;
    /// A copy of the analyzer may be asked for more than this, so it keeps what masking would then need.
    bool replayed = false;

    /// What the user has said, on the command line or in a copybook.
    [[nodiscard]] std::optional<Charset> given_charset() const {
        return charset || !plan ? charset : plan->charset();
    }
    [[nodiscard]] Charset charset_of(const CircuitInfo& circuit) const {
        return given_charset().value_or(circuit.charset.value_or(Charset::Roman8));
    }
};

}  // namespace nsscope
