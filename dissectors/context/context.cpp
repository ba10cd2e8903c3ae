#include "dissectors/context/context.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {

Took Context::malformed(const ProtocolInfo& protocol, Malformed error, Bytes where, Captured captured) {
    const bool cut = captured == Captured::CutShort;
    if (!cut) note(Weird::MalformedPacket);
    if (summary != nullptr) {
        summary->mark((cut ? "Cut short: " : "Malformed: ") + std::string(error.reason));
        if (summary->protocol() == nullptr) summary->set(protocol, "");
    }
    if (fields != nullptr) {
        Layer(*fields, cut ? FieldId("_ws.short") : FieldId("_ws.malformed"), where)
            .generate("_ws.expert.message", error.reason);
    }
    return Took::Packet;
}

Took Context::undecoded(Bytes bytes) const {
    if (fields == nullptr || bytes.empty()) return Took::Packet;
    const Layer layer(*fields, "data", bytes);
    layer.add_bytes("data.data", bytes);
    layer.generate("data.len", bytes.size());
    return Took::Packet;
}

Took Context::unread(const Note& kind, Bytes bytes) {
    // The limit has been told instead.
    if (nesting < limits::layer_depth) report.notes.push_back(kind);
    return undecoded(bytes);
}

std::string node_label(const Context& context, const CircuitInfo& circuit, Side side) {
    const Endpoint& end = circuit.ends[side];
    return end.id.empty() || !context.directory.name_of(end).empty() ? context.directory.label(end.node())
                                                                     : end.id + " (" + end.node() + ")";
}

std::string service_label(const Context& context, const CircuitInfo& circuit) {
    std::string called = context.directory.label_with_port(circuit.ends[Side::Called]);
    if (circuit.socket_address) called += " socket " + std::to_string(*circuit.socket_address);
    if (!circuit.socket_name.empty()) called += " socket " + circuit.socket_name;
    return called;
}

std::string call_label(const Context& context, const CircuitInfo& circuit) {
    return "The call from " + node_label(context, circuit, Side::Caller) + " to " +
           service_label(context, circuit);
}

std::optional<Sockerr> seen_by(const CircuitInfo& circuit, Sockerr result) {
    const bool possible = circuit.transport != Transport::Bisync && circuit.traits().may_use_netipc;
    return possible ? std::optional(result) : std::nullopt;
}

}  // namespace nsscope
