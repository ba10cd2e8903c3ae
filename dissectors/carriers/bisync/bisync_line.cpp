#include "dissectors/carriers/bisync/bisync_line.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

bool is_answer(bisync::Kind kind) {
    using enum bisync::Kind;
    return kind == Ack0 || kind == Ack1 || kind == Wack || kind == Rvi || kind == Nak;
}

}  // namespace

BisyncReader::Visit BisyncLine::visitor(Context& context, Captured captured) {
    return [this, &context, captured](const bisync::Unit& each, const BisyncReader::Arrival& arrival) {
        unit(context, each, arrival, captured);
    };
}

End BisyncLine::guess_sender(Context& context, Bytes bytes) {
    context.note(Weird::NoDirection);
    const bisync::Kind kind = reader_.peek(context, bytes);
    const End sender = is_answer(kind) ? other(master_) : master_;
    if (kind == bisync::Kind::Poll) master_ = End::B;
    if (kind == bisync::Kind::Eot) master_ = End::A;
    return kind == bisync::Kind::Poll ? End::A : sender;
}

void BisyncLine::frame(Context& context, std::optional<End> from, Bytes bytes, Captured captured) {
    last_frame_ = context.now.frame;
    const End sender = from ? *from : guess_sender(context, bytes);
    if (context.summary != nullptr) {
        context.summary->source = blank_.ends[sender == End::A ? Side::Caller : Side::Called].place;
        context.summary->destination = blank_.ends[sender == End::A ? Side::Called : Side::Caller].place;
    }
    context.summarize(protocols::bisync, [] { return "Empty"; });
    reader_.feed(context, sender, context.now, bytes, true, visitor(context, captured));
    if (captured == Captured::CutShort) {
        gap(context, sender, {.origin = context.now, .cause = Gap::Cause::SnapLength}, captured);
    }
}

bool BisyncLine::stream(Context& context, End from, const Data& data) {
    if (any_unit_) context.summarize(protocols::bisync, [] { return "Part of a transmission"; });
    if (circuit_) circuit_->circuit().touch(context, data.origin);
    reader_.feed(context, from, data.origin, data.bytes, false, visitor(context, data.captured));
    return any_unit_;
}

void BisyncLine::open(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival) {
    CircuitInfo info = blank_;
    info.first = arrival.origin;
    if (!info.carrier) {
        info.start = unit.kind == bisync::Kind::Enq ? Start::Call : Start::Midway;
        caller_ = is_answer(unit.kind) ? other(arrival.from) : arrival.from;
    }
    if (caller_ == End::B) {
        std::swap(info.ends.first, info.ends.second);
        info.route = info.route.reversed();
    }
    circuit_.emplace(context, std::move(info));
}

void BisyncLine::fault(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival,
                       Captured captured) {
    if (doubtful_ && !any_unit_) {
        began_with_noise_ = true;
        return;
    }
    if (circuit_) circuit_->circuit().measure(context, Metric::FormatError, side_of(arrival.from));
    if (arrival.origin.frame != context.now.frame) return;
    context.summarize(protocols::bisync, [] { return ""; });
    context.malformed(protocols::bisync,
                      {unit.kind == bisync::Kind::Noise ? "bytes that are no bisync sequence"
                                                        : "bisync transmission has no end"},
                      unit.whole, captured);
}

void BisyncLine::unit(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival,
                      Captured captured) {
    if (unit.kind == bisync::Kind::Noise || unit.kind == bisync::Kind::Incomplete) {
        return fault(context, unit, arrival, captured);
    }
    if (began_with_noise_ && blank_.start == Start::Call) return;
    if (unit.kind == bisync::Kind::Fill) {
        if (any_unit_ && context.summary != nullptr && !context.summary->has_messages()) {
            context.summary->set(protocols::bisync, "Idle fill");
        }
        return;
    }
    // Joined midway, a lone byte that reads as ENQ or EOT proves nothing.
    if (doubtful_ && !any_unit_ && blank_.start != Start::Call && (began_with_noise_ || !unit.id.empty()) &&
        unit.verdict != bisync::Verdict::Good && !is_answer(unit.kind)) {
        return;
    }
    any_unit_ = true;
    if (!circuit_) open(context, unit, arrival);
    Circuit& circuit = circuit_->circuit();
    circuit.set_charset(bisync::charset_of(arrival.code));
    circuit.touch(context, arrival.origin);
    if (!arrival.repeated && (context.fields != nullptr || context.summary != nullptr)) {
        describe(context, unit, arrival);
    }
    if (arrival.provisional) return;
    circuit_->unit(context, unit, side_of(arrival.from), arrival.origin);
    if (unit.kind != bisync::Kind::Disc) return;
    circuit_->finish(context, {Closing::Kind::Released, side_of(arrival.from), arrival.origin});
    circuit_.reset();
}

void BisyncLine::describe(Context& context, const bisync::Unit& unit,
                          const BisyncReader::Arrival& arrival) const {
    const Charset charset = context.settings.charset.value_or(bisync::charset_of(arrival.code));
    const Buffer shown = masked(context, circuit_->message(side_of(arrival.from)), unit.text, charset);
    if (context.fields != nullptr) {
        bisync::describe(unit, arrival.code, printable(shown, charset), *context.fields);
    }
    if (context.summary != nullptr) context.summary->begin_message();
    const bool block = unit.kind == bisync::Kind::Block;
    context.summarize(protocols::bisync, [&] {
        return bisync::summary(unit, arrival.code) +
               (block && !shown.empty() ? ", " + preview(shown, preview_length, charset) : "");
    });
    if (block) circuit_->show(context, unit, side_of(arrival.from));
}

void BisyncLine::gap(Context& context, End from, Gap gap, Captured captured) {
    {
        const Context::Quiet quiet(context);
        reader_.flush(context, from, visitor(context, captured));
    }
    gap.side = side_of(from);
    gap.length.reset();
    if (circuit_) circuit_->gap(context, gap);
}

void BisyncLine::finish(Context& context, Closing::Kind kind, End from, Stamp origin) {
    for (const End end : {End::A, End::B}) reader_.flush(context, end, visitor(context));
    if (circuit_) {
        circuit_->finish(context, {kind, side_of(from),
                                   kind == Closing::Kind::Unseen ? circuit_->circuit().info().last : origin});
    }
    circuit_.reset();
}

}  // namespace nsscope
