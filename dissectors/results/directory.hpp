// The names of nodes, from the network file and from the wire.
#pragma once

#include <map>
#include <memory>
#include <set>

#include "decoder/settings/network_file.hpp"
#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

/// Addresses are in their usual text, so that every kind has its place.
class Directory {
public:
    Directory() = default;
    explicit Directory(const NetworkFile& file);

    /// The network file's names stand. Returns false if old names had to go.
    bool learn(const std::string& address, std::string name);

    [[nodiscard]] std::size_t size() const { return entries_.size(); }
    [[nodiscard]] bool empty() const { return entries_.empty(); }
    /// Empty if it has none.
    [[nodiscard]] std::string_view name_of(const std::string& address) const;
    [[nodiscard]] std::string_view name_of(const Endpoint& end) const {
        return empty() ? "" : name_of(end.node());
    }
    /// The first, or empty.
    [[nodiscard]] std::string_view address_of(std::string_view name) const;
    [[nodiscard]] NetworkFile::System system_of(const std::string& address) const;

    /// Addresses with their names.
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> all() const;

    /// "elm (192.0.2.1)", or the address alone.
    [[nodiscard]] std::string label(const std::string& address) const;
    [[nodiscard]] std::string label(const IpAddress& address) const { return label(to_string(address)); }
    /// "elm (192.0.2.1:80)".
    [[nodiscard]] std::string label_with_port(const Endpoint& end) const;

private:
    struct Entry {
        std::string name;
        NetworkFile::System system = NetworkFile::System::Unknown;
        bool configured = false;
        std::uint64_t learned = 0;
    };

    std::map<std::string, Entry> entries_;
    /// Each name in lower case, with its address.
    std::set<std::pair<std::string, std::string>> by_name_;
    std::size_t configured_ = 0;
    std::uint64_t lessons_ = 0;
};

}  // namespace nsscope
