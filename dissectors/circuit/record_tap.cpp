#include "dissectors/circuit/record_tap.hpp"

#include "dissectors/records/views.hpp"

namespace nsscope {
namespace {

using records::Cut;
using records::Cutter;

/// Reports the records that `work(sink)` gets from the cutter, and returns them in a line.
template <typename Work>
std::string report_cuts(Context& context, const CircuitInfo& circuit, const Data& data, const Cutter& cutter,
                        Work work) {
    if (!cutter.has_rules()) return {};
    const std::size_t held = cutter.held();
    const bool wanted =
        !data.provisional && (context.settings.records || context.settings.followed == circuit.id);
    std::size_t count = 0;
    std::string summary;
    work([&](const Cut& cut) {
        records::Record record = cut.record(data.origin, circuit.id, data.side, context.charset_of(circuit),
                                            context.settings.masking);
        if (count == 0 && context.settings.calls != CallScope::None) summary = summary_of(record);
        if (context.fields != nullptr && count < limits::described_records)
            describe(record, cut.bytes, *context.fields);
        if (wanted) context.report.records.push_back(std::move(record));
        ++count;
    });
    context.counters.held.change(held, cutter.held());
    return count > 1 ? summary + " and " + std::to_string(count - 1) + " more" : summary;
}

}  // namespace

RecordTap::Stream* RecordTap::stream_from(const Context& context, const CircuitInfo& circuit, Side side) {
    const records::Plan* plan = context.settings.plan.get();
    if (plan == nullptr || circuit.traced || circuit.traits().reads_calls || circuit.traits().is_carrier)
        return nullptr;
    if (streams_.empty()) {
        for (const Side each : {Side::Caller, Side::Called}) {
            streams_.push_back(
                {{*plan, circuit, each, context.charset_of(circuit)}, plan->has_secrets(circuit, each)});
        }
    }
    return &streams_[code_of(side)];
}

void RecordTap::read(Context& context, const CircuitInfo& circuit, Delivery& delivery) {
    const Data& data = delivery.data;
    Stream* stream = stream_from(context, circuit, data.side);
    if (stream == nullptr || data.bytes.empty()) return;
    if (Stream& peer = streams_[code_of(other(data.side))]; peer.cutter.is_unmarked()) {
        report_cuts(context, circuit, {.side = other(data.side), .origin = peer.last}, peer.cutter,
                    [&](const Cutter::Sink& sink) { peer.cutter.end_turn(sink); });
    }
    if (!stream->cutter.has_rules()) return;
    stream->last = data.origin;
    Cutter& cutter = stream->cutter;
    std::string summary = report_cuts(context, circuit, data, cutter, [&](const Cutter::Sink& sink) {
        cutter.data(data, sink);
        if (cutter.held() > 0 && context.counters.held.is_over_limit()) cutter.drop(sink);
    });
    if (!summary.empty()) delivery.summary = std::move(summary);
    if (delivery.summary.empty())
        delivery.summary = cutter.has_layouts() ? "part of a record" : "part of a message";
    // A segment may hold any part of a record.
    if (!stream->has_secrets) return;
    delivery.withhold(context, "its record has a password");
    context.note_secret(circuit);
}

void RecordTap::gap(Context& context, const CircuitInfo& circuit, const Gap& gap) {
    Stream* stream = stream_from(context, circuit, gap.side);
    if (stream == nullptr) return;
    report_cuts(context, circuit, {.side = gap.side, .origin = gap.origin}, stream->cutter,
                [&](const Cutter::Sink& sink) { stream->cutter.gap(gap.length, sink); });
}

void RecordTap::finish(Context& context, const CircuitInfo& circuit) {
    Side side = Side::Caller;
    for (Stream& stream : std::exchange(streams_, std::vector<Stream>())) {
        report_cuts(context, circuit, {.side = std::exchange(side, Side::Called), .origin = stream.last},
                    stream.cutter, [&](const Cutter::Sink& sink) { stream.cutter.finish(sink); });
    }
}

void RecordTap::describe_early(Context& context, const CircuitInfo& circuit, const Data& data) {
    Delivery delivery{data};
    RecordTap().data(context, circuit, delivery);
}

}  // namespace nsscope
