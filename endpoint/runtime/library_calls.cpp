#include "endpoint/runtime/library_calls.hpp"

#include <fmt/format.h>

#include "endpoint/common/opt_builder.hpp"
#include "endpoint/include/netipc.h"

namespace nsscope::nsnode {

std::string explanation(const Outcome& outcome) {
    if (outcome.reason.empty()) return netipc::sockerr_text(outcome.result);
    return fmt::format("{} (SOCKERR {})", outcome.reason, code_of(outcome.result));
}

void must(std::int32_t result) {
    if (result != 0) fail(static_cast<Sockerr>(result), NETIPCREASON());
}

void start_library(LibrarySettings settings) {
    configure_library(std::move(settings));
    GETPRIVMODE();
}

std::int32_t listen_on_tcp(SocketAddress& address) {
    OptBuilder options;
    options.word(NETIPC_OPT_QUEUE, server_queue);
    if (address.port != 0) options.word(NETIPC_OPT_ADDRESS, address.port);
    std::int32_t call_socket = 0;
    must(IPCCREATE(NETIPC_CALL_SOCKET, NETIPC_TCP, nullptr, options.get(), &call_socket, nullptr));
    std::array<std::uint8_t, 2> port{};
    must(IPCCONTROL(call_socket, NETIPC_GET_ADDRESS, nullptr, 0, port.data(), nullptr, nullptr, nullptr));
    address.port = Reader(port).u16();
    return call_socket;
}

}  // namespace nsscope::nsnode
