#include "endpoint/shell/interpreter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <thread>

#include "endpoint/library/remote/command_text.hpp"
#include "endpoint/library/waiting.hpp"

namespace nsscope::shell {
namespace {

constexpr std::string_view introduction = R"(
A line is  [VARIABLE =] COMMAND [VALUE | KEY=VALUE | SWITCH]... [=> RESULT [KEY=VALUE]...]
Start it with "retry SECONDS" or "repeat COUNT" to run it again. "help COMMAND" says more.
IPCINT's abbreviations work too: CR NAME NAMERASE DEST GIVE GET CN RCN R S CTR SHUT WAIT NOWAIT CHECK ERR E
For example:

  call = IPCCREATE tcp address=31000
  dest = IPCDEST localhost 31000
  vc = IPCCONNECT dest
  IPCRECV vc
  IPCSEND vc "hello"
  other = IPCRECVCN call
  IPCRECV other => 0 data="hello"
)";

/// Those of HP's IPCINT, and its way to leave. Its GET is PTOP's too, and IPCGET is the one that takes a
/// name.
constexpr auto abbreviations = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"CR", "IPCCREATE"},
    {"NAME", "IPCNAME"},
    {"NAMERASE", "IPCNAMERASE"},
    {"DEST", "IPCDEST"},
    {"GIVE", "IPCGIVE"},
    {"CN", "IPCCONNECT"},
    {"RCN", "IPCRECVCN"},
    {"R", "IPCRECV"},
    {"S", "IPCSEND"},
    {"CTR", "IPCCONTROL"},
    {"SHUT", "IPCSHUTDOWN"},
    {"WAIT", "IOWAIT"},
    {"NOWAIT", "IODONTWAIT"},
    {"CHECK", "IPCCHECK"},
    {"ERR", "IPCERRMSG"},
    {"E", "QUIT"},
    {"EXIT", "QUIT"},
});

std::string spelt_out(const std::string& name) {
    for (const auto& [abbreviation, whole] : abbreviations) {
        if (name == abbreviation) return std::string(whole);
    }
    return name;
}

/// Sleeps in steps, so that Ctrl-C ends it.
void pause_for(Duration time) {
    const endpoint::Time end = endpoint::Clock::now() + time;
    for (auto now = endpoint::Clock::now(); now < end && !endpoint::waiting::interrupted;
         now = endpoint::Clock::now()) {
        std::this_thread::sleep_for(std::min<Duration>(end - now, std::chrono::milliseconds(50)));
    }
}

std::string result_line(const Reply& reply) {
    std::string text = reply.is_ok() ? "ok" : reply.title;
    for (const auto& [key, value] : reply.outputs) text += fmt::format(" {}={}", key, to_text(value));
    return text + '\n';
}

}  // namespace

Interpreter::Interpreter() {
    for (const Commands& group : {socket_commands(), transfer_commands(), utility_commands(), rpm_commands(),
                                  line_commands(), ptop_commands(), rfa_commands(), own_commands()}) {
        commands_.insert(commands_.end(), group.begin(), group.end());
    }
}

Commands Interpreter::own_commands() {
    const auto value_of = [this](const Word& word) {
        return word.is_bytes(variables_) ? Value(word.bytes(variables_)) : Value(word.number(variables_));
    };
    return {
        {"set", "value", "Give a value, to assign to a variable.",
         [=](const Arguments& arguments) {
             return Reply().add("value", value_of(*arguments.find("value")));
         }},
        {"print", "text...", "Print words and $variables.",
         [this](const Arguments& arguments) {
             std::vector<std::string> words;
             for (const Word& word : arguments.all("text")) {
                 words.push_back(printable(word.bytes(variables_)));
             }
             return Reply{.text = fmt::format("{}\n", fmt::join(words, " "))};
         }},
        {"sleep", "seconds", "Wait.",
         [](const Arguments& arguments) {
             pause_for(parse_seconds(chars_of(arguments.bytes("seconds"))));
             return Reply{};
         }},
        {"vars", "", "List the variables.",
         [this](const Arguments& /*none*/) {
             Reply reply;
             for (const auto& [name, value] : variables_) reply.text += name + " = " + to_text(value) + '\n';
             return reply;
         }},
        {"help", "[command]", "List the commands, or explain one.",
         [this](const Arguments& arguments) {
             return Reply{.text = help(std::string(chars_of(arguments.bytes("command"))))};
         }},
        {"quit", "", "Leave; so does Ctrl-D. Open connections are aborted.",
         [this](const Arguments& /*none*/) {
             done_ = true;
             return Reply{};
         }},
    };
}

const Command& Interpreter::command_named(const std::string& name) const {
    const std::string wanted = spelt_out(upper_case(name));
    std::vector<std::string_view> known;
    for (const Command& command : commands_) {
        if (upper_case(command.name) == wanted) return command;
        known.push_back(command.name);
    }
    const auto close = nearest(wanted, known);
    throw LineError(fmt::format("unknown command {}; {}", quoted(bytes_of(name), 40),
                                close ? fmt::format("did you mean {}?", *close) : "help lists them"));
}

std::string Interpreter::help(const std::string& name) const {
    if (const std::string word = lower_case(name); word == "retry" || word == "repeat")
        return std::string(introduction);
    if (!name.empty()) {
        return fmt::format("{}\n  {}\n", command_named(name).usage(), command_named(name).summary);
    }
    std::string text;
    for (std::size_t i = 0; i < commands_.size(); ++i) {
        text += i % 6 == 5 || i + 1 == commands_.size() ? fmt::format("{}\n", commands_[i].name)
                                                        : fmt::format("{:13}", commands_[i].name);
    }
    return text.append(introduction);
}

void Interpreter::define(const std::string& name, const std::string& text) {
    const auto number = parse_integer(text);
    variables_[name] =
        number && std::to_string(*number) == text ? Value(*number) : Value(Buffer(text.begin(), text.end()));
}

Line Interpreter::parse(std::string_view text) {
    const std::string_view bare = without_blanks(text);
    if (remote_prefix_.empty()) {
        Line line = parse_line(text);
        if (line.command == "GET" && !line.words.empty()) line.command = "IPCGET";
        const std::string rest = line.words.empty() ? "" : line.words.front().text;
        if (line.command != "REMOTE" || rest.find_first_not_of("0123456789") != std::string::npos) {
            return line;
        }
        remote_prefix_ = "REMOTE " + rest + ' ';
    } else if (bare == ":") {
        remote_prefix_.clear();
    } else if (!bare.empty() && !bare.starts_with('#')) {
        return parse_line(remote_prefix_ + std::string(bare));
    }
    return {};
}

void Interpreter::check(const Line& line) {
    if (line.command.empty()) return;
    const Arguments checked(command_named(line.command), line.words, variables_);
}

std::string Interpreter::difference(const Line& line, const Reply& reply) const {
    if (!line.results.empty() &&
        std::find(line.results.begin(), line.results.end(), reply.result) == line.results.end()) {
        return fmt::format("expected {}, but got {}", fmt::join(line.results, " or "),
                           reply.is_ok() ? "0" : reply.title);
    }
    auto outputs = reply.outputs;
    outputs.insert(outputs.end(), reply.hidden.begin(), reply.hidden.end());
    for (const Word& expected : line.outputs) {
        const auto found = std::find_if(outputs.begin(), outputs.end(),
                                        [&](const auto& each) { return each.first == expected.key; });
        // A flag that is clear is not shown, so 0 expects that.
        const Value got = found != outputs.end() ? found->second : Value(0);
        const bool as_bytes = std::holds_alternative<Buffer>(got) || expected.is_bytes(variables_);
        const Value wanted =
            as_bytes ? Value(expected.bytes(variables_)) : Value(expected.number(variables_));
        if (wanted != got) {
            return fmt::format("expected {}={}, but got {}", expected.key, to_text(wanted),
                               found != outputs.end() ? to_text(got) : "none");
        }
    }
    return {};
}

Interpreter::Ran Interpreter::run(const Line& line) {
    Ran ran;
    if (line.command.empty()) return ran;
    const Command& command = command_named(line.command);
    const bool is_intrinsic = std::isupper(static_cast<unsigned char>(command.name.front())) != 0;
    const endpoint::Time deadline = endpoint::Clock::now() + line.retry;
    for (std::uint64_t left = line.repeat; left > 0 && !endpoint::waiting::interrupted;) {
        const Reply reply = command.run(Arguments(command, line.words, variables_));
        // A POPEN that is rejected still gives its number.
        if (!line.variable.empty() &&
            (reply.is_ok() || (line.command == "POPEN" && !reply.outputs.empty()))) {
            if (reply.outputs.empty()) {
                throw LineError(std::string(command.name) + " gives nothing to assign");
            }
            variables_[line.variable] = reply.outputs.front().second;
        }
        ran = {reply.text + (is_intrinsic ? result_line(reply) : ""), reply.advice, difference(line, reply)};
        if (ran.difference.empty()) {
            --left;
        } else if (endpoint::Clock::now() < deadline) {
            pause_for(std::chrono::milliseconds(100));
        } else {
            break;
        }
    }
    return ran;
}

std::vector<std::string> Interpreter::completions(std::string_view before) const {
    std::vector<std::string> words;
    try {
        // The word in hand stands for whatever will be there.
        const Line line = parse_line(std::string(before) + "?");
        if (line.command == "?" || line.command == "HELP") {
            for (const Command& command : commands_) words.emplace_back(command.name);
            return words;
        }
        words = command_named(line.command).completions();
    } catch (const LineError&) {
        words.clear();
    }
    for (const auto& [name, value] : variables_) {
        words.push_back((std::holds_alternative<Buffer>(value) ? "$" : "") + name);
    }
    return words;
}

}  // namespace nsscope::shell
