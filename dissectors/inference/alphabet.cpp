#include "dissectors/inference/alphabet.hpp"

#include <cmath>
#include <numbers>

namespace nsscope::inference {
namespace {

/// The logarithm of the gamma function of half of `twice`.
double log_gamma_of_half(std::size_t twice) {
    int sign = 0;
    return lgamma_r(static_cast<double>(twice) / 2, &sign);
}

}  // namespace

Alphabet::Alphabet(Charset charset) : charset_(charset) {
    for (std::size_t value = 0; value < letters_.size(); ++value) {
        const auto byte = static_cast<std::uint8_t>(value);
        const std::string glyph = dotted({&byte, 1}, charset);
        const std::string character = characters_of({&byte, 1}, charset);
        char& letter = letters_.at(value);
        letter = glyph.size() > 1 ? accented : none;
        if (character.size() == 1 && (glyph == character || is_one_of(character[0], {"\0\t\r\n", 4})))
            letter = character[0];
        ByteClass& kind = classes_.at(value);
        kind = is_printable(letter) ? ByteClass::Letter : ByteClass::Other;
        if (is_digit(letter)) kind = ByteClass::Digit;
        if (letter == ' ') kind = ByteClass::Blank;
    }
}

bool looks_like_ebcdic(const Rows& rows) {
    const auto share = [&](Charset charset) {
        const Alphabet alphabet(charset);
        std::size_t usual = 0;
        std::size_t all = 1;
        for (const Bytes row : rows) {
            all += row.size();
            usual += static_cast<std::size_t>(std::count_if(row.begin(), row.end(), [&](std::uint8_t byte) {
                return alphabet.class_of(byte) < ByteClass::Letter || is_upper(alphabet.letter(byte));
            }));
        }
        return static_cast<double>(usual) / static_cast<double>(all);
    };
    const double ebcdic = share(Charset::Ebcdic);
    return ebcdic > 0.4 && ebcdic > 3 * share(Charset::Ascii);
}

// The estimator of Krichevsky and Trofimov.
double description_length(std::span<const std::uint32_t> counts) {
    std::size_t total = 0;
    double nats = 0;
    for (const std::uint32_t count : counts) {
        total += count;
        if (count > 0) nats -= log_gamma_of_half(2 * std::size_t{count} + 1) - log_gamma_of_half(1);
    }
    if (total == 0) return 0;
    nats += log_gamma_of_half(2 * total + counts.size()) - log_gamma_of_half(counts.size());
    return nats / std::numbers::ln2;
}

}  // namespace nsscope::inference
