#include "dissectors/results/field_needs.hpp"

#include <algorithm>

namespace nsscope {

FieldNeeds FieldNeeds::of(const FieldSet& fields) {
    FieldNeeds needs{false, false, false, false, false};
    for (std::size_t i = 0; i < fields.size(); ++i) {
        if (!fields[i]) continue;
        const std::string_view name = field_table.at(i).name;
        const auto is_under = [name](std::initializer_list<std::string_view> groups) {
            return std::any_of(groups.begin(), groups.end(), [name](std::string_view group) {
                return name.starts_with(group) && (name.size() == group.size() || name[group.size()] == '.');
            });
        };
        if (is_under({"frame", "eth", "vlan", "ip", "ipv6", "udp", "tcp"}) && name != "frame.protocols") {
            needs.headers = true;
            needs.tcp_history |=
                is_under({"tcp.analysis", "tcp.window_size", "tcp.time_relative", "tcp.time_delta"});
        } else if (is_under({"netipc.call", "netipc.length", "netipc.result", "netipc.peer_result",
                             "netipc.service_result"})) {
            needs.calls = true;
        } else if (is_under({"netipc.finding"})) {
            needs.findings = true;
        } else if (name != "netipc.circuit") {
            return {};
        }
    }
    return needs;
}

}  // namespace nsscope
