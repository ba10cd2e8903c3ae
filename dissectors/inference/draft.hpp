// Writes a protocol as a copybook, with the rules that `records` needs in its comments.
#pragma once

#include "dissectors/inference/protocol.hpp"
#include "dissectors/records/framing.hpp"

namespace nsscope::inference {

struct DraftHeading {
    /// "port 31500", and as a rule's condition, "port=31500".
    std::string service;
    std::string condition;
    /// None for a side whose carrier marks its messages.
    Both<Side, std::optional<records::Framing>> framings;
    Charset charset = Charset::Roman8;
};

std::string draft_copybook(const Protocol& protocol, const DraftHeading& heading);

/// As the draft calls it.
std::string name_of(const Field& field);
/// "date YYMMDD", "copy of offset 2 of request OR", or empty.
std::string meaning_text(const Field& field);
/// "1 to 40", or some examples.
std::string values_text(const Field& field);

}  // namespace nsscope::inference
