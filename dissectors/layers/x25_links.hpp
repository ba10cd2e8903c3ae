// From serial lines, and from LLC on a LAN, to X.25.
#pragma once

#include "dissectors/carriers/x25/hdlc_link.hpp"
#include "dissectors/layers/line_table.hpp"

namespace nsscope {

/// A serial line is known by its capture interface, and a link on a LAN by its two stations.
struct LinkKey {
    std::uint32_t interface = 0;
    std::uint32_t tenant = 0;
    MacAddress first;
    MacAddress second;

    auto operator<=>(const LinkKey&) const = default;
};

class X25Links : public LineTable<LinkKey, HdlcLink> {
public:
    void advance(Context& context) {
        open_circuits_ = context.counters.open_x25_circuits;
        if (open_circuits_ > limits::x25_circuits) thin_circuits(context);
    }
    [[nodiscard]] std::size_t weight() const {
        return LineTable::weight() + open_circuits_ * (sizeof(X25Circuit) + entry_overhead);
    }

private:
    /// The limit is on the circuits of all lines and tunnels together.
    void thin_circuits(Context& context);

    /// Those in tunnels too.
    std::size_t open_circuits_ = 0;
};

}  // namespace nsscope
