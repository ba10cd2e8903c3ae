#include "dissectors/records/plan.hpp"

#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "dissectors/records/copybook.hpp"
#include "dissectors/records/placing.hpp"
#include "dissectors/records/record.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::records {
namespace {

std::optional<Alignment> alignment_named(const std::string& word) {
    if (word.empty()) return std::nullopt;
    if (word == "16") return Alignment::Word16;
    if (word == "32") return Alignment::Word32;
    if (lower_case(word) == "natural") return Alignment::Natural;
    throw std::invalid_argument("--sync is 16 for MPE V, 32 for MPE XL and MPE/iX, or natural for GnuCOBOL");
}

void add_conditions_named(const Item& item, const std::string& name, std::vector<Rule::Test>& tests) {
    if (item.occurs) return;
    for (const Condition& condition : item.conditions) {
        if (condition.name == name) tests.push_back({&item, condition});
    }
    for (const Item& member : item.members) add_conditions_named(member, name, tests);
}

Rule::Test condition_test(const Layout& layout, const std::string& name) {
    std::vector<Rule::Test> tests;
    add_conditions_named(layout.root, name, tests);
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
    if (found.front().repeats) {
        throw std::invalid_argument(path + " is in a table, so it cannot choose a record");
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

void add_rule_part(Rule& rule, const std::string& part) {
    const std::size_t sign = part.find('=');
    const std::string key = part.substr(0, sign);
    const std::string value = part.substr(sign + 1);
    if (sign == std::string::npos) {
        rule.tests.push_back(condition_test(*rule.layout, upper_case(key)));
    } else if (key == "from") {
        if (value != "caller" && value != "called") throw std::invalid_argument("from is caller or called");
        rule.from = value == "caller" ? Side::Caller : Side::Called;
    } else if (key == "port") {
        const std::uint64_t port = parse_number(value).value_or(0);
        if (port == 0 || port > UINT16_MAX) throw std::invalid_argument("a port is a number from 1 to 65535");
        rule.port = static_cast<std::uint16_t>(port);
    } else if (key == "socket") {
        rule.socket = upper_case(value);
    } else if (key == "framing") {
        rule.framing = Framing::parse(value);
    } else {
        rule.tests.push_back(value_test(*rule.layout, upper_case(key), value));
    }
}

}  // namespace

Plan::Plan(const PlanRequest& request) {
    if (!request.framing.empty()) framing_ = Framing::parse(request.framing);
    for (const std::string& path : request.copybooks) read(path, alignment_named(request.sync));
    for (const std::string& text : request.rules) {
        try {
            rules_.push_back(parse_rule(text));
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(fmt::format("--record {}: {}", text, error.what()));
        }
    }
    if (!rules_.empty()) return;
    if (layouts_.size() > 1) {
        throw std::invalid_argument(
            fmt::format("there are {} records: {}. Say which goes where, as in --record {},from=caller "
                        "--record {},from=called",
                        layouts_.size(), record_names(), layouts_[0].name(), layouts_[1].name()));
    }
    rules_.push_back({&layouts_.front()});
}

void Plan::read(const std::string& path, std::optional<Alignment> alignment) {
    std::ifstream file(path, std::ios::binary);
    const std::string name = upper_case(printable(bytes_of(std::filesystem::path(path).stem().native())));
    const auto take = [&](std::string_view text) {
        Copybook copybook = read_copybook(text, name, alignment);
        for (Layout& layout : copybook.layouts) {
            if (std::any_of(layouts_.begin(), layouts_.end(),
                            [&](const Layout& each) { return each.name() == layout.name(); })) {
                throw CopybookError(layout.root.line,
                                    "there is already a record called " + layout.name() + ". Rename one");
            }
            layouts_.push_back(std::move(layout));
        }
        for (const Copybook::Remark& remark : copybook.remarks) {
            remarks_.push_back(fmt::format("{}, line {}: {}", path, remark.line, remark.text));
        }
    };
    try {
        read_settings(file, path, "copybook", take);
    } catch (const std::runtime_error& error) {
        throw std::invalid_argument(error.what());
    }
}

std::string Plan::record_names() const {
    constexpr std::size_t most_listed = 12;
    std::string names;
    for (std::size_t i = 0; i < std::min(layouts_.size(), most_listed); ++i) {
        names += fmt::format("{}{} (line {})", i == 0 ? "" : ", ", layouts_[i].name(), layouts_[i].root.line);
    }
    return layouts_.size() > most_listed ? names + " and more" : names;
}

Rule Plan::parse_rule(std::string_view text) const {
    const std::vector<std::string> parts = absl::StrSplit(std::string(text), ',');
    const auto named = std::find_if(layouts_.begin(), layouts_.end(), [&](const Layout& each) {
        return each.name() == upper_case(parts.front());
    });
    if (named == layouts_.end()) {
        throw std::invalid_argument("no 01 level has that name. There are " + record_names());
    }
    Rule rule{&*named};
    for (auto part = parts.begin() + 1; part != parts.end(); ++part) add_rule_part(rule, *part);
    return rule;
}

std::vector<const Rule*> Plan::rules_for(const CircuitInfo& circuit, Side side) const {
    std::vector<const Rule*> rules;
    for (const Rule& rule : rules_) {
        // A service that has messages of its own holds records only if the user names its port.
        const bool fits = rule.port ? rule.port == circuit.called_address() && !circuit.traits().is_carrier
                                    : circuit.is_application();
        if (fits && rule.from.value_or(side) == side &&
            (rule.socket.empty() || rule.socket == upper_case(circuit.socket_name))) {
            rules.push_back(&rule);
        }
    }
    return rules;
}

bool Plan::has_secrets(const CircuitInfo& circuit, Side side) const {
    const std::vector<const Rule*> rules = rules_for(circuit, side);
    return std::any_of(rules.begin(), rules.end(),
                       [](const Rule* rule) { return holds_secret(rule->layout->root); });
}

const Framing& Plan::framing_of(const std::vector<const Rule*>& rules) const {
    const auto named =
        std::find_if(rules.begin(), rules.end(), [](const Rule* rule) { return rule->framing.has_value(); });
    return named != rules.end() ? *(*named)->framing : framing_;
}

std::vector<const Layout*> Plan::layouts() const {
    std::vector<const Layout*> used;
    for (const Rule& rule : rules_) {
        if (std::find(used.begin(), used.end(), rule.layout) == used.end()) used.push_back(rule.layout);
    }
    return used;
}

std::string Plan::complaint_about(std::string_view field, bool or_group) const {
    std::vector<std::string> names;
    for (const Layout* layout : layouts()) {
        for (const std::string& path : paths_of(*layout)) {
            if (is_called(path, field, or_group)) return {};
            const std::string last = path.substr(path.rfind('.') + 1);
            names.push_back(last.substr(0, last.find('(')));
        }
    }
    const auto close = nearest(field, std::vector<std::string_view>(names.begin(), names.end()));
    for (const Layout* layout : layouts()) {
        std::vector<Rule::Test> tests;
        add_conditions_named(layout->root, std::string(field), tests);
        if (!tests.empty()) {
            return fmt::format(
                R"({0} is a level 88 name, not a field. In a filter, write netipc.record.condition == "{0}")",
                field);
        }
    }
    return fmt::format("no record has a field {}{}", quoted(bytes_of(field), 60),
                       close ? fmt::format("; did you mean {}?", *close) : "");
}

std::shared_ptr<const Plan> make_plan(const PlanRequest& request) {
    if (!request.copybooks.empty()) return std::make_shared<const Plan>(request);
    if (request.rules.empty() && request.framing.empty() && request.sync.empty()) return nullptr;
    throw std::invalid_argument("--record, --framing and --sync need a copybook, from --layout");
}

}  // namespace nsscope::records
