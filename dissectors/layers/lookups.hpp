// Probe and registry exchanges: matches replies to requests, learns names from them, and notices silence.
#pragma once

#include <map>

#include "decoder/ns/probe.hpp"
#include "decoder/ns/pxp.hpp"
#include "decoder/ns/registry.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault node_unresolved{
    "node-unresolved", Severity::Error,
    "Check the spelling and that the node is up with Probe enabled; a node beyond a router needs a proxy or "
    "an entry in the network directory."};
inline constexpr Fault name_not_found{
    "name-not-found", Severity::Error,
    "Have the server call IPCNAME before the caller's IPCLOOKUP, or let the caller try again after a "
    "pause."};
inline constexpr Fault registry_silent{
    "registry-silent", Severity::Error,
    "Check that NS is started on that node, and that nothing between drops IP protocol 241."};
inline constexpr Fault registry_error{
    "registry-error", Severity::Error,
    "The two nodes' NetIPC versions disagree: connect by address with IPCDEST instead."};
}  // namespace faults

class Lookups {
public:
    Took probe(Context& context, const Path& path, Bytes bytes);
    /// `path.ip` is its packet.
    Took pxp(Context& context, const Path& path, Bytes bytes);

    void advance(Context& context) {
        if (!(searches_.empty() && requests_.empty() && early_replies_.empty()) &&
            abs(context.now.time - last_sweep_) > std::chrono::seconds(1)) {
            sweep(context, false);
        }
    }
    void finish(Context& context) { sweep(context, true); }
    [[nodiscard]] std::size_t weight() const {
        return (searches_.size() + requests_.size()) * entry_overhead;
    }

private:
    /// A question and its repeats.
    struct Asking {
        Stamp first;
        Stamp last;
        std::uint32_t tries = 0;
        std::uint32_t vantage = 0;
    };

    /// All that a station sends to find one node: in both framings, and then to a proxy.
    struct Search {
        Asking asking;
        bool by_address = false;
        /// As it was spelt.
        std::string subject;
        /// The latest sequence numbers, and when each was last sent.
        std::vector<std::pair<std::uint16_t, Stamp>> sequences;
        LanFraming first_framing{};
    };

    struct RequestKey {
        SocketAddress from;
        IpAddress to;
        std::uint32_t id = 0;

        auto operator<=>(const RequestKey&) const = default;
    };
    struct Request {
        Asking asking;
        /// Empty unless it is a registry's.
        std::string name;
    };

    /// Replies that were captured before their questions, as where two taps are merged.
    struct EarlyAnswer {
        MacAddress asker;
        Stamp at;
        Buffer message;
    };
    struct EarlyReply {
        RequestKey key;
        Stamp at;
        Buffer message;
    };
    struct Replied {
        RequestKey key;
        Stamp at;
    };

    /// Returns whether the request has had its answer already.
    bool take_early_answer(Context& context, const Path& path, const probe::Message& request);
    bool take_early_reply(Context& context, const RequestKey& key, const std::string& name);
    void conclude_early(Context& context, const EarlyReply& reply, const std::string& name);
    void search(Context& context, const Path& path, const probe::Message& message);
    std::optional<Answered> take_search(const Context& context, MacAddress asker,
                                        const probe::Message& reply);
    static void learn(Context& context, const Path& path, const probe::Message& message,
                      const std::string& name);
    void registry_message(Context& context, const Path& path, const RequestKey& key,
                          const pxp::Packet& packet, const std::optional<Answered>& answered);
    void request(Context& context, const Path& path, const RequestKey& key, std::string name);
    void conclude(Context& context, const RequestKey& key, const registry::Message* reply,
                  const std::string& name);
    /// Gives up the questions that have waited long enough, or with `all`, every one.
    void sweep(Context& context, bool all);

    /// By station and subject in lower case.
    std::map<std::pair<MacAddress, std::string>, Search> searches_;
    std::map<RequestKey, Request> requests_;
    // The latest of each.
    std::vector<Replied> replied_;
    std::vector<EarlyAnswer> early_answers_;
    std::vector<EarlyReply> early_replies_;
    Duration last_sweep_{};
};

}  // namespace nsscope
