#include "dissectors/network/comparison.hpp"

#include <fmt/format.h>

#include <charconv>

namespace nsscope {
namespace {

Location parse_place(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    const bool is_bracketed = text.starts_with('[');
    const bool has_port =
        colon != std::string_view::npos && (is_bracketed ? !text.ends_with(']') : text.find(':') == colon);
    std::string_view node = has_port ? text.substr(0, colon) : text;
    if (is_bracketed && node.ends_with(']')) node = node.substr(1, node.size() - 2);
    Location place{std::string(node)};
    if (has_port) {
        const char* end = text.data() + text.size();
        const auto [stop, error] = std::from_chars(text.data() + colon + 1, end, place.port);
        if (error != std::errc() || stop != end || place.port == 0)
            throw std::invalid_argument(fmt::format("`{}` does not end in a port from 1 to 65535", text));
    }
    return place;
}

void fold_trouble(std::map<Census::Trouble, Finding>& troubles, const Census::Trouble& key,
                  const Finding& finding) {
    const auto [entry, is_new] = troubles.try_emplace(key, finding);
    if (is_new) return;
    const std::uint64_t count = entry->second.count + finding.count;
    if (finding.severity() > entry->second.severity()) entry->second = finding;
    entry->second.count = count;
}

}  // namespace

Move Move::parse(std::string_view text) {
    const std::size_t sign = text.find('=');
    Move move;
    if (sign != std::string_view::npos)
        move = {parse_place(text.substr(0, sign)), parse_place(text.substr(sign + 1))};
    if (move.from.node.empty() || move.to.node.empty() || (move.from.port == 0) != (move.to.port == 0)) {
        throw std::invalid_argument(fmt::format(
            "`{}` is neither like 10.1.1.10=10.2.0.5 nor like 10.1.1.10:31001=10.2.0.5:5000", text));
    }
    return move;
}

void Census::add(const Report& report, Selection& selection) {
    inventory_.add(report, selection);
    for (const Finding& finding : report.findings) {
        if (!selection.has_finding(finding)) continue;
        fold_trouble(finding.circuit ? pending_[*finding.circuit] : troubles_,
                     {.id = finding.fault->id, .sockerr = finding.sockerr}, finding);
    }
    for (const CircuitInfo& circuit : report.finished) {
        const auto entry = pending_.extract(circuit.id);
        if (!entry) continue;
        const Location place{Inventory::address_of(circuit.ends[Side::Called]), circuit.called_address()};
        for (const auto& [key, finding] : entry.mapped())
            fold_trouble(troubles_, {place, circuit.socket_name, key.id, key.sockerr}, finding);
    }
}

void Census::finish() {
    for (const auto& [circuit, late] : std::exchange(pending_, {})) {
        for (const auto& [key, finding] : late) fold_trouble(troubles_, key, finding);
    }
}

Comparison::Change Comparison::Service::change_of(const Uses& some) const {
    if (is_left_behind) return Change::Stayed;
    if (some[Era::After].circuits == 0) return Change::Vanished;
    return some[Era::Before].circuits == 0 ? Change::Appeared : Change::Kept;
}

Comparison::Change Comparison::Trouble::change() const {
    if (counts[Era::After] == 0) return Change::Vanished;
    return counts[Era::Before] == 0 ? Change::Appeared : Change::Kept;
}

Comparison::Comparison(const Census& before, const Census& after, std::vector<Move> moves)
    : moves_(std::move(moves)) {
    add(before, Era::Before);
    add(after, Era::After);
    const auto rank = [](const Trouble& trouble) {
        return std::tuple(trouble.change() == Change::Appeared, trouble.change() == Change::Kept,
                          trouble.example.severity());
    };
    std::stable_sort(troubles_.begin(), troubles_.end(),
                     [&](const Trouble& left, const Trouble& right) { return rank(left) > rank(right); });
}

void Comparison::add(const Census& census, Era era) {
    census.inventory().for_each([&](const Inventory::Offer& offer, const Inventory::Callers& callers) {
        Service& service = services_[service_at({offer.node, offer.address}, offer.socket_name, era)];
        if (service.service.empty()) service.service = offer.service;
        for (const auto& [address, use] : callers) {
            const Location caller{std::string(address)};
            seen_[era].insert(caller);
            const Move* move = era == Era::After ? move_of(caller, &Move::to) : nullptr;
            service.callers[move != nullptr ? move->from.node : caller.node][era].merge(*use);
            service.uses[era].merge(*use);
        }
    });
    for (const auto& [key, finding] : census.troubles()) {
        std::optional<std::size_t> service;
        if (!key.place.node.empty()) service = service_at(key.place, key.socket_name, era);
        const auto [entry, is_new] =
            trouble_index_.try_emplace({service, key.id, key.sockerr}, troubles_.size());
        if (is_new) troubles_.push_back({.service = service});
        Trouble& trouble = troubles_[entry->second];
        if (trouble.counts[era] == 0 || finding.severity() > trouble.example.severity())
            trouble.example = finding;
        trouble.counts[era] += finding.count;
    }
}

const Move* Comparison::move_of(const Location& place, Location Move::*end) const {
    for (const Location& wanted : {place, Location{place.node}}) {
        const auto found =
            std::find_if(moves_.begin(), moves_.end(), [&](const Move& move) { return move.*end == wanted; });
        if (found != moves_.end()) return &*found;
    }
    return nullptr;
}

std::size_t Comparison::service_at(const Location& seen, const std::string& socket_name, Era era) {
    seen_[era].insert({seen, Location{seen.node}});
    const Move* move = era == Era::After ? move_of(seen, &Move::to) : nullptr;
    const bool is_left = era == Era::After && move == nullptr && move_of(seen, &Move::from) != nullptr;
    const Location place =
        move == nullptr ? seen
                        : Location{move->from.node, move->from.port == 0 ? seen.port : move->from.port};

    std::size_t index = services_.size();
    const auto named = by_name_.find({is_left, place.node, socket_name});
    const auto placed = by_place_.find({is_left, place});
    if (named != by_name_.end()) {
        index = named->second;
    } else if (placed != by_place_.end() &&
               (socket_name.empty() || services_[placed->second].socket_name.empty())) {
        index = placed->second;
    } else {
        services_.push_back({.place = seen, .is_left_behind = is_left});
    }
    Service& service = services_[index];
    by_place_.try_emplace({is_left, place}, index);
    if (!socket_name.empty()) {
        by_name_.try_emplace({is_left, place.node, socket_name}, index);
        service.socket_name = socket_name;
    }
    if (era == Era::After && seen != service.place && !service.new_place) service.new_place = seen;
    return index;
}

std::vector<std::pair<Era, Location>> Comparison::unseen() const {
    std::vector<std::pair<Era, Location>> places;
    for (const Move& move : moves_) {
        if (!seen_[Era::Before].contains(move.from)) places.emplace_back(Era::Before, move.from);
        if (!seen_[Era::After].contains(move.to)) places.emplace_back(Era::After, move.to);
    }
    return places;
}

std::string_view to_string(Comparison::Change change) {
    constexpr std::array<std::string_view, 4> words{"vanished", "stayed", "appeared", "kept"};
    return words.at(code_of(change));
}

std::string to_string(const Location& place) {
    if (place.port == 0) return place.node;
    const bool is_ipv6 = place.node.find(':') != std::string::npos;
    return fmt::format("{}{}{}:{}", is_ipv6 ? "[" : "", place.node, is_ipv6 ? "]" : "", place.port);
}

}  // namespace nsscope
