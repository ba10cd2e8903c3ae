// What stays of the protocols that run on a circuit, and of HP's lookups.
#pragma once

#include "cli/scrub/policy.hpp"
#include "dissectors/circuit/pdu_reassembler.hpp"

namespace nsscope::scrub {

/// For messages that begin with their lengths. Once it has lost its place, it goes on only at a segment that
/// is nothing but whole messages, since data may look like a header.
class PduSyntax final : public Syntax {
public:
    /// The sheet may hold only the start of a message.
    using Scrub = std::function<void(Sheet&)>;

    PduSyntax(const PduFormat& format, Start start, Scrub scrub)
        : format_(format), is_aligned_(start == Start::Call), scrub_(std::move(scrub)) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override;
    void skip(std::optional<std::uint64_t> length) override;

private:
    [[nodiscard]] bool is_whole_messages(Bytes bytes) const;

    PduFormat format_;
    bool is_aligned_;
    /// What is still to come of a message that a loss cut.
    std::uint64_t unseen_ = 0;
    Scrub scrub_;
};

std::unique_ptr<Syntax> vt_syntax(Policy& policy, Start start);
std::unique_ptr<Syntax> telnet_syntax(Policy& policy);
std::unique_ptr<Syntax> ftp_syntax(Policy& policy, Side side);
std::unique_ptr<Syntax> reference_syntax(Policy& policy, Start start);

/// For the messages of one direction of an X.25 or bisync circuit. `scrub_ip` is set if they are datagrams.
std::unique_ptr<Syntax> message_syntax(Policy& policy, const CircuitInfo& circuit, Side side,
                                       std::function<void(Sheet&)> scrub_ip = {});

void scrub_probe(Policy& policy, Sheet& sheet, Bytes bytes);
/// False if it is not PXP.
bool scrub_pxp(Policy& policy, Sheet& sheet, Bytes bytes);
void scrub_call_trace(Policy& policy, Sheet& sheet);

}  // namespace nsscope::scrub
