#include "decoder/ip/ftp.hpp"

#include <algorithm>

#include "decoder/fields/field.hpp"

namespace nsscope::ftp {
namespace {

/// From IANA's registry of FTP commands, with a blank on each side.
constexpr std::string_view commands =
    " ABOR ACCT ADAT ALGS ALLO APPE AUTH CCC CDUP CONF CWD DELE ENC EPRT EPSV FEAT HELP HOST LANG LIST LPRT"
    " LPSV MDTM MIC MKD MLSD MLST MODE NLST NOOP OPTS PASS PASV PBSZ PORT PROT PWD QUIT REIN REST RETR RMD"
    " RNFR RNTO SITE SIZE SMNT STAT STOR STOU STRU SYST TYPE USER XCUP XCWD XMKD XPWD XRMD ";

/// Telnet's commands, which a client sends before ABOR.
constexpr std::uint8_t first_telnet_command = 0xF0;

bool is_command(std::string_view word) {
    return (word.size() == 3 || word.size() == 4) &&
           commands.find(" " + upper_case(word) + " ") != std::string_view::npos;
}

std::optional<std::uint16_t> reply_code(std::string_view word) {
    if (word.size() != 3 || word.find_first_not_of("0123456789") != std::string_view::npos) return {};
    return static_cast<std::uint16_t>((word[0] - '0') * 100 + (word[1] - '0') * 10 + (word[2] - '0'));
}

/// MPE's server takes a whole logon as the user's name: MGR/PASSWORD.ACCOUNT/PASSWORD,GROUP/PASSWORD.
Secrets passwords_in_logon(std::string_view name) {
    Secrets secrets;
    for (std::size_t slash = name.find('/'); slash != std::string_view::npos;) {
        const std::size_t end = std::min(name.find_first_of(".,;", slash), name.size());
        if (end > slash + 1) secrets.push_back({slash + 1, end - slash - 1});
        slash = name.find('/', end);
    }
    return secrets;
}

}  // namespace

Line parse(Bytes bytes, Sender sender) {
    Line line{.sender = sender, .bytes = bytes};
    Bytes text = bytes;
    while (!text.empty() && (text.back() == '\n' || text.back() == '\r')) text = text.first(text.size() - 1);
    while (sender == Sender::Client && !text.empty() && text.front() >= first_telnet_command) {
        text = text.subspan(1);
    }
    const Bytes word = slice(text, 0, chars_of(text).find_first_of(sender == Sender::Client ? " " : " -"));
    if (sender == Sender::Server) line.code = reply_code(chars_of(word));
    const bool is_known = sender == Sender::Client ? is_command(chars_of(word)) : line.code.has_value();
    if (is_known) line.word = word;
    line.argument = is_known ? text.subspan(std::min(word.size() + 1, text.size())) : text;
    return line;
}

Secrets find_secrets(const Line& line) {
    if (line.sender == Sender::Server || line.argument.empty()) return {};
    // A line that has no command may be the rest of a PASS whose start was not captured.
    if (line.word.empty() || line.is("PASS") || line.is("ACCT")) return {{0, line.argument.size()}};
    return line.is("USER") ? passwords_in_logon(chars_of(line.argument)) : Secrets{};
}

void describe(const Line& line, std::string_view argument, FieldSink& sink) {
    const Layer layer(sink, "ftp", line.bytes);
    const bool is_request = line.sender == Sender::Client;
    layer.generate("ftp.request", is_request);
    layer.generate("ftp.response", !is_request);
    if (line.code) {
        layer.add_at("ftp.response.code", line.word, *line.code);
    } else if (!line.word.empty()) {
        layer.add_at("ftp.request.command", line.word, chars_of(line.word));
    }
    if (argument.empty()) return;
    layer.add_at(is_request ? FieldId("ftp.request.arg") : FieldId("ftp.response.arg"), line.argument,
                 argument);
}

}  // namespace nsscope::ftp
