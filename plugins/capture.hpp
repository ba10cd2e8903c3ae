// The analysis of the open capture. Wireshark shows frames in any order, and the analyzer takes each once, so
// what it says of a frame is kept. Nothing here calls Wireshark.
#pragma once

#include <deque>

#include "dissectors/analyzer.hpp"
#include "dissectors/filter/field_tree.hpp"
#include "dissectors/results/conclusions.hpp"
#include "dissectors/views/view_set.hpp"

namespace nsscope::plugin {

/// Of a frame that is not ours to decode.
inline constexpr LinkType no_link{UINT32_MAX};

struct NumberedFrame {
    /// Wireshark's.
    FrameNumber number = 0;
    Frame frame;
    /// This many of its first bytes are a pseudo-header that Wireshark keeps apart.
    std::size_t hidden = 0;
};

/// A field, in a form that outlives its frame.
struct Item {
    FieldId field;
    std::uint8_t depth = 0;
    /// 0 is the frame, and the others are `Decoded::messages` from 1.
    std::uint16_t buffer = 0;
    std::uint32_t offset = 0;
    /// 0 for a field that was worked out.
    std::uint32_t length = 0;
    /// Also nanoseconds.
    std::uint64_t number = 0;
    /// Text, an address, or bytes that are not those of its place.
    std::string content;
};

/// What our own protocols hold in one frame.
struct Decoded {
    std::vector<Item> items;
    std::vector<Buffer> messages;
    /// The first and the last of them. Null if none names the frame.
    const ProtocolInfo* outermost = nullptr;
    const ProtocolInfo* innermost = nullptr;
    std::string info;
    bool malformed = false;
};

/// A frame, ready to be handed to Wireshark.
struct Shown {
    const Decoded* decoded = nullptr;
    std::vector<Item> conclusions;
    std::string headline;
    /// The frame that answers it, or 0.
    FrameNumber response = 0;
    std::vector<std::pair<Severity, std::string>> experts;
};

/// The views that are among Wireshark's statistics.
ViewSet statistics_views();

class Capture {
public:
    explicit Capture(Settings settings);

    /// Call once for each frame, in order.
    void analyze(const NumberedFrame& numbered);
    /// At the end of the first pass.
    void conclude();

    /// Null if none of our protocols is in it, or only a program's data.
    [[nodiscard]] const Decoded* decoded(FrameNumber number) const;
    [[nodiscard]] bool has_program_data(FrameNumber number) const;
    /// Lasts until the next call.
    Shown& show(FrameNumber number, bool with_fields, bool with_headline);
    [[nodiscard]] const Analyzer& analyzer() const { return analyzer_; }
    [[nodiscard]] const ViewSet& views() const { return views_; }

private:
    /// Most frames have no more than a circuit or two, a call and a program's data, which are kept without a
    /// block of their own.
    struct Kept {
        static constexpr std::uint32_t no_circuit = UINT32_MAX;

        std::unique_ptr<Decoded> decoded;
        std::unique_ptr<Conclusions> unusual;
        const Call* call = nullptr;
        /// The analyzer's number for it, which differs under a read filter.
        FrameNumber analyzed_as = 0;
        std::array<std::uint32_t, 2> circuits{no_circuit, no_circuit};
        std::uint32_t data_offset = 0;
        std::uint32_t data_length = 0;
    };

    void keep_conclusions(const Report& report, Kept& kept);
    void keep_fields(const Frame& frame, std::size_t hidden, Kept& kept);
    void recall_conclusions(FrameNumber number);
    /// Wireshark's number for a frame, or 0 if a read filter has dropped it.
    [[nodiscard]] FrameNumber number_shown(FrameNumber analyzed_as) const;

    void keep(const Report& report);

    Analyzer analyzer_;
    Selection everything_;
    ViewSet views_ = statistics_views();
    FieldTree tree_;
    Summary summary_{Summary::Coverage::OwnProtocols};
    std::deque<Kept> frames_;
    std::deque<Call> calls_;
    /// What later frames showed about earlier ones, and what the end of the capture did.
    std::map<FrameNumber, Conclusions> late_;
    std::map<FrameNumber, Conclusions> final_;
    /// By the frame of the request, both in the analyzer's numbers.
    absl::flat_hash_map<FrameNumber, FrameNumber> responses_;
    Shown shown_;
    Conclusions recalled_;
};

}  // namespace nsscope::plugin
