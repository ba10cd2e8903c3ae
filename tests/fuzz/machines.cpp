// nsnode's protocol machines, driven by a program of operations, and what it reads from programs and from its
// files.
#include <sys/mman.h>

#include "decoder/ip/tcp.hpp"
#include "dissectors/carriers/bisync/tap_framer.hpp"
#include "endpoint/machines/bisync/station.hpp"
#include "endpoint/machines/lan/translator.hpp"
#include "endpoint/machines/x25/machine.hpp"
#include "endpoint/services/rfa/record_file.hpp"
#include "samples/builder/trace.hpp"
#include "tests/fuzz/targets.hpp"

namespace nsscope::fuzz {
namespace {

using namespace endpoint;

/// An operation is a byte that chooses it, a length, and that many bytes.
template <typename Perform>
void for_each_operation(Reader& reader, Perform perform) {
    while (!reader.at_end()) {
        const std::uint8_t code = reader.u8();
        const std::size_t length = reader.u8();
        const Bytes taken = reader.take(std::min(length, reader.remaining()));
        perform(code, Buffer(taken.begin(), taken.end()));
    }
}

void run_x25(Bytes input) {
    Reader reader(input);
    const std::uint8_t choice = reader.u8();
    x25::Network network{.role = static_cast<x25::Role>(bits(choice, 0x01)),
                         .send_restarts = bits(choice, 0x02) != 0};
    const x25::FacilitySet facilities{
        .packet_size = 16,
        .modulo = bits(choice, 0x04) != 0 ? Modulo::Extended : Modulo::Eight,
        .fast_select = bits(choice, 0x08) != 0 ? x25::FastSelect::Unrestricted : x25::FastSelect::No};
    Time now{};
    X25Machine machine(network, now);
    if (bits(choice, 0x30) == 1) machine.call({"1", "2"}, facilities, {});
    if (bits(choice, 0x30) == 2) machine.start_permanent(1, facilities);
    for_each_operation(reader, [&](std::uint8_t code, const Buffer& bytes) {
        switch (code % 16) {
            case 1: machine.accept(bytes); break;
            case 2: machine.send({bytes, bits(code, 0x10) != 0, bits(code, 0x20) != 0}); break;
            case 3: machine.advance(now += std::chrono::milliseconds(code * code * 4)); break;
            case 4: machine.reset({}); break;
            case 5: machine.interrupt(Writer().u8(code).bytes(bytes).finish()); break;
            case 6: machine.clear({}, bytes); break;
            case 7: machine.restart(); break;
            case 8: machine.confirm_delivery(); break;
            case 9: machine.set_busy(bits(code, 0x10) != 0); break;
            case 10: machine.set_inactivity_limit(std::chrono::seconds(bytes.size())); break;
            case 11: machine.lose_link("gone"); break;
            default: machine.receive(bytes);
        }
        for (const Buffer& packet : machine.take_output().packets) {
            const auto parsed = x25::parse(packet);
            check(parsed && parsed->defect.empty(), "whatever comes in, what goes out is well formed");
        }
        check(machine.deadline() > now, "no timer stays due, which would make the node spin");
    });
}

void run_bisync(Bytes input) {
    Reader reader(input);
    const std::uint8_t choice = reader.u8();
    const bisync::Dialect dialect{bits(choice, 0x01) != 0 ? bisync::Code::Ascii : bisync::Code::Ebcdic,
                                  bits(choice, 0x02) != 0 ? bisync::Check::Crc16 : bisync::Check::None};
    Time now{};
    endpoint::Station station(
        {.dialect = dialect, .primary = bits(choice, 0x04) != 0, .retries = 3, .block_size = 16}, now);
    if (bits(choice, 0x08) != 0) station.set_ids("HERE", {"THERE"});
    for_each_operation(reader, [&](std::uint8_t code, const Buffer& bytes) {
        switch (code % 8) {
            case 1: station.send(bytes, bits(code, 0x10) == 0); break;
            case 2: station.advance(now += std::chrono::milliseconds(code * 20)); break;
            case 3: station.set_busy(bits(code, 0x10) != 0); break;
            case 4: bits(code, 0x10) != 0 ? station.hail() : station.hang_up(); break;
            // A fuzzer would seldom find a right block check.
            case 5:
                station.receive(bisync::encode({.kind = bisync::Kind::Block,
                                                .text = bytes,
                                                .transparent = true,
                                                .last = bits(code, 0x10) == 0},
                                               dialect));
                break;
            default: station.receive(bytes);
        }
        for (const endpoint::Station::Transmission& sent : station.take_output().line) {
            const bisync::Kind kind = bisync::parse(sent.bytes, dialect).kind;
            check(!sent.outbound || (kind != bisync::Kind::Noise && kind != bisync::Kind::Incomplete),
                  "whatever comes in, what goes out is well formed");
        }
        check(station.deadline() > now, "no timer stays due, which would make the node spin");
    });
}

void check_fit_for_mpe_v(Bytes frame) {
    check(frame.size() >= 60 && frame.size() <= 1514, "a frame has a size that a LAN allows");
    const auto packet = ip::parse(slice(frame, 17));
    if (frame[14] != 6 || !packet) return;
    check(packet->type_of_service == 0, "MPE V gets no type of service");
    const auto segment = tcp::parse(packet->payload, packet->payload.size());
    const bool is_syn = packet->protocol == ip::Protocol::Tcp && packet->fragment.offset == 0 && segment &&
                        segment->has(tcp::Flags::Syn);
    check(!is_syn || segment->options.empty() || (segment->options.size() == 4 && segment->options[0] == 2),
          "MPE V gets no option but the size");
}

void run_gateway(Bytes input) {
    Reader reader(input);
    const builder::Host own = builder::host(1);
    const builder::Host old = builder::host(2);
    Time now{};
    lan::Translator translator(
        {{"a", own.ip, own.mac}, {{"B", old.ip, LanFraming::Ieee8023, true}}, reader.u8() % 2 == 0}, now);
    for_each_operation(reader, [&](std::uint8_t code, const Buffer& bytes) {
        // A fuzzer would seldom find a right header checksum.
        const auto packet = [&](const builder::Host& from, const builder::Host& to) {
            return ip::encode(
                {from.ip, to.ip, ip::Protocol::Tcp, code, 64, false, {1, 0, bits(code, 0x80) != 0}, bytes});
        };
        switch (code % 8) {
            case 1: translator.from_kernel(packet(own, old)); break;
            case 2:
                translator.from_lan(
                    lan::ip_frame({old.mac, own.mac, LanFraming{bits(code, 0x10)}}, packet(old, own)),
                    lan::Translator::Offload{bits(code, 0x20)});
                break;
            case 3: translator.advance(now += std::chrono::milliseconds(code * code)); break;
            case 4: translator.from_kernel(bytes); break;
            default:
                translator.from_lan(
                    Writer().bytes(own.mac.octets).bytes(old.mac.octets).bytes(bytes).finish());
        }
        const lan::Translator::Output output = translator.take_output();
        for (const Buffer& frame : output.frames) check_fit_for_mpe_v(frame);
        for (const std::string& note : output.notes) check_safe(note);
        check(translator.deadline() > now, "no timer stays due, which would make the gateway spin");
    });
}

void run_tap(Bytes input) {
    Reader reader(input);
    TapFramer framer({}, std::chrono::milliseconds(200), reader.u8() % 2 == 0);
    Duration now{};
    Duration last{};
    std::size_t unframed = 0;
    for_each_operation(reader, [&](std::uint8_t code, const Buffer& bytes) {
        framer.feed(code % 2 == 0 ? End::A : End::B, now += std::chrono::milliseconds(2 * code), bytes);
        unframed += bytes.size();
        while (const auto next = framer.next(now)) {
            check(!next->bytes.empty() && next->bytes.size() <= unframed, "no byte is in two frames");
            check(next->time >= std::exchange(last, next->time), "time does not go back");
            unframed -= next->bytes.size();
        }
    });
}

void run_letters(Bytes input) {
    const Buffer once = wire::encode(wire::decode(input));
    check(wire::encode(wire::decode(once)) == once, "a letter survives being passed on");
}

void run_rfa_file(Bytes input) {
    Reader reader(input);
    const std::size_t size = reader.u8();
    const Bytes content = reader.take(std::min(size, reader.remaining()));
    Handle handle(memfd_create("rfa", MFD_CLOEXEC));
    check(write(handle.get(), content.data(), content.size()) == std::ssize(content),
          "the test's own file is written");
    try {
        std::optional<RecordFile> file = RecordFile::load(std::move(handle));
        for_each_operation(reader, [&](std::uint8_t code, const Buffer& bytes) {
            const auto number = static_cast<std::int8_t>(Reader(bytes).u8());
            if (!file) return;
            switch (code % 5) {
                case 0: file->read(code, number); break;
                case 1: file->write(slice(bytes, bytes.size() % 2), number, bits(code, 0x10) != 0); break;
                case 2: file->go_to_record(number); break;
                case 3: file->go_to(code, number); break;
                default: file->cut_blocks(std::abs(number));
            }
        });
    } catch (const Refusal& /*refusal*/) {
        return;
    }
}

std::vector<Buffer> hex_seeds(std::initializer_list<std::string_view> texts) {
    std::vector<Buffer> seeds;
    for (const std::string_view text : texts) seeds.push_back(builder::hex(text));
    return seeds;
}

}  // namespace

std::vector<Target> machine_targets() {
    return {
        {"x25", run_x25,
         [] {
             return hex_seeds(
                 {"00 000c10010b0003420707fcaa7918 0100 000410011061 02026162 0003100121 0500 0003100127 "
                  "0400 000310011f 0600",
                  "10 000310010f 22026162 f300 000510011b0001 00051001130000", "24 00052001000061 0700"});
         }},
        {"bisync", run_bisync,
         [] {
             return hex_seeds({"00 00012d 05026162 000137 01026162 f200 00021070 00021061",
                               "0f 1400 0006161610 30ff 010161 0004161615ff f200 f200"});
         }},
        {"gateway", run_gateway,
         [] {
             return hex_seeds(
                 {"00 111c 80007918 00000001 00000000 7002faf0 00000000 020405b1 04020101 1b00 "
                  "0012 0010 fcfc03 000000 05030503 00140006 0001 1215 79188000 00000001 00000002 50101000 "
                  "00000000 61",
                  "01 001e 0806 0001 0800 0604 0001 080009000002 c0000202 000000000000 c0000201 "
                  "0016 0014 fcfc03 000000 05030503 0010000a 0001 01016100"});
         }},
        {"tap", run_tap,
         [] { return hex_seeds({"00 000432322dff 010532321070ff 0008323202c103b4f1ff ff021061 000137"}); }},
        {"letters", run_letters,
         [] {
             return std::vector{wire::encode(wire::Data{{1, 2}}),
                                wire::encode(wire::OpenLine{.remote_ids = {"A"}}),
                                wire::encode(wire::Notice{})};
         }},
        {"rfa-file", run_rfa_file, [] {
             return hex_seeds(
                 {"26 4e5352464146494c 0001 0003 0000 0000 00000002 000000000000000000000000 "
                  "000161620001 0500 01026162 020101",
                  "20 4e5352464146494c 0001 0002 0000 0004 00000001 000000000000000000000000 0500"});
         }}};
}

}  // namespace nsscope::fuzz
