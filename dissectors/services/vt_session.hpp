// The consumer for NS Virtual Terminal: a TCP circuit's bytes in, the terminal's dialogue out.
#pragma once

#include "decoder/ns/vt.hpp"
#include "dissectors/circuit/consumer.hpp"
#include "dissectors/circuit/pdu_reassembler.hpp"
#include "dissectors/terminal/terminal_slot.hpp"

namespace nsscope {

inline constexpr PduFormat vt_pdus{vt::prefix_size, vt::message_length, vt::header_size,
                                   vt::could_start_message};

namespace services {
extern const ServiceInfo vt;
}

class VtSession final : public CopyableConsumer<VtSession> {
public:
    explicit VtSession(const CircuitInfo& circuit);

    /// The bytes themselves are never shown. Each message's text is masked as it is reported.
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }
    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override;
    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override;
    void closed(Context& context, CircuitInfo& circuit, const Closing& /*closing*/) override {
        terminal_.close(context, circuit);
    }
    [[nodiscard]] bool has_terminal() const override { return terminal_.has_session(); }

    [[nodiscard]] std::size_t held() const override {
        return reassemblers_.first.held() + reassemblers_.second.held() +
               (requests_.first.capacity() + requests_.second.capacity()) * sizeof(Request);
    }

private:
    struct Request {
        std::uint16_t number = 0;
        Stamp sent;
        // Of a read.
        vt::ReadRequest read;
        Echoer echoer = Echoer::Unknown;
    };

    /// Returns it in a line, if anyone wants that.
    std::string message(Context& context, CircuitInfo& circuit, const Data& data, Bytes bytes);
    /// Follows the echo, and remembers the request.
    void remember(const vt::Message& message, const Data& data);
    std::optional<Request> take_request(Side asker, std::uint16_t number);
    /// Each tells the terminal of the message, and returns its text as it may be shown.
    Buffer pass_on(Context& context, const CircuitInfo& circuit, const Data& data,
                   const vt::Message& message);
    Buffer pass_answer_on(Context& context, const CircuitInfo& circuit, const Data& data,
                          const vt::Message& message, const Request& request);

    Both<Side, PduReassembler> reassemblers_;
    /// The latest that each side has sent.
    Both<Side, std::vector<Request>> requests_;
    TerminalSlot terminal_;
    std::optional<vt::Echo> next_echo_;
    /// Unknown once something was missed that may have turned the echo off.
    Echoer echoer_;
    bool block_mode_ = false;
    bool confirmed_ = false;
    bool abandoned_ = false;
};

}  // namespace nsscope
