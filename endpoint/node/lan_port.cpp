#include "endpoint/node/lan_port.hpp"

#include <linux/filter.h>
#include <linux/if_packet.h>
#include <net/if.h>

#include "endpoint/common/inet.hpp"

namespace nsscope::endpoint {
namespace {

Handle raw_socket(const std::string& interface, int index, EtherType type) {
    if (index == 0) {
        fail(Sockerr::NoPathEntry,
             "there is no interface " + interface + ". To list them: nsscope interfaces");
    }
    Handle port(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    const sockaddr_ll address{
        .sll_family = AF_PACKET, .sll_protocol = htons(code_of(type)), .sll_ifindex = index};
    if (!port || bind(port.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
        fail(Sockerr::ProtocolDown, error_text());
    }
    inet::set_option(port, SOL_PACKET, PACKET_AUXDATA, 1);
    // For the windows of many connections at once.
    inet::set_option(port, SOL_SOCKET, SO_RCVBUF, 4 << 20);
    return port;
}

}  // namespace

LanPort::LanPort(Loop& loop, const std::string& interface, EtherType type,
                 std::function<void(const Frame&)> on_frame)
    : index_(static_cast<int>(if_nametoindex(interface.c_str()))),
      socket_(raw_socket(interface, index_, type)),
      on_frame_(std::move(on_frame)),
      watch_(loop, socket_, [this] { read(); }) {
    sockaddr_ll own{};
    socklen_t size = sizeof own;
    getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&own), &size);
    if (own.sll_halen != MacAddress::size)
        fail(Sockerr::NoPathEntry, interface + " is not an Ethernet interface");
    std::copy_n(own.sll_addr, MacAddress::size, mac_.octets.begin());
}

void LanPort::join(const MacAddress& group) const {
    packet_mreq membership{index_, PACKET_MR_MULTICAST, MacAddress::size};
    std::copy(group.octets.begin(), group.octets.end(), membership.mr_address);
    setsockopt(socket_.get(), SOL_PACKET, PACKET_ADD_MEMBERSHIP, &membership, sizeof membership);
}

void LanPort::hear_only(const std::vector<IpAddress>& senders) const {
    constexpr std::uint32_t sender_place = 26;
    std::vector<sock_filter> steps{{BPF_LD | BPF_W | BPF_ABS, 0, 0, sender_place}};
    for (const IpAddress& sender : senders) {
        steps.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 1, Reader(sender.bytes()).u32()});
        steps.push_back({BPF_RET | BPF_K, 0, 0, UINT32_MAX});
    }
    steps.push_back({BPF_RET | BPF_K, 0, 0, 0});
    // If that is too long for the kernel, the reader does the same more slowly.
    const sock_fprog program{static_cast<unsigned short>(steps.size()), steps.data()};
    setsockopt(socket_.get(), SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program);
}

bool LanPort::send(Bytes frame) const { return ::send(socket_.get(), frame.data(), frame.size(), 0) >= 0; }

void LanPort::read() {
    // A card may join segments into one frame of up to 64 KB.
    thread_local Buffer bytes(std::size_t{66} * 1024);
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(tpacket_auxdata))> extra{};
    iovec part{bytes.data(), bytes.size()};
    sockaddr_ll from{};
    msghdr header{&from, sizeof from, &part, 1, extra.data(), extra.size()};
    const ssize_t count = recvmsg(socket_.get(), &header, 0);
    // The second is also what a frame of another VLAN is.
    if (count <= 0 || from.sll_pkttype == PACKET_OTHERHOST) return;
    tpacket_auxdata facts{};
    if (const cmsghdr* control = CMSG_FIRSTHDR(&header); control != nullptr)
        std::memcpy(&facts, CMSG_DATA(control), sizeof facts);
    on_frame_({slice(bytes, 0, static_cast<std::size_t>(count)),
               (facts.tp_status & (TP_STATUS_CSUMNOTREADY | TP_STATUS_CSUM_VALID)) != 0});
}

}  // namespace nsscope::endpoint
