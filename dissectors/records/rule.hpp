// A --record rule: which of a circuit's messages a layout describes.
#pragma once

#include "dissectors/copybook/layout.hpp"
#include "dissectors/model/circuit_info.hpp"
#include "dissectors/records/framing.hpp"

namespace nsscope::records {

struct Rule {
    /// A value that an item must have.
    struct Test {
        const Item* item = nullptr;
        Condition condition;
    };

    /// Null if the messages are only to be cut apart.
    const Layout* layout = nullptr;
    std::optional<Side> from;
    /// The called TCP port, or X.25 socket address.
    std::optional<std::uint16_t> port;
    std::string socket;
    /// Of the whole message.
    std::optional<std::size_t> bytes;
    std::optional<Framing> framing;
    std::vector<Test> tests;
    /// Nobody gave it. Its layout is chosen from among the others by size and level 88 values.
    bool implied = false;
    /// For that: the items that have such values, in order.
    std::vector<const Item*> clues;

    /// Takes one of the conditions that follow the record's name. Throws `std::invalid_argument`.
    void add_condition(const std::string& text);
    [[nodiscard]] bool applies_to(const CircuitInfo& circuit, Side side) const;
};

/// Those outside any table.
std::vector<Rule::Test> conditions_named(const Layout& layout, std::string_view name);

}  // namespace nsscope::records
