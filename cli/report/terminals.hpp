// The report's part on terminals: who logs on, and the blank forms.
#pragma once

#include "cli/report/html.hpp"
#include "dissectors/network/form_catalogue.hpp"

namespace nsscope::cli {

class TerminalDigest {
public:
    /// The analysis must have sessions and screens.
    void add(const Report& report, const Selection& selection);

    [[nodiscard]] bool has_sessions() const { return !users_.empty(); }
    [[nodiscard]] bool has_forms() const { return !catalogue_.entries().empty(); }
    [[nodiscard]] Html users_section(const Clock& clock) const;
    /// It holds nothing that was typed into a form.
    [[nodiscard]] Html forms_section() const;

private:
    struct User {
        std::uint64_t sessions = 0;
        std::uint64_t failed_logons = 0;
        std::set<std::string> programs;
        bool lacks_programs = false;
        Duration first = Duration::max();
        Duration last = Duration::min();
    };

    /// By "USER.ACCOUNT", which is empty where the capture lacks the logon.
    std::map<std::string, User> users_;
    std::uint64_t sessions_left_out_ = 0;
    FormCatalogue catalogue_;
};

}  // namespace nsscope::cli
