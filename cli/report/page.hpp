// The report's words and order.
#pragma once

#include "cli/report/digest.hpp"
#include "cli/report/terminals.hpp"
#include "dissectors/network/inventory.hpp"
#include "dissectors/network/survey.hpp"
#include "dissectors/views/view_set.hpp"

namespace nsscope::cli {

struct ReportContent {
    /// The capture's file or interface.
    std::string name;
    Subject subject;
    /// Those that are `in_report`.
    const ViewSet& views;
    const Timeline& timeline;
    const Inventory& inventory;
    const TerminalDigest& terminals;
    const Failures& failures;
    std::vector<Finding> findings;
    /// What the reader should know of the capture, as sentences with no capital or period.
    std::vector<std::string> notes;
    bool with_payload = false;
    Survey survey{views.network(), subject.directory, subject.settings.network, ""};
};

std::string report_page(const ReportContent& content);

}  // namespace nsscope::cli
