#include "dissectors/network/inventory.hpp"

#include <fmt/format.h>

#include <bitset>

#include "dissectors/model/well_known_ports.hpp"

namespace nsscope {
namespace {

/// "08-12,14", where `name` spells one place.
template <std::size_t Size, typename Name>
std::string runs_text(const std::bitset<Size>& used, Name name) {
    std::string text;
    for (std::size_t first = 0; first < Size; ++first) {
        if (!used[first]) continue;
        std::size_t last = first;
        while (last + 1 < Size && used[last + 1]) ++last;
        add_part(text, ",", first == last ? name(first) : name(first) + "-" + name(last));
        first = last;
    }
    return text;
}

}  // namespace

void WeekHours::add(std::size_t hour, std::uint32_t count) {
    auto* place =
        std::partition_point(used_.begin(), used_.end(), [&](const auto& each) { return each.first < hour; });
    if (place == used_.end() || place->first != hour)
        place = used_.emplace(place, static_cast<std::uint8_t>(hour), 0);
    place->second += count;
}

void WeekHours::merge(const WeekHours& more) {
    for (const auto& [hour, count] : more.used_) add(hour, count);
}

std::array<std::uint32_t, WeekHours::size> WeekHours::counts() const {
    std::array<std::uint32_t, size> all{};
    for (const auto& [hour, count] : used_) all.at(hour) = count;
    return all;
}

std::string WeekHours::text() const {
    if (used_.size() == size) return "all week";
    using Day = std::bitset<hours_in_a_day>;
    std::array<Day, 7> days;
    for (const auto& [hour, count] : used_) days.at(hour / hours_in_a_day).set(hour % hours_in_a_day);
    const auto group_text = [&](const std::function<bool(const Day&)>& belongs) {
        std::bitset<7> which;
        Day hours;
        for (std::size_t day = 0; day < days.size(); ++day) {
            which[day] = belongs(days.at(day));
            if (which[day]) hours |= days.at(day);
        }
        return (which.all()
                    ? "daily"
                    : runs_text(which, [](std::size_t day) { return std::string(weekday_name(day)); })) +
               " " + runs_text(hours, [](std::size_t hour) { return fmt::format("{:02}", hour); });
    };
    std::vector<Day> patterns;
    for (const Day& day : days) {
        if (day.any() && std::find(patterns.begin(), patterns.end(), day) == patterns.end())
            patterns.push_back(day);
    }
    // With more than two patterns, the days are told together. JSON has every hour.
    if (patterns.size() > 2) return "some of " + group_text([](const Day& day) { return day.any(); });
    std::string text;
    for (const Day& pattern : patterns)
        add_part(text, "; ", group_text([&](const Day& day) { return day == pattern; }));
    return text;
}

void Inventory::Use::merge(const Use& more) {
    if (circuits == 0 || more.evidence == Evidence::Decoded) evidence = more.evidence;
    circuits += more.circuits;
    failed += more.failed;
    for (const Side side : {Side::Caller, Side::Called}) bytes[side] += more.bytes[side];
    first = std::min(first, more.first);
    last = std::max(last, more.last);
    hours.merge(more.hours);
    replies.merge(more.replies);
}

void Inventory::add(const Report& report, const Selection& selection) {
    for (const Reply& reply : report.replies) replies_[reply.circuit].add(reply.delay);
    for (const Finding& finding : report.findings) {
        if (finding.circuit && finding.is_failure()) failed_.insert(*finding.circuit);
    }
    for (const CircuitInfo& circuit : report.finished) {
        const bool failed = failed_.erase(circuit.id) > 0 || circuit.ending == Ending::Refused;
        Use use{.circuits = 1, .failed = failed ? 1U : 0U};
        if (auto entry = replies_.extract(circuit.id)) use.replies = std::move(entry.mapped());
        // What rides in a tunnel is listed in its place.
        if (selection.has_circuit(circuit.id) && (failed || !circuit.traits().is_carrier)) {
            add(circuit, std::move(use), report.clock);
        }
    }
}

void Inventory::add(const CircuitInfo& circuit, Use use, const Clock& clock) {
    use.bytes = circuit.bytes;
    use.first = circuit.first.time;
    use.last = std::max(circuit.first.time, circuit.last.time);
    use.evidence = circuit.has_service() ? circuit.evidence : Evidence::Inferred;
    use.hours.add(static_cast<std::size_t>(time_of_week(clock.since_1970(use.first), clock.zone()) /
                                           std::chrono::hours(1)) %
                  WeekHours::size);
    total_.merge(use);
    const bool room = uses_.size() < (use.all_bytes() > 0 ? most_pairs_ : most_pairs_ / 4);
    const auto node = [&](Side side) { return name_of(address_of(circuit.ends[side]), room); };
    const std::string_view service =
        circuit.has_service() ? circuit.service->name : names::well_known_ports.name(circuit.called_port());
    const Key key{node(Side::Called),     circuit.called_address(),           circuit.transport,
                  name_of(service, room), name_of(circuit.socket_name, room), node(Side::Caller)};
    if (room || uses_.contains(key)) {
        uses_[key].merge(use);
    } else {
        ++left_out_;
    }
}

Inventory::Name Inventory::name_of(std::string_view text, bool room) {
    if (const auto found = names_.find(text); found != names_.end()) return found->second;
    const auto next = static_cast<Name>(names_.size());
    if (room) names_.emplace(text, next);
    return next;
}

void Inventory::for_each(const std::function<void(const Offer&, const Callers&)>& visit) const {
    std::vector<std::string_view> texts(names_.size());
    for (const auto& [text, name] : names_) texts[name] = text;
    for (const auto& [node_text, node] : names_) {
        for (auto entry = uses_.lower_bound({node}); entry != uses_.end() && entry->first.node == node;) {
            const Key key = entry->first;
            const auto is_same_offer = [&](Key other) { return other.caller = key.caller, other == key; };
            Callers callers;
            for (; entry != uses_.end() && is_same_offer(entry->first); ++entry) {
                callers.emplace_back(texts[entry->first.caller], &entry->second);
            }
            std::sort(callers.begin(), callers.end(), [](const auto& left, const auto& right) {
                return std::pair(right.second->all_bytes(), left.first) <
                       std::pair(left.second->all_bytes(), right.first);
            });
            visit({node_text, key.transport, key.address, texts[key.service],
                   std::string(texts[key.socket_name])},
                  callers);
        }
    }
}

}  // namespace nsscope
