// What went wrong, and what to do. docs/findings.md lists the findings for users.
#pragma once

#include "decoder/ns/netipc.hpp"
#include "dissectors/model/watch_key.hpp"

namespace nsscope {

class FieldSink;

enum class Severity : std::uint8_t { Note, Warning, Error };

/// A kind of finding. Each is defined beside the code that detects it, and protocols.cpp lists them.
struct Fault {
    /// Stable.
    std::string_view id;
    Severity severity;
    std::string_view advice;
    /// For a fault that is only a note when it happens once: this many repeats have the fault's own severity.
    std::uint64_t worrying_count = UINT64_MAX;
};

namespace faults {
/// `watch` raises it.
inline constexpr Fault user_alert{"alert", Severity::Error,
                                  "This is your own --alert: open the capture at that frame."};
}  // namespace faults

std::string_view to_string(Severity severity);

/// Traffic which shows that a host or a service works.
struct Sign {
    enum class Kind : std::uint8_t { Accepted, Replied, Heard, Steady };

    Kind kind = Kind::Accepted;
    WatchKey of{};

    auto operator<=>(const Sign&) const = default;
};

struct Finding {
    const Fault* fault = nullptr;
    Stamp at;
    std::string text;
    std::optional<netipc::Sockerr> sockerr;
    /// In place of the fault's usual ones.
    std::optional<Severity> own_severity;
    std::string_view own_advice;
    /// Findings of one fault and subject are repeats. If it is empty, the text is the subject.
    std::string subject;
    std::optional<CircuitId> circuit;
    std::uint64_t count = 1;
    /// Its count includes findings of other subjects, for which there was no room.
    bool stands_for_others = false;
    /// What would show that it is over, if anything can.
    std::optional<Sign> cleared_by;

    [[nodiscard]] const std::string& subject_or_text() const { return subject.empty() ? text : subject; }
    [[nodiscard]] Severity severity() const { return own_severity.value_or(fault->severity); }
    /// Whether its circuit counts as failed. A warning does if a program gets an error from it.
    [[nodiscard]] bool is_failure() const {
        return severity() == Severity::Error || (severity() == Severity::Warning && sockerr);
    }
    [[nodiscard]] std::string_view advice() const { return own_advice.empty() ? fault->advice : own_advice; }
};

void describe(const Finding& finding, FieldSink& sink);

}  // namespace nsscope
