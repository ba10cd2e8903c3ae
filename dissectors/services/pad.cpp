// X.29: a terminal on a PAD.
#include "decoder/fields/field.hpp"
#include "decoder/x25/x29.hpp"
#include "dissectors/circuit/consumer.hpp"
#include "dissectors/terminal/terminal_slot.hpp"

namespace nsscope {
namespace {

/// Of X.3.
constexpr std::uint8_t echo_parameter = 2;

/// The called side is the host.
class PadSession final : public CopyableConsumer<PadSession> {
public:
    /// The bytes themselves are never shown. The text is masked as it is reported.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        std::string summary;
        const bool is_followed = context.settings.followed == circuit.id;
        if (is_followed) shown_.assign(data.bytes.begin(), data.bytes.end());
        if (!data.qualified) {
            const auto kind =
                data.side == Side::Called ? TerminalEvent::Kind::Output : TerminalEvent::Kind::Keys;
            const Buffer shown =
                terminal_.take(context, circuit, {kind, data.origin, data.side, data.bytes, echoer_});
            if (is_followed) shown_ = shown;
            summary = context.preview(circuit, shown);
            context.summarize(protocols::x29, [&] { return "Data " + summary; });
            if (context.fields != nullptr) {
                Layer(*context.fields, "x29", data.bytes)
                    .add_at("x29.data", data.bytes, printable(shown, context.charset_of(circuit)));
            }
        } else if (const auto message = x29::parse(data.bytes)) {
            summary = x29::summary(*message);
            context.summarize(protocols::x29, [&] { return summary; });
            if (context.fields != nullptr) x29::describe(*message, *context.fields);
            follow_echo(*message);
            terminal_.remark(context, circuit, data.origin, data.side, summary);
        } else {
            context.malformed(protocols::x29, message.error(), data.bytes, data.captured);
        }
        return summary;
    }

    Buffer take_shown() override { return std::exchange(shown_, {}); }

    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override {
        if (echoer_ != Echoer::Host && gap.side == Side::Called) echoer_ = Echoer::Unknown;
        terminal_.lose(context, circuit, gap.origin, gap.side);
    }

    void closed(Context& context, CircuitInfo& circuit, const Closing& /*closing*/) override {
        terminal_.close(context, circuit);
    }
    [[nodiscard]] bool has_terminal() const override { return terminal_.has_session(); }

private:
    void follow_echo(const x29::Message& message) {
        using enum x29::Code;
        if (message.code != Set && message.code != SetAndRead && message.code != ParameterIndication) return;
        for (std::size_t i = 0; i + 1 < message.body.size(); i += 2) {
            if (message.body[i] == echo_parameter)
                echoer_ = message.body[i + 1] == 0 ? Echoer::Host : Echoer::Terminal;
        }
    }

    TerminalSlot terminal_;
    Buffer shown_;
    Echoer echoer_ = Echoer::Default;
};

bool calls_a_pad_host(Bytes user_data) {
    return x25::ProtocolId{Reader(user_data).u8()} == x25::ProtocolId::X29;
}

}  // namespace

namespace services {

extern const ServiceInfo x29{
    .name = "x29",
    .protocol = &protocols::x29,
    .claims_call = calls_a_pad_host,
    .make = make_consumer<PadSession>,
    .traits = {.may_use_netipc = false, .is_terminal = true, .reports_dialogue = true}};

}  // namespace services
}  // namespace nsscope
