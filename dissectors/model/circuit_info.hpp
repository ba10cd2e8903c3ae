// The one circuit model: what is known of a TCP connection or an X.25 virtual circuit, and the events
// that each carrier turns its packets into.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "decoder/core/address.hpp"
#include "decoder/core/evidence.hpp"
#include "decoder/ns/sockerr.hpp"
#include "decoder/x25/x25.hpp"
#include "dissectors/model/frame.hpp"
#include "dissectors/model/framing_evidence.hpp"
#include "dissectors/model/route.hpp"
#include "dissectors/model/service.hpp"

namespace nsscope {

/// From 0, in order of first frame.
using CircuitId = std::uint64_t;

enum class Side : std::uint8_t { Caller, Called };

constexpr Side other(Side side) { return side == Side::Caller ? Side::Called : Side::Caller; }
/// The end of a tunnel that a side of its TCP circuit is.
constexpr End tunnel_end(Side side) { return side == Side::Caller ? End::A : End::B; }

/// One value for each `Side`, or for each `End`.
template <typename Key, typename Value>
struct Both {
    Value first{};
    Value second{};

    Value& operator[](Key key) { return code_of(key) == 0 ? first : second; }
    const Value& operator[](Key key) const { return code_of(key) == 0 ? first : second; }
};

enum class Transport : std::uint8_t { Tcp, X25, Bisync };

enum class Start : std::uint8_t {
    Call,       ///< the call or its answer was captured
    Midway,     ///< it was already open, so which side called is a guess
    Permanent,  ///< an X.25 PVC, which has no call
};

enum class Ending : std::uint8_t { Open, Graceful, Abort, Cleared, Refused, Unanswered };

struct Endpoint {
    std::optional<SocketAddress> socket;
    /// An X.121 address.
    std::string address;
    /// What to call it when it has no address: "DTE", a gateway's address, and so on.
    std::string place;
    /// A bisync station's.
    std::string id;
    /// Its node's name, set when the circuit is reported.
    std::string name;

    /// `address:port` or the X.121 address; empty if neither is known.
    [[nodiscard]] std::string text() const { return socket ? to_string(*socket) : address; }
    /// The address by which its node is known.
    [[nodiscard]] std::string node() const {
        if (!address.empty()) return address;
        return socket ? to_string(socket->address) : place;
    }
};

struct CircuitInfo {
    CircuitId id = 0;
    Transport transport = Transport::Tcp;
    Start start = Start::Call;
    Ending ending = Ending::Open;
    /// How the service was identified.
    Evidence evidence = Evidence::Inferred;
    /// Something was lost whose length the carrier does not reveal.
    bool missing_unknown = false;
    /// A program recorded its own calls, so none need be inferred.
    bool traced = false;
    /// One end chose to send a TCP reset on the open connection, and was not giving up on a silent peer.
    bool reset_by_choice = false;
    /// Its X.25 call allows no answer but a clear.
    bool restricted = false;
    Scope scope;
    /// Never null.
    const ServiceInfo* service = &services::unknown;
    std::optional<Side> first_to_speak;
    std::optional<std::uint16_t> channel;
    std::optional<std::uint16_t> socket_address;
    std::optional<CircuitId> carrier;
    Stamp first;
    Stamp last;
    /// Set when it is reported.
    Duration duration{};
    /// Distinct payload bytes captured.
    Both<Side, std::uint64_t> bytes;
    std::uint64_t missing_bytes = 0;
    Both<Side, Endpoint> ends;
    std::string socket_name;
    /// Set when it is reported, if the settings ask for it.
    Both<Side, FramingEvidence> framing;
    /// From the caller.
    Route route;
    /// Of its text, where the carrier shows it.
    std::optional<Charset> charset;

    [[nodiscard]] const ServiceTraits& traits() const { return service->traits; }
    [[nodiscard]] bool has_service() const { return service != &services::unknown; }
    [[nodiscard]] netipc::Carrier netipc_carrier() const {
        if (transport == Transport::Tcp) return netipc::Carrier::Tcp;
        return transport == Transport::X25 ? netipc::Carrier::X25 : netipc::Carrier::Either;
    }
    /// IPCSHUTDOWN sends a reset, so that is how NetIPC's connections end when all is well.
    [[nodiscard]] bool ends_in_normal_reset() const {
        return reset_by_choice && (traits().is_netipc || traits().has_calls);
    }
    void identify(const ServiceInfo& found, Evidence how) {
        service = &found;
        evidence = how;
    }
    [[nodiscard]] std::uint16_t called_port() const {
        return ends[Side::Called].socket.value_or(SocketAddress{}).port;
    }
    /// The called TCP port or X.25 socket address, or 0.
    [[nodiscard]] std::uint16_t called_address() const { return socket_address.value_or(called_port()); }
    /// Its payload is a program's own, as far as is known.
    [[nodiscard]] bool is_application() const { return traits().holds_program_data && !traced; }
    /// For a TCP circuit that is a tunnel: the line that it makes, from its caller.
    [[nodiscard]] Route tunnel_route(Medium medium) const {
        const auto gateway = [this](Side side) {
            return ends[side].socket.value_or(SocketAddress{}).address;
        };
        return {medium, route.interface, End::A, gateway(Side::Caller), gateway(Side::Called)};
    }
};

/// Payload, in the order in which the receiving program gets it.
struct Data {
    Side side = Side::Caller;
    Bytes bytes;
    /// The frame that carried it, which is not the current one if it had to wait.
    Stamp origin;
    /// The length on the wire of the segment or message. 0 for a further piece of a segment already
    /// announced, and for a message that never ended.
    std::uint32_t send_length = 0;
    bool urgent = false;
    /// It ends a TCP segment that has PSH.
    bool push = false;
    bool qualified = false;
    bool confirmed = false;
    /// It belongs before data that was already delivered.
    bool late = false;
    /// It is only being described on its own frame, and will be delivered later.
    bool provisional = false;
    Captured captured = Captured::Whole;
    /// As much of `bytes` as will be shown, with any password masked. The circuit sets it.
    Bytes shown;
};

/// Payload that was sent but is not in the capture.
struct Gap {
    enum class Cause : std::uint8_t {
        Capture,
        SnapLength,
        Unknown,  ///< the network may have lost it
        OneWay,   ///< the capture lacks this whole direction
        Other,    ///< another finding tells of it
    };

    Side side = Side::Caller;
    std::optional<std::uint64_t> length;
    /// The frame that shows the loss.
    Stamp origin;
    Cause cause = Cause::Capture;
};

struct Signal {
    enum class Kind : std::uint8_t { Call, Accept, Release, Interrupt, Reset };

    Kind kind = Kind::Call;
    Side side = Side::Caller;
    Stamp origin;
    /// Call, called or interrupt user data.
    Bytes user_data;
    x25::Reason reason;
};

struct Closing {
    enum class Kind : std::uint8_t {
        Released,     ///< both sides sent FIN
        Aborted,      ///< a TCP reset on an open connection
        Cleared,      ///< an X.25 clear on an open circuit
        Refused,      ///< a reset or clear in answer to the call
        Withdrawn,    ///< the caller gave its call up
        Unanswered,   ///< nothing followed the call for long enough to fail it
        Pending,      ///< nothing followed the call, but there is a doubt whether it failed
        Restarted,    ///< an X.25 restart
        CarrierLost,  ///< the line or tunnel went down
        Unseen,       ///< it is still open, or its end was not captured
    };

    enum class Doubt : std::uint8_t { CaptureEnded, OneWay, Dropped };

    Kind kind = Kind::Unseen;
    Side side = Side::Caller;
    Stamp origin;
    x25::Reason reason;
    /// `side` sent the same data again and again, and it was never acknowledged.
    bool retries_exhausted = false;
    Doubt doubt = Doubt::CaptureEnded;
    /// The clear packet is the answer that a fast select call asked for.
    bool answers_call = false;
    /// Of a clear packet.
    Bytes user_data;
};

std::string_view to_string(Side side);
std::string_view to_string(Transport transport);
std::string_view to_string(Start start);
std::string_view to_string(Ending ending);

}  // namespace nsscope
