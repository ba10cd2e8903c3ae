#include "dissectors/carriers/call_traces.hpp"

#include "dissectors/context/context.hpp"
#include "dissectors/model/eviction.hpp"
#include "dissectors/services/program_data.hpp"

namespace nsscope {
namespace {

Side side_of(const call_trace::Record& record) {
    return record.socket == call_trace::Socket::Outgoing ? Side::Caller : Side::Called;
}

Endpoint traced_end(Bytes bytes) {
    const std::string text = printable(bytes);
    const std::size_t colon = text.find(':');
    const auto address = IpAddress::parse(text.substr(0, colon));
    if (!address || colon == std::string::npos) return {.address = text};
    const std::uint64_t port = parse_number(text.substr(colon + 1)).value_or(0);
    return {.socket = SocketAddress{*address, static_cast<std::uint16_t>(port)}};
}

/// A graceful release has a remark.
bool frees_descriptor(const call_trace::Record& record) {
    return record.intrinsic == Intrinsic::IpcShutdown && record.remark.empty();
}

std::optional<Closing> closing_in(const call_trace::Record& record, Stamp now) {
    const auto kind = record.x25 ? Closing::Kind::Cleared : Closing::Kind::Aborted;
    const Side side = side_of(record);
    if (frees_descriptor(record)) return Closing{kind, side, now};
    switch (record.result) {
        case Sockerr::PeerAborted:
        case Sockerr::ConnectionLost: return Closing{kind, other(side), now};
        case Sockerr::Refused: return Closing{Closing::Kind::Refused, other(side), now};
        case Sockerr::ConnectFailed: return Closing{Closing::Kind::Unanswered, side, now};
        case Sockerr::X25Restart: return Closing{Closing::Kind::Restarted, other(side), now};
        default: return std::nullopt;
    }
}

void retire_traced(Context& context, Circuit& circuit) {
    circuit.close(context, {.origin = context.now});
    circuit.finish(context);
}

}  // namespace

Circuit& CallTraces::circuit_of(Context& context, const call_trace::Record& record) {
    if (const auto found = circuits_.find(record.descriptor); found != circuits_.end()) return found->second;
    if (circuits_.size() >= limits::lines) {
        context.note(Weird::LineLimit);
        const auto oldest = oldest_in(circuits_, [](const Circuit& each) { return each.info().last.frame; });
        retire_traced(context, oldest->second);
        circuits_.erase(oldest);
    }
    CircuitInfo info{.transport = record.x25 ? Transport::X25 : Transport::Tcp,
                     .start = Start::Midway,
                     .traced = true,
                     .first = context.now};
    info.ends[side_of(record)] = traced_end(record.local);
    info.ends[other(side_of(record))] = traced_end(record.remote);
    Circuit& circuit = circuits_.try_emplace(record.descriptor, context, std::move(info)).first->second;
    circuit.identify(services::netipc, Evidence::Reference);
    return circuit;
}

Took CallTraces::record(Context& context, const Path& path, Bytes bytes) {
    const auto record = call_trace::parse(bytes);
    if (!record) return context.malformed(protocols::call_trace, record.error(), bytes, path.captured());
    if (context.fields != nullptr) call_trace::describe(*record, *context.fields);
    Call call{.at = context.now,
              .side = side_of(*record),
              .intrinsic = record->intrinsic,
              .result = record->result,
              .evidence = Evidence::Reference,
              .detail = printable(record->remark)};
    const auto add = [&](const std::string& clause) { add_part(call.detail, ", ", clause); };
    if (record->started) add("nowait, started");
    if (record->pmerr != 0) add("PMERR " + std::to_string(record->pmerr));
    if (record->length > 0) call.length = record->length;

    if (record->socket != call_trace::Socket::Call) {
        Circuit& circuit = circuit_of(context, *record);
        circuit.touch(context, context.now);
        call.circuit = circuit.info().id;
        if (record->length > 0 && !record->started && record->result == Sockerr::Ok) {
            const Side sender = record->intrinsic == Intrinsic::IpcRecv ? other(call.side) : call.side;
            circuit.data(context, {sender, record->data, context.now, record->length});
            if (record->data.size() < record->length) {
                circuit.gap(context,
                            {sender, record->length - record->data.size(), context.now, Gap::Cause::Other});
            }
            const Charset charset = context.charset_of(circuit.info());
            if (!record->data.empty()) {
                add(context.preview(circuit.info(), masked(context, {}, record->data, charset)));
            }
        }
        if (const auto closing = closing_in(*record, context.now)) circuit.close(context, *closing);
        if (frees_descriptor(*record)) {
            circuit.finish(context);
            circuits_.erase(record->descriptor);
        }
    }
    context.summarize(protocols::call_trace, [&] { return call.detail; });
    context.add_row(std::move(call));
    return Took::Packet;
}

void CallTraces::finish(Context& context) {
    for (auto& [descriptor, circuit] : circuits_) retire_traced(context, circuit);
    circuits_.clear();
}

namespace layers {

constexpr auto call_trace_keys = std::to_array<LayerKey>({LinkType::CallTrace});
extern const LayerInfo call_trace{&protocols::call_trace, call_trace_keys,
                                  [](Context& context, const Path& path, Bytes bytes) {
                                      return context.tables.get<CallTraces>().record(context, path, bytes);
                                  }};

}  // namespace layers
}  // namespace nsscope
