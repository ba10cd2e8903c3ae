// What every dissector is handed along with its bytes: the analysis that it adds to. It says nothing of the
// packet in hand, whose `Path` is passed beside it.
#pragma once

#include "dissectors/circuit/layer.hpp"
#include "dissectors/circuit/tables.hpp"
#include "dissectors/model/limits.hpp"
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
    HeldBytes held;
    /// Changes when measures start going to someone who has not heard of the open circuits.
    std::uint8_t listener = 0;
};

struct Context {
    const Settings& settings;
    const DissectorTable& dissectors;
    const PortMap& ports;
    const TableIndex& tables;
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
    void note(Weird weird, std::uint32_t number = 0) { report.notes.push_back({weird, number}); }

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
        return settings.charset.value_or(circuit.charset.value_or(Charset::Roman8));
    }
    /// The start of an application's data, for a summary or a call's detail.
    [[nodiscard]] std::string preview(const CircuitInfo& circuit, Bytes shown) const {
        return nsscope::preview(shown, preview_length, charset_of(circuit));
    }
};

/// The node at one side of a circuit, by name where it has one.
std::string node_label(const Context& context, const CircuitInfo& circuit, Side side);

}  // namespace nsscope
