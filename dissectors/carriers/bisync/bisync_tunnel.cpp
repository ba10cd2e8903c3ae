// Bisync on TCP, as Hercules carries it.
#include "dissectors/carriers/bisync/bisync_line.hpp"

namespace nsscope {

namespace services {
extern const ServiceInfo bisync;
}

namespace {

CircuitInfo blank_in(const CircuitInfo& carrier) {
    CircuitInfo info{.transport = Transport::Bisync,
                     .start = carrier.start,
                     .scope = carrier.scope,
                     .carrier = carrier.id,
                     .ends = carrier.ends};
    info.route = carrier.tunnel_route(Medium::Bisync);
    // Two programs on one machine are still two stations.
    if (info.route.source == info.route.destination) {
        for (const Side side : {Side::Caller, Side::Called}) info.ends[side].address = info.ends[side].text();
    }
    return info;
}

class BisyncTunnel final : public CopyableConsumer<BisyncTunnel> {
public:
    explicit BisyncTunnel(const CircuitInfo& carrier);

    /// The circuit inside it has its own.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }
    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override;
    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override;
    void closed(Context& context, CircuitInfo& circuit, const Closing& closing) override;

private:
    BisyncLine line_;
    bool ended_ = false;
};

BisyncTunnel::BisyncTunnel(const CircuitInfo& carrier) : line_(blank_in(carrier)) {}

std::string BisyncTunnel::data(Context& context, CircuitInfo& circuit, const Data& data) {
    if (ended_) return {};
    if (!context.ports.is_forced(circuit.called_port())) line_.be_doubtful();
    if (line_.stream(context, tunnel_end(data.side), data)) {
        circuit.identify(services::bisync, Evidence::Decoded);
    } else if (line_.began_with_noise() && circuit.start == Start::Call) {
        // The port has other uses.
        circuit.service = &services::unknown;
        closed(context, circuit, {});
    }
    return {};
}

void BisyncTunnel::gap(Context& context, CircuitInfo& /*circuit*/, const Gap& gap) {
    // The TCP circuit has reported it.
    if (!ended_)
        line_.gap(context, tunnel_end(gap.side), {.origin = gap.origin, .cause = Gap::Cause::Other},
                  gap.cause == Gap::Cause::SnapLength ? Captured::CutShort : Captured::Whole);
}

void BisyncTunnel::closed(Context& context, CircuitInfo& /*circuit*/, const Closing& closing) {
    // A refused connection may yet be accepted.
    ended_ = closing.kind != Closing::Kind::Refused;
    const bool orderly = closing.kind == Closing::Kind::Released || closing.kind == Closing::Kind::Unseen;
    line_.finish(context, orderly ? closing.kind : Closing::Kind::CarrierLost, tunnel_end(closing.side),
                 closing.origin);
}

}  // namespace

namespace services {

constexpr auto bisync_ports = std::to_array<PortRange>({{bisync::port}});
extern const ServiceInfo bisync{
    .name = "bisync",
    .protocol = &protocols::bisync,
    .tcp_ports = bisync_ports,
    .make = make_consumer<BisyncTunnel>,
    .traits = {.is_carrier = true, .line = Medium::Bisync, .has_signature = true, .may_use_netipc = false}};

}  // namespace services
}  // namespace nsscope
