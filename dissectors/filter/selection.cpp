#include "dissectors/filter/selection.hpp"

#include "dissectors/records/views.hpp"
#include "dissectors/results/call_text.hpp"

namespace nsscope {
namespace {

/// Four megabytes' worth.
constexpr std::size_t remembered_frames = std::size_t{1} << 25U;

constexpr auto call_fields = std::to_array<FieldId>(
    {"frame.number", "netipc.circuit", "netipc.call", "netipc.side", "netipc.length", "netipc.result",
     "netipc.service_result", "netipc.peer_result", "netipc.detail", "netipc.evidence"});
constexpr auto finding_fields =
    std::to_array<FieldId>({"frame.number", "netipc.circuit", "netipc.finding", "netipc.finding.severity",
                            "netipc.finding.text", "netipc.finding.advice"});
constexpr auto record_fields = std::to_array<FieldId>(
    {"frame.number", "netipc.circuit", "netipc.side", "netipc.application", "netipc.message_length",
     "netipc.record", "netipc.record.field", "netipc.record.invalid", "netipc.record.condition",
     "netipc.record.problem", "netipc.record.evidence"});

}  // namespace

Selection::Selection(const Criteria& criteria)
    : filter_(criteria.filter), period_(criteria.period), row_fields_(filter_.fields()) {
    const auto only = [this](std::span<const FieldId> fields) {
        FieldSet others = filter_.fields();
        for (const FieldId field : fields) others.reset(field.index());
        return others.none();
    };
    is_about_calls_ = only(call_fields);
    is_about_findings_ = only(finding_fields);
    is_about_records_ = only(record_fields);
}

Selection Selection::of_frames() { return Selection(OfFrames{}); }

Selection::Selection(OfFrames /*tag*/)
    : filter_(""),
      is_everything_(false),
      is_about_calls_(false),
      is_about_findings_(false),
      is_about_records_(false) {}

bool Selection::add_frame(const Report& report, bool matches) {
    last_frame_ = report.at.frame;
    clock_ = report.clock;
    const std::size_t slot = last_frame_ % remembered_frames;
    if (slot >= frames_.size()) frames_.resize(std::min(2 * slot + 1, remembered_frames));
    frames_[slot] = matches;
    if (matches) circuits_.insert(report.circuits.begin(), report.circuits.end());
    if (report.already_reported) forget_circuit(*report.already_reported);
    return matches;
}

bool Selection::has_frame(FrameNumber frame) const {
    if (is_everything()) return true;
    return frame > 0 && frame <= last_frame_ && last_frame_ - frame < remembered_frames &&
           frames_[frame % remembered_frames];
}

template <typename Describe>
bool Selection::matches_alone(Stamp at, std::optional<CircuitId> circuit, Describe describe) {
    if (!is_in_period(clock_, at)) return false;
    row_fields_.reset({});
    row_fields_.add("frame.number", {}, at.frame);
    if (circuit) row_fields_.add("netipc.circuit", {}, *circuit);
    describe();
    return filter_.matches(row_fields_);
}

bool Selection::has_call(const Call& call) {
    if (is_everything() || !is_about_calls_) return has_frame(call.at.frame);
    return matches_alone(call.at, call.circuit, [&] { describe(call, row_fields_); });
}

bool Selection::has_finding(const Finding& finding) {
    if (is_everything() || !is_about_findings_) return has_frame(finding.at.frame);
    return matches_alone(finding.at, finding.circuit, [&] { describe(finding, row_fields_); });
}

bool Selection::has_record(const records::Record& record) {
    if (is_everything() || !is_about_records_) return has_frame(record.at.frame);
    return matches_alone(record.at, record.circuit, [&] {
        row_fields_.add("netipc.side", {}, to_string(record.side));
        describe(record, {}, row_fields_);
    });
}

}  // namespace nsscope
