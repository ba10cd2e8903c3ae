// The views in the manner of Tandem's NETMON. Measured values are plain, estimates carry `~`, and what cannot
// be known is `--`. docs/network.md explains each.
#pragma once

#include "dissectors/network/survey.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {

/// One view: its table, and the same in NETMON's layout.
struct Sheet {
    Columns columns;
    std::vector<Row> rows;
    std::vector<std::string> lines;
    /// What its marks mean, as sentences.
    std::vector<std::string> legend;
};

struct Page {
    std::size_t width = 100;
    Clock clock;
    Focus focus;
};

using MakeSheet = Sheet (*)(const Survey& survey, const Page& page);

/// The views differ only in their sheet. They keep nothing themselves, since the `Topology` has it all.
class NetmonTabulator final : public Copyable<NetmonTabulator, Tabulator> {
public:
    explicit NetmonTabulator(MakeSheet make_sheet) : make_sheet_(make_sheet) {}
    void finish(const Subject& subject, const Topology& network, Printer& printer) const override;

private:
    MakeSheet make_sheet_;
};

template <MakeSheet Make>
Box<Tabulator> make_netmon_tabulator() {
    return Box<Tabulator>::of<NetmonTabulator>(Make);
}

/// The rows of `log` for the events that the network has. With no viewpoint in `subject`, they are those of
/// all systems, as the called one would log them.
Sheet log_news(const Subject& subject, const Topology& network);

/// NETMON's DISPLAY, of these nodes or of all if there are none. The network must have been made to keep
/// rates.
Sheet display_sheet(const Survey& survey, const Page& page, const RateSettings& settings,
                    const std::set<Survey::NodeId>& nodes);

/// In the printer's format, with what the capture does not let it say.
void print_sheet(Sheet sheet, const Survey& survey, Printer& printer);

// What the sheets share.

/// "\\ELM", or the address.
std::string system_title(const Survey& survey, Survey::NodeId node);
/// "NETMAPS AT \\ELM (001)".
std::string sheet_title(std::string_view word, const Survey& survey);
/// "2 JUN 1984, 14:05:10", in UTC.
std::string netmon_time(const Clock& clock, Duration elapsed);

}  // namespace nsscope
