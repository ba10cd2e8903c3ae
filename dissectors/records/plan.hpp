// Which layout applies where: the user's copybooks, and the rules that choose among their records.
#pragma once

#include <deque>
#include <memory>

#include "dissectors/model/circuit_info.hpp"
#include "dissectors/records/entries.hpp"
#include "dissectors/records/framing.hpp"

namespace nsscope::records {

struct Rule {
    /// A value that an item must have.
    struct Test {
        const Item* item = nullptr;
        Condition condition;
    };

    const Layout* layout = nullptr;
    std::optional<Side> from;
    /// The called TCP port, or X.25 socket address.
    std::optional<std::uint16_t> port;
    std::string socket;
    std::optional<Framing> framing;
    std::vector<Test> tests;
};

/// The user's words.
struct PlanRequest {
    /// Paths.
    std::vector<std::string> copybooks;
    std::vector<std::string> rules;
    std::string framing;
    std::string sync;
};

class Plan {
public:
    /// Reads the copybooks. Throws `std::invalid_argument` with a message for the user.
    explicit Plan(const PlanRequest& request);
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
    /// Empty if some field is called so, and otherwise what to tell the user.
    [[nodiscard]] std::string complaint_about(std::string_view field, bool or_group) const;
    /// What the user should know about the copybooks.
    [[nodiscard]] const std::vector<std::string>& remarks() const { return remarks_; }

private:
    void read(const std::string& path, std::optional<Alignment> alignment);
    [[nodiscard]] Rule parse_rule(std::string_view text) const;
    [[nodiscard]] std::string record_names() const;

    std::deque<Layout> layouts_;
    std::vector<Rule> rules_;
    Framing framing_;
    std::vector<std::string> remarks_;
};

/// Null if no copybook is named. Throws as `Plan` does.
std::shared_ptr<const Plan> make_plan(const PlanRequest& request);

}  // namespace nsscope::records
