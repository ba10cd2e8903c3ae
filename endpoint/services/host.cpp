#include "endpoint/services/host.hpp"

#include <fcntl.h>

namespace nsscope::endpoint {

Host::Host(Loop& own_loop, const NodeSettings& own_node, ServiceSettings own_settings,
           std::function<Handle()> open_channel)
    : loop(own_loop),
      node(own_node),
      settings(std::move(own_settings)),
      channel(std::move(open_channel)),
      directory(open(settings.directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC)),
      children(loop, node.own.name, settings.most_children),
      logons(loop, settings.users),
      rte(loop, settings, children),
      rfa(settings, directory, rte.units),
      ptop(settings, children),
      rpm(loop, settings, directory, children, logons) {}

std::shared_ptr<Conversation> Host::converse(const std::string& peer) {
    const auto& made =
        conversations.emplace_back(std::make_shared<Conversation>(loop, peer, [this](Conversation& ended) {
            std::erase_if(conversations, [&](const auto& each) { return each.get() == &ended; });
        }));
    made->monitor = [this, peer](const Message& message, bool outgoing) {
        const reference::OperationInfo* info = reference::find(message.operation);
        if (!outgoing || !message.reply || !message.result().is_error() || info == nullptr) return;
        std::string text = "refused " + info->title() + " from " + peer + ": " + message.result().text();
        add_part(text, ". ", message.text(Parameter::Reason));
        node.log(text);
    };
    return made;
}

std::shared_ptr<Conversation> Host::admit(const std::string& peer) {
    const auto is_served = [](const auto& each) { return each->is_up() && each->admitted; };
    if (std::cmp_greater_equal(std::count_if(conversations.begin(), conversations.end(), is_served),
                               settings.most_connections)) {
        const auto idle = std::find_if(conversations.begin(), conversations.end(), [&](const auto& each) {
            return is_served(each) && each->server() != nullptr && !each->server()->is_in_use();
        });
        node.log((idle == conversations.end() ? "refused " + peer : "dropped the idle " + (*idle)->peer()) +
                 ": too many connections");
        if (idle == conversations.end()) return nullptr;
        (*idle)->fail({DsError::Disconnected});
    }
    auto conversation = converse(peer);
    conversation->admitted = true;
    return conversation;
}

std::unique_ptr<Stream> Host::connect(const SocketAddress& peer, NetworkFile::System system) {
    try {
        if (peer.address != node.address) {
            inet::check_peer(node.address, peer.address,
                             inet::either(system, inet::system_at(node.network, peer.address)), node.peers);
        }
        return std::make_unique<Stream>(loop, inet::start_connecting({node.address}, peer), peer);
    } catch (const Failure& failure) {
        throw Refusal(DsError::NotObtainable, failure.what());
    }
}

void Host::call(const std::shared_ptr<Conversation>& conversation, const std::string& location,
                std::uint16_t port) {
    const auto inquiry = std::make_shared<Program>(loop, channel());
    inquiries[inquiry.get()] = inquiry;
    inquiry->serve(
        [this, key = inquiry.get(), weak = std::weak_ptr(conversation), port](ChannelMessage& received) {
            inquiries.erase(key);
            const auto waiting = weak.lock();
            if (!waiting || !waiting->is_up()) return;
            try {
                if (const auto* failure = std::get_if<wire::Done>(&received.message)) {
                    throw Refusal(DsError::LineUnavailable, failure->reason.empty()
                                                                ? netipc::sockerr_text(failure->result)
                                                                : failure->reason);
                }
                const auto& peer = std::get<wire::Peer>(received.message);
                waiting->attach(
                    tcp_carrier(loop, connect({peer.address.address, port}, peer.system), Role::Caller));
            } catch (const Refusal& refusal) {
                waiting->fail(refusal);
            }
        },
        [this, key = inquiry.get()] { inquiries.erase(key); });
    inquiry->send(wire::Locate{location});
}

Message Host::greeting(std::string_view offers) const {
    return Message{Operation::Greeting}.add(Parameter::Node, node.own.name).add(Parameter::Offers, offers);
}

}  // namespace nsscope::endpoint
