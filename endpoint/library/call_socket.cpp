#include "endpoint/library/call_socket.hpp"

#include <poll.h>

#include "endpoint/common/archive.hpp"
#include "endpoint/library/node_client.hpp"

namespace nsscope::endpoint {

constexpr std::size_t most_names = 4;

void CallSocket::ask_for_call() {
    pollfd waiting{listener_.get(), POLLIN, 0};
    if (!is_tcp() && poll(&waiting, 1, 0) == 0) send_on(listener_, wire::encode(wire::Await{}));
}

std::unique_ptr<Link> CallSocket::take_request(Readiness ready) {
    if (ready == 0) return nullptr;
    if (is_tcp()) {
        TcpLink::State state;
        Handle socket = inet::accept_from(listener_, state.remote);
        if (!socket && (errno == EMFILE || errno == ENFILE)) fail(Sockerr::NoDescriptorSlot, error_text());
        if (!socket && (errno == ENOBUFS || errno == ENOMEM)) fail(Sockerr::ShortOfResources, error_text());
        return socket ? std::make_unique<TcpLink>(std::move(socket), state) : nullptr;
    }
    ChannelMessage received;
    const Transfer transfer = receive_on(listener_, received);
    if (transfer == Transfer::Gone) throw Failure(node_stopped(Pmerr::StoppingInAccept));
    if (transfer == Transfer::WouldBlock) return nullptr;
    insist(received.handles.size() == 1, Sockerr::NoDescriptorSlot);
    return std::make_unique<X25Link>(std::move(received.handles[0]),
                                     X25Link::State{reply_in<wire::Opened>(received)});
}

void CallSocket::check_registration() {
    if (!registration_ || !is_gone(registration_)) return;
    registration_ = Handle();
    state_.names.clear();
}

void CallSocket::add_name(const LibrarySettings& settings, const std::string& name) {
    check_registration();
    insist(state_.names.size() < most_names, Sockerr::TooManyNames);
    if (!registration_) registration_ = reach_node(settings);
    ask(registration_, wire::Register{name, state_.address, modes.is_protected});
    state_.names.push_back(upper_case(name));
}

bool CallSocket::erase_name(const std::string& name) {
    check_registration();
    if (std::erase(state_.names, upper_case(name)) == 0) return false;
    ask(registration_, wire::Erase{name});
    return true;
}

Socket::Interest CallSocket::receive_interest() const { return {POLLIN, receive_deadline()}; }

std::vector<int> CallSocket::handles() const {
    return registration_ ? std::vector{listener_.get(), registration_.get()} : std::vector{listener_.get()};
}

Socket::Saved CallSocket::save() { return {true, modes, archive::pack(state_)}; }

}  // namespace nsscope::endpoint
