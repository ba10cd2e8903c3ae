#include "dissectors/messages/description.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

using inference::Kind;
using inference::KindKey;

std::string kinds_reason(const inference::Direction& direction) {
    const std::string kinds = counted(direction.kinds.size(), "kind");
    const std::string others = direction.others > 0 ? fmt::format(" {} of rarer kinds are left out.",
                                                                  counted(direction.others, "message"))
                                                    : "";
    switch (direction.key.by) {
        case KindKey::By::Nothing: return "No field or size tells kinds of message apart.";
        case KindKey::By::Size:
            return fmt::format("No field tells kinds apart, so each size is taken as one.{}", others);
        case KindKey::By::Field: break;
    }
    const inference::Field& key = direction.key.field;
    return fmt::format("The field of {} at offset {} tells {} apart: the layout goes with its value.{}",
                       counted(key.length, "byte"), key.offset, kinds, others);
}

/// Whether a receiver could tell each message's size from its kind and counts, as it must without any marks.
bool layouts_give_sizes(const inference::Direction& direction) {
    const std::vector<Kind>& kinds = direction.kinds;
    std::uint64_t count = 0;
    for (const Kind& kind : kinds) count += kind.count;
    const bool has_reason =
        direction.key.by == KindKey::By::Field || (kinds.size() == 1 && kinds.front().table);
    return has_reason && direction.others == 0 && count >= 3 * kinds.size() &&
           std::all_of(kinds.begin(), kinds.end(), [&](const Kind& kind) {
               return kind.gives_own_size() && (!kind.key.empty() || kinds.size() == 1);
           });
}

Description::OfSide described(const Habits::OfSide& habit, MessageCutter::Fit fit,
                              const inference::Direction& direction) {
    using enum Habits::Basis;
    Description::OfSide side{.cut_by = habit.framing, .kinds_reason = kinds_reason(direction)};
    const std::string framing = habit.framing.text();
    if (habit.basis == Unneeded) {
        if (fit.circuits == 0) side.cut_by.reset();
        side.framing_reason =
            fit.circuits == 0
                ? "No framing is needed: the carrier marks where each message ends."
                : "No framing was looked for, since the first traffic had none from this side on TCP.";
    } else if (habit.basis == Unknown && layouts_give_sizes(direction)) {
        side.framing = side.cut_by = records::Framing{};
        side.framing_reason =
            "The framing is size: nothing marks a message's end, but its kind or its count gives its size.";
    } else if (habit.basis == Unknown) {
        side.framing_reason =
            fmt::format("No framing shows, so a message is taken to end {}.",
                        habit.framing.kind == records::Framing::Kind::Push ? "with each PSH"
                                                                           : "when the other side sends");
    } else if (habit.basis == Found && fit.misfits > 1 && fit.misfits * 5 > fit.circuits) {
        side.framing_reason = fmt::format(
            "No framing holds: {} fits the first traffic, but not {} of {}. Pick out one application with "
            "-Y.",
            framing, fit.misfits, counted(fit.circuits, "circuit"));
    } else {
        side.framing = habit.framing;
        side.framing_reason = fmt::format("The framing is {}: {}. It fits {} of {}.", framing, habit.reason,
                                          fit.circuits - fit.misfits, counted(fit.circuits, "circuit"));
    }
    return side;
}

}  // namespace

void Describer::add(const Message& message) {
    if (!message.is_whole) return;
    const records::Record& record = message.record;
    if (port_ == 0) port_ = message.port;
    charset_ = record.charset;
    const std::string group =
        message.kind.value_or("") + (message.request ? "\n" + message.request->kind.value_or("") : "");
    samples_[record.side].add(group, record.bytes.size(), [&] {
        const Bytes start = slice(record.bytes, 0, limits::sampled_message);
        const Message::Request request = message.request.value_or(Message::Request{});
        return inference::Specimen{{start.begin(), start.end()},
                                   record.bytes.size(),
                                   request.start,
                                   request.size,
                                   record.circuit,
                                   message.index};
    });
}

Description Describer::description(const MessageStream& stream, Masking masking) const {
    const Both<Side, Habits::OfSide>& habits = stream.habits().sides;
    Description all{
        .protocol = infer_protocol(samples_, {habits.first.key, habits.second.key}, charset_, masking),
        .port = port_,
        .charset = charset_};
    for (const Side side : {Side::Caller, Side::Called})
        all.sides[side] = described(habits[side], stream.fit(side), all.protocol[side]);
    return all;
}

}  // namespace nsscope
