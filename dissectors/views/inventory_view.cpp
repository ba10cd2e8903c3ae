// nsscope inventory
#include <fmt/ranges.h>

#include "dissectors/model/limits.hpp"
#include "dissectors/network/inventory.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "dissectors/views/view.hpp"

namespace nsscope {
namespace {

constexpr auto inventory_table = std::to_array<Column>({
    {"called", ""},
    {"caller", ""},
    {"port", ""},
    {"service", ""},
    {"socket_name", ""},
    {"", "CALLED", Column::Align::Left, Column::Fit::Wrap, 21},
    {"", "SERVICE", Column::Align::Left, Column::Fit::Wrap, 7},
    {"evidence", "EVIDENCE"},
    {"", "CALLER", Column::Align::Left, Column::Fit::Wrap, 15},
    {"circuits", "CIRCUITS", Column::Align::Right},
    {"failed", "FAILED", Column::Align::Right},
    {"caller_bytes", "SENT", Column::Align::Right},
    {"called_bytes", "RCVD", Column::Align::Right},
    {"first", ""},
    {"last", ""},
    {"hours", ""},
    {"replies", ""},
    {"reply_p50", ""},
    {"reply_p95", ""},
    {"reply_max", ""},
    {"", "P50", Column::Align::Right, Column::Fit::Drop},
    {"", "P95", Column::Align::Right},
    {"", "WHEN", Column::Align::Left, Column::Fit::Below, 16},
    {"transport", ""},
    {"called_name", ""},
    {"caller_name", ""},
});

Row inventory_row(const Inventory::Offer& offer, const std::string& caller, const Inventory::Use& use,
                  const Subject& subject, Format format) {
    const std::string called_name(subject.directory.name_of(offer.node));
    const std::string caller_name(subject.directory.name_of(caller));
    std::string called = called_name.empty() ? offer.node : called_name;
    if (offer.transport == Transport::Tcp && called.find(':') != std::string::npos)
        called = "[" + called + "]";
    if (offer.address != 0)
        called += (offer.transport == Transport::Tcp ? ":" : " socket ") + std::to_string(offer.address);
    std::string service(offer.service);
    add_part(service, " ", offer.socket_name);
    const ReplyTimes& replies = use.replies;
    return {
        {offer.node,
         caller,
         offer.address != 0 ? Cell(offer.address) : Cell(),
         Cell::unless_empty(offer.service),
         Cell::unless_empty(offer.socket_name),
         called,
         Cell::unless_empty(service),
         offer.service.empty() ? Cell() : Cell(to_string(use.evidence)),
         caller_name.empty() ? caller : caller_name,
         use.circuits,
         use.failed,
         use.bytes[Side::Caller],
         use.bytes[Side::Called],
         subject.clock.timestamp(use.first),
         subject.clock.timestamp(use.last),
         format == Format::Text ? Cell() : Verbatim{fmt::format("[{}]", fmt::join(use.hours.counts(), ","))},
         replies.count(),
         replies.percentile(50),
         replies.percentile(95),
         replies.longest(),
         delay_cell(replies.percentile(50)),
         delay_cell(replies.percentile(95)),
         use.hours.text(),
         to_string(offer.transport),
         Cell::unless_empty(called_name),
         Cell::unless_empty(caller_name)},
        use.failed > 0 ? Tone::Warning : Tone::Plain};
}

class InventoryView final : public Copyable<InventoryView, Tabulator> {
public:
    void begin(const Settings& settings, Printer& /*printer*/) override {
        if (settings.replayed) inventory_ = Inventory(limits::report_pairs / limits::replayed_weight);
    }

    void add(const Report& report, Selection& selection, Printer& /*printer*/) override {
        inventory_.add(report, selection);
    }

    void finish(const Subject& subject, const Topology& /*network*/, Printer& printer) const override {
        printer.table(inventory_table);
        inventory_.for_each([&](const Inventory::Offer& offer, const Inventory::Callers& callers) {
            for (const auto& [caller, use] : callers) {
                printer.row(inventory_row(offer, std::string(caller), *use, subject, printer.format()));
            }
        });
        const Inventory::Use& total = inventory_.total();
        if (total.circuits == 0) {
            return printer.note(
                subject.filtered && subject.circuits > 0
                    ? "no circuit has a frame that matches the filter"
                    : "the capture holds no circuits; `nsscope packets` shows what it does hold");
        }
        if (inventory_.left_out() > 0) {
            printer.caveat(
                fmt::format("There were too many callers to keep, so this lacks {}. `nsscope inventory` has "
                            "no such limit.",
                            counted(inventory_.left_out(), "circuit")));
        }
        if (printer.format() != Format::Text) return;
        const Clock& clock = subject.clock;
        printer.legend(
            fmt::format("These circuits lie between {} and {}. WHEN has the days, and the hours ({}) in "
                        "which circuits began. P50 "
                        "and P95 are the seconds within which half of the replies came, and 95% of them.",
                        clock.text(total.first), clock.text(total.last),
                        calendar_text(clock.since_1970(total.first), clock.zone(), "%Z")));
    }

private:
    Inventory inventory_;
};

}  // namespace

namespace views {
extern const ViewInfo inventory{.name = "inventory",
                                .help = "Each service and caller: how much, when, and how quick",
                                .wants = {.findings = true},
                                .make = make_tabulator<InventoryView>,
                                .screen = 10,
                                .statistic = "NetIPC inventory"};
}

}  // namespace nsscope
