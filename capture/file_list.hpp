// From the names that a user gives to the files that they stand for.
#pragma once

#include <string>
#include <vector>

namespace nsscope::capture {

/// A folder stands for all that is in it and below it, in order of name, but for hidden files. A file comes
/// once, however often it is named. A name that cannot be looked into stays, so that opening it says why.
std::vector<std::string> list_files(const std::vector<std::string>& names);

/// Whether they are all files or folders, and so can be read more than once.
bool are_stored(const std::vector<std::string>& names);

/// For a title: "trace.pcap", "week" or "a.pcap and 11 more".
std::string title_of(const std::vector<std::string>& names);

}  // namespace nsscope::capture
