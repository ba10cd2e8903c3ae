// A view is what a command prints, a screen shows, and the report and Wireshark include. Each describes
// itself in its own file, view_list.cpp lists them, and every front end loops over that list.
#pragma once

#include "dissectors/analyzer.hpp"
#include "dissectors/filter/selection.hpp"
#include "dissectors/network/topology.hpp"
#include "dissectors/results/notes.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope {

/// Where a view's results go. This one takes them nowhere.
class Printer {
public:
    virtual ~Printer() = default;

    [[nodiscard]] virtual Format format() const { return Format::Text; }
    [[nodiscard]] virtual std::size_t width() const { return 100; }

    /// Comes before the rows. The columns must last as long as those come.
    virtual void table(Columns /*columns*/) {}
    virtual void row(Row&& /*row*/) {}
    /// Text that is folded to the page, clear of `lead`.
    virtual void paragraph(std::string_view /*lead*/, std::string_view /*text*/, Tone /*tone*/) {}
    /// Text in a format of its own, such as a drawing.
    virtual void verbatim(std::string_view /*text*/) {}
    /// The content of the view's own file, for a front end that was asked to write it.
    virtual void file(std::string_view /*content*/) {}
    /// A line of a terminal's screen, which is never folded.
    virtual void screen_line(const terminal::Spans& /*line*/) {}
    [[nodiscard]] virtual bool shows_enhancements() const { return false; }
    /// A sentence of the key under the text.
    virtual void legend(std::string_view /*text*/) {}
    /// A sentence on what the capture does not let the view say.
    virtual void caveat(std::string_view /*text*/) {}
    /// For the user and not part of the results, with no capital or period.
    virtual void note(std::string_view /*text*/) {}
    /// The worst that a view of findings has told.
    virtual void verdict(Severity /*worst*/) {}
};

/// The part of a NETMON-style view that is asked for; all of it by default.
struct Focus {
    /// Of PATHS, from 1.
    std::optional<std::size_t> path;
    /// Of PROBE.
    std::string_view system;
};

/// The capture that a view is of, as far as it has been read.
struct Subject {
    const Settings& settings;
    const Directory& directory;
    Clock clock;
    FrameNumber frames = 0;
    Coverage coverage;
    CircuitId circuits = 0;
    bool filtered = false;
    /// The system to look from; empty for the busiest.
    std::string_view viewpoint;
    Focus focus;

    static Subject of(const Analyzer& analyzer) {
        return {analyzer.settings(), analyzer.directory(), analyzer.clock(), analyzer.frames(), {},
                analyzer.circuits()};
    }
};

/// For a view of terminals that has nothing to show.
std::string no_sessions_note(const Subject& subject);
/// What it means that there is no finding.
std::string why_no_finding(const Subject& subject);

/// Makes one view from the reports.
class Tabulator {
public:
    virtual ~Tabulator() = default;

    virtual void begin(const Settings& /*settings*/, Printer& /*printer*/) {}
    /// For every report, whether its frame matches or not.
    virtual void add(const Report& /*report*/, Selection& /*selection*/, Printer& /*printer*/) {}
    /// Prints the rows that are held back, since the input has paused or ended.
    virtual void flush(Printer& /*printer*/) {}
    /// Prints the rest. `network` is added up once for all views that want measures. Throws `UnknownSystem`.
    virtual void finish(const Subject& subject, const Topology& network, Printer& printer) const = 0;
    [[nodiscard]] virtual std::unique_ptr<Tabulator> clone() const = 0;
};

/// What a view needs from the analysis. The rest is not computed.
struct Wants {
    CallScope calls = CallScope::None;
    bool findings = false;
    bool measures = false;
    bool previews = true;
    bool records = false;
    bool framing_hints = false;
    bool sessions = false;
    bool screens = false;
    /// The events of one service's circuits.
    bool service = false;
};

struct ViewInfo {
    /// The command, and the word after `-z netipc,`.
    std::string_view name;
    std::string_view help;
    Wants wants;
    Box<Tabulator> (*make)();

    // Every view is a command. One that prints only as it finishes can stand in these places too.
    /// Its number among the screens, or 0.
    unsigned screen = 0;
    /// Its title in Wireshark's Statistics menu, or empty.
    std::string_view statistic;
    bool in_report = false;

    /// It takes `--format dot`.
    bool draws = false;
    /// What it becomes with `--distinct`, or null.
    const ViewInfo* distinct = nullptr;
    /// What `-o` writes, if it takes that.
    struct File {
        std::string_view name;
        std::string_view help;
        /// What to do with it.
        std::string_view next;
    } file;
};

template <typename Kind>
Box<Tabulator> make_tabulator() {
    return Box<Tabulator>::of<Kind>();
}

using Views = std::span<const ViewInfo* const>;
Views all_views();

}  // namespace nsscope
