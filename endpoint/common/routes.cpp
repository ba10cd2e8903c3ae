#include "endpoint/common/routes.hpp"

#include <linux/rtnetlink.h>
#include <net/if.h>
#include <sys/socket.h>

#include <cstring>

#include "endpoint/common/handle.hpp"

namespace nsscope::endpoint::routes {
namespace {

/// Netlink's structs and numbers are in this machine's order. All that is sent here fills whole words.
template <typename Value>
Bytes memory_of(const Value& value) {
    return {reinterpret_cast<const std::uint8_t*>(&value), sizeof value};
}

template <typename Value>
Value read_at(Bytes bytes, std::size_t offset) {
    Value value{};
    if (const Bytes part = slice(bytes, offset, sizeof value); part.size() == sizeof value)
        std::memcpy(&value, part.data(), sizeof value);
    return value;
}

class NetlinkRequest {
public:
    NetlinkRequest(std::uint16_t type, int flags, Bytes body)
        : header_{0, type, static_cast<std::uint16_t>(flags | NLM_F_REQUEST)},
          body_(body.begin(), body.end()) {}

    NetlinkRequest& with(std::uint16_t attribute, Bytes value) {
        append(body_,
               memory_of(rtattr{static_cast<std::uint16_t>(sizeof(rtattr) + value.size()), attribute}));
        append(body_, value);
        return *this;
    }

    /// The kernel answers before `send` returns. Empty if it could not be asked.
    Buffer ask() {
        header_.nlmsg_len = static_cast<std::uint32_t>(sizeof header_ + body_.size());
        const Buffer message = Writer().bytes(memory_of(header_)).bytes(body_).finish();
        const Handle link(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE));
        Buffer reply(4096);
        const ssize_t count = link && send(link.get(), message.data(), message.size(), 0) >= 0
                                  ? recv(link.get(), reply.data(), reply.size(), MSG_DONTWAIT)
                                  : -1;
        reply.resize(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
        return reply;
    }

    int perform() {
        const Buffer reply = ask();
        return reply.empty() ? EIO : -read_at<std::int32_t>(reply, sizeof(nlmsghdr));
    }

private:
    nlmsghdr header_;
    Buffer body_;
};

constexpr std::uint8_t one_host = 32;

bool is_gateways(std::uint32_t device) {
    std::array<char, IF_NAMESIZE> name{};
    return if_indextoname(device, name.data()) != nullptr &&
           std::string_view(name.data()).starts_with(device_prefix);
}

}  // namespace

Passage passage(const IpAddress& to, const IpAddress& from) {
    const rtmsg question{.rtm_family = AF_INET,
                         .rtm_dst_len = one_host,
                         .rtm_src_len = one_host,
                         .rtm_flags = RTM_F_FIB_MATCH};
    const Buffer reply = NetlinkRequest(RTM_GETROUTE, 0, memory_of(question))
                             .with(RTA_DST, to.bytes())
                             .with(RTA_SRC, from.bytes())
                             .ask();
    const auto route = read_at<rtmsg>(reply, sizeof(nlmsghdr));
    const auto marked = Passage{route.rtm_protocol};
    if (read_at<nlmsghdr>(reply, 0).nlmsg_type != RTM_NEWROUTE || (route.rtm_flags & RTNH_F_LINKDOWN) != 0 ||
        (marked != Passage::Gateway && marked != Passage::GatewayForMpeV)) {
        return Passage::Direct;
    }
    for (std::size_t place = sizeof(nlmsghdr) + sizeof(rtmsg);;) {
        const auto attribute = read_at<rtattr>(reply, place);
        if (attribute.rta_len == 0) return Passage::Direct;
        if (attribute.rta_type == RTA_OIF)
            return is_gateways(read_at<std::uint32_t>(reply, place + sizeof attribute)) ? marked
                                                                                        : Passage::Direct;
        place += RTA_ALIGN(attribute.rta_len);
    }
}

bool gateway_runs() {
    constexpr unsigned most_gateways = 8;
    for (unsigned number = 0; number < most_gateways; ++number) {
        if (if_nametoindex((std::string(device_prefix) + std::to_string(number)).c_str()) != 0) return true;
    }
    return false;
}

int add_route(const IpAddress& to, const IpAddress& from, unsigned device, Passage passage) {
    const rtmsg route{AF_INET, one_host, 0, 0, RT_TABLE_MAIN, code_of(passage), RT_SCOPE_LINK, RTN_UNICAST};
    // With neither EXCL nor REPLACE it goes before a like route, which stays for afterwards.
    return NetlinkRequest(RTM_NEWROUTE, NLM_F_CREATE | NLM_F_ACK, memory_of(route))
        .with(RTA_DST, to.bytes())
        .with(RTA_PREFSRC, from.bytes())
        .with(RTA_OIF, memory_of(device))
        .perform();
}

int add_address(const IpAddress& address, unsigned device) {
    const ifaddrmsg entry{AF_INET, one_host, 0, RT_SCOPE_UNIVERSE, device};
    return NetlinkRequest(RTM_NEWADDR, NLM_F_CREATE | NLM_F_ACK, memory_of(entry))
        .with(IFA_LOCAL, address.bytes())
        .perform();
}

}  // namespace nsscope::endpoint::routes
