#include "dissectors/circuit/activity.hpp"

#include <fmt/format.h>

#include "dissectors/model/eviction.hpp"

namespace nsscope {
namespace {

// Busy means so many packets a period on average, and some in each of so many periods in a row.
constexpr std::uint64_t busy_packets = 5;
constexpr std::uint32_t busy_periods = 5;
constexpr std::uint32_t quiet_periods = 2;
/// With fewer packets in a period, chance alone moves a rate by half.
constexpr std::uint64_t steady_packets = 30;

std::uint64_t a_minute(const Context& context, std::uint64_t packets) {
    return packets * 60 / static_cast<std::uint64_t>(context.settings.rates.period.count());
}

}  // namespace

void Activity::add_service(Context& context, const CircuitInfo& circuit) {
    const WatchKey key = service_key(circuit);
    if (count(context, key)) return;
    enrol(context, key,
          {.name = service_label(context, circuit), .host = host_key(circuit.ends[Side::Called])});
}

void Activity::enrol(Context& context, WatchKey key, Sender sender) {
    // A scan must not push out those that are worth watching.
    const auto worth = [](const Sender& each) {
        return each.last.frame | FrameNumber{each.active >= busy_periods ? 1U : 0U} << 62U;
    };
    if (forget_oldest(senders_, limits::senders, worth)) context.note(Weird::SenderLimit);
    sender.packets = 1;
    sender.last = context.now;
    senders_.emplace(key, std::move(sender));
}

void Activity::end_periods(Context& context) {
    const Duration period = context.settings.rates.period;
    const Duration now = context.report.elapsed;
    if (period_end_ == Duration{}) period_end_ = period;
    // A long hole in the whole capture says nothing of any one sender.
    if (now - period_end_ >= std::max(Timebase::doubtful_silence - period, period)) {
        erase_if(senders_, [](const auto& entry) { return !entry.second.told_quiet; });
        period_end_ = now + period;
    }
    for (; period_end_ <= now; period_end_ += period) end_period(context);
}

void Activity::end_period(Context& context) {
    const std::size_t earlier = context.report.findings.size();
    for (auto& [key, sender] : senders_) {
        if (const auto host = sender.host ? senders_.find(*sender.host) : senders_.end();
            host != senders_.end())
            host->second.serves = true;
        if (sender.packets == 0) {
            ++sender.silent;
            continue;
        }
        if (std::exchange(sender.silent, 0) > 0) {
            sender.active = sender.steady = 0;
            sender.average = {};
        }
        ++sender.active;
        check_pace(context, key, sender);
    }
    for (auto& [key, sender] : senders_) {
        if (!has_gone_quiet(sender)) continue;
        sender.told_quiet = true;
        context.find(quiet_finding(context, key, sender));
    }
    erase_if(senders_, [](const auto& entry) {
        return entry.second.silent > quiet_periods && !entry.second.told_quiet;
    });
    // The table's order differs from run to run.
    std::vector<Finding>& findings = context.report.findings;
    std::sort(findings.begin() + static_cast<std::ptrdiff_t>(earlier), findings.end(),
              [](const Finding& left, const Finding& right) { return left.subject < right.subject; });
}

void Activity::check_pace(Context& context, WatchKey key, Sender& sender) {
    const std::uint64_t packets = std::exchange(sender.packets, 0);
    const std::uint64_t usual = sender.average.value();
    if (!sender.average.add(packets, context.settings.rates.threshold)) {
        ++sender.steady;
        if (std::exchange(sender.told_rate, false)) context.note_sign(Sign::Kind::Steady, key);
        return;
    }
    // Traffic that comes in bursts has no pace to change.
    if (std::exchange(sender.steady, 0) < busy_periods || sender.host ||
        std::max(usual, packets) < steady_packets)
        return;
    sender.told_rate = true;
    context.find(
        {.fault = &faults::rate_changed,
         .at = sender.last,
         .text = fmt::format("{} sent {} a minute in the last period, against its average of {}.",
                             context.directory.label(sender.name),
                             counted(a_minute(context, packets), "packet"), a_minute(context, usual)),
         .subject = sender.name,
         .cleared_by = Sign{Sign::Kind::Steady, key}});
}

bool Activity::has_gone_quiet(const Sender& sender) const {
    if (sender.silent != quiet_periods || sender.active < busy_periods ||
        sender.average.value() < busy_packets)
        return false;
    // Where the whole host is silent, that is the finding.
    const auto host = sender.host ? senders_.find(*sender.host) : senders_.end();
    return host == senders_.end() || host->second.silent < quiet_periods;
}

Finding Activity::quiet_finding(const Context& context, WatchKey key, const Sender& sender) {
    const std::string name =
        sender.host ? "The service at " + sender.name : context.directory.label(sender.name);
    return {.fault = sender.host ? &faults::service_quiet : &faults::host_quiet,
            .at = sender.last,
            .text = fmt::format("{} was sending {} a minute, and has sent nothing for {}.", name,
                                counted(a_minute(context, sender.average.value()), "packet"),
                                span_text(context.settings.rates.period * quiet_periods)),
            // People switch their own machines off.
            .own_severity = sender.host || sender.serves ? Severity::Warning : Severity::Note,
            .subject = sender.name,
            .cleared_by = Sign{Sign::Kind::Heard, key}};
}

}  // namespace nsscope
