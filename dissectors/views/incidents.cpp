#include "dissectors/views/incidents.hpp"

#include <fmt/format.h>

#include "dissectors/model/eviction.hpp"
#include "dissectors/model/limits.hpp"
#include "dissectors/views/diagnosis.hpp"

namespace nsscope {
namespace {

constexpr Duration minute = std::chrono::minutes(1);
constexpr Duration longest_summary_interval = std::chrono::hours(1);
/// A fault that no traffic can show to be over has cleared when it has not come again for so long.
constexpr Duration time_without_repeat = std::chrono::minutes(10);
constexpr Duration review_interval = std::chrono::seconds(10);

std::string_view name_of_state(Bulletin::State state) {
    constexpr std::array<std::string_view, 3> names{"raised", "repeated", "cleared"};
    return names.at(code_of(state));
}

std::string why_cleared(const Finding& finding) {
    if (!finding.cleared_by) return "It has not happened again for " + span_text(time_without_repeat) + ".";
    constexpr std::array signs{"The service accepts calls again.", "The service replies again.",
                               "It sends again.", "The rate is near its average again."};
    return signs.at(code_of(finding.cleared_by->kind));
}

}  // namespace

Columns bulletin_columns() {
    static const std::vector<Column> columns = [] {
        std::vector<Column> all(finding_columns().begin(), finding_columns().end());
        all.insert(all.end(), {{"state", ""}, {"incident", ""}, {"file", ""}});
        return all;
    }();
    return columns;
}

Row bulletin_row(const Bulletin& bulletin, const Clock& clock) {
    Row row = finding_row(bulletin.finding, clock);
    row.cells.insert(row.cells.end(),
                     {name_of_state(bulletin.state), bulletin.incident, Cell::unless_empty(bulletin.file)});
    return row;
}

std::string bulletin_heading(const Bulletin& bulletin, const Clock& clock) {
    const std::string heading = finding_heading(bulletin.finding, clock);
    if (bulletin.state == Bulletin::State::Cleared) return "cleared" + heading.substr(heading.find(':'));
    return bulletin.state == Bulletin::State::Repeated ? "repeated " + heading : heading;
}

void Incidents::advance(const Report& report) {
    at_ = report.at;
    now_ = std::max(now_, report.elapsed);
    for (const Sign sign : report.signs) recover(sign);
    if (now_ >= next_review_) review();
}

void Incidents::add(const Finding& finding) {
    Finding latest = finding;
    const Key key = key_for(latest);
    if (!incidents_.contains(key)) make_room();
    const auto [entry, is_new] = incidents_.try_emplace(key);
    Incident& incident = entry->second;
    lively_.insert(key);
    if (incident.number == 0) {
        incident.flaps = !is_new;
        return raise(key, incident, std::move(latest));
    }
    incident.last = now_;
    latest.count += incident.finding.count;
    if (latest.own_advice.empty() && latest.count >= latest.fault->worrying_count)
        latest.own_severity.reset();
    const Severity before = incident.finding.severity();
    // An incident waits for one sign, that of its first finding.
    latest.cleared_by = incident.finding.cleared_by;
    if (std::exchange(incident.has_recovered, false) && latest.cleared_by)
        by_sign_.emplace(*latest.cleared_by, key);
    incident.finding.count = latest.count;
    if (latest.severity() >= before) incident.finding = std::move(latest);
    if (incident.finding.severity() > before) tell(Bulletin::State::Raised, incident);
}

Incidents::Key Incidents::key_for(Finding& finding) {
    Key key{finding.fault, finding.subject_or_text()};
    const auto known = incidents_.find(key);
    if (known != incidents_.end() && known->second.number != 0) return key;
    if (now_ >= next_minute_) {
        begun_.clear();
        next_minute_ = now_ + minute;
    }
    if (++begun_[finding.fault] <= limits::incidents_a_minute) return key;
    finding.text += " The count includes others of this kind, which come too fast to be told apart.";
    finding.stands_for_others = true;
    finding.cleared_by.reset();
    return {finding.fault, ""};
}

void Incidents::make_room() {
    if (incidents_.size() < limits::incidents) return;
    const auto open_count = [this] {
        return std::count_if(incidents_.begin(), incidents_.end(),
                             [](const auto& each) { return each.second.number != 0; });
    };
    const auto before = open_count();
    forget_oldest(incidents_, limits::incidents, [](const Incident& each) { return each.number; });
    forgotten_ += static_cast<std::uint64_t>(before - open_count());
    std::erase_if(lively_, [this](const Key& key) { return !incidents_.contains(key); });
    std::erase_if(by_sign_, [this](const auto& entry) { return !incidents_.contains(entry.second); });
}

void Incidents::raise(const Key& key, Incident& incident, Finding finding) {
    if (finding.cleared_by) by_sign_.emplace(*finding.cleared_by, key);
    incident = {.finding = std::move(finding),
                .number = ++numbers_,
                .last = now_,
                .next_summary = now_ + minute,
                .summary_interval = minute,
                .flaps = incident.flaps};
    tell(Bulletin::State::Raised, incident);
}

void Incidents::recover(Sign sign) {
    const auto [first, last] = by_sign_.equal_range(sign);
    for (auto each = first; each != last; ++each) {
        Incident& incident = incidents_.at(each->second);
        incident.has_recovered = true;
        lively_.insert(each->second);
        if (!incident.flaps) clear(incident);
    }
    by_sign_.erase(first, last);
}

void Incidents::review() {
    next_review_ = now_ + review_interval;
    const auto earlier = std::ssize(news_);
    for (auto key = lively_.begin(); key != lively_.end();) {
        const auto entry = incidents_.find(*key);
        if (review(entry->second)) {
            ++key;
            continue;
        }
        if (entry->second.number == 0) incidents_.erase(entry);
        key = lively_.erase(key);
    }
    std::sort(news_.begin() + earlier, news_.end(),
              [](const Bulletin& left, const Bulletin& right) { return left.incident < right.incident; });
}

bool Incidents::review(Incident& incident) {
    const Duration calm = now_ - incident.last;
    if (incident.number == 0) return calm <= minute;
    const bool clears_in_time = !incident.finding.cleared_by || incident.has_recovered;
    if (clears_in_time && calm >= (incident.has_recovered ? minute : time_without_repeat)) {
        clear(incident);
    } else if (incident.finding.count > incident.told_count && now_ >= incident.next_summary) {
        incident.summary_interval = std::min(2 * incident.summary_interval, longest_summary_interval);
        incident.next_summary = now_ + incident.summary_interval;
        tell(Bulletin::State::Repeated, incident);
    }
    return clears_in_time || incident.finding.count > incident.told_count;
}

void Incidents::finish() {
    for (auto& [key, incident] : incidents_) {
        incident.next_summary = {};
        if (incident.has_recovered && incident.number != 0) clear(incident);
    }
    review();
}

void Incidents::tell(Bulletin::State state, Incident& incident) {
    incident.told_count = incident.finding.count;
    news_.push_back({state, incident.number, incident.finding});
}

void Incidents::clear(Incident& incident) {
    Finding& finding = incident.finding;
    finding.at = at_;
    finding.text = why_cleared(finding) + " Before: " + finding.text;
    finding.own_severity = Severity::Note;
    finding.own_advice = "Nothing.";
    finding.sockerr.reset();
    finding.circuit.reset();
    tell(Bulletin::State::Cleared, incident);
    incident.number = 0;
    incident.last = now_;
}

std::map<std::pair<const Fault*, Severity>, std::uint64_t> Incidents::open() const {
    std::map<std::pair<const Fault*, Severity>, std::uint64_t> counts;
    for (const auto& [key, incident] : incidents_) {
        if (incident.number != 0) ++counts[{key.first, incident.finding.severity()}];
    }
    return counts;
}

}  // namespace nsscope
