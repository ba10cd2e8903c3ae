#include "endpoint/traffic/access.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"
#include "endpoint/common/opt_builder.hpp"
#include "endpoint/include/netipc.h"
#include "endpoint/library/node_client.hpp"
#include "endpoint/runtime/library_calls.hpp"

namespace nsscope::traffic {
namespace {

using nsnode::must;

constexpr const char* peer_node = "NSNODE-PEER";
constexpr std::size_t longest_plain_user_data = 16;
/// With the call socket.
constexpr std::size_t most_sockets = limits::replay_circuits + 1;

/// Zero waits for any time.
void set_timeout(std::int32_t descriptor, netipc_request request, Duration time) {
    using Tenths = std::chrono::duration<std::int64_t, std::deci>;
    const Buffer word = Writer()
                            .u16(static_cast<std::uint64_t>(
                                std::min<std::int64_t>(std::chrono::ceil<Tenths>(time).count(), INT16_MAX)))
                            .finish();
    must(IPCCONTROL(descriptor, request, word.data(), 2, nullptr, nullptr, nullptr, nullptr));
}

/// A DTE may give only the causes that are not the network's.
Buffer reason_bytes(const x25::Reason& reason) {
    return {reason.is_from_network() ? std::uint8_t{0} : reason.cause, reason.diagnostic.value_or(0)};
}

}  // namespace

PeerCircuit::PeerCircuit(std::int32_t descriptor, bool is_tcp, Duration timeout)
    : descriptor_(descriptor), is_tcp_(is_tcp), timeout_(timeout) {
    set_timeout(descriptor_, NETIPC_SEND_TIMEOUT, timeout);
}

void PeerCircuit::await_verdict() {
    set_timeout(descriptor_, NETIPC_RECEIVE_TIMEOUT, timeout_);
    const std::int32_t result = IPCRECV(descriptor_, nullptr, nullptr, nullptr, nullptr, nullptr);
    if (result == code_of(Sockerr::TimedOut)) fail_with(Sockerr::TimedOut);
    must(result);
}

void PeerCircuit::fail_with(Sockerr result) const {
    if (result == Sockerr::TimedOut) {
        fail(result,
             fmt::format("the peer did not answer within {:g} s; check that it replies, or raise --timeout",
                         std::chrono::duration<double>(timeout_).count()));
    }
    const std::string here =
        netipc::sockerr_meaning(result, is_tcp_ ? netipc::Carrier::Tcp : netipc::Carrier::X25);
    fail(result, here == netipc::sockerr_meaning(result) ? "" : here);
}

Sockerr PeerCircuit::send(Bytes bytes, bool qualified, bool urgent) const {
    OptBuilder options;
    if (qualified || urgent) options.flags(NETIPC_OPT_FLAGS, urgent ? NETIPC_URGENT : NETIPC_Q_BIT);
    for (; !bytes.empty(); bytes = slice(bytes, netipc::longest_message)) {
        const std::int32_t result =
            IPCSEND(descriptor_, bytes.data(),
                    static_cast<std::int32_t>(std::min(bytes.size(), netipc::longest_message)), nullptr,
                    options.get(), nullptr);
        if (const auto told = static_cast<Sockerr>(result);
            told == Sockerr::X25Interrupt || told == Sockerr::X25Reset) {
            return told;
        }
        must(result);
    }
    return Sockerr::Ok;
}

PeerCircuit::Arrival PeerCircuit::receive(Duration patience, std::size_t most) const {
    set_timeout(descriptor_, NETIPC_RECEIVE_TIMEOUT, std::max(patience, Duration(1)));
    Arrival arrival;
    OptBuilder marks;
    marks.flags(NETIPC_OPT_FLAGS, 0);
    thread_local Buffer room(netipc::longest_message);
    for (bool more = true; more;) {
        auto length = static_cast<std::int32_t>(is_tcp_ ? std::min(most, room.size()) : room.size());
        std::uint32_t flags = 0;
        arrival.result =
            static_cast<Sockerr>(IPCRECV(descriptor_, room.data(), &length, &flags, marks.get(), nullptr));
        if (arrival.result != Sockerr::Ok) return {arrival.result};
        append(arrival.bytes, slice(room, 0, static_cast<std::size_t>(length)));
        more = !is_tcp_ && (flags & NETIPC_MORE_DATA) != 0 && arrival.bytes.size() < limits::message_bytes;
    }
    arrival.qualified = (Reader(*marks.find(NETIPC_OPT_FLAGS)).u32() & NETIPC_Q_BIT) != 0;
    return arrival;
}

void PeerCircuit::interrupt(Bytes data) const {
    const Bytes sent = slice(data, 0, x25::longest_interrupt);
    must(IPCCONTROL(descriptor_, NETIPC_INTERRUPT, sent.empty() ? nullptr : sent.data(),
                    static_cast<std::int32_t>(sent.size()), nullptr, nullptr, nullptr, nullptr));
}

void PeerCircuit::reset(const x25::Reason& reason) const {
    must(IPCCONTROL(descriptor_, NETIPC_RESET, reason_bytes(reason).data(), 2, nullptr, nullptr, nullptr,
                    nullptr));
}

void PeerCircuit::release() const {
    // The peer may have aborted already, which the next receive tells.
    const std::uint32_t graceful = NETIPC_GRACEFUL;
    IPCSHUTDOWN(descriptor_, &graceful, nullptr, nullptr);
}

void PeerCircuit::abort(const x25::Reason& reason) {
    if (descriptor_ == 0) return;
    OptBuilder options;
    if (!is_tcp_) options.bytes(NETIPC_OPT_REASON, reason_bytes(reason));
    IPCSHUTDOWN(std::exchange(descriptor_, 0), nullptr, options.get(), nullptr);
}

Access::Access(Target target, Role role, NodeSettings settings, Duration timeout)
    : target_(std::move(target)), timeout_(timeout) {
    if (role == Role::Caller) {
        settings.peers.assumed = endpoint::inet::either(
            settings.peers.assumed, endpoint::system_by_running_nodes(target_.address.address));
    }
    if (target_.is_tcp) {
        start_tcp(role, settings);
    } else {
        start_x25(role, std::move(settings));
    }
}

Access::~Access() { configure_library({}); }

void Access::start_tcp(Role role, const NodeSettings& settings) {
    nsnode::start_library({.network = settings.network,
                           .listen = role == Role::Called ? target_.address.address
                                                          : LibrarySettings::listen_from_environment(),
                           .peers = settings.peers,
                           .most_sockets = most_sockets,
                           .explains_refusals = false,
                           .open_channel = [] { return Handle(); }});
    if (role == Role::Caller) return find(to_string(target_.address.address), NETIPC_TCP);
    call_socket_ = nsnode::listen_on_tcp(target_.address);
}

void Access::start_x25(Role role, NodeSettings settings) {
    settings.answers_lookups = false;
    settings.xot = role == Role::Called ? target_.address : SocketAddress{inet::loopback};
    settings.own = {settings.own.name, {target_.x121.calling}};
    settings.network.nodes.push_back(
        {.name = peer_node, .addresses = {target_.x121.called}, .xot = target_.address});
    // A node refuses the calls that it knows to be another's.
    if (role == Role::Called) settings.network.nodes.clear();
    x25::Network& network = settings.network.x25_networks.front();
    network.prefix.clear();
    if (target_.user_data.size() > longest_plain_user_data) {
        network.facilities = network.facilities.value_or(x25::FacilitySet{});
        network.facilities->fast_select = x25::FastSelect::Unrestricted;
    }
    OptBuilder options;
    options.bytes(NETIPC_OPT_NETWORK, bytes_of(network.name));
    // The called side takes any call, and the caller takes none that it knows of.
    options.flags(NETIPC_OPT_FLAGS, role == Role::Called ? NETIPC_CATCH_ALL : 0);
    if (role == Role::Caller) options.word(NETIPC_OPT_ADDRESS, netipc::first_user_address);

    node_.emplace(std::move(settings));
    if (role == Role::Called) target_.address = node_->node().xot_address();
    node_->run_beside();
    nsnode::start_library(
        {.most_sockets = most_sockets, .open_channel = [this] { return node_->open_channel(); }});
    must(IPCCREATE(NETIPC_CALL_SOCKET, NETIPC_X25, nullptr, options.get(), &call_socket_, nullptr));
    if (role == Role::Caller) find(peer_node, NETIPC_X25);
}

void Access::find(const std::string& location, std::int32_t protocol) {
    must(IPCDEST(NETIPC_CALL_SOCKET, location.data(), static_cast<std::int32_t>(location.size()), protocol,
                 Writer().u16(target_.address.port).finish().data(), 2, nullptr, nullptr, &destination_,
                 nullptr));
}

std::unique_ptr<PeerCircuit> Access::call(Bytes user_data) const {
    OptBuilder options =
        target_.is_tcp ? OptBuilder() : OptBuilder().flags(NETIPC_OPT_FLAGS, NETIPC_NO_ADDRESS);
    if (!target_.is_tcp && !user_data.empty()) {
        options.bytes(NETIPC_OPT_SEND_USER_DATA, user_data);
    }
    std::int32_t descriptor = 0;
    must(IPCCONNECT(call_socket_, destination_, nullptr, options.get(), &descriptor, nullptr));
    auto circuit = std::make_unique<PeerCircuit>(descriptor, target_.is_tcp, timeout_);
    circuit->await_verdict();
    return circuit;
}

std::unique_ptr<PeerCircuit> Access::answer(Duration patience) const {
    set_timeout(call_socket_, NETIPC_RECEIVE_TIMEOUT, patience);
    std::int32_t descriptor = 0;
    const std::int32_t result = IPCRECVCN(call_socket_, &descriptor, nullptr, nullptr, nullptr);
    if (result == code_of(Sockerr::TransportStopping) || result == code_of(Sockerr::TimedOut)) return nullptr;
    must(result);
    return std::make_unique<PeerCircuit>(descriptor, target_.is_tcp, timeout_);
}

}  // namespace nsscope::traffic
