#include "endpoint/machines/x25/negotiation.hpp"

#include <bit>

#include "decoder/settings/network_file.hpp"

namespace nsscope::endpoint {
namespace {

constexpr Objection bad_value{Cause::InvalidFacility, Diagnostic::FacilityValue};

std::optional<Objection> check_layout(const x25::Packet& packet) {
    const auto error = [](Diagnostic diagnostic) {
        return Objection{Cause::ClearProcedureError, diagnostic};
    };
    if (!packet.addresses) {
        return packet.defect.empty() ? std::nullopt : std::optional(error(Diagnostic::TooShort));
    }
    const auto is_bad = [](const std::string& digits) { return !digits.empty() && !is_x121_address(digits); };
    if (is_bad(packet.addresses->called)) return error(Diagnostic::InvalidCalledAddress);
    if (is_bad(packet.addresses->calling)) return error(Diagnostic::InvalidCallingAddress);
    if (!packet.defect.empty() || packet.facilities.value_or(Bytes{}).size() > x25::longest_facility_field) {
        return error(Diagnostic::FacilityLength);
    }
    return std::nullopt;
}

/// Puts the values that the field states into `terms`. False if one is out of range.
bool read_flows(const x25::Facilities& facilities, Terms& terms) {
    const auto within = [](x25::FlowValues values, unsigned least, unsigned most) {
        return std::min(values.from_called, values.from_calling) >= least &&
               std::max(values.from_called, values.from_calling) <= most;
    };
    if (const auto& size = facilities.packet_size_log2) {
        if (!within(*size, 4, 12)) return false;
        terms.from_called.packet_size = static_cast<std::uint16_t>(1U << size->from_called);
        terms.from_calling.packet_size = static_cast<std::uint16_t>(1U << size->from_calling);
    }
    if (const auto& window = facilities.window) {
        if (!within(*window, 1, terms.modulo == Modulo::Eight ? 7 : 127)) return false;
        terms.from_called.window = window->from_called;
        terms.from_calling.window = window->from_calling;
    }
    return true;
}

/// An answer may move a value toward the standard one, and no further.
Flow granted(Flow asked, Flow wanted) {
    const auto toward = [](auto first, auto second, auto standard) {
        return std::clamp(second, std::min(first, standard), std::max(first, standard));
    };
    return {toward(asked.packet_size, wanted.packet_size, x25::standard_packet_size),
            toward(asked.window, wanted.window, x25::standard_window)};
}

bool may_answer(Flow asked, Flow answer) {
    const Flow nearest = granted(asked, answer);
    // A smaller value than the rules allow does no harm, and some switches send one.
    return answer.packet_size <= nearest.packet_size && answer.window <= nearest.window;
}

}  // namespace

Terms Terms::of(const x25::FacilitySet& set) {
    const Flow flow{set.packet_size, set.window};
    return {set.modulo, flow, flow, set.d_bit, set.fast_select};
}

x25::Facilities Terms::flow_facilities() const {
    const auto log2 = [](const Flow& flow) {
        return static_cast<std::uint8_t>(std::countr_zero(flow.packet_size));
    };
    return {.packet_size_log2 = x25::FlowValues{log2(from_called), log2(from_calling)},
            .window = x25::FlowValues{from_called.window, from_calling.window}};
}

Buffer call_facilities(const x25::FacilitySet& set, Bytes more) {
    x25::Facilities asked = Terms::of(set).flow_facilities();
    asked.fast_select = set.fast_select;
    asked.reverse_charging = set.reverse_charging;
    return Writer().bytes(x25::encode(asked)).bytes(more).finish();
}

std::optional<Objection> negotiate_call(const x25::Packet& call, const std::optional<x25::FacilitySet>& limit,
                                        Terms& terms) {
    terms = {.modulo = call.modulo, .d_bit = !limit || limit->d_bit};
    if (const auto objection = check_layout(call)) return objection;
    const x25::Facilities facilities = x25::parse_facilities(call.facilities.value_or(Bytes{}));
    terms.fast_select = facilities.fast_select;
    if (call.user_data.size() > terms.longest_user_data()) {
        return Objection{Cause::ClearProcedureError, Diagnostic::TooLong};
    }
    if (!read_flows(facilities, terms)) return bad_value;
    if (!limit) return std::nullopt;
    if (facilities.fast_select != x25::FastSelect::No && limit->fast_select == x25::FastSelect::No) {
        return Objection{Cause::NoFastSelect, Diagnostic::FacilityNotAllowed};
    }
    if (facilities.reverse_charging && !limit->reverse_charging) {
        return Objection{Cause::NoReverseCharging, Diagnostic::FacilityValue};
    }
    for (Flow* flow : {&terms.from_called, &terms.from_calling}) {
        *flow = granted(
            *flow, {std::min(flow->packet_size, limit->packet_size), std::min(flow->window, limit->window)});
    }
    return std::nullopt;
}

std::optional<Objection> negotiate_answer(const x25::Packet& accept, Terms& terms) {
    if (const auto objection = check_layout(accept)) return objection;
    if (terms.fast_select == x25::FastSelect::Restricted) {
        return Objection{Cause::ClearProcedureError, Diagnostic::FacilityNotAllowed};
    }
    // Some switches repeat the call's user data, so its usual 16 bytes are let through.
    if (accept.user_data.size() > terms.longest_user_data()) {
        return Objection{Cause::ClearProcedureError, Diagnostic::TooLong};
    }
    const Terms asked = terms;
    if (!read_flows(x25::parse_facilities(accept.facilities.value_or(Bytes{})), terms) ||
        !may_answer(asked.from_called, terms.from_called) ||
        !may_answer(asked.from_calling, terms.from_calling)) {
        return bad_value;
    }
    return std::nullopt;
}

}  // namespace nsscope::endpoint
