#include "endpoint/services/rpm_call.hpp"

namespace nsscope::endpoint {
namespace {

/// A carrier speaks in DS's numbers.
Refusal in_rpm_terms(const Refusal& trouble) {
    switch (DsError{trouble.code}) {
        case DsError::LineUnavailable: return {RpmError::BadNode, trouble.reason};
        case DsError::Refused:
        case DsError::NoAnswer:
        case DsError::Malformed: return {RpmError::RemoteNotStarted, trouble.reason};
        default: return {RpmError::TransportDown, trouble.reason};
    }
}

}  // namespace

void RpmCall::start(Duration greeting_timeout, const Callback& retire) {
    program_->serve([this](ChannelMessage& received) { pass_on(received); }, retire);
    conversation_->on_notice = [weak = weak_from_this()](const Message& notice) {
        const auto self = weak.lock();
        if (!self) return;
        self->tell(notice);
        if (notice.operation == Operation::ChildEnded) self->conversation_->close();
    };
    conversation_->on_down = [weak = weak_from_this(), retire](const Refusal& trouble) {
        const auto self = weak.lock();
        if (!self) return;
        self->tell(in_rpm_terms(trouble).reply_to({Operation::RpmCreate}));
        retire();
    };
    conversation_->await_greeting(greeting_timeout, [weak = weak_from_this()](const Refusal* trouble) {
        if (const auto self = weak.lock(); self && trouble == nullptr) {
            self->tell(*self->conversation_->greeting());
        }
    });
}

void RpmCall::pass_on(const ChannelMessage& received) {
    const auto* given = std::get_if<wire::ServiceMessage>(&received.message);
    const auto request = reference::parse(given != nullptr ? given->frame : Buffer{});
    if (!request || program_->is_swamped()) return conversation_->fail({DsError::Malformed});
    // Its end will be told instead.
    if (!conversation_->is_up()) return;
    // The server's own limit on a logon comes first.
    const Duration patience =
        request->operation == Operation::RpmCreate ? std::chrono::hours(25) : std::chrono::seconds(120);
    conversation_->request(*request, patience, [weak = weak_from_this()](const Message& reply) {
        if (const auto self = weak.lock()) self->tell(reply);
    });
}

}  // namespace nsscope::endpoint
