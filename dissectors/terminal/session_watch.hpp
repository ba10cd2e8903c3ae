// Infers from the dialogue who is logged on at a terminal, and what they run.
#pragma once

#include "dissectors/results/terminal_results.hpp"
#include "dissectors/terminal/typed_lines.hpp"

namespace nsscope {

/// Of the text before the cursor.
PromptKind prompt_kind(std::string_view text);

class SessionWatch {
public:
    [[nodiscard]] const SessionInfo& info() const { return info_; }

    /// For every event.
    void touch(Stamp at);
    /// A line of output, as it may be shown.
    void host_said(std::string_view line);
    /// `answered` if the user has begun to type at it.
    void prompted(PromptKind prompt, bool answered);
    /// Returns the session that this command ends by logging on anew.
    std::optional<SessionInfo> typed(std::string_view command, PromptKind prompt, Stamp at);
    void logged_on(std::string_view names);
    void conclude(LogonResult result);
    void showed(const terminal::Form& form);

private:
    [[nodiscard]] bool awaits_result() const { return !info_.names.user.empty() && !info_.logon; }
    [[nodiscard]] std::optional<logon::Names> logon_in(std::string_view verb, std::string_view rest,
                                                       std::string_view command, PromptKind prompt) const;
    void add_once(std::vector<std::string>& list, const std::string& item);

    SessionInfo info_;
};

}  // namespace nsscope
