// X.29: a terminal on a PAD.
#include "decoder/fields/field.hpp"
#include "decoder/x25/x29.hpp"
#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace {

class PadSession final : public CopyableConsumer<PadSession> {
public:
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        if (!data.qualified) {
            context.summarize(protocols::x29, [&] { return "Data " + context.preview(circuit, data.shown); });
            if (context.fields == nullptr) return {};
            Layer(*context.fields, "x29", data.bytes)
                .add_at("x29.data", data.bytes, printable(data.shown, context.charset_of(circuit)));
        } else if (const auto message = x29::parse(data.bytes)) {
            context.summarize(protocols::x29, [&] { return x29::summary(*message); });
            if (context.fields != nullptr) x29::describe(*message, *context.fields);
        } else {
            context.malformed(protocols::x29, message.error(), data.bytes, data.captured);
        }
        return {};
    }
};

bool calls_a_pad_host(Bytes user_data) {
    return x25::ProtocolId{Reader(user_data).u8()} == x25::ProtocolId::X29;
}

}  // namespace

namespace services {

extern const ServiceInfo x29{.name = "x29",
                             .protocol = &protocols::x29,
                             .claims_call = calls_a_pad_host,
                             .make = make_consumer<PadSession>,
                             .traits = {.may_use_netipc = false, .is_terminal = true, .prints_data = true}};

}  // namespace services
}  // namespace nsscope
