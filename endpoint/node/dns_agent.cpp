#include "endpoint/node/dns_agent.hpp"

#include <thread>

#include "endpoint/common/channel.hpp"
#include "endpoint/common/inet.hpp"
#include "endpoint/common/locations.hpp"

namespace nsscope::endpoint {

/// The resolver's own two tries take this long when its server is silent.
constexpr std::chrono::seconds dns_patience(11);
constexpr std::size_t most_dns_questions = 32;

void DnsAgent::locate(const std::string& name, const Outcome& failure, OnLocated on_located) {
    auto [ours, theirs] = channel_pair();
    if (!ours || questions_.size() >= most_dns_questions) {
        return on_located(
            wire::Done{Sockerr::QueryUnsent, Pmerr::None, "the node has too many lookups under way"});
    }
    const wire::Done unknown{unresolved(name), Pmerr::None,
                             failure.reason + ". DNS does not know it either."};
    const auto conclude = [this, id = ++last_, unknown, on_located = std::move(on_located)] {
        const auto question = questions_.extract(id);
        ChannelMessage answer;
        on_located(receive_on(question.mapped().channel, answer) == Transfer::Done ? answer.message
                                                                                   : unknown);
    };
    questions_.try_emplace(last_, loop_, std::move(ours), conclude)
        .first->second.timer.set(Clock::now() + dns_patience);
    std::thread([name, channel = std::move(theirs)] {
        if (const auto address = inet::address_of_host(name))
            send_on(channel, wire::encode(wire::Peer{{*address}}));
    }).detach();
}

}  // namespace nsscope::endpoint
