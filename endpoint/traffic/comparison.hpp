// How what a peer sent differs from what was recorded, in lines for people.
#pragma once

#include "dissectors/records/record.hpp"

namespace nsscope::traffic {

using Lines = std::vector<std::string>;

/// The first place at which they differ. Empty if they do not.
Lines compare_bytes(Bytes recorded, Bytes received, Charset charset, Masking masking);
/// A line for each field that differs. `ignored` names fields or groups, or FILLER for the bytes of none.
Lines compare_records(const records::Record& recorded, const records::Record& received,
                      const std::vector<std::string>& ignored);

}  // namespace nsscope::traffic
