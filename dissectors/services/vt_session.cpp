#include "dissectors/services/vt_session.hpp"

#include <fmt/format.h>

#include "decoder/ns/logon.hpp"

namespace nsscope {
namespace {

constexpr PduFormat vt_pdus{vt::prefix_size, vt::message_length, vt::header_size, vt::could_start_message};
/// Most writes get no response, so requests must make way.
constexpr std::size_t remembered_requests = 32;

/// Where the message's text has a password, which is also a finding. `before` is the line that it continues.
Secrets find_typed_secrets(Context& context, const CircuitInfo& circuit, const Data& data,
                           const vt::Message& message, Bytes before, VtSession::Hidden hidden) {
    const Charset charset = context.charset_of(circuit);
    Buffer whole(before.begin(), before.end());
    append(whole, message.text);
    const Secrets in_line = logon::find_passwords(whole, charset);
    const bool is_logon = !in_line.empty();
    if (!message.is_input() || message.text.empty()) return past_first(before.size(), in_line);
    if ((is_logon || hidden == VtSession::Hidden::Yes) && context.settings.findings) {
        context.find(
            {.fault = &faults::cleartext_password,
             .at = data.origin,
             .text = fmt::format("{} sent {} to {} in clear text.", node_label(context, circuit, data.side),
                                 is_logon ? "a logon with its password" : "what may be a password",
                                 node_label(context, circuit, other(data.side))),
             .subject = circuit.ends[data.side].node() + " " + circuit.ends[other(data.side)].node(),
             .circuit = circuit.id});
    }
    const bool as_a_whole =
        hidden == VtSession::Hidden::Yes || (hidden == VtSession::Hidden::Possibly && !is_logon);
    return as_a_whole ? Secrets{{0, message.text.size(), charset}} : past_first(before.size(), in_line);
}

void add_dialogue(Context& context, const Data& data, const vt::Message& message, Bytes shown,
                  Charset charset) {
    const auto tell = [&](Payload::Kind kind, Bytes text, std::string remark) {
        context.report.payloads.push_back({.at = data.origin,
                                           .side = data.side,
                                           .kind = kind,
                                           .shown = {text.begin(), text.end()},
                                           .remark = std::move(remark),
                                           .charset = charset});
    };
    if (message.is_output() && !shown.empty()) tell(Payload::Kind::Output, shown, "");
    if (message.is_input() && (!shown.empty() || !vt::is_event(message))) {
        tell(Payload::Kind::Input, shown, "");
    }
    if (vt::is_event(message)) tell(Payload::Kind::Event, {}, vt::summary(message));
}

}  // namespace

VtSession::VtSession(const CircuitInfo& circuit)
    : reassemblers_{{vt_pdus, circuit.start == Start::Call}, {vt_pdus, circuit.start == Start::Call}},
      unsure_(circuit.start != Start::Call) {}

std::string VtSession::data(Context& context, CircuitInfo& circuit, const Data& data) {
    if (abandoned_) return {};
    std::string summary;
    bool any = false;
    reassemblers_[data.side].feed(
        data.bytes, confirmed_,
        [&](Bytes bytes) {
            any = true;
            if (!abandoned_) add_part(summary, "; ", message(context, circuit, data, bytes));
        },
        [&](Malformed error, Bytes where) {
            // IANA gave these ports to other products.
            abandoned_ = !confirmed_ && !context.ports.is_forced(circuit.called_port());
            unsure_ = true;
            if (!abandoned_) context.malformed(protocols::vt, error, where, data.captured);
        });
    if (abandoned_) circuit.service = &services::unknown;
    if (!any && reassemblers_[data.side].is_waiting()) {
        context.summarize(protocols::vt, [] { return "Part of a message"; });
    }
    return summary;
}

void VtSession::gap(Context& /*context*/, CircuitInfo& /*circuit*/, const Gap& gap) {
    reassemblers_[gap.side].gap(gap.length);
    unsure_ = true;
}

void VtSession::remember(const vt::Message& message, const Data& data) {
    if (message.echo == vt::Echo::Off || message.echo == vt::Echo::On) {
        echo_off_ = message.echo == vt::Echo::Off;
        next_echo_.reset();
        unsure_ = false;
    } else if (message.echo) {
        next_echo_ = message.echo;
    }
    if (const std::string text = message.is_output() ? logon::visible_text(message.text) : "";
        !text.empty()) {
        prompted_for_password_ = logon::asks_for_password(message.text);
        // MPE's own prompt asks for a command.
        if (text == ":" || text.ends_with("\n:")) unsure_ = false;
    }
    unsure_ |= message.may_start_silent;
    Request request{message.number, data.origin};
    if (message.reads()) {
        const bool off = next_echo_ ? next_echo_ == vt::Echo::OffOnce : echo_off_;
        request.hidden = off || prompted_for_password_
                             ? Hidden::Yes
                             : (unsure_ && !next_echo_ ? Hidden::Possibly : Hidden::No);
        next_echo_.reset();
        prompted_for_password_ = false;
    }
    std::vector<Request>& requests = requests_[data.side];
    if (requests.size() == remembered_requests) requests.erase(requests.begin());
    requests.push_back(request);
}

std::optional<VtSession::Request> VtSession::take_request(Side asker, std::uint16_t number) {
    std::vector<Request>& requests = requests_[asker];
    const auto found = std::find_if(requests.rbegin(), requests.rend(),
                                    [&](const Request& each) { return each.number == number; });
    if (found == requests.rend()) return std::nullopt;
    const Request request = *found;
    requests.erase(std::prev(found.base()));
    return request;
}

std::string VtSession::message(Context& context, CircuitInfo& circuit, const Data& data, Bytes bytes) {
    const vt::Message message = *vt::parse(bytes);
    confirmed_ = true;
    circuit.identify(services::vt, Evidence::Decoded);
    const auto request = message.response ? take_request(other(data.side), message.number) : std::nullopt;
    if (!message.response) remember(message, data);

    const Charset charset = context.charset_of(circuit);
    // Without its request, nothing says that the echo was on.
    const Secrets secrets =
        find_typed_secrets(context, circuit, data, message, message.is_input() ? continued_ : Bytes{},
                           request ? request->hidden : Hidden::Possibly);
    if (message.is_input()) {
        append(continued_, message.text);
        if (!chars_of(continued_).ends_with('&') || continued_.size() > logon::longest) continued_.clear();
    }
    const Buffer shown = context.settings.masking.apply(message.text, secrets);

    if (context.fields != nullptr) {
        const Answered answered{request ? request->sent.frame : 0,
                                context.timebase.between(request ? request->sent : data.origin, data.origin)};
        vt::describe(message, printable(shown, charset), request ? &answered : nullptr, *context.fields);
    }
    std::string text;
    if (context.summary != nullptr || context.settings.calls == CallScope::All ||
        context.settings.followed == circuit.id) {
        text = vt::summary(message) + (shown.empty() ? "" : " " + quoted(shown, preview_length, charset));
        if (context.summary != nullptr) context.summary->begin_message();
        context.summarize(protocols::vt, [&] { return text; });
    }
    if (!message.defect.empty()) context.malformed(protocols::vt, {message.defect}, bytes, data.captured);
    if (!message.response && context.settings.measures) {
        context.report.measures.of_circuits.push_back(
            {Metric::Request, circuit.id, data.side, data.origin, 1});
    }

    if (context.settings.followed == circuit.id) add_dialogue(context, data, message, shown, charset);
    return text;
}

namespace services {

constexpr auto vt_ports = std::to_array<PortRange>({{vt::message_port}, {vt::stream_port}});
extern const ServiceInfo vt{
    .name = "nsvt",
    .protocol = &protocols::vt,
    .tcp_ports = vt_ports,
    .make = make_consumer<VtSession>,
    .traits = {
        .has_signature = true, .counts_requests = true, .is_terminal = true, .reports_dialogue = true}};

}  // namespace services
}  // namespace nsscope
