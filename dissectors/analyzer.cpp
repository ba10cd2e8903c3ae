#include "dissectors/analyzer.hpp"

#include "decoder/fields/field.hpp"
#include "dissectors/protocols.hpp"
#include "dissectors/results/conclusions.hpp"
#include "dissectors/table_list.hpp"

namespace nsscope {
namespace {

constexpr std::size_t usual_terminal_bytes = 16 * limits::kilobyte;

void describe_frame(const Frame& frame, Stamp now, Duration since_previous, FieldSink& sink) {
    const std::size_t hidden = std::min(pseudo_header_size(frame.link_type), frame.bytes.size());
    const Layer layer(sink, "frame", frame.bytes);
    layer.generate("frame.number", now.frame);
    if (frame.time) {
        layer.generate("frame.time", *frame.time);
        layer.generate("frame.time_epoch", *frame.time);
        layer.generate("frame.time_relative", now.time);
        layer.generate("frame.time_delta", since_previous);
    }
    layer.generate("frame.len", std::max<std::size_t>(frame.length, hidden) - hidden);
    layer.generate("frame.cap_len", frame.bytes.size() - hidden);
    layer.generate("frame.protocols", std::string_view());
}

void dissect_frame(Context& context, const Frame& frame, Path& path) {
    path.route.interface = frame.interface;
    path.direction = frame.direction;
    path.uncaptured = frame.length > frame.bytes.size() ? frame.length - frame.bytes.size() : 0;
    if (context.dissect(frame.link_type, path, frame.bytes) != Took::Nothing) return;
    context.note(Weird::UnsupportedLink, code_of(frame.link_type));
    context.summarize(protocols::frame, [] { return "Not decoded: unsupported link type"; });
    context.undecoded(frame.bytes);
}

void report_leap(Context& context, const Timebase::Leap& leap) {
    const bool wild = leap.kind == Timebase::Leap::Kind::WildFrame;
    const bool back = leap.size < Duration{};
    const std::string size = span_text(abs(leap.size));
    context.report.notes.push_back(
        {.weird = wild ? Weird::WildTime : Weird::ClockStep, .frame = leap.at.frame});
    context.find({.fault = &faults::clock_step,
                  .at = leap.at,
                  .text = wild ? "This frame's time lies " + size + (back ? " before" : " after") +
                                     " that of the frames around it."
                               : "The capture's clock stepped " + std::string(back ? "back" : "forward") +
                                     " by " + size + ".",
                  .subject = wild ? "wild" : ""});
}

void describe_conclusions(const Context& context, FieldSink* fields) {
    if (fields != nullptr) describe(context.report, *fields);
    if (context.summary == nullptr) return;
    Summary& summary = *context.summary;
    if (!context.directory.empty()) {
        summary.source_name = context.directory.name_of(summary.source);
        summary.destination_name = context.directory.name_of(summary.destination);
    }
    if (const std::string text = headline(context.report); !text.empty()) {
        const ProtocolInfo* protocol = summary.protocol();
        const bool only_carries =
            protocol == nullptr || protocol == &protocols::tcp || protocol == &protocols::x25;
        summary.headline(only_carries ? protocols::netipc : *protocol, text);
    }
}

}  // namespace

struct Analyzer::State {
    explicit State(Settings chosen) : settings(std::move(chosen)) {}

    Settings settings;
    const DissectorTable& dissectors = dissector_table();
    PortMap ports{all_services(), settings.port_rules};
    Tables tables;
    Counters counters;
    Directory directory{settings.network};
    Stamp now;
    Clock clock{.style = settings.time_style};
    Timebase timebase;
    /// Of the last frame, which `now` may have passed.
    Duration frame_time{};
    /// Every frame starts from this, since clearing a new one each time shows in the benchmark.
    Path outermost;

    Context context(Report& report) { return context(report, now); }
    Context context(Report& report, Stamp at) {
        now = at;
        report.clear();
        report.at = at;
        report.clock = clock;
        report.elapsed = timebase.sure(at);
        return {settings, dissectors, ports, tables.index(), timebase, counters, directory, report, at};
    }
};

Analyzer::Analyzer(Settings settings) : state_(std::make_unique<State>(std::move(settings))) {}
Analyzer::Analyzer(const Analyzer& source) : state_(std::make_unique<State>(*source.state_)) {}
Analyzer::~Analyzer() = default;

Analyzer& Analyzer::operator=(const Analyzer& source) {
    if (this != &source) state_ = std::make_unique<State>(*source.state_);
    return *this;
}

const Report& Analyzer::process(const Frame& frame, const Detail& detail) {
    State& state = *state_;
    Stamp now{state.now.frame + 1, state.now.time};
    if (frame.time) {
        if (!state.clock.start) state.clock.start = frame.time;
        now.time = *frame.time - state.clock.since_1970({});
    }
    const Duration previous = std::exchange(state.frame_time, now.time);
    const auto leap = state.timebase.add(now);
    Context context = state.context(report_, now);
    if (leap) report_leap(context, *leap);
    context.fields = detail.needs.others ? detail.fields : nullptr;
    context.summary = detail.summary;
    context.standard_fields = detail.own_only || !detail.needs.headers ? nullptr : detail.fields;
    context.describes_tcp_history = detail.needs.tcp_history;

    if (detail.summary != nullptr) detail.summary->clear();
    if (context.standard_fields != nullptr && !context.standard_fields->hears_only_ends()) {
        describe_frame(frame, now, now.time - previous, *detail.fields);
    }
    dissect_frame(context, frame, state.outermost);
    if (report_.circuits.size() > 2) {
        std::sort(report_.circuits.begin(), report_.circuits.end());
        report_.circuits.erase(std::unique(report_.circuits.begin(), report_.circuits.end()),
                               report_.circuits.end());
    }

    // What tidying brings to light belongs to other frames.
    const std::size_t own_circuits = report_.circuits.size();
    {
        const Context::Quiet quiet(context);
        state.tables.advance(context);
    }
    report_.circuits.resize(own_circuits);
    if (!detail.own_only && (detail.fields != nullptr || detail.summary != nullptr)) {
        describe_conclusions(context, detail.fields);
    }
    return report_;
}

const Report& Analyzer::advance(Duration time) {
    State& state = *state_;
    if (state.clock.start) state.now.time = std::max(state.now.time, time - *state.clock.start);
    Context context = state.context(report_);
    state.tables.advance(context);
    report_.circuits.clear();
    return report_;
}

const Report& Analyzer::settle() {
    Context context = state_->context(report_);
    context.tables.get<TcpTable>().settle(context);
    report_.circuits.clear();
    return report_;
}

const Report* Analyzer::finish_part() {
    constexpr std::size_t part = 2048;
    auto& connections = state_->tables.index().get<TcpTable>();
    const std::size_t before = connections.size();
    if (before <= part) return nullptr;
    Context context = state_->context(report_);
    connections.finish_some(context, 0, part);
    report_.circuits.clear();
    return report_.finished.empty() && connections.size() == before ? nullptr : &report_;
}

const Report& Analyzer::finish() {
    Context context = state_->context(report_);
    if (const auto leap = state_->timebase.finish()) report_leap(context, *leap);
    report_.elapsed = state_->timebase.sure(context.now);
    state_->tables.finish(context);
    report_.circuits.clear();
    return report_;
}

void Analyzer::want(CallScope calls, std::optional<CircuitId> followed, bool measures) {
    state_->settings.calls = calls;
    state_->settings.followed = followed;
    state_->settings.measures = measures;
    if (measures) ++state_->counters.listener;
}

void Analyzer::use_plan(std::shared_ptr<const records::Plan> plan) {
    // The circuits that are being cut already point into the plan that they have.
    if (!state_->settings.plan) state_->settings.plan = std::move(plan);
}

std::size_t Analyzer::weight() const {
    return sizeof(State) + state_->counters.held.total() + state_->tables.weight() +
           state_->directory.size() * entry_overhead + state_->counters.terminals * usual_terminal_bytes;
}

FrameNumber Analyzer::frames() const { return state_->now.frame; }
CircuitId Analyzer::circuits() const { return state_->counters.circuits; }
const Settings& Analyzer::settings() const { return state_->settings; }
const Directory& Analyzer::directory() const { return state_->directory; }
Clock Analyzer::clock() const { return state_->clock; }
const Timebase& Analyzer::timebase() const { return state_->timebase; }

}  // namespace nsscope
