#include "dissectors/records/plan.hpp"

#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "dissectors/copybook/placing.hpp"
#include "dissectors/copybook/source_text.hpp"
#include "dissectors/records/record.hpp"

namespace nsscope::records {
namespace {

std::optional<Alignment> alignment_named(const std::string& word) {
    if (word.empty()) return std::nullopt;
    if (word == "16") return Alignment::Word16;
    if (word == "32") return Alignment::Word32;
    if (lower_case(word) == "natural") return Alignment::Natural;
    throw std::invalid_argument("--sync is 16 for MPE V, 32 for MPE XL and MPE/iX, or natural for GnuCOBOL");
}

std::optional<Machine> machine_named(const std::string& word) {
    if (word.empty()) return std::nullopt;
    if (lower_case(word) == "hp") return Machine::Hp;
    if (lower_case(word) == "gnucobol") return Machine::GnuCobol;
    throw std::invalid_argument("--machine is hp, or gnucobol for a little-endian machine");
}

/// The options in a copybook's comments.
struct OwnOptions {
    struct RuleText {
        std::size_t line = 0;
        std::string text;
    };
    std::vector<RuleText> rules;
    std::optional<Framing> framing;
    Dialect dialect;
    std::optional<Charset> charset;
    std::vector<std::string> copy_path;

    void add(const std::string& option, const std::string& value, std::size_t line, const std::string& path) {
        if (option == "--record") {
            rules.push_back({line, value});
        } else if (option == "--framing") {
            framing = Framing::parse(value);
        } else if (option == "--sync") {
            dialect.alignment = alignment_named(value);
        } else if (option == "--machine") {
            dialect.machine = machine_named(value);
        } else if (option == "--charset") {
            charset = charset_named(value);
        } else if (option == "--copy-path") {
            copy_path.push_back(std::filesystem::path(path).parent_path() / value);
        } else {
            throw std::invalid_argument(
                quoted(bytes_of(option), 40) +
                " is not --record, --framing, --sync, --machine, --charset or --copy-path");
        }
    }
};

/// Runs `work`, and makes what it refuses a mistake at that line.
template <typename Work>
void at_line(std::size_t line, Work work) {
    try {
        work();
    } catch (const std::invalid_argument& error) {
        throw CopybookError(line, error.what());
    }
}

OwnOptions options_in(const SourceFile& file) {
    OwnOptions own;
    for (const Advice& advice : advice_in(source_lines(file.bytes))) {
        const std::vector<std::string>& words = advice.words;
        // A comment that only begins with our name is prose.
        if (words.empty() || !words.front().starts_with("--")) continue;
        if (words.size() % 2 != 0)
            throw CopybookError(advice.line, "each option after nsscope: needs one value");
        for (std::size_t i = 0; i < words.size(); i += 2) {
            at_line(advice.line, [&] { own.add(words[i], words[i + 1], advice.line, file.path); });
        }
    }
    return own;
}

std::vector<const Item*> clues_of(const Layout& layout) {
    std::vector<const Item*> clues;
    for (const Found& found : all_items(layout.root)) {
        if (found.has_one_place() && !found.item->conditions.empty()) clues.push_back(found.item);
    }
    return clues;
}

}  // namespace

std::string Plan::Source::told(const CopybookError& error) const {
    return fmt::format("{}, line {}: {}", path, error.line(), error.what());
}

Plan::Plan(const PlanRequest& request) {
    if (!request.framing.empty()) framing_ = Framing::parse(request.framing);
    for (const std::string& path : request.copybooks) read(path, request);
    for (const std::string& text : request.rules) rules_.push_back(parse_rule(text));
    if (rules_.empty()) imply_rules();
    for (const Source& source : sources_) {
        bool is_used = false;
        for (Rule& rule : rules_) {
            if (rule.layout != &source.record.layout) continue;
            is_used = true;
            if (!rule.framing && request.framing.empty()) rule.framing = source.framing;
        }
        for (const CopybookError& remark : source.record.remarks) {
            if (is_used) remarks_.push_back(source.told(remark));
        }
    }
}

Plan::Plan(const Both<Side, std::optional<Framing>>& framings) {
    for (const Side side : {Side::Caller, Side::Called}) {
        if (framings[side]) rules_.push_back({.from = side, .framing = framings[side]});
    }
}

/// What the command line says goes before what the copybook does.
void Plan::read(const std::string& path, const PlanRequest& request) {
    const Dialect asked{alignment_named(request.sync), machine_named(request.machine)};
    const auto take = [&](std::string_view text) {
        const SourceFile file{path, std::string(text)};
        OwnOptions own = options_in(file);
        if (asked.alignment) own.dialect.alignment = asked.alignment;
        if (asked.machine) own.dialect.machine = asked.machine;
        if (own.charset) charset_ = own.charset;
        own.copy_path.insert(own.copy_path.begin(), request.copy_path.begin(), request.copy_path.end());
        Copybook copybook = read_copybook(file, own.dialect, library_in(own.copy_path));
        for (Copybook::Record& record : copybook.records) {
            record.layout.root.name = names_.take(record.layout.name());
            sources_.push_back({path, std::move(record), own.framing});
        }
        if (!request.rules.empty()) return;
        for (const OwnOptions::RuleText& rule : own.rules) {
            at_line(rule.line, [&] { rules_.push_back(parse_rule(rule.text)); });
            if (!request.framing.empty()) rules_.back().framing.reset();
        }
    };
    try {
        std::ifstream file(path_to_open(path), std::ios::binary);
        read_settings(file, path, "copybook", take);
    } catch (const std::runtime_error& error) {
        throw std::invalid_argument(error.what());
    }
}

void Plan::imply_rules() {
    // A program's lone items are its own variables.
    const bool has_groups = std::any_of(sources_.begin(), sources_.end(), [](const Source& each) {
        return !each.record.layout.root.members.empty();
    });
    for (const Source& source : sources_) {
        if (source.record.error) {
            remarks_.push_back(fmt::format("{}. So {} is left out", source.told(*source.record.error),
                                           source.record.layout.name()));
        } else if (!has_groups || !source.record.layout.root.members.empty()) {
            rules_.push_back({.layout = &source.record.layout});
        }
    }
    if (!has_groups && !remarks_.empty()) {
        const auto bad = std::find_if(sources_.begin(), sources_.end(),
                                      [](const Source& each) { return each.record.error.has_value(); });
        throw std::invalid_argument(bad->told(*bad->record.error));
    }
    if (rules_.size() == 1 && remarks_.empty()) return;
    for (Rule& rule : rules_)
        rule = {.layout = rule.layout, .implied = true, .clues = clues_of(*rule.layout)};
    const auto is_like_first = [&](const Rule& rule) {
        return !rule.layout->root.varies && rule.clues.empty() &&
               rule.layout->largest_size() == rules_.front().layout->largest_size();
    };
    if (rules_.size() > 1 && std::all_of(rules_.begin(), rules_.end(), is_like_first)) {
        throw std::invalid_argument(fmt::format(
            "there are {} records of one size: {}. Say which goes where, as in --record {},from=caller "
            "--record {},from=called",
            rules_.size(), record_names(), rules_[0].layout->name(), rules_[1].layout->name()));
    }
}

std::string Plan::record_names() const {
    constexpr std::size_t most_listed = 12;
    std::string names;
    for (std::size_t i = 0; i < std::min(sources_.size(), most_listed); ++i) {
        const Item& root = sources_[i].record.layout.root;
        names += fmt::format("{}{} (line {})", i == 0 ? "" : ", ", root.name, root.line);
    }
    return sources_.size() > most_listed ? names + " and more" : names;
}

Rule Plan::parse_rule(std::string_view text) const {
    const std::vector<std::string> parts = absl::StrSplit(std::string(text), ',');
    const auto named = std::find_if(sources_.begin(), sources_.end(), [&](const Source& each) {
        return each.record.layout.name() == upper_case(parts.front());
    });
    if (named != sources_.end() && named->record.error)
        throw std::invalid_argument(named->told(*named->record.error));
    try {
        if (named == sources_.end())
            throw std::invalid_argument("no 01 level has that name. There are " + record_names());
        Rule rule{&named->record.layout};
        for (auto part = parts.begin() + 1; part != parts.end(); ++part) rule.add_condition(*part);
        return rule;
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(fmt::format("--record {}: {}", text, error.what()));
    }
}

std::vector<const Rule*> Plan::rules_for(const CircuitInfo& circuit, Side side) const {
    std::vector<const Rule*> rules;
    for (const Rule& rule : rules_) {
        if (rule.applies_to(circuit, side)) rules.push_back(&rule);
    }
    return rules;
}

bool Plan::has_secrets(const CircuitInfo& circuit, Side side) const {
    const std::vector<const Rule*> rules = rules_for(circuit, side);
    return std::any_of(rules.begin(), rules.end(), [](const Rule* rule) {
        return rule->layout != nullptr && holds_secret(rule->layout->root);
    });
}

const Framing& Plan::framing_of(const std::vector<const Rule*>& rules) const {
    const auto named =
        std::find_if(rules.begin(), rules.end(), [](const Rule* rule) { return rule->framing.has_value(); });
    return named != rules.end() ? *(*named)->framing : framing_;
}

std::vector<const Layout*> Plan::layouts() const {
    std::vector<const Layout*> used;
    for (const Rule& rule : rules_) {
        if (rule.layout != nullptr && std::find(used.begin(), used.end(), rule.layout) == used.end())
            used.push_back(rule.layout);
    }
    return used;
}

std::string Plan::complaint_about(std::string_view field, bool or_group) const {
    if (sources_.empty()) return "a record's fields need a copybook, from --layout";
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
        if (!conditions_named(*layout, field).empty()) {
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
    if (!request.rules.empty() || !request.sync.empty() || !request.machine.empty() ||
        !request.copy_path.empty()) {
        throw std::invalid_argument(
            "--record, --sync, --machine and --copy-path need a copybook, from --layout");
    }
    if (request.framing.empty()) return nullptr;
    const Framing framing = Framing::parse(request.framing);
    if (framing.needs_layout()) {
        throw std::invalid_argument(
            "--framing size needs a copybook, from --layout. Without one, say size=BYTES");
    }
    return std::make_shared<const Plan>(Both<Side, std::optional<Framing>>{framing, framing});
}

}  // namespace nsscope::records
