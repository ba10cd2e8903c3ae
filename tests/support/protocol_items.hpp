// The items of a made-up copybook, each with a source of believable values.
#pragma once

#include <functional>
#include <string>

#include "tests/support/random.hpp"

namespace nsscope::test {

struct MadeItem {
    /// "PIC S9(5)V99 COMP-3".
    std::string clauses;
    std::size_t size = 0;
    /// As `infer` calls it.
    std::string type;
    /// As MOVE or NUMVAL takes it. Empty for FILLER. Copies of the item share what it remembers.
    std::function<std::string(Random&)> value;

    [[nodiscard]] bool is_text() const { return type == "text"; }
};

enum class Usages : std::uint8_t { Display, All };

MadeItem text_item(std::size_t size, std::function<std::string(Random&)> value);
MadeItem count_item(Random& random, Usages usages);
MadeItem counter_item(Random& random, Usages usages);
MadeItem any_item(Random& random, Usages usages);

}  // namespace nsscope::test
