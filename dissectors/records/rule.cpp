#include "dissectors/records/rule.hpp"

#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "decoder/core/text.hpp"
#include "dissectors/copybook/decimal.hpp"
#include "dissectors/copybook/placing.hpp"

namespace nsscope::records {
namespace {

Rule::Test condition_test(const Layout& layout, const std::string& name) {
    const std::vector<Rule::Test> tests = conditions_named(layout, name);
    if (tests.size() != 1) {
        throw std::invalid_argument(
            fmt::format("{} is not the name of one level 88 entry of {}, outside any table. For a field's "
                        "value, write FIELD=VALUE",
                        quoted(bytes_of(name), 40), layout.name()));
    }
    return tests.front();
}

/// `values` has a bar between alternatives.
Rule::Test value_test(const Layout& layout, const std::string& path, const std::string& values) {
    std::vector<std::string> names = absl::StrSplit(path, '.');
    std::reverse(names.begin(), names.end());
    const std::vector<Found> found = find_items(layout.root, names);
    if (found.empty()) {
        throw std::invalid_argument(
            fmt::format("{} has no field {}", layout.name(), quoted(bytes_of(path), 40)));
    }
    if (found.size() > 1) {
        throw std::invalid_argument(fmt::format("several fields are called {0}; write GROUP.{0}", path));
    }
    if (!found.front().has_one_place()) {
        throw std::invalid_argument(
            path + " is in a table or follows one with DEPENDING ON, so it cannot choose a record");
    }
    Rule::Test test{found.front().item};
    for (std::string value : std::vector<std::string>(absl::StrSplit(values, '|'))) {
        const bool numeric = test.item->picture.numeric;
        if (numeric && !Decimal::parse(value)) {
            throw std::invalid_argument(path + " holds a number, so compare it with one");
        }
        test.condition.ranges.push_back(
            {{numeric ? Literal::Kind::Number : Literal::Kind::Text, std::move(value)}});
    }
    return test;
}

}  // namespace

void Rule::add_condition(const std::string& text) {
    const std::size_t sign = text.find('=');
    const std::string key = text.substr(0, sign);
    const std::string value = text.substr(sign + 1);
    if (sign == std::string::npos) {
        tests.push_back(condition_test(*layout, upper_case(key)));
    } else if (key == "from") {
        if (value != "caller" && value != "called") throw std::invalid_argument("from is caller or called");
        from = value == "caller" ? Side::Caller : Side::Called;
    } else if (key == "port") {
        const std::uint64_t number = parse_number(value).value_or(0);
        if (number == 0 || number > UINT16_MAX)
            throw std::invalid_argument("a port is a number from 1 to 65535");
        port = static_cast<std::uint16_t>(number);
    } else if (key == "socket") {
        socket = upper_case(value);
    } else if (key == "bytes" && find_items(layout->root, {"BYTES"}).empty()) {
        bytes = parse_number(value);
        if (!bytes) throw std::invalid_argument("bytes is the number of bytes in a message");
    } else if (key == "framing") {
        framing = Framing::parse(value);
    } else {
        tests.push_back(value_test(*layout, upper_case(key), value));
    }
}

bool Rule::applies_to(const CircuitInfo& circuit, Side side) const {
    // A service that has messages of its own holds records only if the user names its port.
    const bool fits =
        port ? port == circuit.called_address() && !circuit.traits().is_carrier : circuit.is_application();
    return fits && from.value_or(side) == side &&
           (socket.empty() || socket == upper_case(circuit.socket_name));
}

std::vector<Rule::Test> conditions_named(const Layout& layout, std::string_view name) {
    std::vector<Rule::Test> tests;
    for (const Found& found : all_items(layout.root)) {
        for (const Condition& condition : found.item->conditions) {
            if (found.has_one_place() && condition.name == name) tests.push_back({found.item, condition});
        }
    }
    return tests;
}

}  // namespace nsscope::records
