#include "decoder/ns/intrinsic.hpp"

#include <array>

#include "decoder/core/bytes.hpp"

namespace nsscope {

std::string_view to_string(Intrinsic intrinsic) {
    static constexpr auto spellings = std::to_array<std::string_view>(
        {"",        "IPCLOOKUP", "IPCCONNECT",  "IPCRECVCN", "IPCSEND",   "IPCCONTROL", "IPCSHUTDOWN",
         "IPCRECV", "IPCNAME",   "IPCNAMERASE", "IPCGIVE",   "RPMCREATE", "RPMCONTROL", "RPMKILL",
         "POPEN",   "PREAD",     "PWRITE",      "PCONTROL",  "PCLOSE",    "ACCEPT",     "REJECT",
         "DAPOS",   "DCLOS",     "DCONT",       "DCRET",     "DLOCF",     "DNAME",      "DOPEN",
         "DPOSN",   "DPURG",     "DREAD",       "DSTAT",     "DWIND",     "DWRIT",      "DEXEC",
         "DSLINE",  "REMOTE"});
    return code_of(intrinsic) < spellings.size() ? spellings.at(code_of(intrinsic)) : "";
}

}  // namespace nsscope
