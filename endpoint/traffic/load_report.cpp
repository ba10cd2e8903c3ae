#include "endpoint/traffic/load_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace nsscope::traffic {
namespace {

constexpr std::array<std::string_view, 3> service_names{"NetIPC", "PTOP", "RFA"};
constexpr auto percentiles = std::to_array<std::pair<std::string_view, double>>(
    {{"min", 0}, {"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"max", 1}});

double seconds_in(Duration time) { return std::chrono::duration<double>(time).count(); }

/// From when all circuits were open to the last reply.
double seconds_of(const Scoreboard& board) {
    return board.exchanges == 0 ? 0 : seconds_in(board.last_reply.load() - board.start.load());
}

double per_second(std::uint64_t amount, const Scoreboard& board) {
    return seconds_of(board) > 0 ? static_cast<double>(amount) / seconds_of(board) : 0;
}

}  // namespace

std::string progress_line(const LoadRun& run) {
    const Scoreboard& board = run.board;
    return fmt::format("{} of {} open, {}, {}, {}", board.open.load(),
                       counted(run.settings.circuits, "circuit"), counted(board.exchanges, "exchange"),
                       counted(board.wrong_bytes, "wrong byte"), counted(board.errors.total(), "error"));
}

std::string load_text(const LoadRun& run) {
    const Scoreboard& board = run.board;
    std::string text;
    const auto line = [&](std::string_view label, const std::string& value) {
        text += fmt::format("{:13}{}\n", label, value);
    };
    line("Load", fmt::format("{} on {}, seed {}", service_names.at(code_of(run.settings.service)), run.target,
                             run.seed));
    line("Circuits", fmt::format("{} of {} held at once, in {} process{}", board.most_open.load(),
                                 run.settings.circuits, run.processes, run.processes == 1 ? "" : "es"));
    line("Exchanges", fmt::format("{} in {:.3f} s, {:.1f} a second", board.exchanges.load(),
                                  seconds_of(board), per_second(board.exchanges, board)));
    line("Bytes", fmt::format("{} sent, {} received, {:.0f} a second each way", board.bytes_sent.load(),
                              board.bytes_received.load(), per_second(board.bytes_received, board)));
    std::vector<std::string> parts;
    for (const auto& [name, share] : percentiles) {
        if (const auto time = board.latencies.percentile(share)) {
            parts.push_back(fmt::format("{} {:.3f}", name, seconds_in(*time) * 1000));
        }
    }
    if (!parts.empty()) line("Latency, ms", fmt::format("{}", fmt::join(parts, ", ")));
    parts.clear();
    for (std::size_t i = 0; i < misdeed_names.size(); ++i) {
        if (board.faults.at(i) > 0) {
            parts.push_back(fmt::format("{} {}", misdeed_names.at(i), board.faults.at(i).load()));
        }
    }
    if (!parts.empty()) line("Faults made", fmt::format("{}", fmt::join(parts, ", ")));
    line("Wrong bytes", std::to_string(board.wrong_bytes));
    line("Errors", std::to_string(board.errors.total()));
    for (const auto& [what, count] : board.errors.kinds()) {
        line("", fmt::format("{}: {}", counted(count, "time"), what));
    }
    return text;
}

std::string load_json(const LoadRun& run) {
    const Scoreboard& board = run.board;
    std::vector<std::string> latency;
    latency.reserve(percentiles.size());
    for (const auto& [name, share] : percentiles) {
        const auto time = board.latencies.percentile(share);
        latency.push_back(fmt::format(R"("{}":{})", name, time ? seconds_text(*time, 6) : "null"));
    }
    std::vector<std::string> faults;
    for (std::size_t i = 0; i < misdeed_names.size(); ++i) {
        faults.push_back(fmt::format(R"("{}":{})", misdeed_names.at(i), board.faults.at(i).load()));
    }
    std::vector<std::string> errors;
    for (const auto& [what, count] : board.errors.kinds()) {
        errors.push_back(fmt::format(R"({{"text":{},"count":{}}})", json_string(what), count));
    }
    return fmt::format(
        R"({{"service":"{}","target":{},"seed":{},"circuits":{},"circuits_held":{},"processes":{},"seconds":{:.6f},"exchanges":{},"bytes_sent":{},"bytes_received":{},)"
        R"("exchanges_per_second":{:.1f},"bytes_per_second":{:.0f},"latency":{{{}}},"faults":{{{}}},"wrong_bytes":{},"errors":{},"error_kinds":[{}]}})"
        "\n",
        lower_case(service_names.at(code_of(run.settings.service))), json_string(run.target), run.seed,
        run.settings.circuits, board.most_open.load(), run.processes, seconds_of(board),
        board.exchanges.load(), board.bytes_sent.load(), board.bytes_received.load(),
        per_second(board.exchanges, board), per_second(board.bytes_received, board), fmt::join(latency, ","),
        fmt::join(faults, ","), board.wrong_bytes.load(), board.errors.total(), fmt::join(errors, ","));
}

}  // namespace nsscope::traffic
