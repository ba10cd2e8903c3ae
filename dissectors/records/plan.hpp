// Which layout applies where: the user's copybooks, and the rules that choose among their records.
#pragma once

#include <deque>
#include <memory>

#include "decoder/core/text.hpp"
#include "dissectors/copybook/copybook.hpp"
#include "dissectors/records/rule.hpp"

namespace nsscope::records {

/// The user's words, from the command line or from a copybook's comments.
struct PlanRequest {
    /// Paths.
    std::vector<std::string> copybooks;
    std::vector<std::string> rules;
    std::string framing;
    std::string sync;
    std::string machine;
    std::vector<std::string> copy_path;
};

class Plan {
public:
    /// Reads the copybooks. Throws `std::invalid_argument` with a message for the user.
    explicit Plan(const PlanRequest& request);
    /// With no copybook: it only cuts the sides that have a framing into messages.
    explicit Plan(const Both<Side, std::optional<Framing>>& framings);
    Plan(const Plan&) = delete;
    Plan& operator=(const Plan&) = delete;

    /// For what `side` sends, in the user's order. Empty if it holds no records.
    [[nodiscard]] std::vector<const Rule*> rules_for(const CircuitInfo& circuit, Side side) const;
    /// Whether a record that `side` may send has a password.
    [[nodiscard]] bool has_secrets(const CircuitInfo& circuit, Side side) const;
    /// The first that one of them names, or else the general one.
    [[nodiscard]] const Framing& framing_of(const std::vector<const Rule*>& rules) const;
    /// Those that a rule names.
    [[nodiscard]] std::vector<const Layout*> layouts() const;
    /// What a copybook's comment says.
    [[nodiscard]] std::optional<Charset> charset() const { return charset_; }
    /// Empty if some field is called so, and otherwise what to tell the user.
    [[nodiscard]] std::string complaint_about(std::string_view field, bool or_group) const;
    /// What the user should know about the copybooks.
    [[nodiscard]] const std::vector<std::string>& remarks() const { return remarks_; }

private:
    struct Source {
        std::string path;
        Copybook::Record record;
        /// What its copybook's comments give.
        std::optional<Framing> framing;

        [[nodiscard]] std::string told(const CopybookError& error) const;
    };

    void read(const std::string& path, const PlanRequest& request);
    [[nodiscard]] Rule parse_rule(std::string_view text) const;
    void imply_rules();
    [[nodiscard]] std::string record_names() const;

    std::deque<Source> sources_;
    UniqueNames names_;
    std::vector<Rule> rules_;
    Framing framing_;
    std::optional<Charset> charset_;
    std::vector<std::string> remarks_;
};

/// Null if it names neither a copybook nor a framing. Throws as `Plan` does.
std::shared_ptr<const Plan> make_plan(const PlanRequest& request);

}  // namespace nsscope::records
