#include "cli/output.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <system_error>

#include "dissectors/text/text_layout.hpp"

namespace nsscope::cli {
namespace {

constexpr std::size_t page_width = 100;
constexpr std::size_t buffer_size = std::size_t{64} * 1024;

/// The terminal is shared by the whole process, and so is this.
std::atomic<bool>& progress_is_showing() {
    static std::atomic<bool> showing = false;
    return showing;
}

std::string_view environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

std::size_t width_for(const Options& options, bool terminal) {
    if (options.width) return *options.width == 0 ? SIZE_MAX / 2 : *options.width;
    winsize size{};
    return terminal && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                                       : page_width;
}

std::string_view style_of(Tone tone) {
    switch (tone) {
        case Tone::Plain: break;
        case Tone::Accent: return "\x1b[36m";
        case Tone::Warning: return "\x1b[33m";
        case Tone::Error: return "\x1b[31m";
    }
    return {};
}

void write_error_stream(const std::string& text) { (void)std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace

Output::Output(const Options& options)
    : terminal_(isatty(STDOUT_FILENO) != 0),
      colour_(terminal_ && environment("NO_COLOR").empty() && environment("TERM") != "dumb"),
      width_(width_for(options, terminal_)) {}

void Output::write(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= buffer_size) flush();
}

void Output::styled_line(std::string_view text, std::string_view style) {
    const bool styled = colour_ && !style.empty();
    if (styled) buffer_ += style;
    buffer_ += text;
    write(styled ? "\x1b[0m\n" : "\n");
}

void Output::line(std::string_view text, Tone tone) { styled_line(text, style_of(tone)); }
void Output::heading(std::string_view text) { styled_line(text, "\x1b[1m"); }

void Output::paragraph(std::string_view lead, std::string_view text, Tone tone) {
    constexpr std::size_t narrowest = 20;
    if (!colour_ && lead.size() + text.size() <= width_) {
        buffer_.append(lead).append(text);
        return write("\n");
    }
    std::string margin(lead);
    const std::size_t indent = text_width(lead);
    for (const std::string_view part : fold(text, std::max(width_, indent + narrowest) - indent)) {
        line(std::exchange(margin, std::string(indent, ' ')).append(part), tone);
    }
}

void Output::screen_line(const terminal::Spans& line) {
    using enum terminal::Enhancement;
    std::string text;
    for (const terminal::Span& span : line) {
        std::string style;
        for (const auto& [enhancement, code] :
             {std::pair{HalfBright, "2"}, {Underline, "4"}, {Blink, "5"}, {Inverse, "7"}}) {
            if (colour_ && has(span.enhancement, enhancement)) add_part(style, ";", code);
        }
        text += style.empty() ? span.text : "\x1b[" + style + "m" + span.text + "\x1b[0m";
    }
    write(text.erase(text.find_last_not_of(' ') + 1) + "\n");
}

void Output::flush() {
    if (terminal_ && !buffer_.empty()) Progress::clear();
    for (std::string_view rest = buffer_; !rest.empty();) {
        const ssize_t written = ::write(STDOUT_FILENO, rest.data(), rest.size());
        if (written < 0 && errno != EINTR) {
            throw std::system_error(errno, std::generic_category(), "cannot write the results");
        }
        if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
    }
    buffer_.clear();
}

void tell(std::string_view message) {
    Progress::clear();
    // Messages quote file names and arguments, which may hold escape sequences.
    write_error_stream("nsscope: " + without_controls(message) + '\n');
}

void Progress::update(std::uint64_t frames, std::optional<double> fraction) {
    const auto now = std::chrono::steady_clock::now();
    if (now - shown_ < std::chrono::milliseconds(500)) return;
    shown_ = now;
    if (isatty(STDERR_FILENO) == 0 || !fraction) return;
    write_error_stream(fmt::format("\r{:3.0f}% read, {} frames", *fraction * 100, frames));
    progress_is_showing() = true;
}

void Progress::clear() {
    if (progress_is_showing().exchange(false)) write_error_stream("\r" + std::string(40, ' ') + "\r");
}

}  // namespace nsscope::cli
