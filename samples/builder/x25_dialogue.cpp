#include "samples/builder/x25_dialogue.hpp"

#include "decoder/link/pseudo_headers.hpp"
#include "decoder/ns/netipc.hpp"
#include "decoder/x25/xot.hpp"

namespace nsscope::builder {

using hdlc::Kind;
using x25::Type;

X25Carrier over_xot(TcpDialogue& tunnel) {
    return [&tunnel](Side side, Bytes packet) { tunnel.send(side, xot::encode(packet)); };
}

LapbLine& LapbLine::start() {
    next = {};
    control(End::A, modulo_ == Modulo::Eight ? Kind::Sabm : Kind::SabmExtended)
        .control(End::B, Kind::UnnumberedAck);
    send(End::B, x25::encode({.type = Type::Restart, .reason = {7, 0}}));
    return send(End::A, x25::encode({.type = Type::RestartConfirmation}));
}

LapbLine& LapbLine::control(End from, Kind kind) {
    add(from, kind, {});
    return *this;
}

LapbLine& LapbLine::send(End from, Bytes packet) {
    add(from, Kind::Information, packet);
    next[from] = successor(next[from], modulo_);
    return *this;
}

X25Carrier LapbLine::carrier(End caller) {
    return [this, caller](Side side, Bytes packet) {
        send(side == Side::Caller ? caller : other(caller), packet);
    };
}

void LapbLine::add(End from, Kind kind, Bytes payload) {
    const bool command = kind == Kind::Information || kind == Kind::Sabm || kind == Kind::SabmExtended ||
                         kind == Kind::Disconnect;
    const lapb::Address address = command == (from == End::A) ? lapb::Address::B : lapb::Address::A;
    const Buffer frame = lapb::encode({address, {kind, next[from], next[other(from)]}, payload}, modulo_);
    if (link_type_ == LinkType::Sita) {
        return trace_->add(link_type_, sita::encode({.received = from == End::B, .payload = frame}));
    }
    trace_->add(link_type_, Buffer{static_cast<std::uint8_t>(from == End::A)} + frame);
}

X25Dialogue& X25Dialogue::send(Side side, x25::Packet packet) {
    packet.channel = channel_;
    packet.modulo = modulo_;
    packet.receive_number = next[other(side)];
    carrier_(side, x25::encode(packet));
    return *this;
}

X25Dialogue& X25Dialogue::call(Bytes user_data, Bytes facilities) {
    next = {};
    return send(
        Side::Caller,
        {.type = Type::Call, .addresses = addresses, .facilities = facilities, .user_data = user_data});
}

X25Dialogue& X25Dialogue::call_socket(std::uint16_t socket_address, Bytes facilities) {
    return call(netipc::encode({socket_address}), facilities);
}

X25Dialogue& X25Dialogue::accept(Bytes facilities) {
    return send(Side::Called, {.type = Type::CallAccepted,
                               .facilities = facilities.empty() ? std::nullopt : std::optional(facilities)});
}

X25Dialogue& X25Dialogue::data(Side side, Bytes payload, const x25::Packet& bits) {
    x25::Packet packet = bits;
    packet.send_number = std::exchange(next[side], successor(next[side], modulo_));
    packet.user_data = payload;
    return send(side, packet);
}

X25Dialogue& X25Dialogue::message(Side side, Bytes payload, std::size_t packet_size) {
    for (std::size_t offset = 0; offset < payload.size(); offset += packet_size) {
        data(side, slice(payload, offset, packet_size), {.more = offset + packet_size < payload.size()})
            .ready(other(side));
    }
    return *this;
}

X25Dialogue& X25Dialogue::interrupt(Side side, std::uint8_t byte) {
    return send(side, {.type = Type::Interrupt, .user_data = {&byte, 1}})
        .send(other(side), {.type = Type::InterruptConfirmation});
}

X25Dialogue& X25Dialogue::reset(Side side, std::uint8_t cause, std::uint8_t diagnostic) {
    next = {};
    return send(side, {.type = Type::Reset, .reason = {cause, diagnostic}})
        .send(other(side), {.type = Type::ResetConfirmation});
}

X25Dialogue& X25Dialogue::clear(Side side, std::uint8_t cause, std::uint8_t diagnostic) {
    return send(side, {.type = Type::Clear, .reason = {cause, diagnostic}})
        .send(other(side), {.type = Type::ClearConfirmation});
}

}  // namespace nsscope::builder
