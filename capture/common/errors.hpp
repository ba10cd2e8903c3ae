// The wording of input errors, so that each library's failures read the same.
#pragma once

#include <cstring>
#include <string>
#include <system_error>

#include "capture/common/record.hpp"

namespace nsscope::capture {

inline std::string system_message(int error) { return std::generic_category().message(error); }

inline Error not_a_capture(const std::string& name) {
    return Error(name +
                 " is not a capture file. nsscope reads pcap, pcapng, snoop, nettl, Sniffer and NetMon; "
                 "text2pcap can make a capture from a hex dump.");
}

inline Error header_cut_off(const std::string& name) {
    return Error(name +
                 " is cut off inside its file header, so it holds no frames. Copy or record it again.");
}

inline Error cut_off(const std::string& name, std::uint64_t frame) {
    return Error(
        name + " is cut off in frame " + std::to_string(frame) +
        ". Everything before it was read. If the file is still being written or copied, try again later.");
}

inline Error damaged(const std::string& name, std::uint64_t frame, const std::string& reason) {
    return Error(name + " is damaged at frame " + std::to_string(frame) + " (" + reason +
                 "). Everything before it was read. If it came by FTP, copy it again in binary mode.");
}

inline Error changed(const std::string& name) {
    return Error(name + " has changed since it was read, or can no longer be read. Open it again.");
}

inline Error cannot_write(const std::string& name, const std::string& reason) {
    return Error("cannot write " + name + ": " + reason + ". Free some space or choose another place.");
}

}  // namespace nsscope::capture
