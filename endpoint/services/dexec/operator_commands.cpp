// The RTE operator commands that REMOTE carries. The lines of TI, LU and EQ are laid out as in the DSN/DS
// manual's examples; the others are ours.
#include <fmt/format.h>

#include <sstream>

#include "endpoint/services/dexec/rte.hpp"

namespace nsscope::endpoint {
namespace {

class OperatorCommand {
public:
    OperatorCommand(Rte& rte, const std::string& text) : rte_(rte) {
        std::istringstream stream(upper_case(text));
        for (std::string word; std::getline(stream, word, ',');) {
            std::erase(word, ' ');
            words_.push_back(word);
        }
    }

    std::string run() {
        using Method = std::string (OperatorCommand::*)();
        using C = OperatorCommand;
        static const std::map<std::string_view, Method> methods{
            {"TI", &C::time},       {"TM", &C::time},           {"LU", &C::assignment},
            {"IO", &C::list_units}, {"EQ", &C::show_equipment}, {"DN", &C::up_or_down},
            {"UP", &C::up_or_down}, {"TO", &C::timeout},        {"RU", &C::start},
            {"ON", &C::start},      {"OF", &C::abort},          {"SS", &C::suspend},
            {"GO", &C::suspend},    {"ST", &C::status},         {"PS", &C::status},
            {"PR", &C::priority},   {"IT", &C::interval}};
        const std::string name = word(0).substr(0, 2);
        if (const auto found = methods.find(name); found != methods.end()) return (this->*found->second)();
        const bool is_known = name == "AB" || name == "BL" || name == "BR" || name == "RT";
        complain(is_known ? name + " has no meaning on this node"
                          : quoted(bytes_of(word(0)), 20) + " is not an RTE command that REMOTE can run");
    }

private:
    [[noreturn]] static void complain(const std::string& reason) {
        throw Refusal(DsError::CommandFailed, reason);
    }
    [[nodiscard]] std::string word(std::size_t index) const {
        return index < words_.size() ? words_[index] : "";
    }

    [[nodiscard]] std::int32_t number(std::size_t index) const {
        const std::string text = word(index).empty() ? "?" : word(index);
        const bool negative = text.starts_with('-');
        // RTE writes octal with a B after it.
        const auto value = text.ends_with('B')
                               ? parse_number('%' + text.substr(0, text.size() - 1))
                               : parse_number(text.substr(std::min(
                                     text.find_first_not_of(negative ? "-0" : "0"), text.size() - 1)));
        if (!value || *value > INT16_MAX) {
            complain(fmt::format("{} needs a number as parameter {}", word(0).substr(0, 2), index));
        }
        return static_cast<std::int32_t>(*value) * (negative ? -1 : 1);
    }

    Equipment& equipment(std::size_t index = 1) {
        Equipment* found = rte_.units.equipment(number(index));
        if (found == nullptr) complain(fmt::format("there is no equipment {}", number(index)));
        return *found;
    }

    RteProgram& program() {
        const auto found = rte_.programs.find(word(1));
        if (found == rte_.programs.end()) {
            complain("the node lists no program " + quoted(bytes_of(word(1)), 20));
        }
        return found->second;
    }

    std::string time() {  // NOLINT(readability-make-member-function-const): it stands in the table of methods
        const RteTime now = RteTime::now();
        return fmt::format("{} {} {} {} {}\n", now.year, now.day, now.hour, now.minute, now.second);
    }

    std::string assignment() {
        const auto found = rte_.units.assignments.find(number(1));
        if (found == rte_.units.assignments.end()) {
            complain(fmt::format("there is no logical unit {}", number(1)));
        }
        if (word(2).empty()) return fmt::format("LU #{} = E{}\n", found->first, found->second);
        found->second = number(2) == 0 ? 0 : equipment(2).settings.equipment;
        return {};
    }

    std::string list_units() {
        std::string text;
        for (const auto& [unit, assigned] : rte_.units.assignments) {
            text += fmt::format("LU #{} = E{}\n", unit, assigned);
        }
        return text;
    }

    std::string show_equipment() {
        const Equipment& each = equipment();
        return fmt::format("{:o} {} 0 {} U 0 {}\n", each.settings.select_code, each.settings.driver,
                           each.settings.buffered ? "B" : "0", each.down ? 1 : 0);
    }

    std::string up_or_down() {
        const bool by_unit = word(1).empty() && !word(2).empty();
        (by_unit ? rte_.units.at(number(2)) : equipment()).down = word(0).starts_with("DN");
        return {};
    }

    std::string timeout() {
        if (word(2).empty()) return fmt::format("TO #{} = {}\n", number(1), equipment().timeout);
        equipment().timeout = number(2);
        return {};
    }

    std::string start() {
        RteProgram& named = program();
        const bool by_time = word(0).starts_with("ON") && named.interval().resolution != 0;
        std::vector<std::int32_t> parameters;
        for (std::size_t i = word(2) == "NOW" ? 3 : 2; i < words_.size() && parameters.size() < 5; ++i) {
            parameters.push_back(word(i).empty() ? 0 : number(i));
        }
        if ((!by_time || word(2) == "NOW") && named.schedule(parameters) != RteProgram::State::Dormant) {
            complain(word(1) + " is not dormant");
        }
        if (by_time && (named.interval().multiple > 0 || word(2) != "NOW")) {
            named.run_after(named.interval().multiple);
        }
        return {};
    }

    std::string abort() {
        program().abort();
        return {};
    }

    std::string suspend() {
        const bool suspends = word(0).starts_with("SS");
        if (program().state() != (suspends ? RteProgram::State::Scheduled : RteProgram::State::Suspended)) {
            complain(word(1) + (suspends ? " is not running" : " is not suspended"));
        }
        program().suspend(suspends);
        return {};
    }

    std::string status() {
        std::string text;
        for (auto& [name, each] : rte_.programs) {
            if (!word(1).empty() && &each != &program()) continue;
            const RteProgram::State state = each.state();
            text += fmt::format("{:5} {} {} {}{}\n", name, each.priority, code_of(state),
                                state == RteProgram::State::Dormant
                                    ? "dormant"
                                    : (state == RteProgram::State::Scheduled ? "scheduled" : "suspended"),
                                each.is_timed() ? ", on the time list" : "");
        }
        return text.empty() && !word(1).empty() ? program().settings.name : text;
    }

    std::string priority() {
        if (number(2) < 1) complain("a priority is from 1 to 32767");
        program().priority = number(2);
        return {};
    }

    std::string interval() {
        program().set_interval({number(2), word(3).empty() ? 0 : number(3)});
        return {};
    }

    Rte& rte_;
    std::vector<std::string> words_;
};

}  // namespace

std::string run_operator_command(Rte& rte, const std::string& text) {
    try {
        return OperatorCommand(rte, text).run().substr(0, reference::largest_body / 2);
    } catch (const Refusal& refusal) {
        const reference::Result result{reference::Service::Dexec, refusal.code};
        throw Refusal(DsError::CommandFailed, refusal.reason.empty() ? result.text() : refusal.reason);
    }
}

}  // namespace nsscope::endpoint
