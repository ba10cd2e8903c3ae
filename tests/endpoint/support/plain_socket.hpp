// A peer that owes nothing to the library: the kernel's sockets, and X.25 as literal bytes.
#pragma once

#include <string>

#include "endpoint/common/handle.hpp"

namespace nsscope::test {

/// An address in 127/8 that no other test uses, so that all can have the usual ports.
std::string own_loopback();

/// Each wait gives up after a generous time.
class PlainSocket {
public:
    static PlainSocket listen(const std::string& host, int port);
    static PlainSocket connect(const std::string& host, int port, const std::string& from = "");
    /// Without waiting for the handshake.
    static PlainSocket start_connecting(const std::string& host, int port);
    static PlainSocket datagrams(const std::string& host, int port);

    [[nodiscard]] PlainSocket accept() const;
    void send(std::string_view bytes, int flags = 0) const;
    /// Fewer bytes if the stream ends first.
    [[nodiscard]] std::string receive(std::size_t count) const;
    /// "FIN" or "RST", after any data.
    [[nodiscard]] std::string ending() const;
    [[nodiscard]] bool is_ready(short events, int milliseconds) const;
    [[nodiscard]] int local_port() const;
    [[nodiscard]] int peer_port() const;
    void close() { handle_ = {}; }
    [[nodiscard]] int number() const { return handle_.get(); }

    /// XOT, with each packet in hex.
    void send_packet(std::string_view hex) const;
    /// Skips RR unless it is wanted. Empty at the end of the stream.
    [[nodiscard]] std::string packet(bool with_rr = false) const;

    /// UDP, in hex. A reply goes to whoever sent the last datagram.
    std::string datagram();
    void reply(std::string_view hex) const;
    void send_to(const std::string& host, int port, std::string_view hex);

private:
    explicit PlainSocket(int number);

    endpoint::Handle handle_;
    std::string sender_;
};

/// Without its blanks, as `packet` gives it.
std::string squeezed(std::string_view hex);

}  // namespace nsscope::test
