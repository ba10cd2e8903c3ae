#include "dissectors/circuit.hpp"

#include <fmt/format.h>

#include "decoder/logon.hpp"
#include "dissectors/calls.hpp"
#include "dissectors/records/reader.hpp"
#include "dissectors/reference_session.hpp"

namespace nsscope {
namespace {

Ending ending_of(Closing::Kind kind) {
    using enum Closing::Kind;
    switch (kind) {
        case Released: return Ending::Graceful;
        case Aborted:
        case CarrierLost: return Ending::Abort;
        case Cleared:
        case Restarted: return Ending::Cleared;
        case Refused: return Ending::Refused;
        case Withdrawn:
        case Unanswered:
        case Pending: return Ending::Unanswered;
        case Unseen: break;
    }
    return Ending::Open;
}

}  // namespace

Circuit::Circuit(Context& context, CircuitInfo info) : info_(std::move(info)) {
    info_.id = context.ledger.circuits++;
    info_.last = info_.first;
}

void Circuit::identify(Service service, Evidence evidence) {
    if (service != info_.service) try_service(service);
    info_.service = service;
    info_.evidence = evidence;
}

void Circuit::name_end(Side side, std::string id) {
    if (info_.ends[side].id == id) return;
    info_.ends[side].id = std::move(id);
    announced_.reset();
}

void Circuit::correct_start(Context& context, bool swap_sides) {
    info_.start = Start::Call;
    if (!swap_sides) return;
    // What the service has understood so far has its sides the wrong way round.
    if (consumer_) consumer_->closed(context, info_, {.origin = context.now});
    consumer_ = {};
    info_.service = Service::Unknown;
    info_.evidence = Evidence::Inferred;
    account(context);
    std::swap(info_.ends.first, info_.ends.second);
    std::swap(info_.bytes.first, info_.bytes.second);
    info_.route = info_.route.reversed();
    announced_.reset();
}

bool Circuit::shows_calls(const Context& context) const {
    if (info_.traced) return false;
    switch (context.settings.calls) {
        case CallScope::None: return false;
        case CallScope::Followed: return context.settings.followed == info_.id;
        case CallScope::WithEvidence: return info_.has_evidence_of_calls();
        case CallScope::All: break;
    }
    return !info_of(info_.service).is_carrier;
}

Buffer Circuit::mask(const Context& context, Data& data, std::size_t most) const {
    data.shown = slice(data.bytes, 0, most);
    const Charset charset = context.charset_of(info_);
    if (!logon::could_hold_password(data.shown, charset) &&
        !logon::could_hold_password(tails_[data.side], charset) &&
        !reference::could_hold_secret(data.shown) && !reference::could_hold_secret(tails_[data.side])) {
        return {};
    }
    Buffer shown = context.masked(tails_[data.side], data.shown, charset);
    data.shown = shown;
    return shown;
}

bool Circuit::starts_reference(const Data& data) const {
    return reference::could_start_frame(data.bytes) && !info_.is_reference() && !info_.traced && !data.late &&
           !info_of(info_.service).is_carrier;
}

void Circuit::account(Context& context) {
    const std::size_t held = consumer_ ? consumer_->held() : 0;
    context.ledger.held_bytes += held - std::exchange(held_, held);
}

bool Circuit::reads_records(const Context& context) {
    if (!context.settings.plan || info_.evidence == Evidence::Reference ||
        info_of(info_.service).is_carrier) {
        return false;
    }
    if (!records_) records_ = records::make_reader(context, info_);
    return true;
}

void Circuit::data(Context& context, Data data) {
    info_.bytes[data.side] += data.bytes.size();
    if (!info_.first_to_speak) info_.first_to_speak = data.side;
    if (starts_reference(data)) consumer_ = make_reference_session(info_);
    const bool followed = context.settings.followed == info_.id;
    const bool amid_secret = followed && consumer_ && consumer_->continues_secret(data);
    Buffer shown;
    const bool read =
        followed || (context.settings.previews && shows_calls(context)) || info_.service == Service::X29;
    if (read) {
        shown =
            mask(context, data, followed || info_.service == Service::X29 ? SIZE_MAX : preview_length + 1);
    }
    if (read || context.settings.replayed) {
        Buffer& tail = tails_[data.side];
        if (data.bytes.size() >= logon::longest) tail.clear();
        append(tail, data.bytes.last(std::min(data.bytes.size(), logon::longest)));
        tail.erase(tail.begin(),
                   tail.end() - static_cast<std::ptrdiff_t>(std::min(tail.size(), logon::longest)));
    }
    context.gist.clear();
    if (consumer_ && !data.late) {
        consumer_->data(context, info_, data);
        account(context);
    }
    if (reads_records(context)) records_->data(context, info_, data);
    if (context.settings.framing_hints && hints_[data.side].wants_more() && !data.late) {
        hints_[data.side].add(data.bytes, data.push);
    }
    if (context.settings.findings) watch_.data(context, info_, data);
    if (context.settings.measures) count_data(context, data);
    if (data.send_length > 0 && !info_.is_reference() && shows_calls(context)) {
        context.report.calls.push_back(call_behind(context, info_, data));
    }
    if (followed && !data.bytes.empty()) report_payload(context, data, amid_secret);
}

void Circuit::report_payload(Context& context, const Data& data, bool amid_secret) const {
    const bool framed = info_.service == Service::Vt;
    // A segment may hold any part of a record, so none of it is shown.
    const bool secret = !context.settings.show_secrets &&
                        (amid_secret || (records_ && context.settings.plan->has_secrets(info_, data.side)));
    std::string remark = info_.is_reference() ? "reference" : remark_on(info_, data);
    if (info_.is_reference()) add_part(remark, ": ", context.gist);
    if (secret) {
        add_part(remark, ", ",
                 amid_secret ? "not shown, since its message may have a password"
                             : "not shown, since its record has a password");
    }
    context.report.payloads.push_back(
        {data.origin,
         data.side,
         framed ? Payload::Kind::Framed : Payload::Kind::Data,
         {data.bytes.begin(), data.bytes.end()},
         framed || secret ? Buffer{} : Buffer(data.shown.begin(), data.shown.end()),
         {},
         std::move(remark),
         context.charset_of(info_),
         data.late});
    retell(context, data, data.bytes);
}

void Circuit::count_data(Context& context, const Data& data) {
    add_measure(context, {.metric = Metric::Payload,
                          .circuit = info_.id,
                          .side = data.side,
                          .at = info_.last,
                          .amount = data.bytes.size(),
                          .counts_requests = info_.is_reference()});

    // TCP does not even show where messages end.
    const bool turn =
        std::exchange(last_to_speak_, data.side) != data.side && info_.first_to_speak == data.side;
    if (turn && info_.transport != Transport::Tcp && !info_.is_reference()) {
        measure(context, Metric::Turn, data.side);
    }
}

void Circuit::add_measure(Context& context, const CircuitMeasure& measure) {
    // What rides in a carrier is counted instead of it.
    const bool of_tunnel =
        is_of_line(measure.metric) || measure.metric == Metric::Answer || measure.metric == Metric::Closed;
    if (info_of(info_.service).is_carrier && !(of_tunnel && info_.transport == Transport::Tcp)) return;
    if (std::exchange(announced_, context.ledger.listener) != context.ledger.listener) {
        context.report.measures.opened.push_back(info_);
    }
    context.report.measures.of_circuits.push_back(measure);
}

void Circuit::gap(Context& context, const Gap& gap) {
    info_.missing_bytes += gap.length.value_or(0);
    info_.missing_unknown |= !gap.length;
    if (context.settings.findings) watch_.gap(context, info_, gap);
    if (consumer_) consumer_->gap(context, info_, gap);
    account(context);
    if (reads_records(context)) records_->gap(context, info_, gap);
    hints_[gap.side].gap();
    retell(context, gap);
    if (context.settings.followed == info_.id) {
        context.report.payloads.push_back(
            {.at = gap.origin, .side = gap.side, .kind = Payload::Kind::Gap, .missing = gap.length});
    }
}

void Circuit::signal(Context& context, const Signal& signal) {
    retell(context, signal, signal.user_data);
    if (shows_calls(context)) context.report.calls.push_back(call_behind(context, info_, signal, released_));
    if (context.settings.findings) watch_.signal(context, info_, signal);
    if (signal.kind == Signal::Kind::Call) measure(context, Metric::Call, signal.side);
    if (signal.kind == Signal::Kind::Accept) measure(context, Metric::Answer, signal.side);
    released_ |= signal.kind == Signal::Kind::Release;
}

void Circuit::resend(Context& context, Side side) {
    measure(context, Metric::Retry, side);
    find(context, {.fault = Fault::Retransmissions, .at = context.now, .own_severity = Severity::Note}, side,
         [](const std::string& sender, const std::string& peer) {
             return fmt::format("{} had to send data to {} again.", sender, peer);
         });
}

void Circuit::close(Context& context, const Closing& closing) {
    if (std::exchange(closed_, true)) return;
    info_.ending = ending_of(closing.kind);
    retell(context, closing);
    if (consumer_) consumer_->closed(context, info_, closing);
    account(context);
    if (context.settings.findings) watch_.closed(context, info_, closing);
    if (context.settings.measures) {
        add_measure(context, {Metric::Closed, info_.id, closing.side, closing.origin, 0, closing.kind,
                              closing.reason});
    }
    if (!shows_calls(context)) return;
    if (auto call = call_behind(info_, closing)) context.report.calls.push_back(std::move(*call));
}

void Circuit::finish(Context& context) {
    finished_ = true;
    // Stragglers may follow the closing, so a record is unfinished only now.
    if (records_) records_->closed(context, info_, {});
    consumer_ = {};
    records_ = {};
    account(context);
    tails_ = {};
    for (const Side side : {Side::Caller, Side::Called}) {
        info_.ends[side].name = context.directory.name_of(info_.ends[side]);
        if (info_.transport == Transport::Tcp && info_.is_application()) {
            info_.framing[side] = hints_[side].suggestion();
        }
    }
    context.report.finished.push_back(info_);
}

void Circuit::foresee(Context& context, Data data) const {
    if (!shows_calls(context) || info_.is_reference() || starts_reference(data)) return;
    // What comes before a TCP segment that is out of order may be the start of a logon.
    const Buffer shown = info_.transport == Transport::Tcp ? Buffer{} : mask(context, data);
    context.gist = info_.transport == Transport::Tcp ? "out of order" : "";
    context.report.foreseen.push_back(call_behind(context, info_, data));
}

void Circuit::foresee(Context& context, const Signal& signal) const {
    if (shows_calls(context)) {
        context.report.foreseen.push_back(call_behind(context, info_, signal, released_));
    }
}

void Circuit::show(Context& context, Data data) const {
    CircuitInfo scratch = info_;
    const ConsumerBox copy = starts_reference(data) ? make_reference_session(scratch) : consumer_;
    const Buffer shown = mask(context, data);
    data.provisional = true;
    if (copy) copy->data(context, scratch, data);
    if (context.settings.plan && scratch.evidence != Evidence::Reference) {
        records::make_reader(context, scratch)->data(context, scratch, data);
    }
}

}  // namespace nsscope
