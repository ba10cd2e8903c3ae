// A raw socket on an Ethernet interface, for the frames of one type.
#pragma once

#include "decoder/link/ethernet.hpp"
#include "endpoint/node/loop.hpp"

namespace nsscope::endpoint {

class LanPort {
public:
    struct Frame {
        /// Until the callback returns.
        Bytes bytes;
        /// The card has checked its TCP checksum, or a virtual link has left that out.
        bool is_offloaded = false;
    };
    /// In place of a type: all frames that have a length there.
    static constexpr EtherType ieee_802{4};

    /// Throws `Failure`: `ProtocolDown` if raw sockets are not allowed.
    LanPort(Loop& loop, const std::string& interface, EtherType type,
            std::function<void(const Frame&)> on_frame);

    void join(const MacAddress& group) const;
    /// For IP: has the kernel leave out what others send.
    void hear_only(const std::vector<IpAddress>& senders) const;
    /// A frame of any type. False if the interface has no room for it, or is down.
    bool send(Bytes frame) const;

    [[nodiscard]] const MacAddress& mac() const { return mac_; }
    [[nodiscard]] int index() const { return index_; }

private:
    void read();

    int index_;
    Handle socket_;
    MacAddress mac_;
    std::function<void(const Frame&)> on_frame_;
    Watch watch_;
};

}  // namespace nsscope::endpoint
