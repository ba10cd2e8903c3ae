#include "cli/settings.hpp"

#include <fmt/format.h>

#include <fstream>

#include "cli/output.hpp"
#include "dissectors/protocols.hpp"
#include "dissectors/text/text_layout.hpp"

namespace nsscope::cli {
namespace {

NetworkFile network_at(const std::string& path) {
    std::ifstream file(path_to_open(path), std::ios::binary);
    try {
        return read_network_file(file, path);
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
}

}  // namespace

Filter filter_for(const std::string& filter) {
    try {
        return Filter(filter);
    } catch (const FilterError& error) {
        const std::size_t column = text_width(std::string_view(filter).substr(0, error.place().offset));
        throw UsageError(fmt::format("filter, at position {}: {}\n  {}\n  {}^{}", column + 1, error.what(),
                                     filter, std::string(column, ' '),
                                     std::string(std::max<std::size_t>(error.place().length, 1) - 1, '~')));
    }
}

Criteria criteria_for(const Options& options) {
    filter_for(options.filter);
    try {
        return {options.filter, Period(options.since, options.until)};
    } catch (const std::invalid_argument& error) {
        throw UsageError(error.what());
    }
}

Settings settings_for(const Options& options) {
    Settings settings{.charset = options.charset,
                      .bisync_code = options.bisync_code,
                      .bisync_check = options.bisync_check,
                      .masking = Masking(options.show_secrets),
                      .time_style = options.time_style,
                      .rates = options.rates,
                      .reply_timeout = options.reply_timeout};
    if (!options.network.empty()) settings.network = network_at(options.network);
    for (const std::string& rule : options.decode_as) {
        try {
            settings.port_rules.push_back(parse_port_rule(rule, all_services()));
        } catch (const std::invalid_argument& error) {
            throw UsageError(fmt::format("--decode-as {}: {}", rule, error.what()));
        }
    }
    try {
        settings.plan = records::make_plan(options.records);
    } catch (const std::invalid_argument& error) {
        throw UsageError(error.what());
    }
    if (settings.plan) {
        for (const std::string& remark : settings.plan->remarks()) tell(remark);
    }
    std::vector<std::string> names = filter_for(options.filter).record_fields();
    for (const std::string& alert : options.alert_filters) {
        const std::vector<std::string> more = filter_for(alert).record_fields();
        names.insert(names.end(), more.begin(), more.end());
    }
    for (const std::string& name : names) {
        const std::string complaint = settings.plan ? settings.plan->complaint_about(name, false)
                                                    : "a record's fields need a copybook, from --layout";
        if (!complaint.empty()) throw UsageError("filter: " + complaint);
    }
    return settings;
}

}  // namespace nsscope::cli
