// What a program and its node say to each other. Each call socket, circuit and question has a channel of its
// own, so the node learns of a program's end from the kernel, and a socket is given away by passing its
// channel on.
//
// A program may be older than its node. So `Message` and each of its structs grow only at the end.
#pragma once

#include <variant>

#include "decoder/settings/network_file.hpp"
#include "decoder/x25/x25.hpp"
#include "endpoint/common/outcome.hpp"

namespace nsscope::endpoint::wire {

/// The answer to a request that has no other, and to any that failed.
using Done = Outcome;

struct Describe {};
struct Description {
    std::string name;
    IpAddress address;
    /// For people: its networks, names, sockets and circuits.
    std::string status;
    auto fields() { return std::tie(name, address, status); }
};
struct Status {};

/// Answered by `Peer`. With a socket's name, the peer's registry is asked for its port.
struct Locate {
    std::string location;
    std::string socket_name;
    bool privileged = false;
    auto fields() { return std::tie(location, socket_name, privileged); }
};
struct Peer {
    SocketAddress address;
    NetworkFile::System system = NetworkFile::System::Unknown;
    auto fields() { return std::tie(address, system); }
};

/// The name lasts until it is erased or the channel closes.
struct Register {
    std::string name;
    SocketAddress address;
    bool is_protected = false;
    auto fields() { return std::tie(name, address, is_protected); }
};
struct Erase {
    std::string name;
    auto fields() { return std::tie(name); }
};

/// With the socket's handles. The node closes the channel once the socket is collected, and the socket if the
/// channel closes first. It also answers `Get`.
struct Gift {
    std::string name;
    bool is_protected = false;
    Buffer state;
    auto fields() { return std::tie(name, is_protected, state); }
};
struct Get {
    std::string name;
    bool privileged = false;
    auto fields() { return std::tie(name, privileged); }
};

/// Makes the channel an X.25 call socket.
struct Listen {
    std::string network;
    std::optional<std::uint16_t> address;
    bool catch_all = false;
    std::uint16_t depth = 0;
    auto fields() { return std::tie(network, address, catch_all, depth); }
};
/// Asks for the next call, which comes as `Opened` with the circuit's channel.
struct Await {};

/// Whether X.25 can reach a node or a PVC of that name.
struct CheckLocation {
    std::string location;
    bool must_be_pvc = false;
    auto fields() { return std::tie(location, must_be_pvc); }
};
/// The location of the PVC that has this channel at this node. No name has a blank.
inline constexpr const char* by_channel = "on channel ";
inline std::string pvc_location(std::uint32_t channel) { return by_channel + std::to_string(channel); }
/// Makes the channel a circuit. `Opened` follows at once, and `Connected` or a fatal `Notice` in time.
struct Dial {
    std::string network;
    std::string location;
    std::string facility_set;
    Buffer user_data;
    /// They follow those of the set.
    Buffer facilities;
    auto fields() { return std::tie(network, location, facility_set, user_data, facilities); }
};
struct Opened {
    std::string local_address;
    std::string remote_address;
    bool permanent = false;
    bool d_bit = false;
    /// The longest that the node's timers can make a request wait.
    Duration patience{};
    /// Of the call, whoever made it.
    Buffer facilities;
    /// Of an incoming call.
    Buffer user_data;
    auto fields() {
        return std::tie(local_address, remote_address, permanent, d_bit, patience, facilities, user_data);
    }
};
struct Answer {
    enum class Kind : std::uint8_t { Accept, Reject, Defer };
    Kind kind = Kind::Accept;
    Buffer user_data;
    /// They follow those that the node grants.
    Buffer facilities;
    auto fields() { return std::tie(kind, user_data, facilities); }
};
struct Connected {
    Buffer user_data;
    Buffer facilities;
    auto fields() { return std::tie(user_data, facilities); }
};

/// How many resets a circuit has had. What a program sent before it heard of the last one is dropped.
using Epoch = std::uint32_t;

struct Data {
    Buffer bytes;
    bool qualified = false;
    bool confirmed = false;
    /// A message too long for one call comes in pieces.
    bool continues = false;
    Epoch epoch = 0;

    /// What it counts against `credit_window`: its bytes, and what the kernel spends on any message.
    [[nodiscard]] std::uint32_t cost() const { return static_cast<std::uint32_t>(bytes.size()) + 1024; }
    auto fields() { return std::tie(bytes, qualified, confirmed, continues, epoch); }
};
/// Neither side sends data while this much is unreturned. So each can always read its channel, and nothing
/// urgent waits behind data.
inline constexpr std::uint32_t credit_window = 64 * 1024;
struct Credit {
    std::uint32_t cost = 0;
    auto fields() { return std::tie(cost); }
};
/// The oldest message with the D bit has reached the program that it was for.
struct Delivered {
    Epoch epoch = 0;
    auto fields() { return std::tie(epoch); }
};

/// The first byte that IPCCONTROL 12 gives.
enum class Event : std::uint8_t {
    None = 0,
    Clear = 10,
    Reset = 11,
    Interrupt = 12,
    NetworkStopped = 14,
    OperatorRestart = 15,
    LinkFailed = 16,
    RestartArrived = 18,
};
struct Notice {
    Outcome outcome;
    Event event = Event::None;
    x25::Reason reason;
    /// An interrupt's or a clear's.
    Buffer user_data;
    /// How many messages from before it still wait at the node for credit.
    std::uint32_t held = 0;

    [[nodiscard]] bool is_reset() const { return outcome.result == Sockerr::X25Reset; }
    [[nodiscard]] bool is_fatal() const { return !is_reset() && outcome.result != Sockerr::X25Interrupt; }
    auto fields() { return std::tie(outcome, event, reason, user_data, held); }
};

/// Each is answered by one `Confirmed`, unless a fatal `Notice` comes first.
struct Request {
    enum class Kind : std::uint8_t { Reset, Interrupt, Shutdown };
    Kind kind = Kind::Reset;
    x25::Reason reason;
    /// An older library sends only this, and an older node reads only this.
    std::uint8_t interrupt_byte = 0;
    /// Of an interrupt, with that byte, or of a clear.
    Buffer user_data;
    auto fields() { return std::tie(kind, reason, interrupt_byte, user_data); }
};
struct Confirmed {
    Request::Kind kind = Request::Kind::Reset;
    Outcome outcome;
    /// As in `Notice`.
    std::uint32_t held = 0;
    auto fields() { return std::tie(kind, outcome, held); }
};
struct Inactivity {
    Duration limit{};
    auto fields() { return std::tie(limit); }
};

/// From the operator.
struct Restart {
    std::string network;
    auto fields() { return std::tie(network); }
};

/// One whole message in the reference format. It also answers each of the next three.
struct ServiceMessage {
    Buffer frame;
    auto fields() { return std::tie(frame); }
};
/// Makes the channel a connection to an RPM service, whose greeting is the answer.
struct OpenRpm {
    std::string location;
    auto fields() { return std::tie(location); }
};
/// Makes the channel one user of a DS line.
struct OpenLine {
    std::string device;
    /// In words; 0 for the node's own.
    std::int32_t line_buffer = 0;
    bool exclusive = false;
    std::string local_id;
    std::vector<std::string> remote_ids;
    auto fields() { return std::tie(device, line_buffer, exclusive, local_id, remote_ids); }
};
/// DSCONTROL.
struct LineControl {
    enum class Function : std::uint8_t { None, OpenBoth, OpenMaster, OpenSlave, Shut };
    std::string device;
    Function function = Function::None;
    /// In characters a second.
    std::uint32_t speed = 0;
    std::optional<bool> trace;
    std::string trace_file;
    std::optional<bool> monitor;
    std::optional<std::uint8_t> retries;
    auto fields() { return std::tie(device, function, speed, trace, trace_file, monitor, retries); }
};
// From a child of the node. `Data` answers the first, and `ServiceMessage` a slave's `Await`; `Done` says no.
struct NextString {};
struct Finish {};

/// The first stands for a message that this version does not know.
using Message = std::variant<std::monostate, Done, Describe, Description, Status, Locate, Peer, Register,
                             Erase, Gift, Get, Listen, Await, CheckLocation, Dial, Opened, Answer, Connected,
                             Data, Credit, Delivered, Notice, Request, Confirmed, Inactivity, Restart,
                             ServiceMessage, OpenRpm, OpenLine, LineControl, NextString, Finish>;

Buffer encode(Message message);
Message decode(Bytes bytes);

}  // namespace nsscope::endpoint::wire

namespace nsscope::endpoint {

/// For `std::visit`.
template <typename... Handlers>
struct Cases : Handlers... {
    using Handlers::operator()...;
};
template <typename... Handlers>
Cases(Handlers...) -> Cases<Handlers...>;

}  // namespace nsscope::endpoint
