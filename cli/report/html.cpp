#include "cli/report/html.hpp"

namespace nsscope::cli {

std::string escaped(std::string_view text) {
    std::string markup;
    for (const char letter : without_controls(text)) {
        if (std::string_view("<>&\"'").find(letter) != std::string_view::npos) {
            markup += fmt::format("&#{};", static_cast<int>(letter));
        } else {
            markup += letter;
        }
    }
    return markup;
}

std::string grouped(std::uint64_t number) {
    return number < 1000 ? std::to_string(number)
                         : fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string size_text(std::uint64_t bytes) {
    if (bytes < 1000) return counted(bytes, "byte");
    auto amount = static_cast<double>(bytes) / 1000;
    std::string_view units = "kMGTPE";
    for (; amount >= 999.5; amount /= 1000) units.remove_prefix(1);
    return fmt::format("{:.3g} {}B", amount, units.front());
}

}  // namespace nsscope::cli
