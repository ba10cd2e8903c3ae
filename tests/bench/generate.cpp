// Writes the benchmark's capture: bench-generate FILE [PACKETS]
//
// 200 circuits are open at any time, four in five on TCP and the rest on XOT. Each makes some hundreds of
// exchanges, ends, and is replaced. Frames average about 300 bytes.
#include <cstdio>
#include <memory>
#include <random>

#include "capture/writer.hpp"
#include "decoder/x25/x25_facilities.hpp"
#include "samples/builder/x25_dialogue.hpp"

namespace nsscope::builder {
namespace {

constexpr std::size_t open_circuits = 200;

class Session {
public:
    Session(Trace& trace, std::size_t serial, bool over_x25, std::size_t exchanges)
        : tcp_(trace, host(static_cast<std::uint8_t>(10 + serial % 40)),
               static_cast<std::uint16_t>(33000 + serial % 30000),
               host(static_cast<std::uint8_t>(1 + serial % 3)), over_x25 ? 1998 : 31000),
          exchanges_(exchanges) {
        tcp_.parties[Side::Caller].initial_sequence = static_cast<std::uint32_t>(serial * 2654435761U);
        tcp_.open();
        if (!over_x25) return;
        const Buffer facilities = x25::encode(x25::Facilities{.packet_size_log2 = {{10, 10}}});
        x25_ = std::make_unique<X25Dialogue>(over_xot(tcp_));
        x25_->call_socket(31001, facilities).accept(facilities);
    }

    /// Returns false once the session has ended.
    bool step(Bytes request, Bytes reply) {
        if (exchanges_-- > 0) {
            if (x25_) {
                x25_->data(Side::Caller, request).data(Side::Called, reply).ready(Side::Caller);
            } else {
                tcp_.send(Side::Caller, request).send(Side::Called, reply).ack(Side::Caller);
            }
            return true;
        }
        if (x25_) {
            x25_->clear(Side::Caller);
            tcp_.close();
        } else {
            tcp_.reset(Side::Caller);
        }
        return false;
    }

private:
    TcpDialogue tcp_;
    std::unique_ptr<X25Dialogue> x25_;
    std::size_t exchanges_;
};

void generate(const std::string& path, std::uint64_t packets) {
    std::mt19937 random(1988);
    Buffer pattern(1024);
    for (std::uint8_t& byte : pattern) byte = static_cast<std::uint8_t>('A' + random() % 26);

    Trace trace;
    trace.tick = 100us;
    const auto writer = capture::create(path, capture::FileFormat::Pcap, code_of(LinkType::Ethernet));
    std::vector<std::unique_ptr<Session>> sessions(open_circuits);
    for (std::size_t serial = 0; packets > 0; trace.frames.clear()) {
        const std::size_t slot = random() % open_circuits;
        if (!sessions[slot] || !sessions[slot]->step(slice(pattern, 0, 20 + random() % 200),
                                                     slice(pattern, 0, 200 + random() % 824))) {
            sessions[slot] = std::make_unique<Session>(trace, serial++, slot % 5 == 0, 50 + random() % 300);
        }
        for (std::size_t i = 0; i < trace.frames.size() && packets > 0; ++i, --packets) {
            const TraceFrame& frame = trace.frames[i];
            writer->write({.link_type = code_of(frame.link_type),
                           .time = frame.time,
                           .bytes = frame.bytes,
                           .length = frame.length});
        }
    }
    writer->flush();
}

}  // namespace
}  // namespace nsscope::builder

int main(int argc, char** argv) try {
    if (argc < 2) throw std::invalid_argument("usage: bench-generate FILE [PACKETS]");
    nsscope::builder::generate(argv[1], argc > 2 ? std::stoull(argv[2]) : 1'000'000);
    return 0;
} catch (const std::exception& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
