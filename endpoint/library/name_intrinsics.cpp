// Finding sockets and passing them on: IPCNAME, IPCNAMERASE, IPCLOOKUP, IPCDEST, IPCGIVE and IPCGET.
#include "endpoint/common/archive.hpp"
#include "endpoint/library/call_socket.hpp"
#include "endpoint/library/invocation.hpp"
#include "endpoint/library/node_client.hpp"
#include "endpoint/library/options.hpp"

namespace nsscope::endpoint {
namespace {

/// The name that the program gave or, for a length of 0, a new one, which it gets back.
std::string given_or_generated(void* name, std::int32_t length) {
    if (length != 0) return socket_name_at(name, length);
    std::string made = random_text(8, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    made.copy(static_cast<char*>(mandatory(name)), made.size());
    return made;
}

wire::Peer locate_unlocked(const wire::Locate& question) {
    const auto settings = process().settings();
    return waiting::unlocked([&] { return locate_peer(*settings, question); });
}

std::shared_ptr<Socket> restore_socket(ChannelMessage& received) {
    const auto saved = archive::unpack<Socket::Saved>(reply_in<wire::Gift>(received).state);
    insist(!received.handles.empty(), Sockerr::NoDescriptorSlot);
    if (!saved.is_call_socket) return Connection::restore(saved, std::move(received.handles[0]));
    received.handles.resize(2);
    return std::make_shared<CallSocket>(saved.modes, archive::unpack<CallSocket::State>(saved.own),
                                        std::move(received.handles[0]), std::move(received.handles[1]));
}

}  // namespace

extern "C" {

int32_t IPCNAME(int32_t calldesc, void* socketname, int32_t nlen, int32_t* result) {
    return Invocation::run(Intrinsic::IpcName, result, [&](Invocation& invocation) {
        auto* socket = dynamic_cast<CallSocket*>(&invocation.use<Socket>(calldesc));
        insist(socket != nullptr, Sockerr::CircuitNotNameable);
        insist(socket->is_tcp(), Sockerr::BadProtocol, "X.25 has no registry");
        invocation.deed.remark = given_or_generated(socketname, nlen);
        socket->add_name(*process().settings(), invocation.deed.remark);
    });
}

int32_t IPCNAMERASE(const void* socketname, int32_t nlen, int32_t* result) {
    return Invocation::run(Intrinsic::IpcNameErase, result, [&](Invocation& invocation) {
        const std::string name = invocation.deed.remark = socket_name_at(socketname, nlen);
        for (const auto& [descriptor, socket] : process().sockets()) {
            auto* own = dynamic_cast<CallSocket*>(socket.get());
            if (own == nullptr || (own->modes.is_protected && !process().privileged) ||
                !own->erase_name(name)) {
                continue;
            }
            invocation.use<Socket>(descriptor);
            return;
        }
        const auto settings = process().settings();
        waiting::unlocked([&] { ask(reach_node(*settings), wire::Erase{name}); });
    });
}

int32_t IPCLOOKUP(const void* socketname, int32_t nlen, const void* location, int32_t loclen,
                  const uint32_t* flags, int32_t* destdesc, int32_t* protocol, int32_t* socketkind,
                  int32_t* result) {
    return Invocation::run(Intrinsic::IpcLookup, result, [&](Invocation& /*invocation*/) {
        mandatory(destdesc);
        const Flags given(flags, NETIPC_PROTECTED);
        const wire::Locate question{location_at(location, loclen), socket_name_at(socketname, nlen),
                                    process().privileged};
        process().check_room_for_destination();
        *destdesc = process().add(
            Destination{Protocol::Tcp, locate_unlocked(question), "", given.has(NETIPC_PROTECTED)});
        store(protocol, NETIPC_TCP);
        store(socketkind, NETIPC_CALL_SOCKET);
    });
}

int32_t IPCDEST(int32_t socketkind, const void* location, int32_t locationlen, int32_t protocol,
                const void* protoaddr, int32_t protolen, const uint32_t* flags, const void* opt,
                int32_t* destdesc, int32_t* result) {
    return Invocation::run(Intrinsic::Unknown, result, [&](Invocation& /*invocation*/) {
        mandatory(destdesc);
        insist(socketkind == NETIPC_CALL_SOCKET, Sockerr::BadKind);
        insist(protocol == NETIPC_TCP || protocol == NETIPC_X25, Sockerr::BadProtocol);
        check_no_flags(flags);
        const Options none(opt, {});
        const std::uint16_t address = Reader(bytes_at(mandatory(protoaddr), protolen)).u16();
        insist(protolen == 2, Sockerr::BadAddressLength);
        const bool is_open_to_all =
            address >= netipc::first_user_address && address <= netipc::last_user_address;
        insist(is_open_to_all || (process().privileged && address != 0), Sockerr::AddressOutOfRange,
               "protoaddr is big-endian, and one outside 30767 to 32767 needs GETPRIVMODE");
        Destination destination{static_cast<Protocol>(protocol), {}, location_at(location, locationlen)};
        process().check_room_for_destination();
        if (protocol == NETIPC_TCP) {
            destination.peer = locate_unlocked({destination.location});
        } else {
            const auto settings = process().settings();
            waiting::unlocked([&] { ask(reach_node(*settings), wire::CheckLocation{destination.location}); });
        }
        destination.peer.address.port = address;
        *destdesc = process().add(std::move(destination));
    });
}

int32_t IPCGIVE(int32_t descriptor, void* givename, int32_t nlen, const uint32_t* flags, int32_t* result) {
    return Invocation::run(Intrinsic::IpcGive, result, [&](Invocation& invocation) {
        auto& socket = invocation.use<Socket>(descriptor);
        check_no_flags(flags);
        insist(!socket.is_busy(), Sockerr::IoPending);
        const std::string name = invocation.deed.remark = given_or_generated(givename, nlen);
        Socket::Saved saved = socket.save();
        // Under the lock, so that no other thread uses the socket meanwhile.
        Handle channel = reach_node(*process().settings());
        exchange_letters(channel, wire::Gift{name, socket.modes.is_protected, archive::pack(saved)},
                         socket.handles(), node_patience);
        process().remove(descriptor);
        process().note_gift(std::move(channel));
    });
}

int32_t IPCGET(const void* givename, int32_t nlen, const uint32_t* flags, int32_t* descriptor,
               int32_t* result) {
    return Invocation::run(Intrinsic::Unknown, result, [&](Invocation& invocation) {
        mandatory(descriptor);
        check_no_flags(flags);
        const wire::Get request{socket_name_at(givename, nlen), process().privileged};
        process().check_room_for_socket();
        ChannelMessage received =
            exchange_letters(reach_node(*process().settings()), request, {}, node_patience);
        *descriptor = invocation.adopt(restore_socket(received));
    });
}

}  // extern "C"
}  // namespace nsscope::endpoint
