#include "capture/common/errors.hpp"
#include "capture/pcap_source.hpp"
#include "capture/wiretap.hpp"

namespace nsscope::capture {

bool has_wiretap() { return false; }

std::unique_ptr<Source> open_with_wiretap(Descriptor input, const std::string& name, Access /*access*/) {
    try {
        // libpcap cannot seek in pcapng.
        return open_with_libpcap(std::move(input), name, Access::Sequential);
    } catch (const Error&) {
        throw Error(
            name +
            " is not a capture file that libpcap reads, and this nsscope was built without Wireshark's "
            "libraries. Convert it with `editcap -F pcap`, or build with -DNSSCOPE_WIRESHARK=ON.");
    }
}

std::unique_ptr<Writer> create_with_wiretap(const std::string& path, LinkNumber /*link_type*/) {
    throw Error("cannot write " + path +
                ": this nsscope was built without Wireshark's libraries, so it writes only pcap. Choose a "
                "name that ends in .pcap, or build with -DNSSCOPE_WIRESHARK=ON.");
}

std::optional<std::string> wiretap_link_name(LinkNumber /*link_type*/) { return std::nullopt; }

}  // namespace nsscope::capture
