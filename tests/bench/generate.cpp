// Writes a capture for the benchmarks: bench-generate FILE [PACKETS [MIX]]
//
// 200 circuits are open at any time. Each makes some hundreds of exchanges, ends, and is replaced. The mixes
// are in `mixes` below.
#include <cstdio>
#include <map>
#include <memory>
#include <random>

#include "capture/writer.hpp"
#include "decoder/tunnel/erspan.hpp"
#include "decoder/tunnel/gre.hpp"
#include "decoder/x25/x25_facilities.hpp"
#include "samples/builder/terminal_dialogue.hpp"
#include "samples/builder/x25_dialogue.hpp"

namespace nsscope::builder {
namespace {

constexpr std::size_t open_circuits = 200;

enum class Kind : std::uint8_t {
    NetIpc,    ///< text, in frames that average about 300 bytes
    Xot,       ///< the same over X.25
    Mirrored,  ///< the same in ERSPAN
    Orders,    ///< the records of samples/migration/orders.cpy
    Vt,
    Telnet,
    Foreign,  ///< random bytes on port 443
    Flood,    ///< one exchange from a new host, and no end
};

struct Mix {
    /// The circuits take these by turns.
    std::vector<Kind> kinds;
    /// Over which the capture is spread. With none, its frames follow each other closely.
    Duration span{};
};

const std::map<std::string, Mix>& mixes() {
    using enum Kind;
    static const std::map<std::string, Mix> all = [] {
        std::vector<Kind> site{NetIpc, NetIpc, Xot, Mirrored, Vt, Telnet};
        site.resize(20, Foreign);
        return std::map<std::string, Mix>{{"netipc", {{Xot, NetIpc, NetIpc, NetIpc, NetIpc}}},
                                          {"orders", {{Orders}}},
                                          {"site", {site, 7 * 24h}},
                                          {"foreign", {{Foreign}}},
                                          {"flood", {{Flood}}}};
    }();
    return all;
}

std::uint16_t port_of(Kind kind) {
    switch (kind) {
        case Kind::Xot: return 1998;
        case Kind::Vt: return vt::message_port;
        case Kind::Telnet: return 23;
        case Kind::Foreign: return 443;
        default: return 31000;
    }
}

class Payloads {
public:
    explicit Payloads(std::mt19937& random) : random_(random), letters_(1024), noise_(1024) {
        for (std::uint8_t& byte : letters_) byte = static_cast<std::uint8_t>('A' + random() % 26);
        std::mt19937 own(443);
        for (std::uint8_t& byte : noise_) byte = static_cast<std::uint8_t>(own());
    }

    /// A request and its reply.
    Both<Side, Bytes> next(Kind kind) {
        if (kind == Kind::Orders) return {order_, order_reply_};
        const Buffer& source = kind == Kind::Foreign ? noise_ : letters_;
        const Bytes reply = slice(source, 0, 200 + random_() % 824);
        return {slice(source, 0, 20 + random_() % 200), reply};
    }

private:
    std::mt19937& random_;
    Buffer letters_;
    Buffer noise_;
    Buffer order_ = text("004711ACME TOOLS      S BOLT-M8 ") + hex("000c 0001250c") + text("NUT-M8  ") +
                    hex("0018 0000475c");
    Buffer order_reply_ = text("004711OK000026400093015");
};

Host caller_of(std::size_t serial, Kind kind) {
    Host caller = host(static_cast<std::uint8_t>(10 + serial % 40));
    if (kind != Kind::Flood) return caller;
    caller.ip.octets[0] = 10;
    for (std::size_t i = 0; i < 3; ++i)
        caller.mac.octets.at(3 + i) = caller.ip.octets.at(1 + i) =
            static_cast<std::uint8_t>(serial >> (16 - 8 * i));
    return caller;
}

class Session {
public:
    Session(Trace& trace, std::size_t serial, Kind kind, std::size_t exchanges)
        : tcp_(trace, caller_of(serial, kind), static_cast<std::uint16_t>(33000 + serial % 30000),
               host(static_cast<std::uint8_t>(1 + serial % 3)), port_of(kind)),
          exchanges_(kind == Kind::Flood ? 1 : exchanges),
          ends_(kind != Kind::Flood) {
        tcp_.parties[Side::Caller].initial_sequence = static_cast<std::uint32_t>(serial * 2654435761U);
        tcp_.open();
        if (kind == Kind::Vt || kind == Kind::Telnet) {
            terminal_ = (kind == Kind::Vt ? over_vt : over_telnet)(tcp_);
            enter_orders(*terminal_, "CLERK" + std::to_string(serial % 100), [] {});
        } else if (kind == Kind::Xot) {
            const Buffer facilities = x25::encode(x25::Facilities{.packet_size_log2 = {{10, 10}}});
            x25_ = std::make_unique<X25Dialogue>(over_xot(tcp_));
            x25_->call_socket(31001, facilities).accept(facilities);
        }
    }

    /// Returns false once the session has ended.
    bool step(const Both<Side, Bytes>& exchange) {
        using enum Side;
        if (exchanges_-- > 0) {
            // A clerk's whole session came at its start, and is about as long as the others.
            if (terminal_) return true;
            if (x25_) {
                x25_->data(Caller, exchange[Caller]).data(Called, exchange[Called]).ready(Caller);
            } else {
                tcp_.send(Caller, exchange[Caller]).send(Called, exchange[Called]).ack(Caller);
            }
            return true;
        }
        if (!ends_) return false;
        if (x25_) x25_->clear(Caller);
        tcp_.parties[Called].port == port_of(Kind::NetIpc) ? tcp_.reset(Caller) : tcp_.close();
        return false;
    }

private:
    TcpDialogue tcp_;
    std::unique_ptr<X25Dialogue> x25_;
    std::unique_ptr<TerminalDialogue> terminal_;
    std::size_t exchanges_;
    bool ends_;
};

/// As a distant switch sends on what it mirrors.
void wrap_in_erspan(TraceFrame& frame) {
    const Buffer mirrored = erspan::encode({.session = 1, .payload = frame.bytes});
    const Buffer tunnelled = gre::encode({.protocol = EtherType::Erspan, .sequence = 1, .payload = mirrored});
    Trace outer;
    outer.add_ip(host(250), host(251), {.protocol = ip::Protocol::Gre, .payload = tunnelled});
    frame.bytes = std::move(outer.frames.front().bytes);
    frame.length = outer.frames.front().length;
}

void generate(const std::string& path, std::uint64_t packets, const Mix& mix) {
    std::mt19937 random(1988);
    Payloads payloads(random);
    Trace trace;
    trace.tick = 100us;
    const Duration pause = mix.span / std::max<std::uint64_t>(packets, 1) - trace.tick;
    const auto writer = capture::create(path, capture::FileFormat::Pcap, code_of(LinkType::Ethernet));
    std::vector<std::unique_ptr<Session>> sessions(open_circuits);
    for (std::size_t serial = 0; packets > 0; trace.frames.clear()) {
        const std::size_t slot = random() % open_circuits;
        const Kind kind = mix.kinds[slot % mix.kinds.size()];
        if (!sessions[slot] || !sessions[slot]->step(payloads.next(kind)))
            sessions[slot] = std::make_unique<Session>(trace, serial++, kind, 50 + random() % 300);
        for (std::size_t i = 0; i < trace.frames.size() && packets > 0; ++i, --packets) {
            TraceFrame& frame = trace.frames[i];
            if (kind == Kind::Mirrored) wrap_in_erspan(frame);
            writer->write({.link_type = code_of(frame.link_type),
                           .time = frame.time,
                           .bytes = frame.bytes,
                           .length = frame.length});
            trace.wait(std::max(pause, Duration{}));
        }
    }
    writer->flush();
}

}  // namespace
}  // namespace nsscope::builder

int main(int argc, char** argv) try {
    using namespace nsscope::builder;
    const auto mix = mixes().find(argc > 3 ? argv[3] : "netipc");
    if (argc < 2 || mix == mixes().end())
        throw std::invalid_argument(
            "usage: bench-generate FILE [PACKETS [netipc|orders|site|foreign|flood]]");
    generate(argv[1], argc > 2 ? std::stoull(argv[2]) : 1'000'000, mix->second);
    return 0;
} catch (const std::exception& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
