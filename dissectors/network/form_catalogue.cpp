#include "dissectors/network/form_catalogue.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope {
namespace {

constexpr std::size_t most_users = 50;
constexpr std::size_t most_ways = 50;

}  // namespace

std::string FormCatalogue::Entry::users_text() const {
    std::string text;
    for (const std::string& user : users) add_part(text, ", ", user);
    return lacks_users ? text + " and others" : text;
}

void FormCatalogue::add(const Report& report, const std::function<bool(const ShownScreen&)>& counts) {
    for (const ShownScreen& shown : report.screens) {
        const auto before = answered_.extract(shown.circuit);
        // The last screen is often the one that was answered last.
        if (!shown.form || !counts(shown) || (shown.unchanged && !shown.key)) continue;
        const auto index = enter(shown);
        if (!index) continue;
        if (shown.key) answered_[shown.circuit] = {*index, *shown.key};
        // The host has fetched the fields after a function key.
        if (before && shown.unchanged &&
            before.mapped() == std::pair(*index, shown.key.value_or(terminal::SendKey::Enter)) &&
            shown.key != terminal::SendKey::Enter)
            continue;

        Entry& entry = entries_[*index];
        ++entry.count;
        if (!shown.user.empty() && !entry.users.contains(shown.user)) {
            entry.users.size() < most_users ? void(entry.users.insert(shown.user))
                                            : void(entry.lacks_users = true);
        }
        if (!before) continue;
        auto& ways = entries_[before.mapped().first].ways;
        if (const Way way{before.mapped().second, *index}; ways.size() < most_ways || ways.contains(way))
            ++ways[way];
    }
}

std::optional<std::size_t> FormCatalogue::enter(const ShownScreen& shown) {
    if (const auto found = by_id_.find(shown.form->id); found != by_id_.end()) return found->second;
    if (bytes_ > limits::catalogue_bytes) {
        ++left_out_;
        return std::nullopt;
    }
    terminal::Screen blank = shown.form->blank;
    blank.labels = shown.screen->labels;
    bytes_ += 2 * blank.weight();
    ShownScreen first = shown;
    first.screen = std::make_shared<const terminal::Screen>(std::move(blank));
    first.key.reset();
    entries_.push_back({std::move(first)});
    return by_id_[shown.form->id] = entries_.size() - 1;
}

}  // namespace nsscope
