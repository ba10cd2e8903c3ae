#include "dissectors/inference/sample.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::inference {
namespace {

std::size_t weight_of(const Specimen& specimen) {
    return sizeof specimen + specimen.bytes.size() + specimen.request.size();
}

}  // namespace

void Sample::add(const std::string& group, std::size_t size, absl::FunctionRef<Specimen()> make) {
    auto found = strata_.find({size, group});
    if (found == strata_.end()) {
        // Past the limit, all further kinds and sizes share one.
        found =
            strata_
                .try_emplace(strata_.size() < limits::sample_strata ? std::pair(size, group)
                                                                    : std::pair<std::size_t, std::string>())
                .first;
    }
    Stratum& stratum = found->second;
    const std::uint64_t ordinal = count_++;
    std::size_t place = stratum.kept.size();
    if (++stratum.count > most_kept_) {
        const std::size_t first = most_kept_ / 2;
        place = first + chance_() % (stratum.count - first);
        if (place >= stratum.kept.size()) return;
        bytes_ -= weight_of(stratum.kept[place]);
    } else {
        stratum.kept.emplace_back();
    }
    Specimen& specimen = stratum.kept[place] = make();
    specimen.ordinal = ordinal;
    bytes_ += weight_of(specimen);
    while (bytes_ > limits::sample_bytes && most_kept_ > 1) shrink();
}

void Sample::shrink() {
    most_kept_ /= 2;
    bytes_ = 0;
    for (auto& [key, stratum] : strata_) {
        stratum.kept = some_of(std::move(stratum.kept), most_kept_);
        stratum.kept.shrink_to_fit();
        for (const Specimen& specimen : stratum.kept) bytes_ += weight_of(specimen);
    }
}

std::vector<Sample::Entry> Sample::entries() const {
    std::vector<Entry> all;
    std::size_t index = 0;
    for (const auto& [key, stratum] : strata_) {
        const double weight = static_cast<double>(stratum.count) / static_cast<double>(stratum.kept.size());
        for (const Specimen& specimen : stratum.kept) all.push_back({&specimen, weight, index});
        ++index;
    }
    std::sort(all.begin(), all.end(), [](const Entry& left, const Entry& right) {
        return left.specimen->ordinal < right.specimen->ordinal;
    });
    return all;
}

}  // namespace nsscope::inference
