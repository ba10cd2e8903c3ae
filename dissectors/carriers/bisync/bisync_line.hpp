// A bisync line, from frames or from a TCP stream: bytes in, described units and a circuit out.
#pragma once

#include "dissectors/carriers/bisync/bisync_circuit.hpp"
#include "dissectors/carriers/bisync/bisync_reader.hpp"

namespace nsscope {

class BisyncLine {
public:
    /// `blank` has the ends, the route and the carrier of a circuit that end A begins.
    explicit BisyncLine(CircuitInfo blank) : blank_(std::move(blank)) {}

    /// A frame is a whole transmission. Without `from`, the procedure suggests who sent it.
    void frame(Context& context, std::optional<End> from, Bytes bytes, Captured captured);
    /// Returns whether any unit has been read on the line.
    bool stream(Context& context, End from, const Data& data);
    void gap(Context& context, End from, Gap gap, Captured captured);
    void finish(Context& context, Closing::Kind kind, End from, Stamp origin);
    /// Reports its circuit as it stands.
    void finish(Context& context) { finish(context, Closing::Kind::Unseen, End::A, context.now); }

    /// For a stream that is not known to be bisync: noise before the first unit is then not reported.
    void be_doubtful() { doubtful_ = true; }
    [[nodiscard]] bool began_with_noise() const { return began_with_noise_; }
    [[nodiscard]] FrameNumber last_frame() const { return last_frame_; }

private:
    BisyncReader::Visit visitor(Context& context, Captured captured = Captured::Whole);
    void unit(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival,
              Captured captured);
    void fault(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival,
               Captured captured);
    void describe(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival) const;
    void open(Context& context, const bisync::Unit& unit, const BisyncReader::Arrival& arrival);
    End guess_sender(Context& context, Bytes bytes);
    [[nodiscard]] Side side_of(End end) const { return end == caller_ ? Side::Caller : Side::Called; }

    CircuitInfo blank_;
    BisyncReader reader_;
    std::optional<BisyncCircuit> circuit_;
    End caller_ = End::A;
    /// For frames with no direction: who has the line.
    End master_ = End::A;
    FrameNumber last_frame_ = 0;
    bool any_unit_ = false;
    bool doubtful_ = false;
    bool began_with_noise_ = false;
};

}  // namespace nsscope
