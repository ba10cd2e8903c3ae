// Names for X.25's codes. Causes follow X.25 section 5, diagnostics its Annex E and ISO 8208; the remarks on
// HP systems follow the NetIPC3000/V Programmer's Reference Manual, appendix B.
#include <array>

#include "decoder/x25/x25.hpp"

namespace nsscope {
namespace {

constexpr auto packet_type_table = std::to_array<ValueName>({
    {0x00, "Data"},
    {0x01, "RR"},
    {0x05, "RNR"},
    {0x09, "REJ"},
    {0x0B, "Call"},
    {0x0F, "Call accepted"},
    {0x13, "Clear"},
    {0x17, "Clear confirmation"},
    {0x1B, "Reset"},
    {0x1F, "Reset confirmation"},
    {0x23, "Interrupt"},
    {0x27, "Interrupt confirmation"},
    {0xF1, "Diagnostic"},
    {0xF3, "Registration"},
    {0xF5, "PVC setup"},
    {0xF7, "Registration confirmation"},
    {0xFB, "Restart"},
    {0xFF, "Restart confirmation"},
});

constexpr auto facility_table = std::to_array<ValueName>({
    {0x00, "Marker"},
    {0x01, "Reverse charging and fast select"},
    {0x02, "Throughput class"},
    {0x03, "Closed user group"},
    {0x04, "Charging information request"},
    {0x08, "Called line address modified"},
    {0x09, "Closed user group with outgoing access"},
    {0x0A, "Minimum throughput class"},
    {0x0B, "Expedited data"},
    {0x41, "Bilateral closed user group"},
    {0x42, "Packet size"},
    {0x43, "Window size"},
    {0x44, "RPOA selection"},
    {0x47, "Closed user group, extended"},
    {0x48, "Closed user group with outgoing access, extended"},
    {0x49, "Transit delay"},
    {0xC1, "Call duration"},
    {0xC2, "Segment count"},
    {0xC3, "Call redirection notice"},
    {0xC4, "RPOA selection, extended"},
    {0xC5, "Monetary unit"},
    {0xC6, "Network user identification"},
    {0xC9, "Called address extension"},
    {0xCA, "End-to-end transit delay"},
    {0xCB, "Calling address extension"},
    {0xD1, "Call deflection"},
    {0xD2, "Priority"},
});

constexpr auto fast_select_table = std::to_array<ValueName>({
    {0, "Not requested"},
    {1, "Not requested"},
    {2, "Any answer allowed"},
    {3, "Only a clear may answer"},
});

constexpr auto packet_size_table = std::to_array<ValueName>({
    {4, "16 bytes"},
    {5, "32 bytes"},
    {6, "64 bytes"},
    {7, "128 bytes"},
    {8, "256 bytes"},
    {9, "512 bytes"},
    {10, "1024 bytes"},
    {11, "2048 bytes"},
    {12, "4096 bytes"},
});

constexpr auto throughput_table = std::to_array<ValueName>({
    {3, "75 bit/s"},
    {4, "150 bit/s"},
    {5, "300 bit/s"},
    {6, "600 bit/s"},
    {7, "1200 bit/s"},
    {8, "2400 bit/s"},
    {9, "4800 bit/s"},
    {10, "9600 bit/s"},
    {11, "19200 bit/s"},
    {12, "48000 bit/s"},
    {13, "64000 bit/s"},
    {14, "128000 bit/s"},
    {15, "192000 bit/s"},
});

constexpr auto protocol_id_table = std::to_array<ValueName>({
    {0x01, "X.29"},
    {0x80, "SNAP"},
    {0x81, "CLNP"},
    {0x8E, "IPv6"},
    {0xC3, "SNA QLLC"},
    {0xCC, "IP"},
});

constexpr ValueName from_dte{0, "DTE originated",
                             "The machine at the far end sent it, not the network. An HP 3000 set up as DTE "
                             "always sends cause 0, so read the diagnostic."};

constexpr auto clear_cause_table = std::to_array<ValueName>({
    from_dte,
    {1, "Number busy", "The called line has no free channel. Try again later, or give it more channels."},
    {3, "Invalid facility request",
     "The call asks for a facility that the line does not allow. Compare the caller's facility set with the "
     "subscription."},
    {5, "Network congestion",
     "The network could not carry the call just then. Try again, and tell its operator if this lasts."},
    {9, "Out of order", "The called line is down. Check its link and the machine behind it."},
    {11, "Access barred", "These two may not talk. Check closed user groups and call barring."},
    {13, "Not obtainable",
     "The network has no route to the called address. Check the address and the routing table."},
    {17, "Remote procedure error",
     "The network found a protocol error at the far end. The diagnostic says which."},
    {19, "Local procedure error",
     "The network found a protocol error at this end. The diagnostic says which."},
    {21, "RPOA out of order", "The transit network that the call chose is down. Choose another, or none."},
    {25, "Reverse charging not subscribed",
     "The called line does not take collect calls. Turn reverse charging off in the caller's facility set."},
    {33, "Incompatible destination",
     "The called end cannot do what the call asks. Compare the facilities at both ends."},
    {41, "Fast select not subscribed",
     "The called line does not take fast select, and MPE V never does. Call without it."},
    {57, "Ship absent", "The called mobile station does not answer."},
});

constexpr auto reset_cause_table = std::to_array<ValueName>({
    from_dte,
    {1, "Out of order", "The far end of the PVC is down. Check its link."},
    {3, "Remote procedure error",
     "The network found a protocol error at the far end. The diagnostic says which."},
    {5, "Local procedure error",
     "The network found a protocol error at this end. Compare window and packet sizes."},
    {7, "Network congestion", "The network dropped data. The programs must send it again."},
    {9, "Remote DTE operational", "The far end of the PVC has come up."},
    {15, "Network operational", "The network can carry the PVC again."},
    {17, "Incompatible destination", "The far end cannot do what was asked, such as the D bit."},
    {29, "Network out of order", "The network cannot carry the PVC for now."},
});

constexpr auto restart_cause_table = std::to_array<ValueName>({
    from_dte,
    {1, "Local procedure error",
     "The network found a protocol error on this line. The diagnostic says which."},
    {3, "Network congestion", "The network dropped every circuit on the line."},
    {7, "Network operational", "The line has come up. This is normal after a start."},
    {127, "Registration confirmed", "A change of the line's facilities has taken effect."},
});

constexpr auto registration_cause_table = std::to_array<ValueName>({
    {3, "Invalid facility request"},
    {5, "Network congestion"},
    {19, "Local procedure error"},
    {127, "Registration confirmed"},
});

constexpr std::string_view out_of_step =
    "The two ends disagree on the circuit's state. Look at the packets just before.";

constexpr auto diagnostic_table = std::to_array<ValueName>({
    {0, "No further information"},
    {1, "Invalid P(S)",
     "A data packet came out of turn or beyond the window. Compare window size and modulo at both ends."},
    {2, "Invalid P(R)", "A packet acknowledged data that was never sent. Compare the modulo at both ends."},
    {16, "Packet type invalid", out_of_step},
    {17, "Packet type invalid when the line is ready (r1)", out_of_step},
    {18, "Packet type invalid during a DTE restart (r2)", out_of_step},
    {19, "Packet type invalid during a DCE restart (r3)", out_of_step},
    {20, "Packet type invalid on a free channel (p1)", out_of_step},
    {21, "Packet type invalid while the DTE awaits an accept (p2)", out_of_step},
    {22, "Packet type invalid while the DCE awaits an accept (p3)", out_of_step},
    {23, "Packet type invalid during data transfer (p4)", out_of_step},
    {24, "Packet type invalid after a call collision (p5)", out_of_step},
    {25, "Packet type invalid during a DTE clear (p6)", out_of_step},
    {26, "Packet type invalid during a DCE clear (p7)", out_of_step},
    {27, "Packet type invalid when flow control is ready (d1)", out_of_step},
    {28, "Packet type invalid during a DTE reset (d2)", out_of_step},
    {29, "Packet type invalid during a DCE reset (d3)", out_of_step},
    {32, "Packet not allowed"},
    {33, "Unidentifiable packet"},
    {34, "Call on a one-way channel", "Compare the channel ranges at both ends."},
    {35, "Packet type invalid on a PVC", "One end takes the channel for a PVC and the other for an SVC."},
    {36, "Packet on an unassigned channel", "Compare the channel ranges at both ends."},
    {37, "Reject not subscribed"},
    {38, "Packet too short", "From an HP 3000 it means that the calling address is too short."},
    {39, "Packet too long",
     "Compare packet sizes. MPE V also sends it for long call user data and for fast select."},
    {40, "Invalid general format identifier",
     "Compare the modulo. An HP 3000 also sends it for a D bit that is not configured."},
    {41, "Restart or registration with a channel number"},
    {42, "Packet type not compatible with a facility"},
    {43, "Interrupt confirmation without an interrupt"},
    {44, "Interrupt before the last was confirmed"},
    {45, "Reject not allowed"},
    {48, "Timer expired"},
    {49, "Timer expired for an incoming call",
     "The called machine did not answer in time. Check that a program waits in IPCRECVCN."},
    {50, "Timer expired for a clear"},
    {51, "Timer expired for a reset"},
    {52, "Timer expired for a restart"},
    {53, "Timer expired for a call deflection"},
    {64, "Call set-up problem",
     "With cause 0 from an HP 3000: no socket has the called address and there is no catch-all socket, or "
     "the program rejected the call. It can also mean a barred caller, an unknown facility set, a bad "
     "facility length or a full connection table."},
    {65, "Facility code not allowed",
     "The call has a facility that the other end lacks or has not configured. Compare the facility sets."},
    {66, "Facility parameter not allowed",
     "A facility's value is out of range, or reverse charging is not configured."},
    {67, "Invalid called address", "The called address is unknown or has a digit that is not decimal."},
    {68, "Invalid calling address",
     "The calling address is not this line's or has a digit that is not decimal."},
    {69, "Invalid facility length", "MPE V takes at most 63 bytes of facilities."},
    {70, "Incoming call barred"},
    {71, "No channel available"},
    {72, "Call collision"},
    {73, "Facility requested twice"},
    {74, "Address length is not zero"},
    {75, "Facility length is not zero"},
    {76, "Expected facility is missing"},
    {77, "Invalid DTE facility"},
    {78, "Too many redirections or deflections"},
    {80, "Miscellaneous"},
    {81, "Improper cause from the DTE"},
    {82, "Packet is not a whole number of bytes"},
    {83, "Q bit changed within a message"},
    {84, "Network user identification problem"},
    {85, "Inter-network redirection problem"},
    {112, "International problem"},
    {113, "Remote network problem"},
    {114, "International protocol problem"},
    {115, "International link out of order"},
    {116, "International link busy"},
    {117, "Transit network facility problem"},
    {118, "Remote network facility problem"},
    {119, "International routing problem"},
    {120, "Temporary routing problem"},
    {121, "Unknown called network"},
    {122, "Maintenance action"},
    {144, "Timer expired or retries used up"},
    {145, "Timer expired for an interrupt"},
    {146, "Timer expired for data"},
    {147, "Timer expired for a reject"},
    {160, "DTE-specific signal"},
    {161, "DTE operational"},
    {162, "DTE not operational"},
    {163, "DTE short of resources"},
    {164, "Fast select not subscribed"},
    {165, "Partly full data packet with the M bit"},
    {166, "D bit not supported"},
    {167, "Registration confirmed"},
    {224, "OSI network service problem"},
    {225, "OSI disconnection, transient"},
    {226, "OSI disconnection, permanent"},
    {227, "OSI rejection, transient"},
    {228, "OSI rejection, permanent"},
    {229, "OSI quality of service unavailable, transient"},
    {230, "OSI quality of service unavailable, permanent"},
    {231, "OSI address unreachable, transient"},
    {232, "OSI address unreachable, permanent"},
    {233, "OSI reset"},
    {234, "OSI reset for congestion"},
    {235, "OSI address unknown"},
    {240, "Higher layer initiated"},
    {241, "Normal disconnection"},
    {242, "Abnormal disconnection"},
    {243, "Disconnection for incompatible user data"},
    {244, "Higher-layer rejection, transient"},
    {245, "Higher-layer rejection, permanent"},
    {246, "Quality of service unavailable, transient"},
    {247, "Quality of service unavailable, permanent"},
    {248, "Rejection for incompatible user data"},
    {249, "Rejection for an unknown protocol identifier"},
    {250, "Reset to resynchronize"},
});

std::string_view other_cause(std::uint32_t cause) {
    return cause >= 0x80 ? "DTE originated, or from a private network" : "Not assigned by X.25";
}

std::string_view other_diagnostic(std::uint32_t diagnostic) {
    return diagnostic >= 0x80 ? "Defined by the network or the program"
                              : "Not assigned; a program's own code";
}

}  // namespace

const ValueNames names::x25_packet_types{packet_type_table};
const ValueNames names::x25_facilities{facility_table};
const ValueNames names::x25_fast_select{fast_select_table};
const ValueNames names::x25_packet_sizes{packet_size_table};
const ValueNames names::x25_throughput_classes{throughput_table};
const ValueNames names::x25_protocol_ids{protocol_id_table};
const ValueNames names::x25_clear_causes{clear_cause_table, other_cause};
const ValueNames names::x25_reset_causes{reset_cause_table, other_cause};
const ValueNames names::x25_restart_causes{restart_cause_table, other_cause};
const ValueNames names::x25_registration_causes{registration_cause_table, other_cause};
const ValueNames names::x25_diagnostics{diagnostic_table, other_diagnostic};

const ValueNames& x25::cause_names(Type type) {
    switch (type) {
        case Type::Reset: return names::x25_reset_causes;
        case Type::Restart: return names::x25_restart_causes;
        case Type::RegistrationConfirmation: return names::x25_registration_causes;
        default: return names::x25_clear_causes;
    }
}

}  // namespace nsscope
