// The gateway's TUN device and its routes. The device is not persistent, so the kernel takes both away when
// the process ends, however that happens.
#pragma once

#include "endpoint/common/handle.hpp"
#include "endpoint/machines/lan/translator.hpp"

namespace nsscope::endpoint {

class TunDevice {
public:
    /// Routes `hosts` through it. If this machine lacks the address `own`, the device gets it. Throws
    /// `std::runtime_error`.
    TunDevice(const std::string& interface, const IpAddress& own, const std::vector<lan::Host>& hosts);

    [[nodiscard]] const Handle& handle() const { return handle_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] int mtu() const { return mtu_; }

private:
    void bring_up();
    void route(const IpAddress& own, const lan::Host& host) const;

    Handle handle_;
    std::string name_;
    int mtu_ = 0;
};

/// Whether the kernel still takes a routed host's packets from the LAN, which `rp_filter` may forbid.
bool kernel_hears(const std::string& interface);

}  // namespace nsscope::endpoint
