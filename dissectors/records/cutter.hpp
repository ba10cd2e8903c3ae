// Cuts what one side of a circuit sends into messages and records, and says so when it loses its place.
#pragma once

#include <functional>

#include "dissectors/records/chooser.hpp"
#include "dissectors/records/plan.hpp"
#include "dissectors/records/record.hpp"

namespace nsscope::records {

/// A record, a message that has no layout, or a problem, before it is told where it belongs.
struct Cut {
    const Layout* layout = nullptr;
    /// They last for the call that gives them.
    Bytes bytes;
    std::string problem;
    /// Of its position and of the choice of its layout.
    Evidence evidence = Evidence::Decoded;
    /// The bytes are all of one message or record, though they may not fit their layout.
    bool is_whole = false;
    /// Of a whole one, in bytes: its message's framing on each side of it, and all that was given after it.
    struct Surroundings {
        std::size_t lead = 0;
        std::size_t trail = 0;
        std::size_t behind = 0;
    } around;

    [[nodiscard]] Record record(Stamp at, CircuitId circuit, Side side, Charset charset,
                                Masking masking) const;
};

class Cutter {
public:
    using Sink = std::function<void(Cut)>;

    /// `plan` must outlive it.
    Cutter(const Plan& plan, const CircuitInfo& circuit, Side side, Charset charset);

    [[nodiscard]] bool has_rules() const { return !chooser_.rules().empty(); }
    [[nodiscard]] bool has_layouts() const { return chooser_.has_layouts(); }
    /// Its messages end where nothing in their own bytes says.
    [[nodiscard]] bool is_unmarked() const {
        return framing_->kind >= Framing::Kind::Push || (framing_->needs_layout() && chooser_.is_implied());
    }
    /// The bytes that wait for the rest of their record.
    [[nodiscard]] std::size_t held() const { return pending_.size(); }

    void data(const Data& data, const Sink& sink);
    void gap(std::optional<std::uint64_t> length, const Sink& sink);
    /// The other side has begun to send.
    void end_turn(const Sink& sink);
    /// Gives up an unfinished record, to keep within the limit on memory.
    void drop(const Sink& sink);
    void finish(const Sink& sink);

private:
    enum class Position : std::uint8_t {
        Known,
        Guessed,
        Lost,
        Unseen,  ///< the capture began after the circuit did
    };
    /// The front of the stream.
    struct Front {
        Extent::Status status = Extent::Status::NeedsMore;
        /// With its framing. Known as soon as it can be, which may be before it is all there.
        std::size_t total = 0;
        std::size_t header = 0;
        std::size_t trailer = 0;
        /// Why the status is bad.
        std::string why;
    };

    /// Of every record with its framing, if they have but one.
    [[nodiscard]] std::optional<std::size_t> only_size() const;
    [[nodiscard]] Front front_of(Bytes rest, bool ends_with_push) const;
    [[nodiscard]] Front front_by_layout(Bytes rest, bool ends_with_push) const;
    [[nodiscard]] std::string_view noun() const { return has_layouts() ? "record" : "message"; }
    /// Whether a segment is nothing but whole and valid records.
    [[nodiscard]] bool looks_aligned(Bytes segment) const;
    /// Returns what is left of the data once the position is found.
    Bytes regain(const Data& data, const Sink& sink);
    /// From a carrier that marks where it ends.
    void take_message(const Data& data, const Sink& sink);
    /// Gives the records of one message, or of what one framing marks off.
    void unpack(Bytes message, const Sink& sink, Cut::Surroundings around = {}) const;
    void lose(const std::string& why, const Sink& sink);

    Chooser chooser_;
    const Framing* framing_;
    Charset charset_;
    bool has_messages_;
    Position position_ = Position::Known;
    Buffer pending_;
    /// How much of it is known to hold no delimiter.
    std::size_t searched_ = 0;
    /// What is still to come of a record that a gap cut.
    std::uint64_t discard_ = 0;
};

}  // namespace nsscope::records
