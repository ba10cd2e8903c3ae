#include "endpoint/library/options.hpp"

#include <cstring>

#include "decoder/x25/x25_facilities.hpp"

namespace nsscope::endpoint {

opt::Record record_at(const void* memory) {
    const auto* start = static_cast<const std::uint8_t*>(memory);
    const auto record = opt::parse({start, opt::record_length({start, opt::header_size})});
    if (!record) fail(Sockerr::MalformedOpt, std::string(record.error().reason));
    return *record;
}

std::span<std::uint8_t> room_of(const opt::Record& record, std::size_t index) {
    const std::uint8_t* start = record.entries[index].data.data();
    const std::uint8_t* end = record.whole.data() + record.whole.size();
    if (start < record.whole.data() + opt::overhead(record.entries.size())) return {};
    for (std::size_t other = 0; other < record.entries.size(); ++other) {
        const Bytes data = record.entries[other].data;
        if (data.data() > start || (data.data() == start && other != index && !data.empty())) {
            end = std::min(end, data.data());
        }
    }
    return {const_cast<std::uint8_t*>(start), static_cast<std::size_t>(end - start)};
}

void put_word(std::uint8_t* place, std::size_t value) {
    place[0] = static_cast<std::uint8_t>(value >> 8U);
    place[1] = static_cast<std::uint8_t>(value);
}

void refill(const opt::Record& record, std::size_t index, Bytes data) {
    std::copy(data.begin(), data.end(), room_of(record, index).begin());
    put_word(const_cast<std::uint8_t*>(record.whole.data()) + opt::overhead(index) + 4, data.size());
}

Options::Options(const void* memory, std::initializer_list<netipc_option> allowed) {
    if (memory == nullptr) return;
    record_ = record_at(memory);
    for (auto entry = record_.entries.begin(); entry != record_.entries.end(); ++entry) {
        if (entry->code == 0 && entry->data.empty()) continue;
        const std::string name = "option " + std::to_string(entry->code);
        const auto is_same = [&](const opt::Entry& other) { return other.code == entry->code; };
        if (std::find(allowed.begin(), allowed.end(), entry->code) == allowed.end()) {
            fail(Sockerr::BadOption, name + " does not belong to this call on this protocol");
        }
        if (std::any_of(record_.entries.begin(), entry, is_same)) fail(Sockerr::RepeatedOption, name);
    }
}

std::optional<std::size_t> Options::index_of(netipc_option code) const {
    for (std::size_t index = 0; index < record_.entries.size(); ++index) {
        if (record_.entries[index].code == code) return index;
    }
    return std::nullopt;
}

std::optional<Bytes> Options::bytes(netipc_option code, std::size_t least, std::size_t most,
                                    Sockerr error) const {
    const auto index = index_of(code);
    if (!index) return std::nullopt;
    const Bytes data = record_.entries[*index].data;
    insist(data.size() >= least && data.size() <= most, error);
    return data;
}

std::optional<std::uint16_t> Options::word(netipc_option code, unsigned least, unsigned most,
                                           Sockerr error) const {
    const auto data = bytes(code, 2, 2, error);
    if (!data) return std::nullopt;
    const std::uint16_t value = Reader(*data).u16();
    insist(value >= least && value <= most, error, "numbers in options are big-endian");
    return value;
}

Buffer Options::facilities() const {
    // The node's packet sizes and windows take six bytes.
    const Bytes field =
        bytes(NETIPC_OPT_FACILITIES, 0, x25::longest_facility_field - 6, Sockerr::BadOptionLength)
            .value_or(Bytes{});
    const x25::Facilities read = x25::parse_facilities(field);
    insist(read.complete, Sockerr::BadOptionLength, "option 145 ends in the middle of a facility");
    insist(!read.packet_size_log2 && !read.window, Sockerr::BadOption,
           "packet sizes and windows come from the facility set, not from option 145");
    return {field.begin(), field.end()};
}

Buffer Options::user_data(std::size_t most) const {
    const Bytes data =
        bytes(NETIPC_OPT_SEND_USER_DATA, 1, most, Sockerr::BadUserDataLength).value_or(Bytes{});
    return {data.begin(), data.end()};
}

std::uint32_t Options::protocol_flags(std::uint32_t defined) const {
    const std::uint32_t value =
        Reader(bytes(NETIPC_OPT_FLAGS, 4, 4, Sockerr::BadProtocolFlags).value_or(Bytes{})).u32();
    insist((value & ~defined) == 0, Sockerr::BadProtocolFlags);
    return value;
}

void Options::expect_room(netipc_option code, std::size_t least, std::size_t most, Sockerr error) const {
    if (const auto index = index_of(code)) {
        insist(room_of(record_, *index).size() >= least && record_.entries[*index].data.size() <= most,
               error);
    }
}

bool Options::write_setup(Bytes user_data, Bytes facilities) const {
    // Every call over XOT has facilities, so they count as dropped only if the program asked for them.
    const bool facilities_fit = write(NETIPC_OPT_FACILITIES, facilities) || !has(NETIPC_OPT_FACILITIES);
    return write(NETIPC_OPT_USER_DATA, user_data) && facilities_fit;
}

bool Options::write(netipc_option code, Bytes data) const {
    const auto index = index_of(code);
    if (!index) return data.empty();
    const Bytes fitting = slice(data, 0, room_of(record_, *index).size());
    refill(record_, *index, fitting);
    return fitting.size() == data.size();
}

}  // namespace nsscope::endpoint
