#include "dissectors/records/framing.hpp"

#include <fmt/format.h>

#include <numeric>
#include <stdexcept>

#include "decoder/core/text.hpp"
#include "decoder/ns/netipc.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::records {
namespace {

struct LengthForm {
    std::string_view name;
    std::size_t size;
    bool inclusive;
};
constexpr auto length_forms = std::to_array<LengthForm>({{"length2", 2, false},
                                                         {"length2-inclusive", 2, true},
                                                         {"length4", 4, false},
                                                         {"length4-inclusive", 4, true}});

constexpr std::size_t longest_delimiter = 16;
/// Fewer could agree by chance.
constexpr std::uint8_t least_agreeing = 3;

}  // namespace

Framing Framing::parse(std::string_view text) {
    const std::string word = lower_case(text);
    const std::string value = word.substr(word.find('=') + 1);
    if (word == "size") return {};
    if (word == "psh") return {Kind::Push};
    for (const LengthForm& form : length_forms) {
        if (word == form.name) return {Kind::Length, form.size, form.inclusive};
    }
    if (const std::size_t size = parse_number(value).value_or(0);
        word.starts_with("size=") && size > 0 && size <= limits::record_bytes) {
        return {Kind::Size, size};
    }
    const std::string digits =
        value == "lf" ? "0a" : (value == "cr" ? "0d" : (value == "crlf" ? "0d0a" : value));
    if (const Buffer mark = parse_hex(digits).value_or(Buffer{});
        (word.starts_with("delimiter=") || digits != value) && !mark.empty() &&
        mark.size() <= longest_delimiter) {
        return {.kind = Kind::Delimiter, .delimiter = mark};
    }
    throw std::invalid_argument(
        fmt::format("{} is no framing. Choose size, size=BYTES, length2, length4, length2-inclusive, "
                    "length4-inclusive, delimiter=HEX, lf, cr, crlf or psh",
                    quoted(bytes_of(text), 40)));
}

std::optional<std::uint64_t> Framing::total_size(Bytes start) const {
    Reader reader(start);
    const std::uint64_t length = size == 2 ? reader.u16() : reader.u32();
    return reader.ok() ? std::optional(length + (inclusive ? 0 : size)) : std::nullopt;
}

void FramingHint::Chain::add(Bytes segment, std::size_t size, bool inclusive) {
    for (Reader reader(segment); !broken && !reader.at_end();) {
        if (length_bytes == 0 && value > 0) {
            value -= static_cast<std::uint32_t>(
                reader.take(std::min<std::size_t>(value, reader.remaining())).size());
            if (value == 0 && records < UINT8_MAX) ++records;
            continue;
        }
        value = value << 8U | reader.u8();
        if (++length_bytes < size) continue;
        length_bytes = 0;
        broken = value <= (inclusive ? size : 0) || value > netipc::longest_message + size;
        if (inclusive) value -= static_cast<std::uint32_t>(size);
    }
    if (length_bytes == 0 && value == 0) ++ends;
}

void FramingHint::add(Bytes segment, bool push) {
    ++seen_;
    for (std::size_t i = 0; i < chains_.size(); ++i) {
        chains_.at(i).add(segment, length_forms.at(i).size, length_forms.at(i).inclusive);
    }
    run_ += static_cast<std::uint32_t>(segment.size());
    if (!push) return;
    same_size_ &= runs_ == 0 || run_ == common_size_;
    common_size_ = std::gcd(common_size_, std::exchange(run_, 0));
    ++runs_;
    ends_with_lf_ &= chars_of(segment).ends_with('\n');
    ends_with_cr_ &= chars_of(segment).ends_with('\r');
    ends_with_crlf_ &= chars_of(segment).ends_with("\r\n");
}

std::string FramingHint::suggestion() const {
    for (std::size_t i = 0; i < chains_.size(); ++i) {
        const Chain& chain = chains_.at(i);
        if (!chain.broken && chain.records >= least_agreeing && chain.ends > 0) {
            return std::string(length_forms.at(i).name);
        }
    }
    if (runs_ < least_agreeing) return {};
    if (ends_with_crlf_) return "delimiter=crlf";
    if (ends_with_lf_) return "delimiter=lf";
    if (ends_with_cr_) return "delimiter=cr";
    // Sizes of a few bytes divide anything, and one byte at a time is typing.
    constexpr std::uint32_t least_telling_divisor = 16;
    return common_size_ >= (same_size_ ? 2 : least_telling_divisor) ? fmt::format("size={}", common_size_)
                                                                    : "";
}

}  // namespace nsscope::records
