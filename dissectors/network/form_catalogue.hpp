// Each form once: how often and by whom it was used, and which form follows which key.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <set>

#include "dissectors/filter/selection.hpp"

namespace nsscope {

class FormCatalogue {
public:
    /// From a form, by a key, to a form.
    struct Way {
        terminal::SendKey key = terminal::SendKey::Enter;
        /// An index of `entries()`.
        std::size_t to = 0;

        auto operator<=>(const Way&) const = default;
    };

    struct Entry {
        /// Where it first appeared, but blank.
        ShownScreen first;
        std::uint64_t count = 0;
        std::set<std::string> users;
        bool lacks_users = false;
        /// How often each was taken.
        std::map<Way, std::uint64_t> ways;

        [[nodiscard]] const terminal::Form& form() const { return *first.form; }
        /// "CLERK.STORES, MGR.SYS".
        [[nodiscard]] std::string users_text() const;
    };

    /// The analysis must have screens.
    void add(const Report& report, const std::function<bool(const ShownScreen&)>& counts);

    /// In order of first use.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    /// The screens of forms that there was no room for.
    [[nodiscard]] std::uint64_t left_out() const { return left_out_; }

private:
    std::optional<std::size_t> enter(const ShownScreen& shown);

    std::vector<Entry> entries_;
    absl::flat_hash_map<std::string, std::size_t> by_id_;
    /// The form that each circuit last answered, and the key.
    absl::flat_hash_map<CircuitId, std::pair<std::size_t, terminal::SendKey>> answered_;
    std::size_t bytes_ = 0;
    std::uint64_t left_out_ = 0;
};

}  // namespace nsscope
