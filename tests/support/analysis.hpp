// Runs the analyzer over a constructed trace, and gives its results in forms that are short to assert on.
#pragma once

#include <set>

#include "dissectors/analyzer.hpp"
#include "samples/builder/x25_dialogue.hpp"

namespace nsscope::test {

using namespace builder;
using enum Side;
using Words = std::vector<std::string>;

struct Analysis {
    /// In order of number.
    std::vector<CircuitInfo> circuits;
    /// "FRAME SIDE CALL LENGTH RESULT>PEER_RESULT", leaving out a length or results that are unknown or 0.
    Words calls;
    std::vector<Call> whole_calls;
    /// The followed circuit's payload, with a gap as "<LENGTH>" or "<?>" and late data in brackets.
    Both<Side, std::string> stream;
    /// Of a terminal: the text of its dialogue and its screens.
    std::string dialogue;
    Words summaries;
    std::multiset<Weird> weirds;
    /// Folded, as "ID SEVERITY FRAME SOCKERR".
    Words findings;
    /// With the plan of the settings: each record as its name and first values.
    Words records;
    Words notes;
};

/// Follows `followed`, and infers calls for every circuit.
Analysis analyze(const Trace& trace, CircuitId followed = 0, Settings settings = {});

/// The frames that match a filter, with blanks between.
std::string matching(const Trace& trace, std::string_view filter);
/// Every value of a field in the trace, with blanks between.
std::string values(const Trace& trace, std::string_view field, const Settings& settings = {});

Settings decode_as(std::string_view rule);

}  // namespace nsscope::test
