// The analyzer: frames in, reports out. It does no I/O and reads no clock.
#pragma once

#include <memory>

#include "dissectors/model/timebase.hpp"
#include "dissectors/results/directory.hpp"
#include "dissectors/results/field_needs.hpp"
#include "dissectors/results/report.hpp"
#include "dissectors/results/settings.hpp"
#include "dissectors/results/summary.hpp"

namespace nsscope {

class FieldSink;

/// What to fill in for a frame beyond its report. Each costs time, so ask only for what is shown.
struct Detail {
    FieldSink* fields = nullptr;
    Summary* summary = nullptr;
    /// For Wireshark: leaves out the protocols that it has, and the frame's `Conclusions`.
    bool own_only = false;
    FieldNeeds needs;
};

/// A copy carries on from the same point, which lets a viewer return to an earlier frame.
/// Each report lasts until the next call.
class Analyzer {
public:
    explicit Analyzer(Settings settings);
    Analyzer(const Analyzer& source);
    Analyzer& operator=(const Analyzer& source);
    ~Analyzer();

    const Report& process(const Frame& frame, const Detail& detail = {});
    /// Lets time pass without a frame, up to `time` since 1970, and reports what has waited too long.
    const Report& advance(Duration time);
    /// For live input that has gone quiet: reports the circuits that have closed.
    const Report& settle();
    /// At the end of the input: reports everything that is still open or held.
    const Report& finish();
    /// Before that, to keep its report small: reports some of what is open. Null once little is left.
    const Report* finish_part();

    /// Changes which results are computed from here on.
    void want(CallScope calls, std::optional<CircuitId> followed, bool measures);

    /// Cuts messages by this plan from here on, unless the settings have one.
    void use_plan(std::shared_ptr<const records::Plan> plan);

    /// Roughly the bytes that a copy takes.
    [[nodiscard]] std::size_t weight() const;
    [[nodiscard]] FrameNumber frames() const;
    [[nodiscard]] CircuitId circuits() const;
    [[nodiscard]] const Settings& settings() const;
    [[nodiscard]] const Directory& directory() const;
    [[nodiscard]] Clock clock() const;
    [[nodiscard]] const Timebase& timebase() const;

private:
    struct State;
    std::unique_ptr<State> state_;
    Report report_;
};

}  // namespace nsscope
