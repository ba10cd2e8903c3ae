// What stays of a bisync line: its control characters, and checks that are as right as they were.
#pragma once

#include "cli/scrub/services.hpp"
#include "dissectors/carriers/bisync/dialect_finder.hpp"

namespace nsscope::scrub {

class BisyncLine {
public:
    explicit BisyncLine(Policy& policy) : policy_(policy) {}

    /// Returns how many bytes make whole units. `whole` says that they end a transmission. `sheet_of` gives
    /// the sheet of a unit, and its place there.
    using SheetOf = std::function<std::pair<Sheet*, Bytes>(Bytes unit)>;
    std::size_t take(End from, Bytes bytes, bool whole, const SheetOf& sheet_of);
    void lose(End from);

private:
    void scrub_block(Sheet& sheet, Bytes bytes, End from, const DialectFinder::Reading& reading);
    void scrub_control(Sheet& sheet, Bytes bytes, const DialectFinder::Reading& reading) const;

    Policy& policy_;
    DialectFinder dialect_;
    /// The end that began the traffic.
    std::optional<End> caller_;
    Both<End, std::shared_ptr<Stream>> texts_;
};

std::unique_ptr<Syntax> bisync_syntax(std::shared_ptr<BisyncLine> line, End from);

}  // namespace nsscope::scrub
