// What a Telnet or VT host has drawn, for comparing a recorded host with a live one.
#pragma once

#include <deque>

#include "decoder/ip/telnet.hpp"
#include "decoder/ns/vt.hpp"
#include "decoder/terminal/hp_terminal.hpp"
#include "dissectors/circuit/pdu_reassembler.hpp"
#include "endpoint/replay/comparison.hpp"

namespace nsscope::traffic {

class HostScreen {
public:
    enum class Protocol : std::uint8_t { Telnet, Vt };

    /// What the terminal must wait for, though the screen does not show it.
    struct Cues {
        /// VT's reads, or on Telnet the DC1 with which MPE starts one.
        std::size_t reads = 0;
        /// Telnet's commands, and VT's requests other than writes.
        std::size_t others = 0;
    };

    explicit HostScreen(Protocol protocol);

    /// Takes what the host sent.
    void write(Bytes bytes);
    /// Counts cues from here.
    void begin_turn() { cues_ = {}; }
    [[nodiscard]] Cues cues() const { return cues_; }

    /// One for each row on which `received` differs. A position is ignored as row * 80 + column.
    [[nodiscard]] Differences compare(const HostScreen& received, Masking masking,
                                      const Ignored& ignored) const;
    /// So that a difference is told once, and not for as long as it stays on the screen.
    void take_screen_of(const HostScreen& other) { terminal_ = other.terminal_; }
    /// Gives the VT responses in `bytes`, which answered `recorded`, the numbers of this host's requests.
    void renumber(Buffer& bytes, const HostScreen& recorded);

private:
    void take_message(const vt::Message& message);

    Protocol protocol_;
    terminal::HpTerminal terminal_;
    Cues cues_;
    telnet::Parser parser_;
    PduReassembler reassembler_;
    /// The latest, newest first.
    std::map<vt::Operation, std::deque<std::uint16_t>> requests_;
    /// What is left of a response that `renumber` saw the start of.
    std::size_t rest_of_response_ = 0;
};

}  // namespace nsscope::traffic
