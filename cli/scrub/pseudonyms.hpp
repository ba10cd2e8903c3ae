// Replaces addresses and names, always in the same way under one key, and never two by the same.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "decoder/core/address.hpp"
#include "decoder/core/text.hpp"

namespace nsscope::scrub {

class Pseudonyms {
public:
    /// With an empty `key`, it takes a random one. With `keeps`, all stay as they are, but for passwords in
    /// names.
    Pseudonyms(std::string_view key, bool keeps);

    /// Two that share a prefix share one of the same length afterwards. Loopback, multicast and broadcast
    /// addresses stay such.
    IpAddress of(const IpAddress& address);
    MacAddress of(const MacAddress& address);
    /// The same for decimal digits.
    [[nodiscard]] std::string of_x121(std::string_view digits) const;
    /// Each run of letters and digits is replaced by another of the same length and kinds, whatever its case.
    /// A password or lockword, and any parameters, become X's.
    [[nodiscard]] Buffer of_name(Bytes name, Charset charset = Charset::Ascii) const;
    /// For a token that only has to stay the same.
    [[nodiscard]] Buffer of_token(Bytes token) const;

private:
    [[nodiscard]] std::uint64_t digest(char purpose, Bytes bytes) const;
    /// Flips each bit from `first` on or not, by the bits before it, unless `is_pinned(those bits)`.
    template <typename Pinned>
    void scramble(std::span<std::uint8_t> octets, std::size_t first, Pinned is_pinned) const;
    /// Each character's replacement depends on those before it.
    void shuffle(char purpose, std::string& word) const;

    std::array<std::uint8_t, 16> key_{};
    bool keeps_;
    /// The latest ones, by their bytes.
    absl::flat_hash_map<std::string, std::array<std::uint8_t, IpAddress::v6_size>> known_;
};

}  // namespace nsscope::scrub
