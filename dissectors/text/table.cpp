#include "dissectors/text/table.hpp"

namespace nsscope {

std::string Cell::text() const {
    if (const auto* text = std::get_if<std::string>(&value)) return *text;
    if (const auto* number = std::get_if<std::uint64_t>(&value)) {
        return std::to_string(static_cast<std::int64_t>(*number));
    }
    if (const auto* time = std::get_if<Duration>(&value)) return seconds_text(*time, 6);
    if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "yes" : "no";
    if (const auto* verbatim = std::get_if<Verbatim>(&value)) return verbatim->text;
    if (const auto* moment = std::get_if<Moment>(&value)) return moment->text();
    return {};
}

}  // namespace nsscope
