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

void check_on_x25(const wire::CheckLocation& question) {
    const auto settings = process().settings();
    waiting::unlocked([&] { ask(reach_node(*settings), question); });
}

std::uint16_t socket_address_at(const void* protoaddr, std::int32_t length) {
    const std::uint16_t address = Reader(bytes_at(mandatory(protoaddr), length)).u16();
    insist(length == 2, Sockerr::BadAddressLength);
    const bool is_open_to_all = address >= netipc::first_user_address && address <= netipc::last_user_address;
    insist(is_open_to_all || (process().privileged && address != 0), Sockerr::AddressOutOfRange,
           "protoaddr is big-endian, and one outside 30767 to 32767 needs GETPRIVMODE");
    return address;
}

/// Option 16: the protocol, a word that says which of the two follows, and a PVC's number or an X.121
/// address.
std::string x25_location_in(Bytes option) {
    Reader reader(option);
    insist(reader.u16() == NETIPC_X25, Sockerr::BadProtocol, "option 16 begins with 2, in 16 bits");
    const std::uint16_t format = reader.u16();
    insist(format <= 1, Sockerr::BadAddressOption,
           "the second word of option 16 is 0 for an SVC, or 1 for a PVC");
    if (format == 1) {
        insist(option.size() == 8, Sockerr::BadAddressLength, "a PVC's number has 4 bytes");
        return wire::pvc_location(reader.u32());
    }
    const std::size_t count = bits(option[4], 0xF0);
    std::string digits = to_hex(reader.rest()).substr(1, count);
    insist(digits.size() == count && is_x121_address(digits), Sockerr::BadAddressOption,
           "an X.121 address in option 16 is a count and then its digits, half a byte each");
    return digits;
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
        const wire::Locate question{node_of_environment(location_at(location, loclen)),
                                    socket_name_at(socketname, nlen), process().privileged};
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
        const Options options =
            protocol == NETIPC_X25 ? Options(opt, {NETIPC_OPT_DESTINATION}) : Options(opt, {});
        const auto direct = options.bytes(NETIPC_OPT_DESTINATION, 5, 12, Sockerr::BadAddressLength);
        Destination destination{static_cast<Protocol>(protocol),
                                {},
                                direct ? x25_location_in(*direct) : location_at(location, locationlen)};
        std::uint16_t address = 0;
        const Outcome addressed = outcome_of([&] { address = socket_address_at(protoaddr, protolen); });
        // A PVC has no use for the address.
        if (!addressed.is_ok() && (protocol == NETIPC_TCP || !outcome_of([&] {
                                                                  check_on_x25({destination.location, true});
                                                              }).is_ok())) {
            throw Failure(addressed);
        }
        process().check_room_for_destination();
        if (protocol == NETIPC_TCP) {
            destination.peer = locate_unlocked({destination.location});
        } else {
            check_on_x25({destination.location});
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
