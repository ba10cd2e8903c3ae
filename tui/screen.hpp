// What a screen is, and what the screens share.
#pragma once

#include "tui/loader.hpp"
#include "tui/prompt.hpp"
#include "tui/scroller.hpp"

namespace nsscope::tui {

/// The screens read this, and leave their requests in it.
struct Session {
    const Loader& loader;
    /// Filtered, and held still while paused.
    std::shared_ptr<const Results> results;
    Criteria criteria;
    /// For bytes; without it, each circuit's own.
    std::optional<Charset> charset;
    std::string viewpoint;
    bool paused = false;
    /// The filter has not reached the last frame.
    bool filtering = false;

    // Requests.
    std::optional<FrameNumber> go_to;
    std::optional<CircuitId> open;
    std::optional<Question> question;
    /// Stays until the next key.
    std::string message;
    /// The screen has work left, so it should be drawn again at once.
    bool unfinished = false;
};

/// Prints a table. It lasts as long as its screen.
using TableOf = std::function<void(Printer&)>;

class Screen {
public:
    virtual ~Screen() = default;

    virtual void draw(Terminal& terminal, Area area) = 0;
    /// Returns whether the action means anything here.
    virtual bool act(Action action) = 0;
    virtual void click(Point /*point*/) {}
    /// For the bar of keys, most useful first.
    [[nodiscard]] virtual std::vector<Action> actions() const = 0;

    /// The selected row's.
    [[nodiscard]] virtual std::optional<CircuitId> circuit() const { return std::nullopt; }
    /// The circuits whose frames it saves, all of them. With nothing, it saves the frames that match the
    /// filter.
    [[nodiscard]] virtual std::optional<std::vector<CircuitId>> whole_circuits() const {
        return std::nullopt;
    }
    /// Its table for programs, as far as it has one.
    [[nodiscard]] virtual TableOf table() const { return {}; }
    /// Goes to its next row that holds `text`. If it has none, the frames are searched.
    virtual bool find(const std::string& /*text*/, bool /*forward*/) { return false; }
};

class FrameScreen : public Screen {
public:
    /// Goes to the frame, or else to the next that the filter shows.
    virtual void go_to(FrameNumber frame) = 0;
    [[nodiscard]] virtual FrameNumber frame() const = 0;
};

std::unique_ptr<Screen> make_circuits_screen(Session& session);
std::unique_ptr<FrameScreen> make_packets_screen(Session& session);
std::unique_ptr<Screen> make_findings_screen(Session& session);
std::unique_ptr<Screen> make_view_screen(Session& session, const ViewInfo& view);
std::unique_ptr<Screen> make_display_screen(Session& session);
std::unique_ptr<Screen> make_ladder_screen(Session& session, SharedCircuit circuit);
std::unique_ptr<Screen> make_follow_screen(Session& session, SharedCircuit circuit);
std::unique_ptr<Screen> make_session_screen(Session& session, SharedCircuit circuit);
std::unique_ptr<Screen> make_help_screen(Session& session);

// What several screens draw.

struct Line {
    std::string text;
    Tone tone = Tone::Plain;
};

/// Appends `text` folded to `width`.
void add_paragraph(std::vector<Line>& lines, std::string_view text, std::size_t width,
                   Tone tone = Tone::Plain);
void draw_lines(Terminal& terminal, Scroller& scroller, const Area& area, const std::vector<Line>& lines);
/// The row that is selected has a mark before it, as well as its own look.
void draw_row(Terminal& terminal, const Scroller& scroller, std::size_t row, std::string_view text, Tone tone,
              bool focused = true);
/// What a list says when it has no rows.
void draw_nothing(Terminal& terminal, const Area& area, const Session& session, std::string_view what);

/// Moves to the next of `count` rows for which `holds` is true, going round the end.
bool find_row(Scroller& scroller, std::size_t count, bool forward,
              const std::function<bool(std::size_t)>& holds);
bool holds_text(std::string_view line, const std::string& text);
/// In any of its cells that are words.
bool holds_text(const Row& row, const std::string& text);

}  // namespace nsscope::tui
