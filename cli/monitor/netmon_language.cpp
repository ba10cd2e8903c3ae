#include "cli/monitor/netmon_language.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <span>

#include "decoder/core/text.hpp"
#include "dissectors/model/rate.hpp"

namespace nsscope::monitor {
namespace {

using Verb = NetmonCommand::Verb;
using Words = std::vector<std::string_view>;

/// In the order of `Verb`.
constexpr auto verbs = std::to_array<VerbInfo>({
    {"ADD", "{ALL | system,...}", "Puts systems on the list that DISPLAY shows."},
    {"BACKUPCPU", "[cpu]", "A listener has no standby processor; let systemd restart `nsscope watch`."},
    {"CPUS", "[system]", "The states of processors never reach the wire; DISPLAY shows who is sending."},
    {"DELETE", "{ALL | system,...}", "Takes systems off the list."},
    {"DISPLAY", "", "Each system's packets a minute. On live input it repeats each PERIOD, until Ctrl-C."},
    {"EXIT", "", "Leaves; so does Ctrl-D."},
    {"FC", "",
     "Edits the last line and runs it: under it, type D to delete, Itext to insert or Rtext to replace."},
    {"HELP", "[ALL | command]", "Explains the commands."},
    {"LOGCENTRAL", "[ON | OFF]",
     "A listener cannot see or redirect a node's log; use `nsscope watch --syslog`."},
    {"MAPS", "[system]", "The routes from that system, or from the busiest."},
    {"PATHS", "[system] [, PATH n]", "Its paths, their lines and the lines' counters."},
    {"PERIOD", "[seconds]", "Sets or shows DISPLAY's interval, from 10 to 600."},
    {"PROBE", "[from] [, PERIOD seconds] [, SYSTEM to]",
     "Round trips that were seen. With PERIOD it repeats on live input."},
    {"SHOW", "", "Prints the list."},
    {"STATS", "[system]", "Its requests and packets with each other system."},
    {"THRESHOLD", "[percent]", "Sets or shows the change of rate that DISPLAY marks, from 1 to 100."},
});

/// With the empty ones, and without the blanks around each.
Words pieces(std::string_view text, std::string_view separators) {
    Words all;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
        all.push_back(without_blanks(text.substr(start, end - start)));
        start = end + 1;
    }
    return all;
}

Words words_in(std::string_view text) {
    Words words = pieces(text, " \t");
    std::erase(words, "");
    return words;
}

Verb verb_named(std::string_view word) {
    const std::string name = upper_case(word);
    Words names;
    names.reserve(verbs.size());
    for (const VerbInfo& verb : verbs) {
        if (verb.name == name) return static_cast<Verb>(names.size());
        names.push_back(verb.name);
    }
    const auto close = nearest(name, names);
    throw CommandError(fmt::format("unknown command {}; {}", quoted(bytes_of(word), 40),
                                   close ? fmt::format("did you mean {}?", *close) : "HELP lists them"));
}

unsigned number_in(std::string_view word, std::string_view what, unsigned least, unsigned most) {
    unsigned number = 0;
    const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
    if (error != std::errc() || end != word.end() || number < least || number > most)
        throw CommandError(fmt::format("{} needs a number from {} to {}", what, least, most));
    return number;
}

// These return false for words that the command does not take.

bool take_argument(NetmonCommand& command, std::string_view word) {
    const bool is_all = upper_case(word) == "ALL";
    switch (command.verb) {
        case Verb::Add:
        case Verb::Delete:
            if (!is_all) command.systems.emplace_back(word);
            return true;
        case Verb::Maps:
        case Verb::Paths:
        case Verb::Probe:
        case Verb::Stats: command.systems.emplace_back(word); return true;
        case Verb::Period:
            command.number = number_in(word, "PERIOD", 10, RateSettings::longest_period);
            return true;
        case Verb::Threshold: command.number = number_in(word, "THRESHOLD", 1, 100); return true;
        case Verb::Help:
            if (!is_all) command.topic = verb_named(word);
            return true;
        default: return !info_of(command.verb).arguments.empty();
    }
}

bool take_option(NetmonCommand& command, std::string_view keyword, std::string_view value) {
    const std::string key = upper_case(keyword);
    if (command.verb == Verb::Paths && key == "PATH") {
        command.number = number_in(value, key, 1, UINT16_MAX);
    } else if (command.verb == Verb::Probe && key == "PERIOD") {
        command.number = number_in(value, key, 1, RateSettings::longest_period);
    } else if (command.verb == Verb::Probe && key == "SYSTEM") {
        command.target = value;
    } else {
        return false;
    }
    return true;
}

bool take_arguments(NetmonCommand& command, std::string_view text) {
    const bool is_list = command.verb == Verb::Add || command.verb == Verb::Delete;
    const Words parts = pieces(text, ",");
    for (const std::string_view& part : parts) {
        const Words words = words_in(part);
        const bool is_first = &part == parts.data();
        if (words.empty() && is_first && !is_list) continue;
        const bool taken = words.size() == 2 ? take_option(command, words[0], words[1])
                                             : words.size() == 1 && (is_first || is_list) &&
                                                   take_argument(command, words[0]);
        if (!taken) return false;
    }
    return !is_list || parts.size() == 1 || command.systems.size() == parts.size();
}

NetmonCommand parse_command(std::string_view text) {
    const std::string_view name = text.substr(0, text.find_first_of(" \t,\\", 1));
    NetmonCommand command{verb_named(name)};
    if (take_arguments(command, text.substr(name.size()))) return command;
    const VerbInfo& verb = info_of(command.verb);
    throw CommandError(verb.arguments.empty() ? fmt::format("{} takes nothing after it", verb.name)
                                              : fmt::format("write it as {} {}", verb.name, verb.arguments));
}

}  // namespace

const VerbInfo& info_of(Verb verb) { return verbs.at(code_of(verb)); }

std::vector<NetmonCommand> parse_netmon(std::string_view text) {
    std::vector<NetmonCommand> commands;
    for (const std::string_view line : pieces(text, "\r\n")) {
        if (line.starts_with('#')) continue;
        for (const std::string_view command : pieces(line, ";")) {
            if (!command.empty()) commands.push_back(parse_command(command));
        }
    }
    return commands;
}

std::string fixed_line(std::string_view line, std::string_view marks) {
    // What stands in each column, so that no mark moves the text from under a later one.
    std::vector<std::string> columns(std::max(line.size(), marks.size()), " ");
    std::vector<std::string> inserted(columns.size());
    for (std::size_t i = 0; i < line.size(); ++i) columns[i] = line[i];
    for (std::size_t at = 0; at < marks.size();) {
        const char mark = upper_case(marks.substr(at, 1)).front();
        if (mark == ' ' || mark == 'D') {
            if (mark == 'D') columns[at].clear();
            ++at;
            continue;
        }
        const std::size_t start = at + (mark == 'I' || mark == 'R' ? 1 : 0);
        const std::string_view text = marks.substr(start, marks.find("//", start) - start);
        if (mark == 'I') inserted[at] = text;
        for (std::size_t i = 0; mark != 'I' && i < text.size(); ++i) columns[at + i] = text[i];
        at = start + text.size() + 2;
    }
    std::string fixed;
    for (std::size_t i = 0; i < columns.size(); ++i) fixed.append(inserted[i]).append(columns[i]);
    return fixed.erase(fixed.find_last_not_of(' ') + 1);
}

}  // namespace nsscope::monitor
