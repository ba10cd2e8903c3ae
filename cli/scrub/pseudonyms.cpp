#include "cli/scrub/pseudonyms.hpp"

#include <sodium.h>

#include <numeric>

#include "dissectors/model/limits.hpp"

namespace nsscope::scrub {
namespace {

static_assert(crypto_shorthash_KEYBYTES == 16);

bool bit_at(Bytes octets, std::size_t index) { return (octets[index / 8] & (0x80U >> (index % 8))) != 0; }

/// Whether one of the first `length` bits of `octets` and the first `block_length` of `block` begins the
/// other.
bool leads_to(Bytes octets, std::size_t length, std::initializer_list<std::uint8_t> block,
              std::size_t block_length) {
    for (std::size_t i = 0; i < std::min(length, block_length); ++i) {
        if (bit_at(octets, i) != bit_at(block, i)) return false;
    }
    return true;
}

bool are_zeros(Bytes octets, std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) {
        if (bit_at(octets, i)) return false;
    }
    return true;
}

/// On the way to a special block no bit flips, so no ordinary address can land in one.
bool is_pinned_v4(Bytes octets, std::size_t length) {
    return (length < 8 ? leads_to(octets, length, {0}, 8) : are_zeros(octets, 0, length)) ||
           leads_to(octets, length, {127}, 8) || leads_to(octets, length, {224}, 3);
}

bool is_pinned_v6(Bytes octets, std::size_t length) {
    constexpr std::size_t before_last_byte = 120;
    const std::size_t scope = octets[0] == 0xFF ? 16 : 0;
    return (length < 10 && leads_to(octets, length, {0xFE, 0x80}, 10)) || length < scope ||
           are_zeros(octets, scope, std::min(length, before_last_byte));
}

bool is_well_known(const MacAddress& address) {
    // IPv4 multicast, bridges, Cisco's switches and HP's Probe.
    constexpr auto groups = std::to_array<std::uint32_t>({0x01005E, 0x0180C2, 0x01000C, 0x090009});
    const auto is_all = [&](std::uint8_t byte) {
        return std::count(address.octets.begin(), address.octets.end(), byte) == MacAddress::size;
    };
    return is_all(0) || is_all(0xFF) ||
           std::find(groups.begin(), groups.end(), Reader(address.octets).u24()) != groups.end();
}

bool is_alphanumeric(char letter) { return std::isalnum(static_cast<unsigned char>(letter)) != 0; }

}  // namespace

Pseudonyms::Pseudonyms(std::string_view key, bool keeps) : keeps_(keeps) {
    if (sodium_init() < 0) throw std::runtime_error("this machine gives no random numbers");
    if (key.empty()) {
        randombytes_buf(key_.data(), key_.size());
    } else {
        crypto_generichash(key_.data(), key_.size(), bytes_of(key).data(), key.size(), nullptr, 0);
    }
}

std::uint64_t Pseudonyms::digest(char purpose, Bytes bytes) const {
    const Buffer message = Writer().u8(static_cast<std::uint8_t>(purpose)).bytes(bytes).finish();
    std::array<std::uint8_t, crypto_shorthash_BYTES> hash{};
    crypto_shorthash(hash.data(), message.data(), message.size(), key_.data());
    return std::accumulate(hash.begin(), hash.end(), std::uint64_t{0},
                           [](std::uint64_t sum, std::uint8_t byte) { return sum << 8U | byte; });
}

// The scheme of Xu, Fan, Ammar and Moon, "Prefix-Preserving IP Address Anonymization" (ICNP 2002).
template <typename Pinned>
void Pseudonyms::scramble(std::span<std::uint8_t> octets, std::size_t first, Pinned is_pinned) const {
    const Buffer original(octets.begin(), octets.end());
    // With its length at its end.
    Buffer prefix(octets.size() + 1);
    for (std::size_t i = 0; i < octets.size() * 8; ++i) {
        const auto mask = static_cast<std::uint8_t>(0x80U >> (i % 8));
        prefix.back() = static_cast<std::uint8_t>(i);
        if (i >= first && !is_pinned(original, i) && digest('a', prefix) % 2 == 1) octets[i / 8] ^= mask;
        prefix[i / 8] |= static_cast<std::uint8_t>(original[i / 8] & mask);
    }
}

IpAddress Pseudonyms::of(const IpAddress& address) {
    if (keeps_) return address;
    if (known_.size() > limits::hosts) known_.clear();
    const auto [entry, is_new] = known_.try_emplace(std::string(chars_of(address.bytes())), address.octets);
    if (is_new)
        scramble({entry->second.data(), address.size}, 0, address.is_v6() ? is_pinned_v6 : is_pinned_v4);
    return {address.size, entry->second};
}

MacAddress Pseudonyms::of(const MacAddress& address) {
    if (keeps_ || is_well_known(address)) return address;
    const auto [entry, is_new] = known_.try_emplace(std::string(chars_of(address.octets)));
    if (is_new) {
        std::copy(address.octets.begin(), address.octets.end(), entry->second.begin());
        // The first byte says whether it is a group's.
        scramble({entry->second.data(), MacAddress::size}, 8,
                 [](Bytes /*octets*/, std::size_t /*length*/) { return false; });
    }
    Reader reader(entry->second);
    return MacAddress::read(reader);
}

void Pseudonyms::shuffle(char purpose, std::string& word) const {
    const std::string original = word;
    for (std::size_t i = 0; i < word.size(); ++i) {
        const bool is_digit = original[i] <= '9';
        const char first = is_digit ? '0' : 'A';
        // Its place among the characters of its kind, when those are put in order by their digests.
        std::string rival = original.substr(0, i + 1);
        const std::uint64_t own = digest(purpose, bytes_of(rival));
        word[i] = first;
        for (rival.back() = first; rival.back() <= (is_digit ? '9' : 'Z'); ++rival.back()) {
            if (digest(purpose, bytes_of(rival)) < own) ++word[i];
        }
    }
}

std::string Pseudonyms::of_x121(std::string_view digits) const {
    std::string address(digits);
    if (keeps_) return address;
    std::replace_if(
        address.begin(), address.end(), [](char letter) { return letter < '0' || letter > '9'; }, '0');
    shuffle('x', address);
    return address;
}

Buffer Pseudonyms::of_name(Bytes name, Charset charset) const {
    const std::string text = to_ascii(name, charset);
    std::string result;
    bool is_secret = false;
    bool is_parameter = false;
    for (auto start = text.begin(); start != text.end();) {
        const auto end = std::max(std::find_if_not(start, text.end(), is_alphanumeric), start + 1);
        std::string word(start, end);
        start = end;
        const bool parts =
            word.size() == 1 && std::string_view(".,/:; ").find(word[0]) != std::string_view::npos;
        if (parts && !is_parameter) {
            is_parameter = word == ";";
            is_secret = word == "/" || word == ":" || (is_secret && word == " ");
        } else if (is_secret || is_parameter) {
            word.assign(word.size(), 'X');
        } else if (!keeps_ && is_alphanumeric(word[0])) {
            const bool is_lower = word == lower_case(word);
            // Once each way, so that names which begin alike do not show it.
            word = upper_case(word);
            shuffle('n', word);
            std::reverse(word.begin(), word.end());
            shuffle('r', word);
            std::reverse(word.begin(), word.end());
            if (is_lower) word = lower_case(word);
        } else if (!is_alphanumeric(word[0]) && word != "-" && word != "_") {
            word = "_";
        }
        result += word;
    }
    return keeps_ && result == text ? Buffer(name.begin(), name.end()) : from_utf8(result, charset);
}

Buffer Pseudonyms::of_token(Bytes token) const {
    Buffer result(token.begin(), token.end());
    const std::uint64_t hash = digest('t', token);
    for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = static_cast<std::uint8_t>(hash >> (i % 8 * 8));
    return result;
}

}  // namespace nsscope::scrub
