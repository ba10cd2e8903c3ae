// Standard output for results, standard error for everything else.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "cli/options.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope::cli {

/// Buffered standard output. Call `flush` last; it throws if the output cannot be written.
class Output {
public:
    explicit Output(const Options& options);

    void write(std::string_view text);
    /// Adds the newline. The colour is used only on a terminal.
    void line(std::string_view text, Tone tone = Tone::Plain);
    void heading(std::string_view text);
    /// Writes `text` after `lead`, folded to the page and indented to stay clear of `lead`.
    void paragraph(std::string_view lead, std::string_view text, Tone tone = Tone::Plain);
    void screen_line(const terminal::Spans& line);
    void flush();

    [[nodiscard]] bool has_colour() const { return colour_; }
    [[nodiscard]] bool is_terminal() const { return terminal_; }
    [[nodiscard]] std::size_t width() const { return width_; }

private:
    void styled_line(std::string_view text, std::string_view style);

    std::string buffer_;
    bool terminal_;
    bool colour_;
    std::size_t width_;
};

/// A note or an error, on standard error.
void tell(std::string_view message);

/// Shows how far a long read has come, if standard error is a terminal.
class Progress {
public:
    Progress() = default;
    ~Progress() { clear(); }
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    void update(std::uint64_t frames, std::optional<double> fraction);
    /// Takes any progress line off the screen.
    static void clear();

private:
    std::chrono::steady_clock::time_point shown_ = std::chrono::steady_clock::now();
};

}  // namespace nsscope::cli
