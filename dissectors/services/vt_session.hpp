// The consumer for NS Virtual Terminal: a TCP circuit's bytes in, the terminal's dialogue out.
#pragma once

#include "decoder/ns/vt.hpp"
#include "dissectors/circuit/consumer.hpp"
#include "dissectors/circuit/pdu_reassembler.hpp"

namespace nsscope {

namespace services {
extern const ServiceInfo vt;
}

class VtSession final : public CopyableConsumer<VtSession> {
public:
    /// Whether the answer to a read is a password.
    enum class Hidden : std::uint8_t { No, Possibly, Yes };

    explicit VtSession(const CircuitInfo& circuit);

    /// The bytes themselves are never shown. Each message's text is masked as it is reported.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }
    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override;
    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override;

    [[nodiscard]] std::size_t held() const override {
        return reassemblers_.first.held() + reassemblers_.second.held() +
               (requests_.first.capacity() + requests_.second.capacity()) * sizeof(Request);
    }

private:
    struct Request {
        std::uint16_t number = 0;
        Stamp sent;
        /// Of a read's answer.
        Hidden hidden = Hidden::No;
    };

    /// Returns it in a line, if anyone wants that.
    std::string message(Context& context, CircuitInfo& circuit, const Data& data, Bytes bytes);
    /// Follows the echo, and remembers the request.
    void remember(const vt::Message& message, const Data& data);
    std::optional<Request> take_request(Side asker, std::uint16_t number);

    Both<Side, PduReassembler> reassemblers_;
    /// The latest that each side has sent.
    Both<Side, std::vector<Request>> requests_;
    std::optional<vt::Echo> next_echo_;
    bool echo_off_ = false;
    bool prompted_for_password_ = false;
    /// The last input, if it goes on in the next.
    Buffer continued_;
    /// Something that may have turned the echo off was missed.
    bool unsure_;
    bool confirmed_ = false;
    bool abandoned_ = false;
};

}  // namespace nsscope
