// What the readers and writers that use libpcap share.
#pragma once

#include <pcap/pcap.h>

#include <memory>

#include "capture/common/record.hpp"

namespace nsscope::capture {

/// libpcap's own largest snap length.
inline constexpr int largest_frame = 262144;

struct PcapCloser {
    void operator()(pcap_t* handle) const { pcap_close(handle); }
};
using PcapHandle = std::unique_ptr<pcap_t, PcapCloser>;

/// OpenBSD's DLT_RAW, which old files hold as it is.
inline constexpr int openbsd_raw_dlt = 14;

/// libpcap's DLT_ numbers are the files' LINKTYPE_ numbers for every link that we decode but raw IP.
inline LinkNumber link_number(int dlt) {
    return dlt == DLT_RAW || dlt == openbsd_raw_dlt ? raw_ip_link : static_cast<LinkNumber>(dlt);
}
inline int dlt_of(LinkNumber link) { return link == raw_ip_link ? DLT_RAW : static_cast<int>(link); }

}  // namespace nsscope::capture
