#include "decoder/core/address.hpp"
#include "endpoint/common/messages.hpp"
#include "endpoint/shell/commands.hpp"
#include "endpoint/shell/netipc_parameters.hpp"

namespace nsscope::shell {
namespace {

std::int32_t protocol_of(const Arguments& arguments, std::int32_t otherwise) {
    return arguments.number("protocol", otherwise, {{"tcp", NETIPC_TCP}, {"x25", NETIPC_X25}});
}

Reply create(const Arguments& arguments) {
    const std::uint32_t flags = flags_of(arguments);
    std::int32_t made = 0;
    const std::int32_t result =
        IPCCREATE(arguments.number("kind", NETIPC_CALL_SOCKET), protocol_of(arguments, 0), &flags,
                  options_of(arguments).get(), &made, nullptr);
    return result == 0 ? reply_to(result).add("calldesc", made) : reply_to(result);
}

/// For IPCNAME and IPCGIVE, which make a name up if there is none.
template <typename Call>
Reply with_name(const Arguments& arguments, Call call) {
    Buffer name = arguments.bytes("name");
    const std::int32_t length = length_of(name);
    if (name.empty()) name.resize(8);
    Reply reply = reply_to(call(name.data(), length));
    return reply.is_ok() ? reply.add("name", name) : reply;
}

Reply look_up(const Arguments& arguments) {
    const Buffer name = arguments.bytes("name");
    const Buffer node = arguments.bytes("node");
    const std::uint32_t flags = flags_of(arguments);
    std::int32_t made = 0;
    std::int32_t protocol = 0;
    std::int32_t kind = 0;
    Reply reply = reply_to(IPCLOOKUP(name.data(), length_of(name), node.data(), length_of(node), &flags,
                                     &made, &protocol, &kind, nullptr));
    return reply.is_ok() ? reply.add("destdesc", made).add("protocol", protocol).add("kind", kind) : reply;
}

Reply make_destination(const Arguments& arguments) {
    const Buffer node = arguments.bytes("node");
    const Buffer address = Writer().u16(static_cast<std::uint16_t>(arguments.word("address"))).finish();
    std::int32_t made = 0;
    Reply reply = reply_to(IPCDEST(arguments.number("kind", NETIPC_CALL_SOCKET), node.data(), length_of(node),
                                   protocol_of(arguments, NETIPC_TCP), address.data(), 2, nullptr, nullptr,
                                   &made, nullptr));
    return reply.is_ok() ? reply.add("destdesc", made) : reply;
}

Reply connect(const Arguments& arguments) {
    const std::uint32_t flags = flags_of(arguments);
    // In the manual's order, where the first may be left out.
    const bool both = arguments.has("destdesc");
    const std::int32_t call = both ? arguments.number("calldesc") : -1;
    std::int32_t made = 0;
    const std::int32_t result = IPCCONNECT(call, arguments.number(both ? "destdesc" : "calldesc"), &flags,
                                           options_of(arguments).get(), &made, nullptr);
    return result == 0 ? reply_to(result).add("vcdesc", made) : reply_to(result, call);
}

Reply control(const Arguments& arguments) {
    static const Variables requests{{"nowait", NETIPC_NOWAIT_ON},
                                    {"wait", NETIPC_NOWAIT_OFF},
                                    {"timeout", NETIPC_RECEIVE_TIMEOUT},
                                    {"accept", NETIPC_ACCEPT},
                                    {"reset", NETIPC_RESET},
                                    {"interrupt", NETIPC_INTERRUPT},
                                    {"event", NETIPC_LAST_EVENT},
                                    {"inactivity", NETIPC_INACTIVITY},
                                    {"node", NETIPC_NODE_NAME},
                                    {"reject", NETIPC_REJECT},
                                    {"cancel", NETIPC_CANCEL_RECEIVES},
                                    {"trace", NETIPC_TRACE_ON},
                                    {"notrace", NETIPC_TRACE_OFF},
                                    {"sendtimeout", NETIPC_SEND_TIMEOUT},
                                    {"address", NETIPC_GET_ADDRESS}};
    const std::int32_t descriptor = arguments.number("descriptor");
    const std::int32_t request = arguments.number("request", 0, requests);
    Buffer written = options_of(arguments).record();
    if (const Word* value = arguments.find("value");
        value != nullptr && value->is_bytes(arguments.variables())) {
        written = arguments.bytes("value");
    } else if (value != nullptr) {
        const auto number = static_cast<std::uint16_t>(arguments.word("value"));
        written = request == NETIPC_INTERRUPT && number <= UINT8_MAX ? Writer().u8(number).finish()
                                                                     : Writer().u16(number).finish();
    }
    Buffer read(4096);
    std::int32_t length = length_of(read);
    const std::uint32_t flags = flags_of(arguments);
    Reply reply = reply_to(IPCCONTROL(descriptor, request, written.data(), length_of(written), read.data(),
                                      &length, &flags, nullptr),
                           descriptor);
    if (!reply.is_ok()) return reply;
    Reader reader(slice(read, 0, static_cast<std::size_t>(length)));
    if (request == NETIPC_TRACE_ON) reply.add("file", reader.rest());
    if (request == NETIPC_NODE_NAME) reply.add("node", reader.rest());
    if (request == NETIPC_GET_ADDRESS) reply.add("port", reader.u16());
    if (request == NETIPC_GET_ADDRESS && !reader.at_end()) {
        reply.add("host", bytes_of(to_string(IpAddress::read_v4(reader))));
    }
    if (request == NETIPC_LAST_EVENT) {
        for (const char* key : {"event", "byte", "cause", "diagnostic"}) reply.add(key, reader.u8());
        // The one byte of an interrupt is there already.
        length = length_of(read);
        const int shown = read[0] == code_of(endpoint::wire::Event::Interrupt) ? 5 : 4;
        IPCCONTROL(descriptor, NETIPC_LAST_EVENT_DATA, nullptr, 0, read.data(), &length, nullptr, nullptr);
        if (length > shown) reply.add("data", slice(read, 4, static_cast<std::size_t>(length) - 4));
    }
    return reply;
}

}  // namespace

Commands socket_commands() {
    return {
        {"IPCCREATE", "[protocol] address= network= queue= kind= flags= opt= +catchall +protected",
         "Make a call socket. PROTOCOL is tcp or x25; X.25 needs network= and address=.", create},
        {"IPCNAME", "calldesc [name]", "Give a TCP call socket a name, or have one made up.",
         [](const Arguments& arguments) {
             return with_name(arguments, [&](void* name, std::int32_t length) {
                 return IPCNAME(arguments.number("calldesc"), name, length, nullptr);
             });
         }},
        {"IPCNAMERASE", "name", "Remove a name.",
         [](const Arguments& arguments) {
             const Buffer name = arguments.bytes("name");
             return reply_to(IPCNAMERASE(name.data(), length_of(name), nullptr));
         }},
        {"IPCLOOKUP", "name [node] flags= +protected", "Get a destination from a node's socket registry.",
         look_up},
        {"IPCDEST", "node address [protocol] kind=",
         "Make a destination from a node and a port or X.25 socket address.", make_destination},
        {"IPCCONNECT",
         "calldesc [destdesc] address= maxsend= maxrecv= cud= facilities= field= flags= opt= +noaddress "
         "+checksum "
         "+protected",
         "Start a connection; IPCRECV completes it. On TCP, the destination alone will do.", connect},
        {"IPCCONTROL", "descriptor request [value] cud= field= file= records= bytes= flags= +transport",
         "REQUEST is a number, or nowait, wait, timeout (in tenths of a second), sendtimeout, accept, "
         "reject, reset, interrupt, event, inactivity, node, cancel, trace, notrace or address.",
         control},
        {"IPCSHUTDOWN", "descriptor reason= cud= flags= opt= +graceful",
         "Free a descriptor. reason= is an X.25 clear's diagnostic, and cud= its user data.",
         [](const Arguments& arguments) {
             const std::uint32_t flags = flags_of(arguments);
             return reply_to(
                 IPCSHUTDOWN(arguments.number("descriptor"), &flags, options_of(arguments).get(), nullptr));
         }},
        {"IPCGIVE", "descriptor [name]", "Offer a socket to another process.",
         [](const Arguments& arguments) {
             return with_name(arguments, [&](void* name, std::int32_t length) {
                 return IPCGIVE(arguments.number("descriptor"), name, length, nullptr, nullptr);
             });
         }},
        {"IPCGET", "name", "Collect a socket that was offered.",
         [](const Arguments& arguments) {
             const Buffer name = arguments.bytes("name");
             std::int32_t got = 0;
             Reply reply = reply_to(IPCGET(name.data(), length_of(name), nullptr, &got, nullptr));
             return reply.is_ok() ? reply.add("descriptor", got) : reply;
         }},
    };
}

}  // namespace nsscope::shell
