// RFC 1356: each message of the circuit is one IP datagram.
#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace {

class IpOverX25 final : public CopyableConsumer<IpOverX25> {
public:
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        if (data.qualified || data.bytes.empty()) return {};
        if (const auto path = Path::inside(circuit, data)) {
            context.dissect(LinkType::RawIp, *path, data.bytes);
        } else {
            context.note(Weird::TunnelLimit);
        }
        return {};
    }
};

bool calls_for_ip(Bytes user_data) {
    Reader reader(user_data);
    const x25::ProtocolId id{reader.u8()};
    if (id == x25::ProtocolId::Snap) return reader.u24() == 0 && EtherType{reader.u16()} == EtherType::Ipv4;
    return id == x25::ProtocolId::Ipv4 || id == x25::ProtocolId::Ipv6;
}

}  // namespace

namespace services {

extern const ServiceInfo ip{.name = "ip",
                            .protocol = &protocols::ip,
                            .claims_call = calls_for_ip,
                            .make = make_consumer<IpOverX25>,
                            .traits = {.is_carrier = true, .may_use_netipc = false}};

}  // namespace services
}  // namespace nsscope
