#include "dissectors/services/program_data.hpp"

#include "decoder/fields/field.hpp"
#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace {

class ProgramData final : public CopyableConsumer<ProgramData> {
public:
    /// Only a copybook can say more.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& /*circuit*/, const Data& data) override {
        if (context.fields != nullptr && !data.bytes.empty() && data.origin.frame == context.now.frame) {
            Layer(*context.fields, "netipc", data.bytes).add_bytes("netipc.data", data.bytes);
        }
        return {};
    }
};

bool names_a_socket(Bytes user_data) { return static_cast<bool>(netipc::parse_call_user_data(user_data)); }

}  // namespace

namespace services {

constexpr auto netipc_ports =
    std::to_array<PortRange>({{netipc::first_user_address, netipc::last_user_address}});
extern const ServiceInfo netipc{
    .name = "netipc",
    .protocol = &protocols::netipc,
    .tcp_ports = netipc_ports,
    .claims_call = names_a_socket,
    .make = make_consumer<ProgramData>,
    .traits = {.holds_program_data = true, .is_netipc = true, .has_calls = true, .only_describes = true}};

}  // namespace services
}  // namespace nsscope
