#include "dissectors/services/reference_session.hpp"

#include <fmt/format.h>

#include "dissectors/circuit/silence_tap.hpp"

#include "dissectors/model/eviction.hpp"
#include "dissectors/services/rpm_guess.hpp"

namespace nsscope {
namespace {

using reference::Operation;
using reference::Parameter;

constexpr PduFormat reference_pdus{
    reference::header_size, reference::frame_length, reference::header_size,
    [](Bytes bytes) { return static_cast<bool>(reference::frame_length(bytes)); }};

constexpr ServiceInfo reference_service(std::string_view name) {
    return {.name = name,
            .sniff = reference::could_start_frame,
            .make = make_consumer<ReferenceSession>,
            .traits = {.may_use_netipc = name == "rpm",
                       .has_calls = true,
                       .reads_calls = true,
                       .counts_requests = true}};
}
constexpr ServiceInfo reference_rpm = reference_service("rpm");

const ProtocolInfo& protocol_of(Operation operation) {
    constexpr std::array by_service{&protocols::reference, &protocols::rpm, &protocols::ptop, &protocols::rfa,
                                    &protocols::dexec};
    const std::size_t service = code_of(reference::service_of(operation));
    return *by_service.at(service < by_service.size() ? service : 0);
}

std::string title_of(Operation operation) {
    const reference::OperationInfo* info = reference::find(operation);
    return info != nullptr ? info->title() : fmt::format("operation {:#06x}", code_of(operation));
}

std::string spaced(std::initializer_list<std::string_view> parts) {
    std::string text;
    for (const std::string_view part : parts) add_part(text, " ", part);
    return text;
}

/// The ladder draws a request and its reply as they come, where a table joins them in one row.
bool is_ladder(const Context& context) { return context.settings.calls == CallScope::Followed; }

void report_row(Context& context, Call call, bool provisional) {
    // A bisync message is final only at its acknowledgment, which is no place to announce its row.
    if (!context.wants_row(call) || (provisional && call.at.frame != context.report.at.frame)) return;
    (provisional ? context.report.pending_calls : context.report.calls).push_back(std::move(call));
}

std::optional<std::uint32_t> data_length(const reference::Message& message) {
    return message.has(Parameter::Data)
               ? std::optional(static_cast<std::uint32_t>(message.bytes(Parameter::Data).size()))
               : std::nullopt;
}

Buffer descriptor_in(const reference::Message& message) {
    const Bytes bytes = slice(message.bytes(Parameter::Descriptor), 0, 16);
    return {bytes.begin(), bytes.end()};
}

std::string age_of(const Context& context, const RpmChildren::Child& child, Stamp now) {
    return seconds_text(context.timebase.between(child.created, now), 3) + " s";
}

bool may_have_secret(Operation operation) {
    const reference::OperationInfo* info = reference::find(operation);
    const auto any_in = [](const std::vector<Parameter>& list) {
        return std::any_of(list.begin(), list.end(), [](Parameter each) {
            return reference::find(each)->form == reference::Form::Secret;
        });
    };
    return info == nullptr || any_in(info->request) || any_in(info->reply);
}

}  // namespace

namespace services {
extern const ServiceInfo reference = reference_service("ds");
}

ReferenceSession::ReferenceSession(CircuitInfo& circuit)
    : senders_{{{reference_pdus, false}}, {{reference_pdus, false}}} {
    circuit.identify(circuit.service == &services::rpm ? reference_rpm : services::reference,
                     Evidence::Reference);
}

std::string ReferenceSession::data(Context& context, CircuitInfo& circuit, const Data& data) {
    PduReassembler& reassembler = senders_[data.side].reassembler;
    bool any = false;
    std::string summary;
    reassembler.feed(
        data.bytes, true,
        [&](Bytes bytes) {
            any = true;
            const reference::Frame frame = *reference::parse_frame(bytes);
            const std::string text = take_frame(context, circuit, data, frame);
            if (text.empty()) return;
            add_part(summary, "; ", text);
            if (context.summary != nullptr) context.summary->begin_message();
            context.summarize(protocol_of(frame.operation), [&] { return "reference: " + text; });
        },
        [&](Malformed error, Bytes where) {
            lossy_ = true;
            context.malformed(protocols::reference, error, where, data.captured);
        });
    if (!any && reassembler.is_waiting())
        context.summarize(protocols::reference, [] { return "reference: part of a message"; });
    if (closed_) abandon_all(context, circuit, false);
    return summary;
}

Secrecy ReferenceSession::secrets_in(const Data& data) const {
    // The secrets of a frame that starts in the data are found on every circuit.
    return {.withheld = continues_secret(data) ? "its message may have a password" : ""};
}

bool ReferenceSession::continues_secret(const Data& data) const {
    const Sender& sender = senders_[data.side];
    if (data.late || !sender.reassembler.knows_its_place()) return !reference::could_start_frame(data.bytes);
    if (sender.continued && may_have_secret(*sender.continued)) return true;
    const Bytes begun = sender.reassembler.pending();
    return !begun.empty() &&
           (begun.size() < reference::header_size || may_have_secret(reference::operation_in(begun)));
}

std::size_t ReferenceSession::held() const {
    constexpr std::size_t file_weight = 160;
    constexpr std::size_t request_weight = 1500;
    const auto of = [](const Sender& sender) {
        return sender.reassembler.held() + sender.body.capacity() + sender.files.size() * file_weight +
               sender.requests.size() * request_weight;
    };
    return of(senders_.first) + of(senders_.second);
}

std::string ReferenceSession::hold_part(Context& context, Sender& sender, const reference::Frame& frame) {
    sender.broken |= context.counters.held.is_over_limit();
    if (!sender.broken) append(sender.body, frame.body);
    if (context.fields != nullptr) reference::describe(frame, nullptr, *context.fields);
    return title_of(frame.operation) + (frame.reply ? " reply" : "") + ", to be continued";
}

std::string ReferenceSession::take_frame(Context& context, CircuitInfo& circuit, const Data& data,
                                         const reference::Frame& frame) {
    Sender& sender = senders_[data.side];
    sender.broken |= sender.body.size() + frame.body.size() > reference::largest_body;
    sender.continued = frame.continued ? std::optional(frame.operation) : std::nullopt;
    if (frame.continued) return hold_part(context, sender, frame);
    Buffer joined = std::exchange(sender.body, Buffer());
    if (!joined.empty()) append(joined, frame.body);
    const Bytes body = joined.empty() ? frame.body : joined;
    const auto message = std::exchange(sender.broken, false)
                             ? Malformed{"a message is too long, or lacks a part"}
                             : reference::parse(frame, body);
    std::optional<Request> request = frame.reply ? pop_request(other(data.side), frame) : std::nullopt;
    const Answered answered{request ? request->call.at.frame : 0,
                            context.timebase.between(request ? request->call.at : data.origin, data.origin)};
    if (context.fields != nullptr) reference::describe(frame, request ? &answered : nullptr, *context.fields);
    if (!message) {
        lossy_ = true;
        if (request && !data.provisional) abandon(context, circuit, std::move(*request), false);
        context.malformed(protocols::reference, message.error(), frame.whole, data.captured);
        return {};
    }
    const bool is_rpm = reference::service_of(frame.operation) == reference::Service::Rpm ||
                        message->text(Parameter::Offers) == "RPM";
    circuit.service = is_rpm ? &reference_rpm : &services::reference;

    const Arrival arrival{context, circuit, data, *message};
    const std::string subject = request ? request->subject : subject_of(arrival);
    if (context.fields != nullptr) {
        const bool of_file = reference::service_of(frame.operation) == reference::Service::Rfa;
        reference::describe(*message, body, of_file ? subject : "", context.settings.masking,
                            *context.fields);
    }
    if (frame.operation == Operation::ChildEnded) return take_end_of_child(arrival);
    return frame.reply ? take_reply(arrival, std::move(request)) : take_request(arrival, subject);
}

std::string ReferenceSession::subject_of(const Arrival& arrival) const {
    const reference::Message& message = arrival.message;
    for (const Parameter name : {Parameter::File, Parameter::Program}) {
        if (message.has(name)) return printable(slice(message.bytes(name), 0, 40));
    }
    const auto& files = senders_[arrival.data.side].files;
    if (const auto file = files.find(message.get(Parameter::Handle)); file != files.end() && !message.reply) {
        return file->second;
    }
    const auto& children = arrival.context.tables.get<RpmChildren>().by_descriptor;
    const auto child = children.find(descriptor_in(message));
    return child != children.end() ? child->second.program : "";
}

std::optional<ReferenceSession::Request> ReferenceSession::pop_request(Side asker,
                                                                       const reference::Frame& reply) {
    std::vector<Request>& requests = senders_[asker].requests;
    const auto found = std::find_if(requests.begin(), requests.end(), [&](const Request& each) {
        return each.number == reply.number && each.operation == reply.operation;
    });
    if (found == requests.end()) return std::nullopt;
    Request request = std::move(*found);
    requests.erase(found);
    if (requests.size() + 8 < requests.capacity() / 4) requests.shrink_to_fit();
    return request;
}

std::string ReferenceSession::take_request(const Arrival& arrival, const std::string& subject) {
    const auto& [context, circuit, data, message] = arrival;
    const reference::OperationInfo* info = reference::find(message.operation);
    std::string named;
    if (message.has(Parameter::Handle)) {
        named = subject.empty() ? fmt::format("handle={}", message.get(Parameter::Handle))
                                : "file=\"" + subject + '"';
    }
    if (message.has(Parameter::Descriptor) && !subject.empty()) named = "program=\"" + subject + '"';
    const std::string parameters =
        spaced({named, reference::parameters_text(message, context.settings.masking)});
    Call call{.at = data.origin,
              .circuit = circuit.id,
              .side = data.side,
              .intrinsic = info != nullptr ? info->intrinsic : Intrinsic::Unknown,
              .length = data_length(message),
              .evidence = Evidence::Reference,
              .detail = spaced(
                  {info != nullptr ? std::string(info->variant) : title_of(message.operation), parameters})};
    if (!reference::is_notice(message.operation) || is_ladder(context)) {
        report_row(context, call, data.provisional || !is_ladder(context));
    }
    if (!reference::is_notice(message.operation) && !data.provisional) {
        if (context.settings.measures) {
            context.report.measures.of_circuits.push_back(
                {Metric::Request, circuit.id, data.side, data.origin, 1});
        }
        std::vector<Request>& requests = senders_[data.side].requests;
        if (!requests.empty() &&
            (requests.size() == limits::service_requests || context.counters.held.is_over_limit())) {
            context.note(Weird::RequestLimit, limits::service_requests);
            abandon(context, circuit, std::move(requests.front()), false);
            requests.erase(requests.begin());
        }
        requests.push_back({message.number, message.operation, std::move(call), subject,
                            message.get(Parameter::Handle), message.has(reference::CreateFlag::Dependent)});
    }
    if (message.has(Parameter::Password) && !data.provisional && context.settings.findings) {
        const std::string from = node_label(context, circuit, data.side);
        const std::string to = node_label(context, circuit, other(data.side));
        context.find({.fault = &faults::cleartext_password,
                      .at = data.origin,
                      .text = fmt::format("{} sent a logon with its password to {} in clear text.", from, to),
                      .circuit = circuit.id});
    }
    return spaced({title_of(message.operation), parameters});
}

void ReferenceSession::remember(const Arrival& arrival, const Request& request) {
    auto& files = senders_[other(arrival.data.side)].files;
    if (request.operation == Operation::DClos) files.erase(request.handle);
    if (arrival.message.result().code != 0) return;
    if (arrival.message.has(Parameter::Handle)) {
        if (files.size() == limits::service_requests) files.erase(files.begin());
        files[arrival.message.get(Parameter::Handle)] = request.subject;
    }
    if (request.operation != Operation::RpmCreate) return;
    auto& children = arrival.context.tables.get<RpmChildren>().by_descriptor;
    if (children.size() == limits::names) {
        arrival.context.note(Weird::NameLimit);
        children.erase(
            oldest_in(children, [](const RpmChildren::Child& each) { return each.created.frame; }));
    }
    children[descriptor_in(arrival.message)] = {
        request.subject, arrival.data.origin,
        request.dependent ? std::optional(arrival.circuit.id) : std::nullopt};
}

std::string ReferenceSession::take_reply(const Arrival& arrival, std::optional<Request> request) {
    const auto& [context, circuit, data, message] = arrival;
    const reference::Result result = message.result();
    const std::string outputs = reference::parameters_text(message, context.settings.masking);
    const std::string delay =
        request ? "after " + seconds_text(context.timebase.between(request->call.at, data.origin), 6) + " s"
                : "to a request not seen";
    const std::string outcome = spaced({result.code != 0 ? result.text() : "ok", outputs, delay});
    const bool by_slave = result.service == reference::Service::Ptop &&
                          message.operation != Operation::PClose && !result.is_error();

    Call own{.at = data.origin,
             .circuit = circuit.id,
             .side = data.side,
             .length = data_length(message),
             .evidence = Evidence::Reference};
    if (by_slave) own.intrinsic = message.reject ? Intrinsic::Reject : Intrinsic::Accept;
    own.detail = spaced({by_slave ? "of" : "reply to", title_of(message.operation), outputs});
    own.service_result = by_slave && !is_ladder(context) ? reference::Result{result.service} : result;
    if (request && !data.provisional) {
        remember(arrival, *request);
        Call& call = request->call;
        call.service_result = result;
        if (!call.length) call.length = own.length;
        call.detail += (call.detail.empty() ? "-> " : " -> ") + outcome;
        if (!is_ladder(context)) report_row(context, call, false);
    }
    if (by_slave || !request || is_ladder(context)) report_row(context, own, data.provisional);

    if (result.is_error() && !data.provisional && context.settings.findings) {
        const std::string call =
            spaced({title_of(message.operation),
                    request && !request->subject.empty() ? "of " + request->subject : ""});
        const std::string what = fmt::format("{} answered {} with {}",
                                             node_label(context, circuit, data.side), call, result.text());
        // Programs read until they get this.
        const bool is_end = message.operation == Operation::DRead &&
                            reference::FileError{result.code} == reference::FileError::BeyondBounds;
        context.find(
            {.fault = &faults::service_error,
             .at = data.origin,
             .text = what +
                     (message.has(Parameter::Reason) ? ": " + quoted(message.bytes(Parameter::Reason), 200)
                                                     : "") +
                     ".",
             .own_severity = is_end ? Severity::Note : Severity::Error,
             .subject = what,
             .circuit = circuit.id});
    }
    return spaced({by_slave ? std::string(to_string(own.intrinsic)) + " of" : "Reply to",
                   title_of(message.operation), outcome});
}

std::string ReferenceSession::take_end_of_child(const Arrival& arrival) {
    const auto& [context, circuit, data, message] = arrival;
    auto& children = context.tables.get<RpmChildren>().by_descriptor;
    const auto child = children.find(descriptor_in(message));
    const std::int32_t signal = message.get(Parameter::Signal);
    const std::string how = signal != 0
                                ? fmt::format("was ended by signal {}", signal)
                                : fmt::format("ended with status {}", message.get(Parameter::ExitStatus));
    const std::string name = child != children.end() ? child->second.program : "";
    std::string text =
        spaced({"child", name, how,
                child != children.end() ? "after " + age_of(context, child->second, data.origin) : ""});
    report_row(context,
               {.at = data.origin,
                .circuit = circuit.id,
                .side = data.side,
                .evidence = Evidence::Reference,
                .detail = text},
               data.provisional);
    if (data.provisional) return text;
    // RPMKILL sends SIGKILL.
    if (signal != 0 && signal != 9) {
        context.find({.fault = &faults::child_aborted,
                      .at = data.origin,
                      .text = fmt::format("On {}, {}.", node_label(context, circuit, data.side), text),
                      .subject = name,
                      .circuit = circuit.id});
    }
    if (child != children.end()) children.erase(child);
    return text;
}

void ReferenceSession::abandon(Context& context, const CircuitInfo& circuit, Request request, bool failed) {
    if (failed) {
        context.find({.fault = &faults::request_unanswered,
                      .at = request.call.at,
                      .text = fmt::format("{} never answered {}, and the circuit ended.",
                                          node_label(context, circuit, other(request.call.side)),
                                          title_of(request.operation)),
                      .circuit = circuit.id});
    }
    request.call.detail = spaced({request.call.detail, "-> no reply seen"});
    if (!is_ladder(context)) report_row(context, std::move(request.call), false);
}

void ReferenceSession::gap(Context& /*context*/, CircuitInfo& /*circuit*/, const Gap& gap) {
    Sender& sender = senders_[gap.side];
    sender.reassembler.gap(gap.length);
    sender.body = Buffer();
    lossy_ = true;
}

void ReferenceSession::abandon_all(Context& context, const CircuitInfo& circuit, bool failed) {
    for (const Side side : {Side::Caller, Side::Called}) {
        for (Request& request : std::exchange(senders_[side].requests, std::vector<Request>())) {
            abandon(context, circuit, std::move(request), failed);
        }
    }
}

void ReferenceSession::closed(Context& context, CircuitInfo& circuit, const Closing& closing) {
    const bool seen = closing.kind != Closing::Kind::Unseen;
    closed_ = true;
    abandon_all(context, circuit, seen && !lossy_);
    if (!seen || circuit.service != &reference_rpm) return;
    std::erase_if(context.tables.get<RpmChildren>().by_descriptor, [&](const auto& entry) {
        if (entry.second.depends_on != circuit.id) return false;
        report_row(
            context,
            {.at = closing.origin,
             .circuit = circuit.id,
             .side = Side::Called,
             .detail = fmt::format("dependent child {} ends with its connection, after {}",
                                   entry.second.program, age_of(context, entry.second, closing.origin))},
            false);
        return true;
    });
}

}  // namespace nsscope
