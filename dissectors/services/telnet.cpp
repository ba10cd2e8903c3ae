// Telnet, known by its port. Its frames are marked for filters, and its negotiation is not decoded.
#include "decoder/fields/field.hpp"
#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace {

class TelnetSession final : public CopyableConsumer<TelnetSession> {
public:
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& /*circuit*/, const Data& data) override {
        if (context.standard_fields != nullptr && !data.bytes.empty()) {
            const Layer layer(*context.standard_fields, "telnet", data.bytes);
        }
        return {};
    }
};

}  // namespace

namespace services {

constexpr auto telnet_ports = std::to_array<PortRange>({{23}});
extern const ServiceInfo telnet{
    .name = "telnet",
    .protocol = &protocols::telnet,
    .tcp_ports = telnet_ports,
    .make = make_consumer<TelnetSession>,
    .traits = {.may_use_netipc = false, .is_terminal = true, .only_describes = true}};

}  // namespace services
}  // namespace nsscope
