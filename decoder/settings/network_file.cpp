#include "decoder/settings/network_file.hpp"

#include <fmt/format.h>

#include <bit>
#include <istream>
#include <map>

#include "decoder/ns/netipc.hpp"
#include "decoder/settings/toml_reading.hpp"
#include "decoder/x25/xot.hpp"

namespace nsscope {
namespace toml_reading {
namespace {

constexpr std::size_t longest_name = netipc::longest_node_name;
/// As options 140 and 142 hold them.
constexpr std::size_t longest_x25_name = 8;
constexpr std::int64_t last_channel = 4095;
/// One less than what MAPS shows for "no route".
constexpr std::int64_t largest_time_factor = 32766;

std::string address_of(const toml::node& value) {
    std::string text = text_of(value);
    if (const auto address = IpAddress::parse(text)) return to_string(*address);
    if (is_x121_address(text)) return text;
    for (const std::string_view end : {"DTE", "DCE", "local", "remote"}) {
        const std::string number = text.substr(std::min(end.size(), text.size()));
        if (lower_case(text).starts_with(lower_case(end)) && (number.empty() || parse_number(number))) {
            return std::string(end) + number;
        }
    }
    fail(value, in_quotes(text) + " is not an IP address, an X.121 address, DTE, DCE, local or remote");
}

std::string digits_of(const toml::node& value) {
    std::string text = text_of(value);
    if (!is_x121_address(text)) fail(value, in_quotes(text) + " is not an X.121 address of 1 to 15 digits");
    return text;
}

class FileReader {
public:
    NetworkFile read_all(const toml::table& root) {
        check_keys(root, {"node", "line", "facilities", "x25", "pvc"});
        for (const toml::table* entry : entries_of(root, "node")) read_node(*entry);
        for (const toml::table* entry : entries_of(root, "line")) read_line(*entry);
        for (const toml::table* entry : entries_of(root, "facilities")) read_facilities(*entry);
        for (const toml::table* entry : entries_of(root, "x25")) read_network(*entry);
        for (const toml::table* entry : entries_of(root, "pvc")) read_pvc(*entry);
        return std::move(file_);
    }

private:
    void read_node(const toml::table& entry) {
        using enum NetworkFile::System;
        check_keys(entry, {"name", "addresses", "os", "interface", "pxp", "xot", "framing", "station"});
        const toml::node& name = required(entry, "name");
        NetworkFile::Node node{name_of(name, longest_name)};
        if (!indexes_.emplace(upper_case(node.name), file_.nodes.size()).second) {
            fail(name, "another node is already named " + node.name);
        }
        for (const toml::node* value : values_of(entry, "addresses")) {
            const auto [owner, added] = owners_.emplace(address_of(*value), node.name);
            if (!added) fail(*value, fmt::format("{} already belongs to {}", owner->first, owner->second));
            node.addresses.push_back(owner->first);
        }
        read(entry, "os", node.system, {{"mpe-v", MpeV}, {"mpe-ix", Other}, {"other", Other}});
        read(entry, "interface", node.interface);
        read(entry, "pxp", node.pxp_in_udp, {{"ip", false}, {"udp", true}});
        if (const toml::node* value = entry.get("xot")) node.xot = socket_of(*value, xot::port);
        read(entry, "framing", node.framing,
             {{"ethernet", LanFraming::EthernetII}, {"ieee802", LanFraming::Ieee8023}});
        if (const toml::node* value = entry.get("station")) {
            node.station = MacAddress::parse(text_of(*value));
            if (!node.station || node.station->is_multicast())
                fail(*value, "station is one card's address, such as 08:00:09:12:34:56");
        }
        file_.nodes.push_back(std::move(node));
    }

    void read_facilities(const toml::table& entry) {
        using enum x25::FastSelect;
        check_keys(entry,
                   {"name", "packet_size", "window", "modulo", "d_bit", "fast_select", "reverse_charging"});
        x25::FacilitySet set{new_name(entry, file_.facility_sets, longest_x25_name)};
        unsigned modulo = 8;
        read(entry, "modulo", modulo, 128, 8);
        if (modulo != 8 && modulo != 128) fail(required(entry, "modulo"), "modulo is 8 or 128");
        set.modulo = modulo == 8 ? Modulo::Eight : Modulo::Extended;
        read(entry, "packet_size", set.packet_size, 4096, 16);
        if (!std::has_single_bit(set.packet_size)) {
            fail(required(entry, "packet_size"), "packet_size is a power of two, such as 128 or 1024");
        }
        read(entry, "window", set.window, modulo - 1);
        read(entry, "d_bit", set.d_bit);
        read(entry, "fast_select", set.fast_select,
             {{"no", No}, {"yes", Unrestricted}, {"restricted", Restricted}});
        read(entry, "reverse_charging", set.reverse_charging);
        file_.facility_sets.push_back(std::move(set));
    }

    [[nodiscard]] std::optional<x25::FacilitySet> facilities_of(const toml::table& entry) const {
        const toml::node* name = entry.get("facilities");
        if (name == nullptr) return std::nullopt;
        const x25::FacilitySet* set = find_named(file_.facility_sets, text_of(*name));
        if (set == nullptr) fail(*name, "no [[facilities]] is named " + in_quotes(text_of(*name)));
        return *set;
    }

    void read_network(const toml::table& entry) {
        check_keys(entry,
                   {"name", "prefix", "role", "channels", "facilities", "gateway", "callers", "send_restarts",
                    "call_timer", "clear_timer", "reset_timer", "interrupt_timer", "restart_timer"});
        x25::Network network{new_name(entry, file_.x25_networks, longest_x25_name)};
        if (const toml::node* value = entry.get("prefix")) network.prefix = digits_of(*value);
        read(entry, "role", network.role, {{"dte", x25::Role::Dte}, {"dce", x25::Role::Dce}});
        read(entry, "channels", network.channels, last_channel);
        network.facilities = facilities_of(entry);
        if (const toml::node* value = entry.get("gateway")) network.gateway = socket_of(*value, xot::port);
        for (const toml::node* value : values_of(entry, "callers")) {
            network.callers.push_back(digits_of(*value));
        }
        read(entry, "send_restarts", network.send_restarts);
        read(entry, "call_timer", network.timers.call);
        read(entry, "clear_timer", network.timers.clear);
        read(entry, "reset_timer", network.timers.reset);
        read(entry, "interrupt_timer", network.timers.interrupt);
        read(entry, "restart_timer", network.timers.restart);
        file_.x25_networks.push_back(std::move(network));
    }

    void read_pvc(const toml::table& entry) {
        check_keys(entry, {"name", "from", "to", "from_interface", "to_interface", "from_channel",
                           "to_channel", "facilities"});
        x25::Pvc pvc{new_name(entry, file_.pvcs, longest_name)};
        if (indexes_.contains(upper_case(pvc.name))) {
            fail(required(entry, "name"),
                 "programs give a PVC's name in place of a node's, so the two must differ");
        }
        const auto read_end = [&](const std::string& key, x25::Pvc::End& end) {
            end.node = file_.nodes[index_of(required(entry, key))].name;
            read(entry, key + "_interface", end.interface);
            if (end.interface.size() > longest_name) {
                fail(required(entry, key + "_interface"), "this name is too long");
            }
            read(entry, key + "_channel", end.channel, last_channel);
        };
        read_end("from", pvc.from);
        read_end("to", pvc.to);
        if (pvc.from.node == pvc.to.node) fail(required(entry, "to"), "a PVC joins two different nodes");
        pvc.facilities = facilities_of(entry).value_or(x25::FacilitySet{});
        file_.pvcs.push_back(std::move(pvc));
    }

    void read_line(const toml::table& entry) {
        check_keys(entry, {"from", "to", "speed", "time_factor"});
        NetworkFile::Line line{index_of(required(entry, "from")), index_of(required(entry, "to"))};
        if (line.from == line.to) fail(required(entry, "to"), "a line joins two different nodes");
        const toml::node* factor = entry.get("time_factor");
        if (factor == nullptr || entry.contains("speed")) {
            line.time_factor = time_factor_of(static_cast<std::uint64_t>(
                number_of(required(entry, "speed"), "speed, in bit/s,", 1'000'000'000'000)));
        }
        if (factor != nullptr) {
            line.time_factor = static_cast<unsigned>(number_of(*factor, "time_factor", largest_time_factor));
        }
        file_.lines.push_back(line);
    }

    [[nodiscard]] std::size_t index_of(const toml::node& name) const {
        const auto found = indexes_.find(upper_case(text_of(name)));
        if (found == indexes_.end()) fail(name, "no [[node]] is named " + in_quotes(text_of(name)));
        return found->second;
    }

    NetworkFile file_;
    std::map<std::string, std::size_t> indexes_;
    std::map<std::string, std::string> owners_;
};

}  // namespace
}  // namespace toml_reading

NetworkFile parse_network_file(std::string_view text) {
    return toml_reading::FileReader().read_all(toml_reading::parse(text));
}

NetworkFile read_network_file(std::istream& file, const std::string& path) {
    NetworkFile network;
    read_settings(file, path, "network file",
                  [&](std::string_view text) { network = parse_network_file(text); });
    return network;
}

const NetworkFile::Node* NetworkFile::find(std::string_view node) const {
    if (const Node* named = find_named(nodes, node)) return named;
    const std::string start = upper_case(node) + '.';
    const auto found = std::find_if(nodes.begin(), nodes.end(), [&](const Node& each) {
        return upper_case(each.name).starts_with(start) ||
               std::find(each.addresses.begin(), each.addresses.end(), node) != each.addresses.end();
    });
    return found != nodes.end() ? &*found : nullptr;
}

std::optional<IpAddress> NetworkFile::Node::ip_address() const {
    for (const std::string& text : addresses) {
        if (const auto address = IpAddress::parse(text); address && !address->is_v6()) return address;
    }
    return std::nullopt;
}

std::string NetworkFile::Node::x121_address(std::string_view prefix) const {
    const auto found = std::find_if(addresses.begin(), addresses.end(), [&](const std::string& text) {
        return is_x121_address(text) && text.starts_with(prefix);
    });
    return found != addresses.end() ? *found : "";
}

bool is_x121_address(std::string_view text) {
    return !text.empty() && text.size() <= 15 && text.find_first_not_of("0123456789") == std::string::npos;
}

unsigned time_factor_of(std::uint64_t speed) {
    constexpr std::uint64_t reference_bits = 224000;
    // Tandem's table rounds to the nearest, but for this one speed.
    if (speed == 50000) return 5;
    return static_cast<unsigned>(std::clamp<std::uint64_t>((reference_bits + speed / 2) / speed, 1,
                                                           toml_reading::largest_time_factor));
}

}  // namespace nsscope
