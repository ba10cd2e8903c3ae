#include "dissectors/records/chooser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "dissectors/records/record.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::records {
namespace {

enum class Clue : std::uint8_t { None, Holds, Fails, NotYet };

/// Whether the rule's `nth` item with level 88 names has the value of one.
Clue clue_of(const Rule& rule, std::size_t nth, Bytes bytes, Charset charset) {
    if (nth >= rule.clues.size()) return Clue::None;
    const Item& item = *rule.clues[nth];
    const Bytes value = slice(bytes, item.offset, item.size);
    if (value.size() < item.size) return Clue::NotYet;
    const auto holds = [&](const Condition& each) { return satisfies(each, item, value, charset); };
    return std::any_of(item.conditions.begin(), item.conditions.end(), holds) ? Clue::Holds : Clue::Fails;
}

}  // namespace

std::size_t Chooser::largest_size() const {
    std::size_t largest = 0;
    for (const Rule* rule : rules_) largest = std::max(largest, rule->layout->largest_size());
    return largest;
}

std::optional<std::size_t> Chooser::only_size() const {
    const std::size_t size = largest_size();
    const auto same = [&](const Rule* rule) {
        return !rule->layout->root.varies && rule->layout->largest_size() == size;
    };
    return std::all_of(rules_.begin(), rules_.end(), same) ? std::optional(size) : std::nullopt;
}

template <typename Test>
std::vector<const Rule*> Chooser::rules_where(Test test) const {
    std::vector<const Rule*> found;
    std::copy_if(rules_.begin(), rules_.end(), std::back_inserter(found),
                 [&](const Rule* rule) { return test(*rule->layout); });
    return found;
}

Choice Chooser::by_rules(Bytes bytes, Held held) const {
    for (const Rule* rule : rules_) {
        bool needs_more = false;
        const bool fits = std::all_of(rule->tests.begin(), rule->tests.end(), [&](const Rule::Test& test) {
            const Bytes value = slice(bytes, test.item->offset, test.item->size);
            needs_more |= value.size() < test.item->size;
            return value.size() < test.item->size ? held == Held::Start
                                                  : satisfies(test.condition, *test.item, value, charset_);
        });
        if (fits && rule->bytes.value_or(bytes.size()) == bytes.size())
            return {.layout = rule->layout, .needs_more = needs_more};
    }
    return {};
}

/// Level 88 names seldom cover all of an item's values, so one that fails rules its record out only where
/// another record's holds. The first such item is the likeliest to tell the kind.
Choice Chooser::by_values(std::vector<const Rule*> left, Bytes bytes, Held held) const {
    Evidence evidence = Evidence::Inferred;
    for (std::size_t nth = 0; left.size() > 1; ++nth) {
        const auto is = [&](Clue clue) {
            return [&, clue](const Rule* rule) { return clue_of(*rule, nth, bytes, charset_) == clue; };
        };
        const auto any = [&](Clue clue) { return std::any_of(left.begin(), left.end(), is(clue)); };
        if (held == Held::Start && any(Clue::NotYet)) return {.needs_more = true};
        if (!any(Clue::Holds) && !any(Clue::Fails)) break;
        const Clue best = any(Clue::Holds) ? Clue::Holds : Clue::None;
        if (best == Clue::None && (nth > 0 || !any(Clue::None))) break;
        if (any(Clue::None)) evidence = Evidence::Guess;
        std::erase_if(left, std::not_fn(is(best)));
    }
    if (left.size() > 1 && held == Held::Message) {
        std::vector<const Rule*> valid = left;
        std::erase_if(valid, [&](const Rule* rule) { return !is_valid(*rule->layout, bytes, charset_); });
        if (valid.size() == 1) return {valid.front()->layout, Evidence::Guess};
    }
    if (left.size() == 1) return {left.front()->layout, evidence};
    Choice doubt;
    for (const Rule* rule : left) doubt.rivals.push_back(rule->layout);
    return doubt;
}

Choice Chooser::choose_by_size(Bytes bytes) const {
    return by_values(rules_where([&](const Layout& layout) {
                         const Extent extent = extent_of(layout, bytes, charset_, Held::Message);
                         return extent.status == Extent::Status::Known &&
                                (extent.size == bytes.size() || layout.largest_size() == bytes.size());
                     }),
                     bytes, Held::Message);
}

Choice Chooser::choose(Bytes bytes, Held held) const {
    if (!is_implied()) return by_rules(bytes, held);
    if (held == Held::Start) return rules_.size() > 1 ? by_values(rules_, bytes, held) : Choice{};
    if (Choice whole = choose_by_size(bytes); whole.layout != nullptr || !whole.rivals.empty()) return whole;
    if (Choice front = choose(bytes, Held::Start);
        front.layout != nullptr && front.evidence != Evidence::Guess)
        return front;
    // Several records of one kind may fill the message.
    const std::vector<const Rule*> dividing = rules_where([&](const Layout& layout) {
        return !layout.root.varies && bytes.size() % layout.largest_size() == 0 &&
               is_valid(layout, bytes, charset_);
    });
    return dividing.size() == 1 ? Choice{dividing.front()->layout, Evidence::Guess} : Choice{};
}

std::string Chooser::why_none(const Choice& choice, Bytes bytes) const {
    if (choice.rivals.size() > 1) {
        return fmt::format("both {} and {} fit these {}. Say which goes where, with --record",
                           choice.rivals[0]->name(), choice.rivals[1]->name(), counted(bytes.size(), "byte"));
    }
    if (is_implied() || rules_.front()->tests.empty()) {
        return fmt::format("no {} fits these {}", is_implied() ? "record" : "--record",
                           counted(bytes.size(), "byte"));
    }
    const Item& item = *rules_.front()->tests.front().item;
    return fmt::format("no --record fits: {} holds {}", item.name,
                       preview(slice(bytes, item.offset, item.size), 24, charset_));
}

}  // namespace nsscope::records
