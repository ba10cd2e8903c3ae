// The diagnostics that the packet layer sends (X.25 annex E, and ISO 8208 from 144).
#pragma once

#include "decoder/x25/x25.hpp"
#include "decoder/x25/x25_settings.hpp"

namespace nsscope::endpoint {

enum class Diagnostic : std::uint8_t {
    None = 0,
    InvalidSendNumber = 1,
    InvalidReceiveNumber = 2,
    InvalidWhenReady = 20,
    InvalidWhenDteWaits = 21,
    InvalidWhenDceWaits = 22,
    InvalidInTransfer = 23,
    InvalidInFlow = 27,
    Unidentifiable = 33,
    InvalidOnPvc = 35,
    TooShort = 38,
    TooLong = 39,
    InvalidFormat = 40,
    RestartWithChannel = 41,
    UnwarrantedConfirmation = 43,
    CallTimer = 49,
    ClearTimer = 50,
    ResetTimer = 51,
    RestartTimer = 52,
    CallProblem = 64,
    FacilityNotAllowed = 65,
    FacilityValue = 66,
    InvalidCalledAddress = 67,
    InvalidCallingAddress = 68,
    FacilityLength = 69,
    CallCollision = 72,
    InconsistentQ = 83,
    InterruptTimer = 145,
    ResourceConstraint = 163,
};

/// What a DCE sends as its cause. A DTE always sends 0.
enum class Cause : std::uint8_t {
    Dte = 0,
    Busy = 1,
    InvalidFacility = 3,
    ResetProcedureError = 5,
    NetworkOperational = 7,
    NotObtainable = 13,
    ClearProcedureError = 19,
    NoReverseCharging = 25,
    NoFastSelect = 41,
};

struct Objection {
    Cause cause = Cause::Dte;
    Diagnostic diagnostic = Diagnostic::None;

    [[nodiscard]] x25::Reason reason() const { return {code_of(cause), code_of(diagnostic)}; }
};

/// What an HP 3000 answers when no program takes a call.
inline constexpr Objection no_taker{Cause::Dte, Diagnostic::CallProblem};

}  // namespace nsscope::endpoint
