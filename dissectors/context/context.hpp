// What every dissector is handed along with its bytes: the analysis that it adds to. It says nothing of the
// packet in hand, whose `Path` is passed beside it.
#pragma once

#include "dissectors/context/layer.hpp"
#include "dissectors/context/tables.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/model/timebase.hpp"
#include "dissectors/results/directory.hpp"
#include "dissectors/results/report.hpp"
#include "dissectors/results/settings.hpp"
#include "dissectors/results/summary.hpp"

namespace nsscope {

class FieldSink;

/// How many bytes of an application's data a summary or a call shows.
inline constexpr std::size_t preview_length = 28;

/// A copy of a frame that comes sooner than this is the capture's doing.
inline constexpr std::chrono::microseconds same_instant(500);

/// The copy of a frame from another place in the network comes within this.
inline constexpr std::chrono::seconds copy_delay(1);

/// For `Context::unread`. A number is in hex after a `noun` that ends in "0x".
inline Note payload_kind(std::string_view noun, std::uint32_t number, const ValueNames* names = nullptr) {
    return {Weird::UnreadPayload, number, noun, names};
}

/// A delay as the amount of a measure.
inline std::uint64_t amount_of(Duration delay) {
    return static_cast<std::uint64_t>(std::max(delay, Duration{}).count());
}

/// Bytes that wait for more to come, in all circuits together.
class HeldBytes {
public:
    void add(std::size_t bytes) { total_ += bytes; }
    void release(std::size_t bytes) { total_ -= bytes; }
    /// For a holder whose share was `before` and is now `after`.
    void change(std::size_t before, std::size_t after) { total_ += after - before; }

    [[nodiscard]] std::size_t total() const { return total_; }
    [[nodiscard]] bool is_over_limit() const { return total_ > limits::held_bytes; }

private:
    std::size_t total_ = 0;
};

/// Counts that span all tables.
struct Counters {
    CircuitId circuits = 0;
    std::uint64_t tcp_streams = 0;
    std::size_t open_x25_circuits = 0;
    std::size_t terminals = 0;
    HeldBytes held;
    /// Changes when measures start going to someone who has not heard of the open circuits.
    std::uint8_t listener = 0;
};

struct Context {
    const Settings& settings;
    const DissectorTable& dissectors;
    const PortMap& ports;
    const TableIndex& tables;
    const Timebase& timebase;
    Counters& counters;
    Directory& directory;
    Report& report;
    Stamp now;
    /// Null unless fields are wanted.
    FieldSink* fields = nullptr;
    /// The same for the protocols that Wireshark has too.
    FieldSink* standard_fields = nullptr;
    /// Null unless a summary is wanted.
    Summary* summary = nullptr;
    bool describes_tcp_history = true;
    /// How many calls of `dissect` are under way.
    unsigned nesting = 0;

    /// Hands the bytes to the layer that has this key.
    Took dissect(LayerKey key, const Path& path, Bytes bytes) {
        if (nesting == limits::layer_depth) [[unlikely]] {
            note(Weird::LayerLimit);
            return Took::Nothing;
        }
        ++nesting;
        const Took took = dissectors.dissect(*this, key, path, bytes);
        --nesting;
        return took;
    }

    /// How long something has waited by now.
    [[nodiscard]] Duration age(Stamp since) const { return timebase.waited(since, now); }

    /// While it lives, nothing is described: for work that belongs to another frame.
    class Quiet {
    public:
        explicit Quiet(Context& context)
            : context_(context),
              fields_(std::exchange(context.fields, nullptr)),
              standard_fields_(std::exchange(context.standard_fields, nullptr)),
              summary_(std::exchange(context.summary, nullptr)) {}
        ~Quiet() {
            context_.fields = fields_;
            context_.standard_fields = standard_fields_;
            context_.summary = summary_;
        }
        Quiet(const Quiet&) = delete;
        Quiet& operator=(const Quiet&) = delete;

    private:
        Context& context_;
        FieldSink* fields_;
        FieldSink* standard_fields_;
        Summary* summary_;
    };

    /// While it lives, work is done as of an earlier frame, for a packet that had to wait.
    class Earlier {
    public:
        Earlier(Context& context, Stamp origin)
            : quiet_(context), context_(context), now_(std::exchange(context.now, origin)) {}
        ~Earlier() { context_.now = now_; }
        Earlier(const Earlier&) = delete;
        Earlier& operator=(const Earlier&) = delete;

    private:
        Quiet quiet_;
        Context& context_;
        Stamp now_;
    };

    /// `text` is called only if a summary is wanted.
    template <typename Text>
    void summarize(const ProtocolInfo& protocol, Text text) const {
        if (summary != nullptr && summary->wants(protocol)) summary->set(protocol, text());
    }
    template <typename Address>
    void summarize_ends(const Address& source, const Address& destination) const {
        if (summary == nullptr || !summary->wants_ends()) return;
        summary->source = to_string(source);
        summary->destination = to_string(destination);
    }

    /// Marks the frame. A layer returns the result.
    Took malformed(const ProtocolInfo& protocol, Malformed error, Bytes where, Captured captured);
    /// Shows bytes that no decoder takes. A layer returns the result.
    Took undecoded(Bytes bytes) const;
    /// The same for bytes that may hold circuits, so that the user is told.
    Took unread(const Note& kind, Bytes bytes);
    void note(Weird weird, std::uint32_t number = 0) { report.notes.push_back({weird, number}); }
    void note_dropped(Weird weird, std::uint64_t amount, std::uint32_t number = 0) {
        if (amount > 0) report.notes.push_back({.weird = weird, .number = number, .amount = amount});
    }

    void note_secret(const CircuitInfo& circuit) {
        if (report.secret_circuits.empty() || report.secret_circuits.back() != circuit.id)
            report.secret_circuits.push_back(circuit.id);
    }

    /// For a row that its circuit's service does not decide on.
    [[nodiscard]] bool wants_row(const Call& call) const {
        return settings.calls != CallScope::None &&
               (settings.calls != CallScope::Followed || settings.followed == call.circuit);
    }
    void add_row(Call call) {
        if (wants_row(call)) report.calls.push_back(std::move(call));
    }

    void find(Finding finding) {
        if (settings.findings) report.findings.push_back(std::move(finding));
    }
    void note_sign(Sign::Kind kind, WatchKey of) {
        if (settings.timely) report.signs.push_back({kind, of});
    }
    void measure(Metric metric, const Route& route, const IpAddress& source, const IpAddress& destination,
                 std::uint64_t amount) {
        if (settings.measures) {
            report.measures.of_ip.push_back({metric, route, source, destination, 0, amount});
        }
    }
    void measure(Metric metric, const Route& line, std::string_view reason = {}) {
        if (settings.measures) report.measures.of_lines.push_back({metric, line, reason});
    }

    [[nodiscard]] Charset charset_of(const CircuitInfo& circuit) const {
        return settings.charset_of(circuit);
    }
    /// The start of an application's data, for a summary or a call's detail.
    [[nodiscard]] std::string preview(const CircuitInfo& circuit, Bytes shown) const {
        return nsscope::preview(shown, preview_length, charset_of(circuit));
    }
};

/// The node at one side of a circuit, by name where it has one.
std::string node_label(const Context& context, const CircuitInfo& circuit, Side side);
/// The called node, with its port or socket.
std::string service_label(const Context& context, const CircuitInfo& circuit);
/// "The call from elm to oak socket 7".
std::string call_label(const Context& context, const CircuitInfo& circuit);
/// Only a program that uses NetIPC sees a SOCKERR.
std::optional<Sockerr> seen_by(const CircuitInfo& circuit, Sockerr result);

}  // namespace nsscope
