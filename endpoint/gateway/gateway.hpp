// Joins the translator to the kernel and the LAN.
#pragma once

#include <list>

#include "endpoint/gateway/tun_device.hpp"
#include "endpoint/node/lan_port.hpp"
#include "endpoint/node/settings.hpp"

namespace nsscope::endpoint {

/// The nodes of the file that need a gateway, and have an IP address.
std::vector<lan::Host> marked_hosts(const NodeSettings& settings);

class Gateway {
public:
    /// Throws `Failure` or `std::runtime_error`.
    Gateway(Loop& loop, const NodeSettings& settings, const std::vector<lan::Host>& hosts);

    /// What it does for whom, in lines for people.
    [[nodiscard]] std::string summary() const;
    [[nodiscard]] std::string totals() const;
    /// Why it has stopped the loop. Empty if it has not.
    [[nodiscard]] const std::string& failure() const { return failure_; }

private:
    std::list<LanPort> open_ports();
    void read_device();
    void pass_on();
    void check_interface();

    Loop& loop_;
    const NodeSettings& settings_;
    const std::vector<lan::Host>& hosts_;
    std::list<LanPort> ports_;
    TunDevice device_;
    lan::Translator translator_;
    Watch watch_;
    Timer timer_;
    Timer inspection_;
    std::uint64_t unsent_ = 0;
    std::string failure_;
};

}  // namespace nsscope::endpoint
