#include "endpoint/library/remote/command.hpp"

#include <cstdio>

#include "endpoint/library/remote/command_text.hpp"
#include "endpoint/library/remote/remotes.hpp"

namespace nsscope::endpoint {
namespace {

/// As in the manual's examples.
constexpr std::int16_t first_line_number = 3;
constexpr std::int32_t smaller_buffer_warning = 1392;
constexpr std::int32_t options_ignored_warning = 1395;
constexpr std::size_t longest_command = 280;

std::shared_ptr<OpenLine> numbered_line(std::string_view digits) {
    const auto number = parse_number(digits);
    require(number && *number >= 1 && *number <= 255, DsError::BadLineNumber);
    auto line = remotes().line_numbered(static_cast<std::int32_t>(number.value_or(0)));
    require(line != nullptr, DsError::LineNotOpen);
    return line;
}

void connect_line(OpenLine& line, const wire::OpenLine& request, CommandResult& result) {
    const Message reply = line.channel.ask(request, Clock::now() + std::chrono::minutes(30));
    line.node = reply.text(Parameter::Node);
    if (reply.get(Parameter::LineBuffer) < request.line_buffer) {
        result.warning = smaller_buffer_warning;
        result.output =
            "The line buffer has only " + std::to_string(reply.get(Parameter::LineBuffer)) + " words.\n";
    }
}

void open_line(const DslineCommand& command, CommandResult& result) {
    require(!command.open.exclusive || process().privileged, DsError::ExclusiveCapability,
            "it needs GETPRIVMODE");
    auto line = command.open.device.starts_with("#L") ? numbered_line(command.open.device.substr(2))
                                                      : remotes().line_named(command.name);
    const bool is_environment = command.name != command.open.device;
    require(!line || !is_environment || upper_case(line->node) == command.open.device, DsError::LineHeld,
            "that environment stands for another node, so close it first");
    if (line) {
        require(!command.open.exclusive || line->exclusive, DsError::LineHeld,
                "this process has the line open and shared, so close it first");
        if (command.open.line_buffer != 0 || !command.open.local_id.empty() ||
            !command.open.remote_ids.empty()) {
            result.warning = options_ignored_warning;
        }
    } else {
        line = std::make_shared<OpenLine>(command.name);
        line->exclusive = command.open.exclusive;
        // As in NS, naming an environment calls nobody. RPM and IPCLOOKUP need no line at all.
        if (is_environment) {
            line->channel.begin_with(command.open);
            line->node = command.open.device;
        } else {
            connect_line(*line, command.open, result);
        }
        for (line->number = first_line_number; remotes().line_numbered(line->number);) ++line->number;
        require(line->number <= 255, DsError::BadLineNumber, "this process has every line number in use");
        remotes().lines.push_back(line);
    }
    if (!command.logon.name.empty()) {
        std::tie(line->logon, line->password) = std::tie(command.logon.name, command.logon.password);
    }
    result.line = line->number;
    if (!command.quiet) result.output += "DS LINE NUMBER = #L" + std::to_string(line->number) + '\n';
}

void close_lines(const DslineCommand& command, CommandResult& result) {
    const std::string& device = command.name;
    if (remotes().lines.empty()) {
        result.warning = code_of(DsError::NoLinesOpen);
        if (!command.quiet) result.output = "No line was open.\n";
        return;
    }
    std::vector lines{device.starts_with("#L")
                          ? numbered_line(device.substr(2))
                          : (device.empty() ? remotes().lines.back() : remotes().line_named(device))};
    if (device == "@") lines = remotes().lines;
    require(lines.front() != nullptr, DsError::DeviceNotOpen);
    for (const auto& line : lines) {
        std::erase(remotes().lines, line);
        try {
            if (line->channel.has_begun()) line->channel.ask(Message{Operation::CloseLine});
        } catch (const Refusal&) {
            // A line that has failed is closed all the same.
            continue;
        }
    }
    if (command.has_open_options) result.warning = options_ignored_warning;
    if (!command.quiet) {
        result.output = std::to_string(lines.size()) +
                        (lines.size() == 1 ? " DS LINE WAS CLOSED.\n" : " DS LINES WERE CLOSED.\n");
    }
}

std::string run_remotely(std::string_view text) {
    require(!remotes().lines.empty(), DsError::NoLine, "open a line first, with DSLINE");
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    const auto line = digits > 0 ? numbered_line(text.substr(0, digits)) : remotes().lines.back();
    text = without_blanks(text.substr(digits));
    require(!text.empty(), DsError::NoParameter, "only the shell has REMOTE's # prompt");
    const std::string word = upper_case(text.substr(0, text.find_first_of(" ,")));
    if (word == "HELLO" || word == "BYE") {
        const Logon logon = word == "HELLO" ? parse_logon(text.substr(word.size())) : Logon{};
        line->ticket.clear();
        line->has_slave = false;
        line->files.clear();
        const Message reply = line->channel.ask(Message{word == "HELLO" ? Operation::Hello : Operation::Bye}
                                                    .add_if_set(Parameter::Password, logon.password)
                                                    .add_if_set(Parameter::Logon, logon.name));
        append(line->ticket, reply.bytes(Parameter::Ticket));
        return {};
    }
    std::string output =
        line->channel.ask(Message{Operation::Remote}.add(Parameter::Command, text)).text(Parameter::Output);
    std::replace_if(
        output.begin(), output.end(),
        [](char letter) { return letter != '\n' && (letter < ' ' || letter > '~'); }, '?');
    return output;
}

void perform_command(std::string_view text, CommandResult& result) {
    require(text.size() <= longest_command, DsError::NoParameter,
            "a command has at most 280 characters, and ends with a carriage return");
    text = without_blanks(text);
    if (text.starts_with(':')) text.remove_prefix(1);
    const std::string name = upper_case(text.substr(0, text.find_first_of(" ;")));
    const std::string_view rest = without_blanks(text.substr(name.size()));
    if (name == "DSLINE") {
        const DslineCommand command = parse_dsline(rest);
        return command.closes ? close_lines(command, result) : open_line(command, result);
    }
    require(name == "REMOTE" || name == "DSCONTROL", DsError::UnknownKeyword,
            "the commands are DSLINE, REMOTE and DSCONTROL");
    if (name == "REMOTE") {
        result.output = run_remotely(rest);
        return;
    }
    const wire::LineControl control = parse_dscontrol(rest);
    require(process().privileged, DsError::ControlCapability, "DSCONTROL needs GETPRIVMODE");
    result.output = ServiceChannel(Refusal(DsError::ControlDeviceState))
                        .ask(control, Clock::now() + std::chrono::seconds(5))
                        .text(Parameter::Output);
}

}  // namespace

void run_earlier_commands() {
    const char* value = secure_getenv("NETIPC_COMMANDS");
    std::string_view rest = value != nullptr ? value : "";
    for (unsigned number = 1; !rest.empty(); ++number) {
        const std::size_t end = std::min(rest.find_first_of("\r\n"), rest.size());
        try {
            if (CommandResult unseen; !without_blanks(rest.substr(0, end)).empty())
                perform_command(rest.substr(0, end), unseen);
        } catch (const Refusal& refusal) {
            // The line itself may hold a password.
            std::string text = reference::Result{reference::Service::Line, refusal.code}.text();
            add_part(text, ". ", refusal.reason);
            (void)std::fprintf(stderr, "libnetipc: line %u of NETIPC_COMMANDS failed: %s\n", number,
                               text.c_str());
        }
        rest.remove_prefix(std::min(rest.size(), end + (rest.substr(end).starts_with("\r\n") ? 2 : 1)));
    }
}

CommandResult run_command(std::string_view text) {
    CommandResult result;
    result.error = run_service(code_of(DsError::Internal), [&] { perform_command(text, result); });
    if (result.warning != 0) thread_status().condition = Condition::Greater;
    return result;
}

extern "C" int32_t COMMAND(const void* comimage, int16_t* error, int16_t* parm) {
    std::array<char, longest_command + 1> text{};
    std::size_t length = 0;
    for (const auto* letter = static_cast<const char*>(comimage);
         comimage != nullptr && length < text.size() && *letter != '\r' && *letter != '\0'; ++letter) {
        text.at(length++) = *letter;
    }
    const CommandResult result = run_command({text.data(), length});
    (void)std::fputs(result.output.c_str(), stdout);
    // MPE gives a warning as a negative number.
    store(error, result.error != 0 ? result.error : -result.warning);
    store(parm, 0);
    return result.error;
}

}  // namespace nsscope::endpoint
