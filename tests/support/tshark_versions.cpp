#include "tests/support/tshark_versions.hpp"

#include <sstream>

#include "tests/support/programs.hpp"

namespace nsscope::test {

bool tshark_is_at_least(int major, int minor) {
    static const std::pair<int, int> installed = [] {
        const std::string banner = run({"tshark", "--version"}).out;
        std::istringstream numbers(banner.substr(banner.find_first_of("0123456789")));
        std::pair<int, int> version;
        numbers >> version.first;
        numbers.ignore() >> version.second;
        return version;
    }();
    return installed >= std::pair(major, minor);
}

std::string as_tshark_4_0_spells(const std::string& fields) {
    if (!tshark_is_at_least(4, 2)) return fields;
    std::string text;
    for (std::size_t start = 0; start < fields.size();) {
        const std::size_t end = std::min(fields.find_first_of(",\t\n", start), fields.size());
        std::string value = fields.substr(start, end - start);
        if (value == "True" || value == "False") value = value == "True" ? "1" : "0";
        for (std::size_t at = 0; (at = value.find("\\\\", at)) != std::string::npos; ++at) value.erase(at, 1);
        text += value + fields.substr(end, 1);
        start = end + 1;
    }
    return text;
}

bool tshark_refuses(const std::string& path) {
    return path.ends_with("obsolete-packet-block.pcapng") && tshark_is_at_least(4, 6);
}

}  // namespace nsscope::test
