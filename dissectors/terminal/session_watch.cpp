#include "dissectors/terminal/session_watch.hpp"

#include <algorithm>

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

}  // namespace

PromptKind prompt_kind(std::string_view text) {
    const std::string prompt = upper_case(without_blanks(text));
    if (prompt.empty()) return PromptKind::None;
    if (prompt == ":") return PromptKind::Command;
    for (const char* ending : {"MPE XL:", "MPE IX:", "MPE/IX:", "MPE:"}) {
        if (prompt.ends_with(ending)) return PromptKind::Logon;
    }
    if (logon::names_a_password(prompt)) return PromptKind::Password;
    return prompt.ends_with("LOGIN:") ? PromptKind::UnixLogin : PromptKind::Other;
}

void SessionWatch::touch(Stamp at) {
    if (info_.first.frame == 0) info_.first = at;
    if (at.frame > info_.last.frame) info_.last = at;
}

void SessionWatch::host_said(std::string_view line) {
    if (!awaits_result()) return;
    const std::string text = upper_case(line);
    if (has_any(text, {"INCORRECT PASSWORD", "LOGIN INCORRECT", "NON-EXISTENT", "EXPECTED HELLO", "CIERR"})) {
        conclude(LogonResult::Failed);
    } else if (has_any(text, {"HP3000", "HP 3000"}) && has_any(text, {"RELEASE", "MPE V"})) {
        conclude(LogonResult::Accepted);
    }
}

void SessionWatch::prompted(PromptKind prompt, bool answered) {
    // It is another try at the same logon.
    if (prompt == PromptKind::Password && info_.logon == LogonResult::Failed) info_.logon.reset();
    if (prompt == PromptKind::Logon || prompt == PromptKind::UnixLogin) conclude(LogonResult::Failed);
    if (prompt == PromptKind::Command || (prompt == PromptKind::Other && answered))
        conclude(LogonResult::Accepted);
}

void SessionWatch::conclude(LogonResult result) {
    if (!awaits_result()) return;
    info_.logon = result;
    if (result == LogonResult::Failed) ++info_.failed_logons;
}

std::optional<logon::Names> SessionWatch::logon_in(std::string_view verb, std::string_view rest,
                                                   std::string_view command, PromptKind prompt) const {
    if (verb == "HELLO") return logon::parse_names(rest);
    if (prompt == PromptKind::UnixLogin && !command.empty())
        return logon::parse_names(command).value_or(logon::Names{logon::file_name(command)});
    // Where nobody is logged on, such a name can be no program.
    return prompt == PromptKind::Logon || info_.logon == LogonResult::Failed ? logon::parse_names(command)
                                                                             : std::nullopt;
}

std::optional<SessionInfo> SessionWatch::typed(std::string_view command, PromptKind prompt, Stamp at) {
    command = without_blanks(command.starts_with(':') ? command.substr(1) : command);
    const std::string verb = upper_case(command.substr(0, command.find(' ')));
    const std::string_view rest = command.substr(verb.size());
    if (auto names = logon_in(verb, rest, command, prompt)) {
        std::optional<SessionInfo> before;
        if (info_.logon == LogonResult::Accepted || !info_.programs.empty() || !info_.forms.empty()) {
            before = std::exchange(info_, {.first = at, .last = at});
            before->last = at;
        }
        info_.names = std::move(*names);
        info_.logon.reset();
        return before;
    }
    if (verb == "RUN" || verb == "XEQ") {
        add_once(info_.programs, logon::file_name(rest));
    } else if (const std::string name = logon::file_name(verb);
               prompt == PromptKind::Command && name.find('.') != std::string::npos) {
        // MPE XL runs a program by its name alone. One with no group cannot be told from a command.
        add_once(info_.programs, name);
    }
    return std::nullopt;
}

void SessionWatch::logged_on(std::string_view names) {
    if (info_.names.user.empty()) info_.names = logon::parse_names(names).value_or(logon::Names{});
    conclude(LogonResult::Accepted);
}

void SessionWatch::showed(const terminal::Form& form) {
    conclude(LogonResult::Accepted);
    add_once(info_.forms, form.id);
}

void SessionWatch::add_once(std::vector<std::string>& list, const std::string& item) {
    if (item.empty() || std::find(list.begin(), list.end(), item) != list.end()) return;
    list.size() < limits::session_items ? list.push_back(item) : void(info_.lacks_items = true);
}

}  // namespace nsscope
