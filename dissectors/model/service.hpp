// What runs on a circuit. Each service describes itself in its own file, and protocols.cpp lists them.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "decoder/core/bytes.hpp"
#include "decoder/fields/field_info.hpp"
#include "dissectors/model/box.hpp"
#include "dissectors/model/route.hpp"

namespace nsscope {

class Consumer;
struct CircuitInfo;
using ConsumerBox = Box<Consumer>;

struct PortRange {
    std::uint16_t first = 0;
    std::uint16_t last = first;

    [[nodiscard]] constexpr bool covers(std::uint16_t port) const { return port >= first && port <= last; }
};

/// All that the rest of the analyzer may ask about a service, so that it need not know any by name.
struct ServiceTraits {
    /// Its payload is other circuits.
    bool is_carrier = false;
    /// The kind of line that a carrier on TCP stands for.
    Medium line = Medium::Lan;
    /// Its messages can be told from other data, so a port is only a reason to look.
    bool has_signature = false;
    /// Its payload is a program's own, which a copybook may describe.
    bool holds_program_data = false;
    /// The programs at its ends may get a SOCKERR.
    bool may_use_netipc = true;
    /// They call IPCRECV themselves, so a slow reply makes them time out.
    bool is_netipc = false;
    /// `nsscope calls` shows it without `--all`.
    bool has_calls = false;
    /// Its consumer reads calls from the messages, so data implies no IPCSEND.
    bool reads_calls = false;
    /// Its consumer counts requests, so they need not be estimated.
    bool counts_requests = false;
    /// It carries what people type, any of which may be a password.
    bool is_terminal = false;
    /// `follow` shows the dialogue that its consumer reports, in place of the bytes.
    bool reports_dialogue = false;
    /// Its consumer can describe provisional data that lacks what came before it, and shows no secret by
    /// that.
    bool describes_out_of_turn = false;
    /// Its consumer keeps nothing and only adds fields, so it is skipped unless those are wanted.
    bool only_describes = false;
};

struct ServiceInfo {
    /// In output and for `--decode-as`.
    std::string_view name;
    /// Null if its messages are not decoded.
    const ProtocolInfo* protocol = nullptr;

    // It is known by any of these.
    std::span<const PortRange> tcp_ports;
    /// By the user data of an X.25 call.
    bool (*claims_call)(Bytes user_data) = nullptr;
    /// By its data, on any circuit that is not a carrier.
    bool (*sniff)(Bytes data) = nullptr;

    /// Null if its messages are not decoded. It may say in `circuit` what that carries.
    ConsumerBox (*make)(CircuitInfo& circuit) = nullptr;
    ServiceTraits traits;
};

using ServiceList = std::span<const ServiceInfo* const>;

namespace services {
inline constexpr ServiceInfo unknown{.name = "data", .traits = {.holds_program_data = true}};
}

}  // namespace nsscope
