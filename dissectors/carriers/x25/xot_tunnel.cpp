// XOT: a TCP circuit's bytes in, X.25 circuits out.
#include "decoder/x25/xot.hpp"
#include "dissectors/carriers/x25/x25_line.hpp"
#include "dissectors/circuit/pdu_reassembler.hpp"

namespace nsscope {

namespace services {
extern const ServiceInfo xot;
}

namespace {

constexpr PduFormat xot_pdus{xot::header_size, xot::record_length, xot::header_size + 1,
                             xot::could_start_record};

class XotTunnel final : public CopyableConsumer<XotTunnel> {
public:
    explicit XotTunnel(const CircuitInfo& carrier);

    /// Each circuit inside it has its own.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }
    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override;
    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override;
    void overtaken(Context& context, Side side) override { line_.note_loss(context, tunnel_end(side)); }
    void closed(Context& context, CircuitInfo& circuit, const Closing& closing) override;

    Multiplexer* multiplexer() override { return &line_; }
    [[nodiscard]] std::size_t held() const override {
        return reassemblers_.first.held() + reassemblers_.second.held();
    }

private:
    void record(Context& context, Bytes record, const X25Arrival& arrival, Captured captured);

    Both<Side, PduReassembler> reassemblers_;
    X25Line line_;
};

XotTunnel::XotTunnel(const CircuitInfo& carrier)
    : reassemblers_{{xot_pdus, carrier.start == Start::Call}, {xot_pdus, carrier.start == Start::Call}},
      line_({carrier.tunnel_route(Medium::Xot), carrier.id, carrier.scope}) {}

std::string XotTunnel::data(Context& context, CircuitInfo& circuit, const Data& data) {
    PduReassembler& reassembler = reassemblers_[data.side];
    if (data.provisional) {
        // This is a copy of the tunnel, which only describes the packets that are whole.
        line_.seal();
        reassembler = {xot_pdus, false};
    }
    const X25Arrival arrival{.from = tunnel_end(data.side), .origin = data.origin};
    bool any = false;
    reassembler.feed(
        data.bytes, circuit.service == &services::xot,
        [&](Bytes bytes) {
            any = true;
            circuit.identify(services::xot, Evidence::Decoded);
            record(context, bytes, arrival, data.captured);
        },
        [&](Malformed error, Bytes where) {
            if (!data.provisional) context.malformed(protocols::xot, error, where, data.captured);
            line_.note_loss(context, arrival.from);
        });
    if (!any && reassembler.is_waiting())
        context.summarize(protocols::xot, [] { return "Part of a packet"; });
    return {};
}

void XotTunnel::record(Context& context, Bytes record, const X25Arrival& arrival, Captured captured) {
    if (context.summary != nullptr) context.summary->begin_message();
    const Bytes packet = slice(record, xot::header_size);
    if (!xot::is_pvc_setup(packet)) {
        if (context.standard_fields != nullptr) xot::describe(record, *context.standard_fields);
        if (const auto parsed = dissect_x25(context, packet, captured))
            line_.packet(context, *parsed, arrival);
    } else if (const auto setup = xot::parse_pvc_setup(packet)) {
        if (context.standard_fields != nullptr) xot::describe(record, *setup, *context.standard_fields);
        context.summarize(protocols::xot, [&] { return xot::summary(*setup); });
        line_.pvc_setup(context, *setup, arrival);
    } else {
        context.malformed(protocols::xot, setup.error(), packet, captured);
    }
}

void XotTunnel::gap(Context& context, CircuitInfo& circuit, const Gap& gap) {
    const PduReassembler::Loss loss = reassemblers_[gap.side].gap(gap.length);
    if (circuit.service != &services::xot) return;
    if (!loss.partial.empty()) {
        record(context, loss.partial, {tunnel_end(gap.side), gap.origin, loss.missing},
               captured_but_for(loss.missing));
    }
    if (loss.beyond || !loss.partial.empty()) line_.note_loss(context, tunnel_end(gap.side));
}

void XotTunnel::closed(Context& context, CircuitInfo& /*circuit*/, const Closing& closing) {
    if (closing.kind == Closing::Kind::Unseen) {
        line_.finish(context);
    } else {
        line_.go_down(context, tunnel_end(closing.side), closing.origin);
    }
    line_.seal();
}

}  // namespace

namespace services {

constexpr auto xot_ports = std::to_array<PortRange>({{xot::port}});
extern const ServiceInfo xot{.name = "xot",
                             .protocol = &protocols::xot,
                             .tcp_ports = xot_ports,
                             .make = make_consumer<XotTunnel>,
                             .traits = {.is_carrier = true,
                                        .line = Medium::Xot,
                                        .has_signature = true,
                                        .may_use_netipc = false,
                                        .describes_out_of_turn = true}};

}  // namespace services
}  // namespace nsscope
