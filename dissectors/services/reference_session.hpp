// The consumer for the reference format, on any carrier: matches replies to requests, and follows files and
// children from call to call.
#pragma once

#include <map>

#include "decoder/ds/reference.hpp"
#include "dissectors/circuit/consumer.hpp"
#include "dissectors/circuit/pdu_reassembler.hpp"
#include "dissectors/results/report.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault service_error{
    "service-error", Severity::Error,
    "Give the number to `nsscope explain` for its meaning; `nsnode serve -v` at the serving node logs each "
    "refusal."};
inline constexpr Fault child_aborted{
    "child-aborted", Severity::Warning,
    "Give the child a file for its output with option 22009, to see why it ended."};
}  // namespace faults

namespace services {
/// On any port or line. Its circuits are called `ds`, or `rpm` once they show that.
extern const ServiceInfo reference;
}  // namespace services

class ReferenceSession final : public CopyableConsumer<ReferenceSession> {
public:
    /// Says in `circuit` what it carries.
    explicit ReferenceSession(CircuitInfo& circuit);

    [[nodiscard]] Secrecy secrets_in(const Data& data) const override;
    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override;
    void gap(Context& context, CircuitInfo& circuit, const Gap& gap) override;
    void overtaken(Context& /*context*/, Side /*side*/) override { lossy_ = true; }
    void closed(Context& context, CircuitInfo& circuit, const Closing& closing) override;

    [[nodiscard]] std::size_t held() const override;

private:
    struct Request {
        std::uint16_t number = 0;
        reference::Operation operation{};
        /// Its row, which waits for the result.
        Call call;
        /// The file or program that it concerns.
        std::string subject;
        std::int32_t handle = 0;
        bool dependent = false;
    };
    struct Sender {
        PduReassembler reassembler;
        /// Of the frames that were continued.
        Buffer body;
        std::optional<reference::Operation> continued;
        /// A part of the message in hand is missing.
        bool broken = false;
        std::vector<Request> requests;
        /// By handle.
        std::map<std::int32_t, std::string> files;
    };
    /// One message, and where it came.
    struct Arrival {
        Context& context;
        const CircuitInfo& circuit;
        const Data& data;
        const reference::Message& message;
    };

    /// Whether `data`, which is next, may go on with a message that has a password.
    [[nodiscard]] bool continues_secret(const Data& data) const;
    // Each of these gives the frame or message in a line, or nothing if it is malformed.
    std::string take_frame(Context& context, CircuitInfo& circuit, const Data& data,
                           const reference::Frame& frame);
    static std::string hold_part(Context& context, Sender& sender, const reference::Frame& frame);
    std::string take_request(const Arrival& arrival, const std::string& subject);
    std::string take_reply(const Arrival& arrival, std::optional<Request> request);
    std::string take_end_of_child(const Arrival& arrival);
    void remember(const Arrival& arrival, const Request& request);
    std::optional<Request> pop_request(Side asker, const reference::Frame& reply);
    [[nodiscard]] std::string subject_of(const Arrival& arrival) const;
    static void abandon(Context& context, const CircuitInfo& circuit, Request request, bool failed);
    void abandon_all(Context& context, const CircuitInfo& circuit, bool failed);

    Both<Side, Sender> senders_;
    /// Something was missed, so a request without a reply proves nothing.
    bool lossy_ = false;
    bool closed_ = false;
};

/// The children that RPMCREATE has made, which later calls name on other connections.
struct RpmChildren {
    struct Child {
        std::string program;
        Stamp created;
        /// The circuit whose end is its end too.
        std::optional<CircuitId> depends_on;
    };
    std::map<Buffer, Child> by_descriptor;

    /// A child may live for any time, and there is nothing to report of one that still does.
    static void advance(Context& /*context*/) {}
    static void finish(Context& /*context*/) {}
    [[nodiscard]] std::size_t weight() const { return by_descriptor.size() * entry_overhead; }
};

}  // namespace nsscope
