// Makes frames of the bytes that a tap hears on a bisync line: a unit in each, in the order of the line.
//
// Two ports do not say which of them spoke first, since adapters and the kernel hold bytes back. But the line
// is half duplex, so its procedure does. It does no I/O and reads no clock.
#pragma once

#include <deque>

#include "dissectors/carriers/bisync/dialect_finder.hpp"
#include "dissectors/context/context.hpp"

namespace nsscope {

class TapFramer {
public:
    struct Transmission {
        End from = End::A;
        /// When its last byte was read, and never before that of the one before it.
        Duration time{};
        Buffer bytes;
        bisync::Kind kind = bisync::Kind::Noise;
    };

    /// `silence` is how long a port may be quiet in the middle of a unit, or late with one. With one port,
    /// all is from end A and in order already.
    TapFramer(Settings settings, Duration silence, bool has_two_ports)
        : settings_(std::move(settings)), silence_(silence), has_two_ports_(has_two_ports) {}

    void feed(End from, Duration now, Bytes bytes);
    /// The next, if it is sure by now. Feed it all that both ports have first.
    std::optional<Transmission> next(Duration now);

private:
    struct Port {
        Buffer bytes;
        Duration heard{};
        std::deque<Transmission> units;
    };

    void cut(End from, bool is_whole);
    [[nodiscard]] bool is_in_turn(End from) const;
    Transmission take(End from);

    Settings settings_;
    Duration silence_;
    bool has_two_ports_;
    DialectFinder dialect_;
    Both<End, Port> ports_;
    /// Who waits for an answer, and who has the line.
    std::optional<End> asker_;
    std::optional<End> master_;
    Duration last_time_{};
};

}  // namespace nsscope
