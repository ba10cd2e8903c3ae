#include "dissectors/circuit/circuit.hpp"

namespace nsscope {
namespace {

constexpr std::size_t searched_for_logon = 512;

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

Secrecy secrets_by(const ConsumerBox& consumer, const Data& data) {
    return consumer ? consumer->secrets_in(data) : Secrecy{};
}

}  // namespace

Circuit::Circuit(Context& context, CircuitInfo info) : info_(std::move(info)) {
    info_.id = context.counters.circuits++;
    info_.last = info_.first;
}

void Circuit::identify(const ServiceInfo& service, Evidence evidence) {
    if (&service != info_.service) try_service(service);
    info_.identify(service, evidence);
}

void Circuit::try_service(const ServiceInfo& service) {
    consumer_ = service.make != nullptr ? service.make(info_) : ConsumerBox();
    only_describes_ = service.traits.only_describes;
}

void Circuit::name_end(Side side, std::string id) {
    if (info_.ends[side].id == id) return;
    info_.ends[side].id = std::move(id);
    for_each_tap([](auto& tap) { tap.ends_changed(); });
}

void Circuit::swap_sides(Context& context) {
    // What the service has understood so far has its sides the wrong way round.
    if (consumer_) consumer_->closed(context, info_, {.origin = context.now});
    consumer_ = {};
    info_.identify(services::unknown, Evidence::Inferred);
    account(context);
    std::swap(info_.ends.first, info_.ends.second);
    std::swap(info_.bytes.first, info_.bytes.second);
    info_.route = info_.route.reversed();
    for_each_tap([](auto& tap) { tap.ends_changed(); });
}

void Circuit::complete_call(const CircuitInfo& call) {
    info_.ends = call.ends;
    info_.socket_address = call.socket_address;
    for_each_tap([](auto& tap) { tap.ends_changed(); });
}

const ServiceInfo* Circuit::sniff(const Context& context, const Data& data) const {
    const bool is_settled = info_.service->sniff != nullptr || info_.traits().is_carrier || info_.traced;
    return is_settled || data.late ? nullptr : context.dissectors.sniff(data.bytes);
}

void Circuit::account(Context& context) {
    const std::size_t held = consumer_ ? consumer_->held() : 0;
    context.counters.held.change(std::exchange(held_, held), held);
    if (const bool has_terminal = consumer_ && consumer_->has_terminal();
        std::exchange(has_terminal_, has_terminal) != has_terminal) {
        has_terminal ? ++context.counters.terminals : --context.counters.terminals;
    }
}

void Circuit::data(Context& context, const Data& data) {
    info_.bytes[data.side] += data.bytes.size();
    if (!info_.first_to_speak) info_.first_to_speak = data.side;
    if (const ServiceInfo* found = sniff(context, data)) try_service(*found);

    Delivery delivery{data};
    // A logon comes early, and to search all data for findings would be slow.
    const bool may_log_on = context.settings.findings &&
                            info_.bytes[data.side] - data.bytes.size() < searched_for_logon &&
                            info_.is_application();
    std::size_t shown = context.settings.finds_secrets ? SIZE_MAX : (may_log_on ? searched_for_logon : 0);
    for_each_tap([&](const auto& tap) { shown = std::max(shown, tap.bytes_shown(context, info_)); });
    if (shown > 0) masker_.mask(context, info_, delivery, secrets_by(consumer_, data), shown);
    if (delivery.has_secret) context.note_secret(info_);
    if (may_log_on && delivery.has_logon)
        report_cleartext_password(context, info_, data.origin, data.side, "an MPE password or lockword");
    if (shown > 0 || context.settings.replayed) masker_.remember(data);

    if (consumer_ && !data.late && (!only_describes_ || context.fields != nullptr)) {
        if (std::string summary = consumer_->data(context, info_, delivery.data); !summary.empty()) {
            delivery.summary = std::move(summary);
        }
        account(context);
    }
    if (info_.traits().reports_dialogue) {
        delivery.masked = consumer_ ? consumer_->take_shown() : Buffer();
        delivery.data.shown = delivery.masked;
    }
    for_each_tap([&](auto& tap) { tap.data(context, info_, delivery); });
}

void Circuit::gap(Context& context, const Gap& gap) {
    info_.missing_bytes += gap.length.value_or(0);
    info_.missing_unknown |= !gap.length;
    // The taps hear first, so that a loss is told before what it causes inside a tunnel.
    for_each_tap([&](auto& tap) { tap.gap(context, info_, gap); });
    if (consumer_) consumer_->gap(context, info_, gap);
    account(context);
}

void Circuit::signal(Context& context, const Signal& signal) {
    for_each_tap([&](auto& tap) { tap.signal(context, info_, signal); });
}

void Circuit::resend(Context& context, Side side) {
    for_each_tap([&](auto& tap) { tap.resend(context, info_, side); });
}

void Circuit::close(Context& context, const Closing& closing) {
    if (std::exchange(closed_, true)) return;
    info_.ending = ending_of(closing.kind);
    info_.reset_by_choice = info_.transport == Transport::Tcp && closing.kind == Closing::Kind::Aborted &&
                            !closing.retries_exhausted;
    if (consumer_) consumer_->closed(context, info_, closing);
    account(context);
    for_each_tap([&](auto& tap) { tap.closed(context, info_, closing); });
}

void Circuit::finish(Context& context) {
    finished_ = true;
    info_.duration = context.timebase.between(info_.first, info_.last);
    info_.first = context.timebase.likely(info_.first);
    info_.last = context.timebase.likely(info_.last);
    for_each_tap([&](auto& tap) { tap.finish(context, info_); });
    consumer_ = {};
    account(context);
    masker_ = {};
    for (const Side side : {Side::Caller, Side::Called})
        info_.ends[side].name = context.directory.name_of(info_.ends[side]);
    context.report.finished.push_back(info_);
}

void Circuit::announce(Context& context, const Data& data) const {
    if (sniff(context, data) != nullptr) return;
    if (info_.traits().describes_out_of_turn &&
        (context.fields != nullptr || context.standard_fields != nullptr || context.summary != nullptr)) {
        describe_early(context, data);
    }
    Delivery delivery{data};
    if (info_.transport == Transport::Tcp) {
        // None of it is shown, since what comes before it may be the start of a logon.
        delivery.summary = "out of order";
    } else {
        masker_.mask(context, info_, delivery, secrets_by(consumer_, data));
    }
    for_each_tap([&](const auto& tap) { tap.announce_data(context, info_, delivery); });
}

void Circuit::announce(Context& context, const Signal& signal) const {
    for_each_tap([&](const auto& tap) { tap.announce_signal(context, info_, signal); });
}

void Circuit::announce(Context& context, const Closing& closing) const {
    for_each_tap([&](const auto& tap) { tap.announce_closing(context, info_, closing); });
}

void Circuit::describe_early(Context& context, const Data& data) const {
    CircuitInfo scratch = info_;
    const ServiceInfo* found = sniff(context, data);
    const ConsumerBox copy = found != nullptr ? found->make(scratch) : consumer_;
    Delivery delivery{data};
    delivery.data.provisional = true;
    masker_.mask(context, info_, delivery, secrets_by(copy, data));
    if (copy) copy->data(context, scratch, delivery.data);
    for_each_tap([&](const auto& tap) { tap.describe_early(context, scratch, delivery.data); });
}

}  // namespace nsscope
