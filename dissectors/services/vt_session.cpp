#include "dissectors/services/vt_session.hpp"

namespace nsscope {
namespace {

/// Most writes get no response, so requests must make way.
constexpr std::size_t remembered_requests = 32;

}  // namespace

VtSession::VtSession(const CircuitInfo& circuit)
    : reassemblers_{{vt_pdus, circuit.start == Start::Call}, {vt_pdus, circuit.start == Start::Call}},
      echoer_(circuit.start == Start::Call ? Echoer::Terminal : Echoer::Unknown) {}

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
            if (abandoned_) return;
            context.malformed(protocols::vt, error, where, data.captured);
            echoer_ = Echoer::Unknown;
            terminal_.lose(context, circuit, data.origin, data.side);
        });
    if (abandoned_) circuit.service = &services::unknown;
    if (!any && reassemblers_[data.side].is_waiting()) {
        context.summarize(protocols::vt, [] { return "Part of a message"; });
    }
    return summary;
}

void VtSession::gap(Context& context, CircuitInfo& circuit, const Gap& gap) {
    reassemblers_[gap.side].gap(gap.length);
    echoer_ = Echoer::Unknown;
    if (!abandoned_) terminal_.lose(context, circuit, gap.origin, gap.side);
}

void VtSession::remember(const vt::Message& message, const Data& data) {
    if (message.echo == vt::Echo::Off || message.echo == vt::Echo::On) {
        echoer_ = message.echo == vt::Echo::Off ? Echoer::Host : Echoer::Terminal;
        next_echo_.reset();
    } else if (message.echo) {
        next_echo_ = message.echo;
    }
    block_mode_ = message.block_mode.value_or(block_mode_);
    // MPE's own prompt asks for a command.
    const std::string_view text = message.is_output() ? chars_of(message.text) : "";
    if (echoer_ == Echoer::Unknown && (text == ":" || text.ends_with("\n:"))) echoer_ = Echoer::Terminal;
    Request request{message.number, data.origin};
    if (message.reads()) {
        request.read = vt::read_request_of(message);
        request.echoer =
            next_echo_ ? (next_echo_ == vt::Echo::OffOnce ? Echoer::Host : Echoer::Terminal) : echoer_;
        next_echo_.reset();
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

Buffer VtSession::pass_on(Context& context, const CircuitInfo& circuit, const Data& data,
                          const vt::Message& message) {
    using enum TerminalEvent::Kind;
    const auto tell = [&](TerminalEvent::Kind kind, Bytes bytes = {}) {
        return terminal_.take(context, circuit, {kind, data.origin, data.side, bytes});
    };
    if (vt::ends_failed_logon(message)) tell(LogonFailed);
    if (message.operation == vt::Operation::LogonInfo && !message.response)
        return tell(LoggedOn, message.text);
    if (!message.is_output()) return {message.text.begin(), message.text.end()};
    const vt::Spacing spacing = vt::spacing_of(message);
    if (!spacing.before.empty()) tell(Output, bytes_of(spacing.before));
    Buffer shown = message.text.empty() ? Buffer() : tell(Output, message.text);
    if (!spacing.after.empty()) tell(Output, bytes_of(spacing.after));
    if (message.reads()) tell(Read);
    return shown;
}

Buffer VtSession::pass_answer_on(Context& context, const CircuitInfo& circuit, const Data& data,
                                 const vt::Message& message, const Request& request) {
    using enum TerminalEvent::Kind;
    // It timed out or was aborted before anything was typed.
    if (message.text.empty() && vt::is_event(message)) return {};
    const bool by_count = message.text.size() == request.read.most_bytes;
    const TerminalEvent::Kind kind = by_count ? PartOfLine : (block_mode_ ? Block : Line);
    // Neither the echo nor the line feed after it crosses the network.
    Buffer shown = terminal_.take(
        context, circuit,
        {kind, data.origin, data.side, message.text, block_mode_ ? Echoer::Host : request.echoer});
    const bool was_block = block_mode_ || chars_of(message.text).ends_with('\x1e');
    if (!was_block && request.read.feeds_line && message.text.size() != 1 && !vt::is_event(message)) {
        terminal_.take(context, circuit,
                       {Output, data.origin, other(data.side), bytes_of(by_count ? "\r\n" : "\n")});
    }
    return shown;
}

std::string VtSession::message(Context& context, CircuitInfo& circuit, const Data& data, Bytes bytes) {
    const vt::Message message = *vt::parse(bytes);
    confirmed_ = true;
    circuit.identify(services::vt, Evidence::Decoded);
    const auto request = message.response ? take_request(other(data.side), message.number) : std::nullopt;
    if (!message.response) remember(message, data);

    const Charset charset = context.charset_of(circuit);
    const Buffer shown = message.is_input()
                             ? pass_answer_on(context, circuit, data, message, request.value_or(Request{}))
                             : pass_on(context, circuit, data, message);
    if (context.settings.followed == circuit.id && vt::is_event(message))
        terminal_.remark(context, circuit, data.origin, data.side, vt::summary(message));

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
