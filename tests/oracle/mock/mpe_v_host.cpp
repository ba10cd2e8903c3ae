// A host as MPE V was before V-delta-5, for testing the gateway: IP only in 802.3 on SAP 6, Probe in place of
// ARP, and TCP with no checksums. It includes nothing of this project; its layouts are literal bytes.
//
//   mock-mpe-v INTERFACE echo            echoes on port 31000, until it is ended
//   mock-mpe-v INTERFACE deaf            the same, and does not answer Probe
//   mock-mpe-v INTERFACE call NODE N     finds NODE by Probe, and has its port 31001 echo N blocks
//
// It is 192.0.2.20. Whatever could harm such a host ends it with "HALT" and status 1.
#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace {

using namespace std::string_literals;
using Clock = std::chrono::steady_clock;

const std::string own_ip = "\xC0\x00\x02\x14"s;
const std::string probe_group = "\x09\x00\x09\x00\x00\x01"s;
const std::string probe_sap = "\xFC\xFC\x03\x00\x00\x00\x05\x03\x05\x03"s;
const std::string ip_sap = "\x06\x06\x03"s;
constexpr std::size_t block = 20000;
constexpr std::size_t own_window = 24000;
enum Flag : unsigned { Fin = 1, Syn = 2, Reset = 4, Ack = 0x10 };

std::uint32_t number_at(const std::string& bytes, std::size_t place, std::size_t size) {
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
        value = value << 8U | static_cast<unsigned char>(bytes.at(place + i));
    return value;
}

std::string big_endian(std::size_t value, std::size_t size) {
    std::string bytes;
    for (; size > 0; --size) bytes += static_cast<char>(value >> (8 * (size - 1)));
    return bytes;
}

std::uint32_t sum_of(std::string bytes) {
    std::uint32_t sum = 0;
    bytes.resize(bytes.size() + bytes.size() % 2);
    for (std::size_t i = 0; i < bytes.size(); i += 2) sum = (sum + number_at(bytes, i, 2)) % 0xFFFF;
    return sum;
}

void demand(bool condition, const char* otherwise) {
    if (!condition) throw std::runtime_error(otherwise);
}

/// The letters a to w, over and over.
std::string pattern() {
    std::string bytes(block, ' ');
    for (std::size_t i = 0; i < block; ++i) bytes[i] = static_cast<char>('a' + i % 23);
    return bytes;
}

struct Connection {
    std::string mac;
    std::string ip;
    std::uint32_t own_port = 0;
    std::uint32_t port = 0;
    bool is_open = false;
    bool peer_done = false;
    /// The sequence number of the first byte of `unacknowledged`, of which `sent` have gone.
    std::uint32_t base = 1001;
    std::string unacknowledged;
    std::size_t sent = 0;
    std::uint32_t expected = 0;
    std::size_t window = 0;
    std::size_t segment = 536;
    std::string received;
    Clock::time_point progress = Clock::now();
};

class Host {
public:
    explicit Host(const std::string& interface) : socket_(socket(AF_PACKET, SOCK_RAW, 0)) {
        sockaddr_ll address{.sll_family = AF_PACKET,
                            .sll_protocol = htons(4),
                            .sll_ifindex = static_cast<int>(if_nametoindex(interface.c_str()))};
        socklen_t size = sizeof address;
        demand(bind(socket_, reinterpret_cast<sockaddr*>(&address), size) == 0, "no raw socket");
        getsockname(socket_, reinterpret_cast<sockaddr*>(&address), &size);
        mac_.assign(address.sll_addr, address.sll_addr + 6);
    }

    void serve(bool answers_probe) {
        answers_probe_ = answers_probe;
        std::cout << "ready" << std::endl;
        while (std::cout) step();
    }

    void call(const std::string& node, unsigned long blocks) {
        const std::string name =
            "\x01"s + big_endian(node.size(), 1) + node + std::string(node.size() % 2, '\0');
        const std::string request =
            probe_sap + "\x00\x10"s + big_endian(6 + name.size(), 2) + "\x00\x07"s + name;
        for (int tries = 0; found_.mac.empty(); ++tries) {
            demand(tries < 500, "Probe found no path in 802.3");
            if (tries % 25 == 0) send_frame(probe_group, request);
            step();
        }
        found_.own_port = 2048;
        found_.port = 31001;
        Connection& connection = connections_[31001] = found_;
        calling_ = true;
        send_segment(connection, Syn, connection.base - 1);
        for (unsigned long done = 0; done < blocks; ++done) {
            connection.unacknowledged += pattern();
            if (connection.is_open) push(connection);
            while (connection.received.size() < block) step();
            demand(std::exchange(connection.received, {}) == pattern(), "the echo differs");
        }
        send_segment(connection, Reset | Ack, connection.base);
        std::cout << "echoed " << blocks * block << std::endl;
    }

private:
    void send_frame(const std::string& to, const std::string& payload) const {
        std::string frame = to + mac_ + big_endian(payload.size(), 2) + payload;
        frame.resize(std::max<std::size_t>(frame.size(), 60), '\x55');
        send(socket_, frame.data(), frame.size(), 0);
    }

    void send_segment(const Connection& connection, unsigned flags, std::size_t sequence,
                      const std::string& data = "") const {
        const std::string options = (flags & Syn) != 0 ? "\x02\x04\x05\xB4"s : "";
        const std::string segment =
            big_endian(connection.own_port, 2) + big_endian(connection.port, 2) + big_endian(sequence, 4) +
            big_endian(connection.expected, 4) + big_endian((20 + options.size()) << 10U | flags, 2) +
            big_endian(own_window - std::min(connection.unacknowledged.size(), calling_ ? 0 : own_window),
                       2) +
            big_endian(0, 4) + options + data;
        std::string header = "\x45\x00"s + big_endian(20 + segment.size(), 2) +
                             "\x00\x01\x00\x00\x3C\x06\x00\x00"s + own_ip + connection.ip;
        header.replace(10, 2, big_endian(0xFFFF - sum_of(header), 2));
        send_frame(connection.mac, ip_sap + header + segment);
    }

    void push(Connection& connection) const {
        while (connection.sent < std::min(connection.unacknowledged.size(), connection.window)) {
            const std::string data = connection.unacknowledged.substr(
                connection.sent, std::min(connection.segment, connection.window - connection.sent));
            send_segment(connection, Ack, connection.base + connection.sent, data);
            connection.sent += data.size();
        }
        if (connection.peer_done && connection.unacknowledged.empty())
            send_segment(connection, Fin | Ack, connection.base);
    }

    void step() {
        if (pollfd waiting{socket_, POLLIN, 0}; poll(&waiting, 1, 20) > 0) {
            std::string frame(2048, '\0');
            frame.resize(
                static_cast<std::size_t>(std::max<ssize_t>(recv(socket_, frame.data(), frame.size(), 0), 0)));
            const bool is_ours = frame.starts_with(mac_) || frame.starts_with(probe_group);
            demand(frame.size() >= 60 && frame.size() >= 14 + number_at(frame, 12, 2), "a runt");
            const std::string payload = frame.substr(14, number_at(frame, 12, 2));
            if (is_ours && payload.starts_with(probe_sap))
                take_probe(frame.substr(6, 6), payload.substr(probe_sap.size()));
            if (is_ours && payload.starts_with(ip_sap))
                take_packet(frame.substr(6, 6), payload.substr(ip_sap.size()));
        }
        for (auto& [port, connection] : connections_) {
            if (Clock::now() < connection.progress + std::chrono::milliseconds(300) ||
                connection.unacknowledged.empty())
                continue;
            connection.progress = Clock::now();
            connection.sent = 0;
            connection.is_open ? push(connection) : send_segment(connection, Syn, connection.base - 1);
        }
    }

    void take_probe(const std::string& from, const std::string& message) {
        if (answers_probe_ && message.starts_with("\x00\x11\x00\x10"s) &&
            message.substr(6) == "\x00\x08\x00\x06\x00\x01"s + own_ip) {
            send_frame(from, probe_sap + "\x00\x14\x00\x06"s + message.substr(4, 2));
        }
        // The element of an 802.3 path: its id, its length, SAP 6 and the card's address.
        if (const std::size_t path = message.find("\x07\x08\x00\x06"s);
            message.starts_with("\x00\x13"s) && path != std::string::npos) {
            found_ = {message.substr(path + 4, 6), message.substr(12, 4)};
        }
    }

    void take_packet(const std::string& from, const std::string& packet) {
        demand(packet.at(0) == 0x45 && number_at(packet, 2, 2) == packet.size() &&
                   sum_of(packet.substr(0, 20)) == 0,
               "a bad IP header");
        demand(packet.at(1) == 0, "a type of service");
        if (packet.at(9) != 6) return;
        const std::string segment = packet.substr(20);
        demand(sum_of(packet.substr(12, 8) + "\x00\x06"s + big_endian(segment.size(), 2) + segment) == 0,
               "a bad TCP checksum");
        const std::uint32_t flags = number_at(segment, 12, 2) & 0xFFFU;
        const std::string options = segment.substr(20, 4 * (number_at(segment, 12, 1) >> 4U) - 20);
        demand(flags < 0x40, "an unknown flag");
        demand(
            options.empty() || ((flags & Syn) != 0 && options.size() == 4 && options.starts_with("\x02\x04")),
            "an unsafe option");
        const std::uint32_t port = number_at(segment, 0, 2);
        if (flags == Syn) connections_[port] = {from, packet.substr(12, 4), number_at(segment, 2, 2), port};
        if ((flags & Reset) != 0) {
            demand(!calling_, "the call was reset");
            connections_.erase(port);
        }
        if (connections_.contains(port)) take_segment(connections_[port], segment, flags, options);
    }

    void take_segment(Connection& connection, const std::string& segment, std::uint32_t flags,
                      const std::string& options) const {
        const std::uint32_t sequence = number_at(segment, 4, 4);
        connection.window = number_at(segment, 14, 2);
        if ((flags & Syn) != 0) {
            demand(!options.empty() && number_at(options, 2, 2) <= 1457,
                   "a segment size that 802.3 cannot carry");
            connection.segment = number_at(options, 2, 2);
            connection.expected = sequence + 1;
            connection.is_open = true;
            (flags & Ack) != 0 ? send_segment(connection, Ack, connection.base)
                               : send_segment(connection, Syn | Ack, connection.base - 1);
            return push(connection);
        }
        const std::uint32_t acknowledged = number_at(segment, 8, 4) - connection.base;
        if (acknowledged == 1 && connection.unacknowledged.empty()) return;
        if (acknowledged > 0 && acknowledged <= connection.unacknowledged.size()) {
            connection.base += acknowledged;
            connection.unacknowledged.erase(0, acknowledged);
            connection.sent -= std::min<std::size_t>(connection.sent, acknowledged);
            connection.progress = Clock::now();
        }
        const std::string data = segment.substr(20);
        if (sequence == connection.expected) {
            (calling_ ? connection.received : connection.unacknowledged) += data;
            connection.peer_done |= (flags & Fin) != 0;
            connection.expected += static_cast<std::uint32_t>(data.size()) + (flags & Fin);
        }
        if (!data.empty() || acknowledged > 0 || (flags & Fin) != 0)
            send_segment(connection, Ack, connection.base + connection.sent);
        push(connection);
    }

    int socket_;
    std::string mac_;
    bool answers_probe_ = true;
    bool calling_ = false;
    Connection found_;
    /// By the peer's port.
    std::map<std::uint32_t, Connection> connections_;
};

}  // namespace

int main(int argc, char** argv) {
    try {
        const std::vector<std::string> words(argv, argv + argc);
        Host host(words.at(1));
        words.at(2) == "call" ? host.call(words.at(3), std::stoul(words.at(4)))
                              : host.serve(words.at(2) == "echo");
        return 0;
    } catch (const std::exception& error) {
        std::cout << "HALT: " << error.what() << std::endl;
        return 1;
    }
}
