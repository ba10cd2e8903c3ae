#include "endpoint/traffic/load_settings.hpp"

#include <stdexcept>

#include "decoder/ns/netipc.hpp"

namespace nsscope::traffic {

void LoadSettings::set_sizes(std::string_view text) {
    least_size = parse_number(text.substr(0, text.find('-'))).value_or(0);
    most_size = parse_number(text.substr(text.find('-') + 1)).value_or(0);
    if (least_size == 0 || most_size < least_size || most_size > netipc::longest_message) {
        throw std::invalid_argument("a size is 1 to 30000 bytes, or a range such as 100-1000");
    }
}

void LoadSettings::set_pattern(std::string_view text) {
    const auto word = text.starts_with('%') ? parse_number(text) : std::nullopt;
    repeated =
        word && *word <= UINT16_MAX ? Writer().u16(*word).finish() : parse_hex(text).value_or(Buffer{});
    pattern = text == "random" ? Pattern::Random : (text == "text" ? Pattern::Text : Pattern::Repeated);
    if (pattern == Pattern::Repeated && repeated.empty()) {
        throw std::invalid_argument(
            "a pattern is random, text, bytes in hex such as 55aa, or a word in octal such as %177777");
    }
}

}  // namespace nsscope::traffic
