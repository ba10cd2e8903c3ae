// The X.25 packet layer of one line or XOT tunnel: which channel holds which circuit.
#pragma once

#include <map>

#include "decoder/x25/xot.hpp"
#include "dissectors/carriers/x25/x25_circuit.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault restart{
    "restart", Severity::Error,
    "Find out why that end restarted its packet layer; the programs must call again."};
inline constexpr Fault link_down{
    "link-down", Severity::Error,
    "Check the cable, modem and clocking or the tunnel's gateways, and that the line is started at both "
    "ends, one as DTE and one as DCE."};
}  // namespace faults

/// Parses, describes and summarizes a packet. It needs no state, so it also serves for one that is not
/// tracked.
Parsed<x25::Packet> dissect_x25(Context& context, Bytes bytes, Captured captured);

class X25Line final : public Multiplexer {
public:
    struct Setting {
        /// From end A.
        Route route;
        /// The TCP circuit, for XOT.
        std::optional<CircuitId> carrier;
        Scope scope;
    };

    explicit X25Line(const Setting& setting) : setting_(setting) {}

    void packet(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    void pvc_setup(Context& context, const xot::PvcSetup& setup, const X25Arrival& arrival);
    /// The capture has missed something that `from` sent.
    void note_loss(Context& context, End from);

    /// Ends every circuit, because `from` took the line down.
    void go_down(Context& context, End from, Stamp origin);
    /// Reports every circuit as it stands.
    void finish(Context& context);
    void list_last_frames(std::vector<FrameNumber>& frames) const override;
    void retire_silent_since(Context& context, FrameNumber frame) override;
    [[nodiscard]] Route route(End from) const {
        return from == End::A ? setting_.route : setting_.route.reversed();
    }
    [[nodiscard]] bool is_idle() const { return channels_.empty(); }
    /// From now on, late packets open no circuits.
    void seal() { sealed_ = true; }

private:
    using Channels = std::map<std::uint16_t, X25Circuit>;

    /// RFC 1613 gives channel numbers no meaning, so the two ends of a tunnel may differ on its circuit's.
    struct Alias {
        End from = End::A;
        std::uint16_t used = 0;
        std::uint16_t actual = 0;
    };

    Channels::iterator find(std::uint16_t channel, End from);
    [[nodiscard]] CircuitInfo new_circuit(std::uint16_t channel, End caller, Start start, Stamp origin) const;
    Channels::iterator open(Context& context, CircuitInfo&& info, End caller);
    void handle_call(Context& context, const x25::Packet& packet, const X25Arrival& arrival);
    /// Ends the circuits for which the closing of their tunnel is no fault, or whose clear may be missing.
    void excuse_closing(Context& context, const X25Arrival& arrival);
    void end_all(Context& context, Closing::Kind kind, const X25Arrival& arrival, const x25::Reason& reason);
    void retire(Context& context, Channels::iterator entry);

    Setting setting_;
    Channels channels_;
    std::optional<Alias> alias_;
    /// Which ends have sent on the only circuit there is.
    Both<End, bool> heard_;
    /// Nothing has been missed since a restart, so a channel in use without a call is a PVC.
    bool seen_whole_ = false;
    bool lossy_ = false;
    bool sealed_ = false;
};

}  // namespace nsscope
