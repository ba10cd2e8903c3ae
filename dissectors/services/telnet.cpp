// Telnet. The called side is the host.
#include "decoder/ip/telnet.hpp"

#include "decoder/fields/field.hpp"
#include "decoder/terminal/escape.hpp"
#include "dissectors/circuit/consumer.hpp"
#include "dissectors/terminal/terminal_slot.hpp"

namespace nsscope {
namespace services {
extern const ServiceInfo telnet;
}

namespace {

using telnet::Command;

constexpr std::size_t longest_summary = 200;

class TelnetSession final : public CopyableConsumer<TelnetSession> {
public:
    explicit TelnetSession(const CircuitInfo& circuit)
        : echoer_(circuit.start == Start::Call ? Echoer::Default : Echoer::Unknown) {}

    /// The bytes themselves are never shown. Each piece of data is masked as it is reported.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        std::optional<Layer> layer;
        if (context.standard_fields != nullptr && !data.bytes.empty())
            layer.emplace(*context.standard_fields, FieldId("telnet"), data.bytes);
        const bool wants_text = context.summary != nullptr || context.settings.calls != CallScope::None;
        std::string summary;
        if (context.settings.followed == circuit.id) shown_.assign(data.bytes.begin(), data.bytes.end());
        for (Bytes rest = data.bytes; opaque_.empty();) {
            const auto item = parsers_[data.side].next(rest);
            if (!item) break;
            Buffer shown;
            item->command ? obey(context, circuit, data, *item)
                          : void(shown = type(context, circuit, data, item->bytes));
            if (!shown_.empty() && !shown.empty())
                std::copy(shown.begin(), shown.end(),
                          shown_.begin() + (item->bytes.data() - data.bytes.data()));
            if (layer) telnet::describe(*item, shown, *layer);
            if (wants_text && summary.size() < longest_summary) {
                add_part(summary, ", ",
                         item->command ? telnet::summary(*item)
                                       : quoted(shown, preview_length, context.charset_of(circuit)));
            }
        }
        if (summary.empty()) summary = opaque_.empty() ? "Padding, or part of a command" : opaque_;
        context.summarize(protocols::telnet, [&] { return summary; });
        return summary;
    }

    Buffer take_shown() override { return std::exchange(shown_, {}); }

    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override {
        parsers_[gap.side] = {};
        if (echoer_ != Echoer::Host && gap.side == Side::Called) echoer_ = Echoer::Unknown;
        terminal_.lose(context, circuit, gap.origin, gap.side);
    }

    void overtaken(Context& /*context*/, Side side) override {
        if (side == Side::Caller) terminal_.miss_keys();
    }

    void closed(Context& context, CircuitInfo& circuit, const Closing& /*closing*/) override {
        terminal_.close(context, circuit);
    }
    [[nodiscard]] bool has_terminal() const override { return terminal_.has_session(); }

private:
    Buffer type(Context& context, const CircuitInfo& circuit, const Data& data, Bytes bytes) {
        const auto kind = data.side == Side::Called ? TerminalEvent::Kind::Output : TerminalEvent::Kind::Keys;
        return terminal_.take(
            context, circuit,
            {kind, data.origin, data.side, bytes, echo_suppressed_ ? Echoer::Host : echoer_});
    }

    void obey(Context& context, CircuitInfo& circuit, const Data& data, const telnet::Item& item) {
        if (item.option) {
            circuit.identify(services::telnet, Evidence::Decoded);
            negotiate(data.side, item);
            if (!opaque_.empty()) terminal_.remark(context, circuit, data.origin, data.side, opaque_);
        } else if (item.command == Command::Break || item.command == Command::Interrupt) {
            terminal_.remark(context, circuit, data.origin, data.side, telnet::summary(item));
        } else if (data.side == Side::Called) {
            if (item.command == Command::GoAhead)
                terminal_.take(context, circuit, {TerminalEvent::Kind::Read, data.origin});
        } else if (item.command == Command::EraseCharacter || item.command == Command::EraseLine) {
            type(context, circuit, data,
                 Buffer{item.command == Command::EraseLine ? terminal::ascii::control_x
                                                           : terminal::ascii::del});
        }
    }

    void negotiate(Side side, const telnet::Item& item) {
        const bool from_host = side == Side::Called;
        if (item.option == telnet::Option::Echo) {
            if (item.command == (from_host ? Command::Will : Command::Do)) echoer_ = Echoer::Host;
            // Some hosts go on echoing all the same.
            if (item.command == (from_host ? Command::Wont : Command::Dont)) echoer_ = Echoer::Default;
        }
        if (item.option == telnet::Option::SuppressLocalEcho && from_host)
            echo_suppressed_ = item.command == Command::Do;
        if (item.option == telnet::Option::StartTls && item.command == Command::Subnegotiation)
            opaque_ = "Encrypted from here on";
        if (item.option == telnet::Option::TerminalType &&
            upper_case(chars_of(item.stated_value().value_or(Bytes{}))).starts_with("IBM-327")) {
            opaque_ = "A 3270 session, which is not decoded";
        }
    }

    Both<Side, telnet::Parser> parsers_;
    TerminalSlot terminal_;
    Buffer shown_;
    Echoer echoer_;
    /// The host has asked a terminal that echoes to stop for a while.
    bool echo_suppressed_ = false;
    /// Why the rest is no terminal's text.
    std::string_view opaque_;
};

}  // namespace

namespace services {

constexpr auto telnet_ports = std::to_array<PortRange>({{nsscope::telnet::port}});
extern const ServiceInfo telnet{
    .name = "telnet",
    .protocol = &protocols::telnet,
    .tcp_ports = telnet_ports,
    .make = make_consumer<TelnetSession>,
    .traits = {.may_use_netipc = false, .is_terminal = true, .reports_dialogue = true}};

}  // namespace services
}  // namespace nsscope
