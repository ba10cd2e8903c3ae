// Writes what the screens show to a file: frames as a capture, or a table as CSV or JSON.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <fstream>

#include "capture/recorder.hpp"
#include "tui/tasks.hpp"

namespace nsscope::tui {

/// Nothing for a name that does not end in .csv, .json or .jsonl.
std::optional<Format> table_format_for(const std::string& path);

/// Writes a table as the commands print it.
class TableFile final : public Printer {
public:
    TableFile(std::string path, Format format);

    [[nodiscard]] Format format() const override { return format_; }
    void table(Columns columns) override;
    void row(Row&& row) override;
    /// Returns how many rows it has. Throws `capture::Error`.
    std::uint64_t finish();

private:
    std::string path_;
    Format format_;
    std::ofstream file_;
    Columns columns_;
    std::uint64_t rows_ = 0;
};

/// Writes frames up to `last`: themselves, or their rows if the name is a table's.
class Save final : public Task {
public:
    struct Choice {
        /// Every frame of these circuits, or with none given, the frames that match.
        std::optional<absl::flat_hash_set<CircuitId>> circuits;
        Criteria criteria;
        std::shared_ptr<const Results> shown;
        FrameNumber last = UINT64_MAX;
    };

    Save(const std::string& path, Choice choice);

    void begin(Analyzer& analyzer) override {
        analyzer.want(picker_.is_everything() && !table_ ? CallScope::None : CallScope::WithEvidence,
                      std::nullopt, false);
    }
    bool frame(Analyzer& analyzer, const capture::Record& record) override;
    void publish(const Analyzer& analyzer, bool last) override;

    [[nodiscard]] std::uint64_t written() const { return written_; }

private:
    [[nodiscard]] bool is_chosen(const Report& report) const;

    Choice choice_;
    FramePicker picker_;
    std::optional<capture::Recorder> recorder_;
    std::optional<TableFile> table_;
    Summary summary_;
    std::atomic<std::uint64_t> written_ = 0;
};

}  // namespace nsscope::tui
