// The life of sockets and circuits: IPCCREATE, IPCCONNECT, IPCRECVCN and IPCSHUTDOWN.
#include <cstdio>

#include "decoder/x25/x25_facilities.hpp"
#include "endpoint/library/call_socket.hpp"
#include "endpoint/library/invocation.hpp"
#include "endpoint/library/node_client.hpp"
#include "endpoint/library/options.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::uint16_t usual_queue_depth = 7;
constexpr std::size_t caller_option_size = 8;
constexpr std::size_t longest_configured_name = 8;

std::optional<std::uint16_t> own_port(const Options& options) {
    const auto port = options.word(NETIPC_OPT_ADDRESS, 1, UINT16_MAX, Sockerr::BadAddressOption);
    insist(!port || process().privileged ||
               (*port >= netipc::first_user_address && *port <= netipc::last_user_address),
           Sockerr::BadAddressOption,
           "option 128 is big-endian, and an address outside 30767 to 32767 needs GETPRIVMODE");
    return port;
}

std::uint16_t queue_depth(const Options& options) {
    return options.word(NETIPC_OPT_QUEUE, 1, INT16_MAX, Sockerr::BadQueueOption).value_or(usual_queue_depth);
}

void raise_sizes(TransferSizes& sizes, const Options& options) {
    const auto raised = [&](std::uint16_t size, netipc_option code) {
        return std::max(
            size, options.word(code, 1, netipc::longest_message, Sockerr::BadSizeOption).value_or(size));
    };
    sizes = {raised(sizes.send, NETIPC_OPT_MAX_SEND), raised(sizes.receive, NETIPC_OPT_MAX_RECEIVE)};
}

IpAddress own_address_unlocked() {
    const auto settings = process().settings();
    return waiting::unlocked([&] { return own_address(*settings); });
}

std::shared_ptr<Socket> create_tcp(const Socket::Modes& modes, const void* opt) {
    const Options options(opt, {NETIPC_OPT_QUEUE, NETIPC_OPT_ADDRESS});
    const std::uint16_t port = own_port(options).value_or(0);
    const std::uint16_t depth = queue_depth(options);
    Handle listener = inet::listen_at({own_address_unlocked(), port}, depth);
    behave_as_netipc(listener);
    CallSocket::State state{inet::local_address(listener)};
    return std::make_shared<CallSocket>(modes, std::move(state), std::move(listener));
}

std::shared_ptr<Socket> create_x25(const Socket::Modes& modes, const void* opt) {
    const Options options(opt, {NETIPC_OPT_QUEUE, NETIPC_OPT_ADDRESS, NETIPC_OPT_NETWORK, NETIPC_OPT_FLAGS});
    const auto network =
        options.bytes(NETIPC_OPT_NETWORK, 1, longest_configured_name, Sockerr::BadNetworkName);
    const wire::Listen request{trimmed(network.value_or(Bytes{})), own_port(options),
                               options.protocol_flags(NETIPC_CATCH_ALL) != 0, queue_depth(options)};
    insist(!request.network.empty(), Sockerr::BadNetworkName);
    insist(request.address || request.catch_all, Sockerr::BadAddressOption,
           "an X.25 socket needs option 128, or the catch-all bit");
    insist(!request.catch_all || process().privileged, Sockerr::BadProtocolFlags,
           "the catch-all socket needs GETPRIVMODE");
    const auto settings = process().settings();
    const waiting::Unlocked released;
    Handle channel = reach_node(*settings);
    ask(channel, request);
    return std::make_shared<CallSocket>(
        modes, CallSocket::State{{{}, request.address.value_or(0)}, request.network}, std::move(channel));
}

void check_peer_aloud(const IpAddress& own, const wire::Peer& peer) {
    const auto settings = process().settings();
    const Outcome outcome =
        outcome_of([&] { inet::check_peer(own, peer.address.address, peer.system, settings->peers); });
    if (outcome.is_ok()) return;
    static bool explained = false;
    if (settings->explains_refusals && !std::exchange(explained, true)) {
        (void)std::fprintf(stderr, "libnetipc: %s\n", outcome.reason.c_str());
    }
    throw Failure(outcome);
}

std::unique_ptr<Link> connect_tcp(CallSocket* from, const Destination& to, const void* opt,
                                  TransferSizes& sizes) {
    const Options options(
        opt, {NETIPC_OPT_SEND_USER_DATA, NETIPC_OPT_MAX_SEND, NETIPC_OPT_MAX_RECEIVE, NETIPC_OPT_ADDRESS});
    insist(!options.has(NETIPC_OPT_SEND_USER_DATA), Sockerr::NoSetupData);
    raise_sizes(sizes, options);
    const std::uint16_t port = own_port(options).value_or(0);
    const IpAddress own = from != nullptr ? from->state().address.address : own_address_unlocked();
    check_peer_aloud(own, to.peer);
    inet::Connecting attempt = inet::start_connecting({own, port}, to.peer.address);
    return std::make_unique<TcpLink>(std::move(attempt.socket),
                                     TcpLink::State{to.peer.address, attempt.error});
}

std::unique_ptr<Link> connect_x25(const CallSocket& from, const Destination& to, const void* opt) {
    const Options options(
        opt, {NETIPC_OPT_SEND_USER_DATA, NETIPC_OPT_FACILITY_SET, NETIPC_OPT_FLAGS, NETIPC_OPT_FACILITIES});
    // Only the node knows whether the facility set has fast select, which allows more than 16 bytes.
    const Buffer data = options.user_data();
    const auto set =
        options.bytes(NETIPC_OPT_FACILITY_SET, 1, longest_configured_name, Sockerr::UnknownFacilitySet);
    const wire::Dial request{
        from.state().network, to.location, trimmed(set.value_or(Bytes{})),
        options.protocol_flags(NETIPC_NO_ADDRESS) != 0 ? data : netipc::encode({to.peer.address.port, data}),
        options.facilities()};
    const auto settings = process().settings();
    const waiting::Unlocked released;
    Handle channel = reach_node(*settings);
    X25Link::State state{ask<wire::Opened>(channel, request)};
    return std::make_unique<X25Link>(std::move(channel), std::move(state));
}

/// Writes the outputs of IPCRECVCN. False if the call brought something that they have no room for.
bool report_x25_call(const wire::Opened& call, const Options& options) {
    const bool from_pad = Reader(call.user_data).u8() == code_of(x25::ProtocolId::X29);
    const std::string digits = from_pad ? "" : call.remote_address;
    std::string half_bytes = "0123456789ABCDEF"[digits.size() % 16] + digits;
    half_bytes.resize(2 * caller_option_size, '0');
    options.write(NETIPC_OPT_CALLER, parse_hex(half_bytes).value_or(Buffer{}));
    const x25::FastSelect fast_select = x25::parse_facilities(call.facilities).fast_select;
    options.write(NETIPC_OPT_FLAGS,
                  Writer()
                      .u32(bit_if(fast_select != x25::FastSelect::No, NETIPC_FAST_SELECT) |
                           bit_if(fast_select == x25::FastSelect::Restricted, NETIPC_RESTRICTED) |
                           bit_if(from_pad, NETIPC_FROM_PAD) | bit_if(!digits.empty(), NETIPC_HAS_CALLER))
                      .finish());
    return options.write_setup(call.user_data, call.facilities);
}

/// Answers or defers a request, and gives whether all that it brought fitted the outputs.
bool take_up(Connection& connection, const Options& options) {
    if (connection.is_tcp()) {
        const SocketAddress caller = connection.tcp().state().remote;
        options.write(NETIPC_OPT_CALLER,
                      Writer().u16(caller.port).bytes(caller.address.bytes()).u16(0).finish());
        options.write(NETIPC_OPT_FLAGS, Buffer(4));
        return true;
    }
    X25Link& link = connection.x25();
    if (link.fast_select() == x25::FastSelect::Restricted) {
        connection.state.phase = Connection::Phase::Deferred;
    }
    link.tell(wire::Answer{connection.state.phase == Connection::Phase::Deferred
                               ? wire::Answer::Kind::Defer
                               : wire::Answer::Kind::Accept});
    return report_x25_call(link.call(), options);
}

void release_gracefully(Connection* connection) {
    insist(connection != nullptr && connection->is_tcp(), Sockerr::ReleaseRefused,
           "only a TCP connection can be released");
    insist(connection->state.phase == Connection::Phase::Open, Sockerr::ReleaseRefused,
           "the connection is not open");
    insist(!connection->has_unfinished_send(), Sockerr::ReleaseRefused, "a send is unfinished");
    connection->tcp().release();
    if (connection->tcp().is_released_both_ways()) process().remove(connection->descriptor);
}

void shut_down_x25(Connection& connection, Bytes reason, Buffer user_data) {
    insist(user_data.empty() || connection.x25().fast_select() != x25::FastSelect::No,
           Sockerr::FastSelectNeeded);
    Reader reader(reason);
    const wire::Request request{
        wire::Request::Kind::Shutdown, {reader.u8(), reader.u8()}, 0, std::move(user_data)};
    Outcome outcome;
    const Outcome waited = outcome_of([&] { outcome = connection.request(request); });
    if (connection.handle() >= 0) process().remove(connection.descriptor);
    // However else the circuit ended, it is gone as asked.
    if (outcome.result == Sockerr::TimedOut) throw Failure(outcome);
    if (waited.result == Sockerr::TransportStopping) throw Failure(waited);
}

}  // namespace

extern "C" {

int32_t IPCCREATE(int32_t socketkind, int32_t protocol, const uint32_t* flags, const void* opt,
                  int32_t* calldesc, int32_t* result) {
    return Invocation::run(Intrinsic::Unknown, result, [&](Invocation& invocation) {
        mandatory(calldesc);
        insist(socketkind == NETIPC_CALL_SOCKET, Sockerr::BadKind);
        insist(protocol == 0 || protocol == NETIPC_TCP || protocol == NETIPC_X25, Sockerr::BadProtocol);
        const Socket::Modes modes{protocol == NETIPC_X25 ? Protocol::X25 : Protocol::Tcp,
                                  Flags(flags, NETIPC_PROTECTED).has(NETIPC_PROTECTED)};
        process().check_room_for_socket();
        *calldesc =
            invocation.adopt(protocol == NETIPC_X25 ? create_x25(modes, opt) : create_tcp(modes, opt));
    });
}

int32_t IPCCONNECT(int32_t calldesc, int32_t destdesc, const uint32_t* flags, const void* opt,
                   int32_t* vcdesc, int32_t* result) {
    return Invocation::run(Intrinsic::IpcConnect, result, [&](Invocation& invocation) {
        CallSocket* from = calldesc == 0 || calldesc == -1 ? nullptr : &invocation.use<CallSocket>(calldesc);
        const Destination to = process().destination(destdesc);
        mandatory(vcdesc);
        insist(from != nullptr || to.protocol == Protocol::Tcp, Sockerr::NotCallSocket,
               "an X.25 call needs a call socket, for its network");
        insist(from == nullptr || from->modes.protocol == to.protocol, Sockerr::ProtocolsDiffer);
        Socket::Modes modes{to.protocol,
                            Flags(flags, NETIPC_PROTECTED | NETIPC_CHECKSUM).has(NETIPC_PROTECTED)};
        process().check_room_for_socket();
        TransferSizes& sizes = from != nullptr ? from->modes.sizes : modes.sizes;
        auto link = from != nullptr && !from->is_tcp() ? connect_x25(*from, to, opt)
                                                       : connect_tcp(from, to, opt, sizes);
        modes.sizes = sizes;
        *vcdesc = invocation.adopt(std::make_shared<Connection>(modes, Connection::State{}, std::move(link)));
    });
}

int32_t IPCRECVCN(int32_t calldesc, int32_t* vcdesc, uint32_t* flags, void* opt, int32_t* result) {
    return Invocation::run(Intrinsic::IpcRecvCn, result, [&](Invocation& invocation) {
        auto& socket = invocation.use<CallSocket>(calldesc);
        mandatory(vcdesc);
        const Flags given(flags, NETIPC_PROTECTED | NETIPC_DEFER | NETIPC_CHECKSUM | NETIPC_DISCARDED);
        Options options = socket.is_tcp() ? Options(opt, {NETIPC_OPT_MAX_SEND, NETIPC_OPT_MAX_RECEIVE,
                                                          NETIPC_OPT_CALLER, NETIPC_OPT_FLAGS})
                                          : Options(opt, {NETIPC_OPT_USER_DATA, NETIPC_OPT_CALLER,
                                                          NETIPC_OPT_FLAGS, NETIPC_OPT_FACILITIES});
        options.expect_room(NETIPC_OPT_CALLER, caller_option_size, caller_option_size,
                            Sockerr::BadCallerOption);
        options.expect_room(NETIPC_OPT_FLAGS, 4, 4, Sockerr::BadProtocolFlags);
        options.expect_room(NETIPC_OPT_USER_DATA, 4, SIZE_MAX, Sockerr::BadUserDataLength);
        raise_sizes(socket.modes.sizes, options);
        if (!socket.modes.nowait_receives) process().check_room_for_socket();
        socket.ask_for_call();
        socket.receive(invocation.deed, [=, &socket, options = std::move(options)](Readiness ready,
                                                                                   Deed& deed) {
            // With no room the request stays queued.
            if (ready != 0) process().check_room_for_socket();
            auto link = socket.take_request(ready);
            if (!link) return false;
            deed.remark = "from " + link->addresses().second;
            const auto connection = std::make_shared<Connection>(
                Socket::Modes{.protocol = socket.modes.protocol,
                              .is_protected = given.has(NETIPC_PROTECTED),
                              .sizes = socket.modes.sizes},
                Connection::State{
                    given.has(NETIPC_DEFER) ? Connection::Phase::Deferred : Connection::Phase::Open, true},
                std::move(link));
            *vcdesc = process().add(connection);
            store(flags, given.with(NETIPC_DISCARDED, !take_up(*connection, options)));
            return true;
        });
    });
}

int32_t IPCSHUTDOWN(int32_t descriptor, const uint32_t* flags, const void* opt, int32_t* result) {
    return Invocation::run(Intrinsic::IpcShutdown, result, [&](Invocation& invocation) {
        Connection* connection = nullptr;
        if (process().is_destination(descriptor)) {
            process().destination(descriptor);
        } else {
            connection = dynamic_cast<Connection*>(&invocation.use<Socket>(descriptor));
        }
        const bool is_x25 = connection != nullptr && !connection->is_tcp();
        const Flags given(flags, NETIPC_GRACEFUL);
        const Options options = is_x25 ? Options(opt, {NETIPC_OPT_REASON, NETIPC_OPT_SEND_USER_DATA})
                                       : Options(opt, {NETIPC_OPT_REASON});
        const auto reason = options.bytes(NETIPC_OPT_REASON, 2, 2, Sockerr::ReasonMisplaced);
        insist(!reason || (is_x25 && !connection->x25().call().permanent), Sockerr::ReasonMisplaced);
        if (given.has(NETIPC_GRACEFUL)) {
            invocation.deed.remark = "graceful release";
            return release_gracefully(connection);
        }
        if (is_x25) return shut_down_x25(*connection, reason.value_or(Bytes{}), options.user_data());
        if (connection != nullptr) connection->tcp().prepare_abort();
        process().remove(descriptor);
    });
}

}  // extern "C"
}  // namespace nsscope::endpoint
