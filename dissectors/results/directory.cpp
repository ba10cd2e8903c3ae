#include "dissectors/results/directory.hpp"

#include "dissectors/model/eviction.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope {

Directory::Directory(const NetworkFile& file) {
    for (const NetworkFile::Node& node : file.nodes) {
        for (const std::string& address : node.addresses) entries_[address] = {node.name, node.system, true};
    }
    configured_ = entries_.size();
    for (const auto& [address, entry] : entries_) by_name_.emplace(lower_case(entry.name), address);
}

bool Directory::learn(const std::string& address, std::string name) {
    const bool full = !entries_.contains(address) &&
                      forget_oldest(entries_, limits::names + 2 * configured_, [](const Entry& each) {
                          return each.configured ? UINT64_MAX : each.learned;
                      });
    Entry& entry = entries_[address];
    entry.learned = ++lessons_;
    if (full) std::erase_if(by_name_, [this](const auto& pair) { return !entries_.contains(pair.second); });
    if (entry.configured) return !full;
    by_name_.erase({lower_case(entry.name), address});
    by_name_.emplace(lower_case(name), address);
    entry.name = std::move(name);
    return !full;
}

std::string_view Directory::name_of(const std::string& address) const {
    const auto found = entries_.find(address);
    return found != entries_.end() ? std::string_view(found->second.name) : "";
}

std::string_view Directory::address_of(std::string_view name) const {
    const auto found = by_name_.lower_bound({lower_case(name), ""});
    return found != by_name_.end() && found->first == lower_case(name) ? std::string_view(found->second) : "";
}

NetworkFile::System Directory::system_of(const std::string& address) const {
    const auto found = entries_.find(address);
    return found != entries_.end() ? found->second.system : NetworkFile::System::Unknown;
}

std::vector<std::pair<std::string, std::string>> Directory::all() const {
    std::vector<std::pair<std::string, std::string>> pairs;
    pairs.reserve(entries_.size());
    for (const auto& [address, entry] : entries_) pairs.emplace_back(address, entry.name);
    return pairs;
}

std::string Directory::label(const std::string& address) const {
    const std::string_view name = name_of(address);
    return name.empty() ? address : std::string(name) + " (" + address + ")";
}

std::string Directory::label_with_port(const Endpoint& end) const {
    if (!end.socket) return label(end.node());
    const std::string_view name = name_of(end);
    return name.empty() ? end.text() : std::string(name) + " (" + end.text() + ")";
}

}  // namespace nsscope
