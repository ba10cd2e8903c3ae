#include "endpoint/gateway/tun_device.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include <fstream>

#include "endpoint/common/inet.hpp"
#include "endpoint/common/routes.hpp"

namespace nsscope::endpoint {
namespace {

constexpr int ethernet_mtu = 1500;

ifreq request_for(const std::string& interface) {
    ifreq request{};
    interface.copy(request.ifr_name, sizeof request.ifr_name - 1);
    return request;
}

bool control(unsigned long what, ifreq& request) {
    const Handle any(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    return ioctl(any.get(), what, &request) == 0;
}

[[noreturn]] void fail_to(std::string_view what, int error) {
    std::string advice;
    if (error == EPERM || error == EACCES)
        advice = ". Run it through sudo, or give it CAP_NET_ADMIN and CAP_NET_RAW.";
    if (error == ENOENT || error == ENODEV)
        advice = ". Load the driver with: modprobe tun. A container needs --device /dev/net/tun.";
    throw std::runtime_error(fmt::format("cannot {}: {}{}", what, error_text(error), advice));
}

bool is_own_address(const IpAddress& address) {
    return outcome_of([&] { inet::bound_socket(SOCK_DGRAM, 0, {address}); }).is_ok();
}

}  // namespace

TunDevice::TunDevice(const std::string& interface, const IpAddress& own,
                     const std::vector<lan::Host>& hosts) {
    ifreq lan = request_for(interface);
    if (!control(SIOCGIFFLAGS, lan) || (lan.ifr_flags & IFF_UP) == 0) {
        throw std::runtime_error(fmt::format("{0} is down. Bring it up with: ip link set {0} up", interface));
    }
    const bool has_llc = std::any_of(hosts.begin(), hosts.end(), [](const lan::Host& each) {
        return each.framing == LanFraming::Ieee8023;
    });
    mtu_ = std::min(control(SIOCGIFMTU, lan) ? lan.ifr_mtu : ethernet_mtu, ethernet_mtu) -
           (has_llc ? static_cast<int>(lan::llc_size) : 0);

    ifreq device = request_for(std::string(routes::device_prefix) + "%d");
    device.ifr_flags = IFF_TUN | IFF_NO_PI;
    handle_ = Handle(open("/dev/net/tun", O_RDWR | O_CLOEXEC | O_NONBLOCK));
    if (!handle_ || ioctl(handle_.get(), TUNSETIFF, &device) != 0) fail_to("make a TUN device", errno);
    name_ = device.ifr_name;
    bring_up();
    if (const int error = is_own_address(own) ? 0 : routes::add_address(own, if_nametoindex(name_.c_str()));
        error != 0) {
        fail_to("give " + name_ + " the address " + to_string(own), error);
    }
    for (const lan::Host& host : hosts) route(own, host);
}

void TunDevice::bring_up() {
    ifreq size = request_for(name_);
    size.ifr_mtu = mtu_;
    ifreq state = request_for(name_);
    state.ifr_flags = IFF_UP | IFF_POINTOPOINT | IFF_NOARP;
    if (!control(SIOCSIFMTU, size) || !control(SIOCSIFFLAGS, state)) fail_to("bring " + name_ + " up", errno);
}

void TunDevice::route(const IpAddress& own, const lan::Host& host) const {
    const std::string who = host.name + " at " + to_string(host.address);
    if (routes::passage(host.address, own) != routes::Passage::Direct) {
        throw std::runtime_error("another gateway has " + who + " already. Stop that one first.");
    }
    const auto wanted = host.is_mpe_v ? routes::Passage::GatewayForMpeV : routes::Passage::Gateway;
    if (const int error = routes::add_route(host.address, own, if_nametoindex(name_.c_str()), wanted);
        error != 0) {
        fail_to("add a route to " + who, error);
    }
    if (routes::passage(host.address, own) != wanted) {
        throw std::runtime_error(fmt::format(
            "the kernel has another way to {}, which would pass the gateway by. To see it: ip route get {}",
            who, to_string(host.address)));
    }
}

bool kernel_hears(const std::string& interface) {
    constexpr int loose = 2;
    int filter = 0;
    for (const std::string& scope : {std::string("all"), interface}) {
        if (int value = 0; std::ifstream("/proc/sys/net/ipv4/conf/" + scope + "/rp_filter") >> value)
            filter = std::max(filter, value);
    }
    ifreq address = request_for(interface);
    return filter == 0 || (filter == loose && control(SIOCGIFADDR, address));
}

}  // namespace nsscope::endpoint
