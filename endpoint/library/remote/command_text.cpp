#include "endpoint/library/remote/command_text.hpp"

#include <set>

#include "decoder/bisync/bisync.hpp"

namespace nsscope::endpoint {
namespace {

using Pieces = std::vector<std::string_view>;

/// Not inside quotes or parentheses.
Pieces split_at(std::string_view text, char separator) {
    Pieces pieces;
    std::size_t start = 0;
    bool in_quotes = false;
    bool in_list = false;
    for (std::size_t i = 0; i <= text.size(); ++i) {
        if (i == text.size() || (text[i] == separator && !in_quotes && !in_list)) {
            pieces.push_back(without_blanks(text.substr(start, i - start)));
            start = i + 1;
        } else if (text[i] == '"') {
            in_quotes = !in_quotes;
        } else if (!in_quotes && (text[i] == '(' || text[i] == ')')) {
            in_list = text[i] == '(';
        }
    }
    return pieces;
}

std::uint32_t number_in(std::string_view text, std::uint32_t least, std::uint32_t most, DsError otherwise) {
    while (text.size() > 1 && text[0] == '0') text.remove_prefix(1);
    const auto number = parse_number(text);
    require(number && *number >= least && *number <= most, otherwise);
    return static_cast<std::uint32_t>(number.value_or(0));
}

/// `"text"`, in which a quote is doubled, or a list of character codes in parentheses.
std::string id_in(std::string_view text) {
    require(text.starts_with('"') || text.starts_with('('), DsError::IdOpening);
    const bool is_list = text.starts_with('(');
    require(text.size() > 1 && text.ends_with(is_list ? ')' : '"'),
            is_list ? DsError::IdParenthesis : DsError::IdQuote);
    text = text.substr(1, text.size() - 2);
    std::string id;
    if (is_list) {
        for (const std::string_view code : split_at(text, ',')) {
            id += static_cast<char>(number_in(code, 1, 255, DsError::IdNumber));
        }
    }
    for (std::size_t i = 0; !is_list && i < text.size(); i += text[i] == '"' ? 2U : 1U) id += text[i];
    require(bisync::is_station_id(id), DsError::IdNumber, "an ID has 1 to 16 printable ASCII characters");
    return id;
}

void read_valued_option(const std::string& key, std::string_view value, DslineCommand& command) {
    require(!value.empty(), DsError::ValueExpected);
    if (key == "LINEBUF") {
        command.open.line_buffer = static_cast<std::int32_t>(
            number_in(value, smallest_line_buffer, largest_line_buffer, DsError::BadLineBuffer));
    } else if (key == "PHNUM") {
        // There is no modem, so the line's own address is what is dialled.
        require(value.size() <= 20 && value.find_first_not_of("0123456789-") == std::string::npos,
                DsError::BadPhoneNumber);
    } else if (key == "LOCID") {
        require(split_at(value, ',').size() == 1, DsError::OneElementOnly);
        command.open.local_id = id_in(value);
    } else if (key == "REMID") {
        for (const std::string_view each : split_at(value, ',')) {
            command.open.remote_ids.push_back(id_in(each));
        }
    } else {
        command.logon = parse_logon(value);
    }
}

void read_open(const Pieces& words, wire::LineControl& control) {
    using enum wire::LineControl::Function;
    control.function = OpenBoth;
    for (const std::string_view piece : std::span(words).subspan(1)) {
        const std::string word = upper_case(piece);
        if (word == "MASTER" || word == "SLAVE") {
            control.function = word == "MASTER" ? OpenMaster : OpenSlave;
        } else if (!word.empty()) {
            control.speed = number_in(word.starts_with("SPEED=") ? piece.substr(6) : piece, 1, 250000,
                                      DsError::ControlSyntax);
        }
    }
}

/// `TRACE,ON[,ALL][,mask][,entries][,WRAP][,file]`. A capture holds everything, so the middle four are only
/// checked.
void read_trace(Pieces words, wire::LineControl& control) {
    require(words.size() >= 2 && words.size() <= 7 &&
                (upper_case(words[1]) == "ON" || upper_case(words[1]) == "OFF"),
            DsError::ControlSyntax);
    words.resize(7);
    control.trace = upper_case(words[1]) == "ON";
    require((words[2].empty() || upper_case(words[2]) == "ALL") &&
                (words[5].empty() || upper_case(words[5]) == "WRAP"),
            DsError::ControlSyntax, "the parameters are positional: TRACE,ON,ALL,mask,entries,WRAP,file");
    if (!words[3].empty()) number_in(words[3], 0, UINT16_MAX, DsError::ControlSyntax);
    if (!words[4].empty()) number_in(words[4], 0, 255, DsError::ControlSyntax);
    control.trace_file = words[6];
}

}  // namespace

Logon parse_logon(std::string_view text) {
    Logon logon;
    bool in_password = false;
    for (const char letter : without_blanks(text)) {
        if (letter == '/' && !in_password) {
            in_password = true;
            if (!logon.password.empty()) logon.password += ',';
        } else {
            // The account's name is the last that can follow a password without a comma.
            in_password &= letter != ',' && (letter != '.' || logon.name.find('.') != std::string::npos);
            (in_password ? logon.password : logon.name) += letter;
        }
    }
    require(
        !logon.name.empty() && logon.name.size() <= longest_logon && logon.password.size() <= longest_logon,
        DsError::NoParameter, "a logon is USER.ACCOUNT/PASSWORD");
    return logon;
}

DslineCommand parse_dsline(std::string_view text) {
    require(!without_blanks(text).empty(), DsError::NoParameter);
    const Pieces pieces = split_at(text, ';');
    const Pieces names = split_at(pieces[0], '=');
    require(names.size() == 1 || (names.size() == 2 && !names[0].empty() && !names[1].empty()),
            DsError::DeviceFirst, "an environment is named as in: DSLINE FINANCE=NODE");
    DslineCommand command{{upper_case(names.back())}, upper_case(names.front())};
    std::set<std::string> seen;
    for (const std::string_view piece : std::span(pieces).subspan(1)) {
        const std::size_t sign = piece.find('=');
        const std::string key = upper_case(without_blanks(piece.substr(0, sign)));
        if (key.empty()) continue;
        require(seen.insert(key).second, DsError::RepeatedKeyword);
        if (key == "LINEBUF" || key == "PHNUM" || key == "LOCID" || key == "REMID" || key == "LOGON") {
            read_valued_option(key, sign == std::string::npos ? "" : without_blanks(piece.substr(sign + 1)),
                               command);
        } else if ((key != "OPEN" && key != "CLOSE" && key != "EXCLUSIVE" && key != "QUIET") ||
                   sign != std::string::npos) {
            throw Refusal(DsError::UnknownKeyword, printable(bytes_of(key)));
        }
    }
    command.closes = seen.erase("CLOSE") > 0;
    command.quiet = seen.erase("QUIET") > 0;
    command.open.exclusive = seen.contains("EXCLUSIVE");
    command.has_open_options = !seen.empty();
    require(!command.closes || !seen.contains("OPEN"), DsError::OpenAndClose);
    require(command.closes || command.open.device != "@", DsError::AllNotValid);
    require(command.closes || !command.open.device.empty(), DsError::DeviceFirst);
    return command;
}

wire::LineControl parse_dscontrol(std::string_view text) {
    const Pieces pieces = split_at(text, ';');
    require(!pieces[0].empty(), DsError::ControlNoDevice);
    require(pieces.size() > 1 && !pieces[1].empty(), DsError::ControlNoFunction);
    wire::LineControl control{std::string(pieces[0])};
    for (const std::string_view piece : std::span(pieces).subspan(1)) {
        const Pieces words = split_at(piece, ',');
        const std::string function = upper_case(words[0]);
        if (function == "OPEN") {
            read_open(words, control);
        } else if (function == "SHUT") {
            control.function = wire::LineControl::Function::Shut;
        } else if (function == "TRACE") {
            read_trace(words, control);
        } else if (function == "MON" || function == "MOFF" || function == "MONOFF") {
            control.monitor = function == "MON";
        } else if (function.starts_with("RETRY=")) {
            control.retries = static_cast<std::uint8_t>(
                function == "RETRY=DEFAULT"
                    ? 15
                    : number_in(words[0].substr(6), 0, 255, DsError::ControlRetryCount));
        } else if (!function.empty()) {
            throw Refusal(DsError::ControlBadFunction, printable(bytes_of(function)));
        }
    }
    return control;
}

}  // namespace nsscope::endpoint
