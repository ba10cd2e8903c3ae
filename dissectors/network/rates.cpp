#include "dissectors/network/rates.hpp"

namespace nsscope {

std::vector<NodeRate> node_rates(const Survey& survey, const RateSettings& settings, Duration now,
                                 std::size_t periods) {
    const std::int64_t second = std::chrono::duration_cast<std::chrono::seconds>(now).count();
    const std::int64_t length = settings.period.count();
    periods = std::min(periods, static_cast<std::size_t>(std::max<std::int64_t>(second, 0) / length + 1));
    std::map<Survey::NodeId, std::vector<std::uint64_t>> counts;
    const std::vector<Topology::System>& systems = survey.network().systems();
    for (std::size_t i = 0; i < systems.size(); ++i) {
        if (systems[i].sent.empty()) continue;
        std::vector<std::uint64_t>& history = counts[survey.node_of(static_cast<Topology::SystemId>(i))];
        history.resize(periods);
        for (const Topology::Second& each : systems[i].sent) {
            const auto age =
                static_cast<std::size_t>(std::max<std::int64_t>(second - each.number, 0) / length);
            if (age < periods) history[periods - 1 - age] += each.packets;
        }
    }
    std::vector<NodeRate> rates;
    for (auto& [node, history] : counts) {
        NodeRate rate{node};
        RateAverage average;
        for (std::uint64_t& value : history) {
            value = value * 60 / static_cast<std::uint64_t>(length);
            rate.flagged = average.add(value, settings.threshold);
        }
        rate.average = average.value();
        rate.history = std::move(history);
        rates.push_back(std::move(rate));
    }
    std::stable_sort(rates.begin(), rates.end(), [](const NodeRate& left, const NodeRate& right) {
        return left.average > right.average;
    });
    return rates;
}

}  // namespace nsscope
