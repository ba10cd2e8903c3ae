// The list of tables.
#pragma once

#include <tuple>

#include "dissectors/carriers/call_traces.hpp"
#include "dissectors/carriers/tcp/listeners.hpp"
#include "dissectors/carriers/tcp/socket_names.hpp"
#include "dissectors/carriers/tcp/tcp_table.hpp"
#include "dissectors/circuit/activity.hpp"
#include "dissectors/circuit/reply_habits.hpp"
#include "dissectors/circuit/waits.hpp"
#include "dissectors/layers/bisync_lines.hpp"
#include "dissectors/layers/hosts.hpp"
#include "dissectors/layers/ip_fragments.hpp"
#include "dissectors/layers/lookups.hpp"
#include "dissectors/layers/x25_links.hpp"
#include "dissectors/services/reference_session.hpp"

namespace nsscope {

class Tables {
public:
    Tables() { add_to_index(); }
    Tables(const Tables& source) : tables_(source.tables_) { add_to_index(); }
    Tables& operator=(const Tables&) = delete;
    ~Tables() = default;

    [[nodiscard]] const TableIndex& index() const { return index_; }

    void advance(Context& context) {
        std::apply([&](auto&... table) { (table.advance(context), ...); }, tables_);
    }
    void finish(Context& context) {
        std::apply([&](auto&... table) { (table.finish(context), ...); }, tables_);
    }
    [[nodiscard]] std::size_t weight() const {
        return std::apply([](const auto&... table) { return (table.weight() + ...); }, tables_);
    }

private:
    void add_to_index() {
        std::apply([this](auto&... table) { (index_.add(table), ...); }, tables_);
    }

    /// They finish in this order, so one whose last data can reach another comes before it.
    std::tuple<X25Links, BisyncLines, TcpTable, Lookups, CallTraces, Hosts, IpFragments, SocketNames,
               Listeners, RpmChildren, Waits, ReplyHabits, Activity>
        tables_;
    TableIndex index_;
};

}  // namespace nsscope
