// nsnode's protocol machines, driven by a program of operations, and what it reads from programs and from its
// files.
#include <sys/mman.h>

#include "endpoint/machines/bisync/station.hpp"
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
            case 5: machine.interrupt(code); break;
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
    return {{"x25", run_x25,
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
