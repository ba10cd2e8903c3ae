// What the analyzer gives back for each frame.
#pragma once

#include <vector>

#include "decoder/ds/service_results.hpp"
#include "decoder/ns/intrinsic.hpp"
#include "decoder/ns/netipc.hpp"
#include "dissectors/records/record.hpp"
#include "dissectors/results/finding.hpp"
#include "dissectors/results/measure.hpp"
#include "dissectors/results/terminal_results.hpp"
#include "dissectors/text/clock.hpp"

namespace nsscope {

using netipc::Sockerr;

/// A wire event as the programs at its two ends saw it.
struct Call {
    Stamp at;
    std::optional<CircuitId> circuit;
    /// The side that acted.
    Side side = Side::Caller;
    Intrinsic intrinsic = Intrinsic::Unknown;
    std::optional<std::uint32_t> length;
    std::optional<Sockerr> result;
    std::optional<Sockerr> peer_result;
    /// In place of `result`, for a service that has numbers of its own.
    std::optional<reference::Result> service_result;
    Evidence evidence = Evidence::Inferred;
    /// Its row is still to come.
    bool pending = false;
    std::string detail;
};

/// Payload of the circuit that is being followed, or a gap in it.
struct Payload {
    enum class Kind : std::uint8_t {
        Data,
        Gap,
        /// Data that its service tells as dialogue instead.
        Framed,
        // A terminal's dialogue.
        Output,
        Input,
        Event,
    };

    Stamp at;
    Side side = Side::Caller;
    Kind kind = Kind::Data;
    /// As captured; empty in dialogue.
    Buffer bytes;
    /// The text for people, with any password masked.
    Buffer shown;
    /// Of a gap, if it is known.
    std::optional<std::uint64_t> missing;
    /// What is special about it, such as "Q bit".
    std::string remark;
    Charset charset = Charset::Roman8;
    bool late = false;
};

/// An event of a circuit, as its carrier gave it.
struct CircuitEvent {
    CircuitId circuit = 0;
    /// Its views of bytes are no longer valid.
    std::variant<Data, Gap, Signal, Closing> what;
    /// The data, or a signal's user data.
    Buffer bytes;
    /// Since the first frame, on a clock that was never set.
    Duration elapsed{};
    /// It acknowledges data of the other side that has had no event yet. A gap may come later to say so.
    bool answers_unseen = false;
};

/// The called side's first data after the caller's last.
struct Reply {
    CircuitId circuit = 0;
    Duration delay{};
};

/// Something that kept the analysis from being complete.
enum class Weird : std::uint8_t {
    UnsupportedLink,
    UnsupportedSitaProtocol,
    /// A payload that may hold circuits, and that no layer reads.
    UnreadPayload,
    UnfinishedDatagram,
    MalformedPacket,
    CallingLimit,
    ForeignConnectionLimit,
    ConnectionLimit,
    TenantLimit,
    X25CircuitLimit,
    LineLimit,
    FragmentLimit,
    OutOfOrderLimit,
    MessageLimit,
    HeldLimit,
    TunnelLimit,
    LayerLimit,
    RequestLimit,
    NameLimit,
    HostLimit,
    SenderLimit,
    TerminalLimit,
    NoDirection,
    OneWay,
    Copy,
    ClockStep,
    WildTime,
};

struct Note {
    Weird weird = Weird::MalformedPacket;
    /// The link type or protocol number, for the weirds that have one.
    std::uint32_t number = 0;
    /// What such numbers are called, and their names. Both last for good.
    std::string_view noun;
    const ValueNames* names = nullptr;
    /// How many circuits or the like it concerns.
    std::uint64_t amount = 1;
    /// If it is not the report's own.
    FrameNumber frame = 0;
};

/// Rows appear when they become final, which can be after the frame that they name.
struct Report {
    Stamp at;
    Clock clock;
    /// Since the first frame, as far as is sure, on a clock that was never set.
    Duration elapsed{};
    /// The circuits that this frame belongs to, carriers first.
    std::vector<CircuitId> circuits;
    /// One of those, if it has been reported already.
    std::optional<CircuitId> already_reported;
    std::vector<Call> calls;
    /// Calls that this frame implies, but whose rows must wait for earlier data or an acknowledgment.
    std::vector<Call> pending_calls;
    /// Of the frame's circuit.
    std::string socket_name;
    std::vector<Payload> payloads;
    std::vector<records::Record> records;
    std::vector<CircuitEvent> events;
    /// Those whose first event is among these, or whose service has just been found.
    std::vector<CircuitInfo> begun;
    std::vector<CircuitInfo> finished;
    std::vector<Note> notes;
    std::vector<Finding> findings;
    std::vector<Sign> signs;
    /// They are timed where findings are wanted.
    std::vector<Reply> replies;
    Measures measures;
    /// Those that hold a password.
    std::vector<CircuitId> secret_circuits;

    // Of terminals, and empty unless this is set.
    bool has_terminal = false;
    std::vector<ShownScreen> screens;
    /// Each comes before its circuit has finished.
    std::vector<SessionInfo> sessions;
    /// From the end of a line or block to the host's first text that is no echo.
    std::vector<Reply> responses;
    /// Of the frame's circuit.
    std::string terminal_user;
    std::string terminal_form;

    void clear() {
        circuits.clear();
        already_reported.reset();
        calls.clear();
        pending_calls.clear();
        socket_name.clear();
        payloads.clear();
        records.clear();
        events.clear();
        begun.clear();
        finished.clear();
        notes.clear();
        findings.clear();
        signs.clear();
        replies.clear();
        measures.clear();
        secret_circuits.clear();
        if (!std::exchange(has_terminal, false)) return;
        screens.clear();
        sessions.clear();
        responses.clear();
        terminal_user.clear();
        terminal_form.clear();
    }
};

}  // namespace nsscope
