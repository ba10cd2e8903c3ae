// Where tshark's versions differ from each other, for the tests that take it as the judge.
#pragma once

#include <string>

namespace nsscope::test {

bool tshark_is_at_least(int major, int minor);

/// The output of `tshark -T fields`, as version 4.0 spells it and `nsscope -e` does. Later versions write
/// True and False for 1 and 0, and double each backslash. Neither spelling is wrong, but scripts rely on
/// ours.
std::string as_tshark_4_0_spells(const std::string& fields);

/// Whether this tshark refuses a public capture that 4.0 reads. The blocks of obsolete-packet-block.pcapng
/// have lengths that are not multiples of 4. The pcapng specification forbids that, so Wireshark 4.6 is right
/// to call the file damaged. nsscope reads it through the same library, and must say so too.
bool tshark_refuses(const std::string& path);

}  // namespace nsscope::test
