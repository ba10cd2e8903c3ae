#include "dissectors/carriers/x25/x25_line.hpp"

#include <fmt/format.h>

#include "decoder/x25/x25_facilities.hpp"

namespace nsscope {

using x25::Type;

Parsed<x25::Packet> dissect_x25(Context& context, Bytes bytes, Captured captured) {
    auto packet = x25::parse(bytes);
    if (!packet) {
        context.malformed(protocols::x25, packet.error(), bytes, captured);
        return packet;
    }
    context.summarize(protocols::x25, [&] { return x25::summary(*packet); });
    if (context.standard_fields != nullptr) x25::describe(*packet, *context.standard_fields);
    if (context.fields != nullptr) {
        const auto addressed = netipc::parse_call_user_data(packet->user_data);
        if (addressed && packet->type == Type::Call) netipc::describe(*addressed, *context.fields);
    }
    if (!packet->defect.empty()) context.malformed(protocols::x25, {packet->defect}, bytes, captured);
    return packet;
}

X25Line::Channels::iterator X25Line::find(std::uint16_t channel, End from) {
    if (alias_ && alias_->from == from && alias_->used == channel) channel = alias_->actual;
    auto found = channels_.find(channel);
    if (found == channels_.end() && setting_.carrier && channels_.size() == 1 && !heard_[from] &&
        channels_.begin()->second.info().start != Start::Midway) {
        found = channels_.begin();
        alias_ = Alias{from, channel, found->first};
    }
    heard_[from] |= found != channels_.end();
    return found;
}

CircuitInfo X25Line::new_circuit(std::uint16_t channel, End caller, Start start, Stamp origin) const {
    CircuitInfo info{.transport = Transport::X25,
                     .start = start,
                     .scope = setting_.scope,
                     .channel = channel,
                     .carrier = setting_.carrier,
                     .first = origin};
    info.route = route(caller);
    info.ends[Side::Caller].place = source_name(info.route);
    info.ends[Side::Called].place = source_name(info.route.reversed());
    return info;
}

X25Line::Channels::iterator X25Line::open(Context& context, CircuitInfo&& info, End caller) {
    if (channels_.empty()) heard_ = {};
    heard_[caller] = true;
    const std::uint16_t channel = info.channel.value_or(0);
    return channels_.try_emplace(channel, context, std::move(info), caller).first;
}

void X25Line::retire(Context& context, Channels::iterator entry) {
    if (alias_ && alias_->actual == entry->first) alias_.reset();
    entry->second.finish(context);
    channels_.erase(entry);
}

void X25Line::packet(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    if (sealed_) return;
    if (setting_.carrier) context.measure(Metric::Information, route(arrival.from));
    if (!packet.defect.empty()) context.measure(Metric::FormatError, route(arrival.from));
    if (packet.type == Type::Restart) {
        context.measure(Metric::Up, route(arrival.from), "X.25 restart");
        end_all(context, Closing::Kind::Restarted, arrival, packet.reason);
        seen_whole_ = true;
    }
    if (packet.is_for_line() || (!packet.defect.empty() && !packet.has_known_type())) return;
    if (packet.type == Type::Call) return handle_call(context, packet, arrival);

    auto entry = find(packet.channel, arrival.from);
    if (entry == channels_.end()) {
        if (packet.type == Type::ClearConfirmation) return;
        const bool answer = packet.type == Type::CallAccepted;
        const Start start = seen_whole_ && packet.type != Type::Clear ? Start::Permanent : Start::Midway;
        // With no call to go by, the end that opened the tunnel, or else spoke first, stands in for the
        // caller.
        const End caller = answer ? other(arrival.from) : (setting_.carrier ? End::A : arrival.from);
        entry =
            open(context, new_circuit(packet.channel, caller, answer ? Start::Call : start, arrival.origin),
                 caller);
        heard_[arrival.from] = true;
        // Its call is missing, and so may more be.
        if (start != Start::Permanent && lossy_) {
            for (const End end : {End::A, End::B}) entry->second.note_loss(context, end);
        }
    }
    entry->second.packet(context, packet, arrival);
    if (entry->second.is_over()) retire(context, entry);
}

void X25Line::handle_call(Context& context, const x25::Packet& packet, const X25Arrival& arrival) {
    CircuitInfo info = new_circuit(packet.channel, arrival.from, Start::Call, arrival.origin);
    if (packet.addresses) {
        info.ends[Side::Caller].address = packet.addresses->calling;
        info.ends[Side::Called].address = packet.addresses->called;
    }
    if (const auto addressed = netipc::parse_call_user_data(packet.user_data)) {
        info.socket_address = addressed->socket_address;
    }
    info.restricted =
        x25::parse_facilities(packet.facilities.value_or(Bytes{})).fast_select == x25::FastSelect::Restricted;

    const auto earlier = channels_.find(packet.channel);
    if (earlier != channels_.end() && earlier->second.awaits_call(arrival.from) &&
        context.timebase.waited(earlier->second.info().first, arrival.origin) < limits::early_time) {
        earlier->second.complete_call(info);
        return earlier->second.packet(context, packet, arrival);
    }
    if (earlier != channels_.end() && earlier->second.is_calling() && arrival.from == End::B &&
        earlier->second.side_of(End::A) == Side::Caller) {
        // X.25 section 4.1.6: when calls collide, the DTE's goes on and the DCE's is dropped.
        X25Circuit dropped(context, std::move(info), arrival.from);
        dropped.packet(context, packet, arrival);
        return dropped.finish(context);
    }
    if (earlier != channels_.end()) retire(context, earlier);
    open(context, std::move(info), arrival.from)->second.packet(context, packet, arrival);
}

void X25Line::pvc_setup(Context& context, const xot::PvcSetup& setup, const X25Arrival& arrival) {
    if (sealed_) return;
    if (channels_.empty()) {
        open(context, new_circuit(setup.initiator_channel, End::A, Start::Permanent, arrival.origin), End::A);
        heard_ = {};
    }
    X25Circuit& circuit = channels_.begin()->second;
    circuit.touch(context, arrival.origin);
    if (arrival.from == End::B && !xot::means_success(setup.status)) {
        circuit.close(context, Closing::Kind::Refused, arrival);
    }
}

void X25Line::note_loss(Context& context, End from) {
    seen_whole_ = false;
    lossy_ = true;
    for (auto& [channel, circuit] : channels_) circuit.note_loss(context, from);
}

void X25Line::excuse_closing(Context& context, const X25Arrival& arrival) {
    for (auto entry = channels_.begin(); entry != channels_.end();) {
        const auto current = entry++;
        X25Circuit& circuit = current->second;
        // RFC 1613 section 6.5: a PVC has no other way to end.
        const bool permanent = circuit.info().start == Start::Permanent;
        if (circuit.info().ending != Ending::Open || (!permanent && !circuit.may_lack_packets())) continue;
        circuit.touch(context, arrival.origin);
        circuit.close(context, permanent ? Closing::Kind::Released : Closing::Kind::Unseen, arrival);
        retire(context, current);
    }
}

void X25Line::end_all(Context& context, Closing::Kind kind, const X25Arrival& arrival,
                      const x25::Reason& reason) {
    if (setting_.carrier && kind == Closing::Kind::CarrierLost) excuse_closing(context, arrival);
    const auto is_open = [](const auto& entry) {
        return entry.second.info().ending == Ending::Open && !entry.second.is_calling();
    };
    const auto first = std::find_if(channels_.begin(), channels_.end(), is_open);
    if (first != channels_.end() && context.settings.findings) {
        const bool restart = kind == Closing::Kind::Restarted;
        const std::string sender = context.directory.label(source_name(route(arrival.from)));
        const std::string down =
            setting_.carrier ? "closed the XOT connection without a clear" : "took the link down";
        const std::string what =
            restart ? "restarted the packet layer with " + x25::reason_text(Type::Restart, reason) : down;
        const auto lost = static_cast<std::uint64_t>(std::count_if(first, channels_.end(), is_open));
        const bool may_be_pvc = !restart && setting_.carrier && first->second.info().start == Start::Midway;
        context.find(
            {restart ? &faults::restart : &faults::link_down,
             arrival.origin,
             fmt::format(
                 "{} {}, which ended {}.{}", sender, what, counted(lost, "open circuit"),
                 may_be_pvc ? " Its start is not in the capture, and for a PVC that is a normal end." : ""),
             restart ? Sockerr::X25Restart : Sockerr::ConnectionLost,
             may_be_pvc ? std::optional(Severity::Note) : std::nullopt,
             {},
             sender + what,
             first->second.info().id});
    }
    for (auto& [channel, circuit] : channels_) {
        circuit.touch(context, arrival.origin);
        circuit.close(context, kind, arrival, reason);
    }
    finish(context);
}

void X25Line::go_down(Context& context, End from, Stamp origin) {
    end_all(context, Closing::Kind::CarrierLost, {from, origin}, {});
}

void X25Line::list_last_frames(std::vector<FrameNumber>& frames) const {
    for (const auto& [channel, circuit] : channels_) frames.push_back(circuit.info().last.frame);
}

void X25Line::retire_silent_since(Context& context, FrameNumber frame) {
    for (auto entry = channels_.begin(); entry != channels_.end();) {
        const auto current = entry++;
        if (current->second.info().last.frame <= frame) retire(context, current);
    }
}

void X25Line::finish(Context& context) {
    while (!channels_.empty()) retire(context, channels_.begin());
}

}  // namespace nsscope
