// Chooses a message's layout: by the user's rules, or without any, by its size and level 88 values.
#pragma once

#include "dissectors/records/counts.hpp"
#include "dissectors/records/rule.hpp"

namespace nsscope::records {

struct Choice {
    /// Null if none fits, or several do.
    const Layout* layout = nullptr;
    Evidence evidence = Evidence::Decoded;
    /// The bytes that would tell have not come yet.
    bool needs_more = false;
    /// Those that fit equally well.
    std::vector<const Layout*> rivals;
};

class Chooser {
public:
    Chooser(std::vector<const Rule*> rules, Charset charset) : rules_(std::move(rules)), charset_(charset) {}

    [[nodiscard]] const std::vector<const Rule*>& rules() const { return rules_; }
    [[nodiscard]] bool has_layouts() const { return !rules_.empty() && rules_.front()->layout != nullptr; }
    [[nodiscard]] bool is_implied() const { return !rules_.empty() && rules_.front()->implied; }
    /// Of all the layouts.
    [[nodiscard]] std::size_t largest_size() const;
    /// If all the layouts have the same.
    [[nodiscard]] std::optional<std::size_t> only_size() const;

    /// For the record at the front of `bytes`.
    [[nodiscard]] Choice choose(Bytes bytes, Held held) const;
    /// Without rules: for a record that is all of `bytes`.
    [[nodiscard]] Choice choose_by_size(Bytes bytes) const;
    /// For the user, of a choice that has no layout.
    [[nodiscard]] std::string why_none(const Choice& choice, Bytes bytes) const;

private:
    [[nodiscard]] Choice by_rules(Bytes bytes, Held held) const;
    template <typename Test>
    [[nodiscard]] std::vector<const Rule*> rules_where(Test test) const;
    [[nodiscard]] Choice by_values(std::vector<const Rule*> left, Bytes bytes, Held held) const;

    std::vector<const Rule*> rules_;
    Charset charset_;
};

}  // namespace nsscope::records
