// nsscope netmon
#include "dissectors/views/netmon.hpp"
#include "capture/common/signals.hpp"

#include <editline/readline.h>
#include <fmt/format.h>
#include <unistd.h>

#include <clocale>
#include <csignal>
#include <iostream>

#include "capture/file_list.hpp"
#include "cli/commands.hpp"
#include "cli/monitor/netmon_language.hpp"
#include "cli/netmon_feed.hpp"
#include "cli/page_printer.hpp"
#include "decoder/settings/user_text.hpp"

namespace nsscope::cli {
namespace {

using monitor::CommandError;
using monitor::NetmonCommand;
using Verb = NetmonCommand::Verb;

/// Ctrl-C is NETMON's BREAK: it abandons the running command.
std::atomic<bool> has_break = false;

void catch_break() {
    capture::catch_signals(capture::ctrl_c, [](int) { has_break = true; });
}

bool needs_traffic(Verb verb) {
    return verb == Verb::Add || verb == Verb::Display || verb == Verb::Maps || verb == Verb::Paths ||
           verb == Verb::Probe || verb == Verb::Stats;
}

/// Carries the commands out.
class NetmonConsole {
public:
    NetmonConsole(const Options& options, NetmonFeed& feed)
        : options_(options), feed_(feed), output_(options) {}

    /// Returns false after EXIT.
    bool run(const std::vector<NetmonCommand>& commands) {
        for (const NetmonCommand& command : commands) {
            if (command.verb == Verb::Exit) return false;
            // A script on the command line would otherwise be over before the first frame.
            if (options_.script && needs_traffic(command.verb) && !std::exchange(has_listened_, true))
                listen();
            try {
                run(command);
            } catch (const UnknownSystem& error) {
                refuse(error);
            } catch (const CommandError& error) {
                refuse(error);
            }
            output_.flush();
        }
        return true;
    }

    void refuse(const std::exception& error) {
        output_.flush();
        tell(error.what());
        ++failures_;
    }
    [[nodiscard]] std::uint64_t failures() const { return failures_; }

private:
    void run(const NetmonCommand& command) {
        switch (command.verb) {
            case Verb::Add:
            case Verb::Delete: return change_list(command);
            case Verb::Show: return show_list();
            case Verb::Display: return repeat(rates_.period, [this] { display(); });
            case Verb::Maps:
            case Verb::Paths:
            case Verb::Stats: return print_view(command);
            case Verb::Probe:
                if (!command.number) return print_view(command);
                return repeat(std::chrono::seconds(*command.number), [&] { print_view(command); });
            case Verb::Period:
                if (!command.number) return say(fmt::format("PERIOD is {} seconds", rates_.period.count()));
                rates_.period = std::chrono::seconds(*command.number);
                return;
            case Verb::Threshold:
                if (!command.number) return say(fmt::format("THRESHOLD is {} percent", rates_.threshold));
                rates_.threshold = *command.number;
                return;
            case Verb::Help: return help(command.topic);
            case Verb::Fc: throw CommandError("FC needs a line of its own, after a line to edit");
            default:
                return say(fmt::format("{}: {}", info_of(command.verb).name, info_of(command.verb).help));
        }
    }

    /// Standard output holds only rows, where programs read it.
    void say(const std::string& text) {
        options_.format == Format::Text ? output_.paragraph("", text) : tell(text);
    }

    void help(std::optional<Verb> topic) {
        for (auto code = code_of(topic.value_or(Verb::Add)); code <= code_of(topic.value_or(Verb::Threshold));
             ++code) {
            const monitor::VerbInfo& verb = info_of(static_cast<Verb>(code));
            output_.line(without_blanks(fmt::format("{} {}", verb.name, verb.arguments)));
            output_.paragraph("    ", verb.help);
        }
    }

    /// Returns false if Ctrl-C or the end of the input came first.
    bool wait(std::chrono::seconds time) {
        output_.flush();
        const auto end = std::chrono::steady_clock::now() + time;
        while (feed_.is_running() && !has_break && std::chrono::steady_clock::now() < end)
            std::this_thread::sleep_for(std::chrono::milliseconds(50));
        const bool is_broken = has_break.exchange(false);
        // The terminal has echoed ^C.
        if (is_broken && output_.is_terminal()) output_.line("");
        return !is_broken && feed_.is_running();
    }

    void listen() {
        if (!feed_.is_running()) return;
        tell(fmt::format("listening for a PERIOD of {} seconds first; Ctrl-C cuts it short",
                         rates_.period.count()));
        wait(rates_.period);
    }

    void repeat(std::chrono::seconds period, const std::function<void()>& print) {
        print();
        while (wait(period)) print();
    }

    void print(const std::function<void(const ViewSet&, Subject, Printer&)>& draw) {
        PagePrinter printer(options_.format, output_);
        feed_.look([&](const ViewSet& views, const Subject& subject) { draw(views, subject, printer); });
        printer.flush(true);
        if (options_.format == Format::Text) output_.line("");
        output_.flush();
        printer.tell_notes();
    }

    static Survey survey_of(const ViewSet& views, const Subject& subject) {
        return {views.network(), subject.directory, subject.settings.network, subject.viewpoint};
    }

    void print_view(const NetmonCommand& command) {
        const std::string name = lower_case(info_of(command.verb).name);
        const Views all = all_views();
        const ViewInfo& view =
            **std::find_if(all.begin(), all.end(), [&](const ViewInfo* each) { return each->name == name; });
        print([&](const ViewSet& views, Subject subject, Printer& printer) {
            if (!command.systems.empty()) subject.viewpoint = command.systems.front();
            subject.focus.system = command.target;
            if (command.verb == Verb::Paths && command.number) {
                const std::size_t paths = survey_of(views, subject).paths().size();
                if (*command.number > paths)
                    throw CommandError(fmt::format("there is no PATH {}; that system has {}", *command.number,
                                                   counted(paths, "path")));
                subject.focus.path = command.number;
            }
            views.finish(view, subject, printer);
        });
    }

    void display() {
        print([&](const ViewSet& views, const Subject& subject, Printer& printer) {
            const Survey survey = survey_of(views, subject);
            std::set<Survey::NodeId> nodes;
            for (const auto& [address, title] : listed_) nodes.insert(survey.node_named(address));
            print_sheet(display_sheet(survey, {printer.width(), subject.clock}, rates_, nodes), survey,
                        printer);
        });
    }

    void change_list(const NetmonCommand& command) {
        feed_.look([&](const ViewSet& views, const Subject& subject) {
            const Survey survey = survey_of(views, subject);
            std::set<Survey::NodeId> nodes;
            for (const std::string& name : command.systems) nodes.insert(survey.node_named(name));
            if (nodes.empty() && command.verb == Verb::Delete) return listed_.clear();
            for (Survey::NodeId id = 0; id < survey.nodes().size(); ++id) {
                const Survey::Node& node = survey.nodes()[id];
                if (nodes.empty() ? node.group : !nodes.contains(id)) continue;
                const std::string& address = node.addresses.empty() ? node.name : node.addresses.front();
                if (command.verb == Verb::Add) {
                    listed_[address] = fmt::format("{} ({:03})", system_title(survey, id), id + 1);
                } else if (listed_.erase(address) == 0) {
                    tell(system_title(survey, id) + " was not on the list");
                }
            }
        });
    }

    void show_list() {
        if (listed_.empty()) say("The list is empty, so DISPLAY shows every system.");
        for (const auto& [address, title] : listed_) say(title);
    }

    const Options& options_;
    NetmonFeed& feed_;
    Output output_;
    RateSettings rates_;
    /// DISPLAY's systems: each one's title, by its address.
    std::map<std::string, std::string> listed_;
    bool has_listened_ = false;
    std::uint64_t failures_ = 0;
};

/// Where the commands come from, unless --run has them.
class CommandInput {
public:
    explicit CommandInput(bool is_terminal) : is_terminal_(is_terminal) {
        if (!is_terminal) return;
        (void)std::setlocale(LC_CTYPE, "");
        using_history();
        stifle_history(1000);
        std::cout << "Type HELP for the commands. EXIT or Ctrl-D leaves.\n" << std::flush;
    }

    /// With FC carried out. Nothing at the end of the input.
    std::optional<std::string> next() {
        auto line = read("> ");
        if (line && upper_case(without_blanks(*line)) == "FC" && !last_.empty()) line = edited(last_);
        if (!line || without_blanks(*line).empty()) return line;
        last_ = *line;
        if (is_terminal_) add_history(last_.c_str());
        return line;
    }

private:
    std::optional<std::string> read(const char* prompt) {
        if (!is_terminal_) return script_.next();
        const std::unique_ptr<char, void (*)(void*)> line(readline(prompt), std::free);
        const bool abandoned = has_break.exchange(false);
        if (line) return line.get();
        std::cout << '\n' << std::flush;
        return abandoned ? std::optional<std::string>("") : std::nullopt;
    }

    /// Takes lines of marks until an empty one.
    std::string edited(std::string line) {
        while (true) {
            if (is_terminal_) std::cout << "> " << without_controls(line) << '\n' << std::flush;
            const std::string marks = read(". ").value_or("");
            if (marks.empty()) return line;
            if (marks == "//") return {};
            line = monitor::fixed_line(line, marks);
        }
    }

    bool is_terminal_;
    LineReader script_{std::cin};
    std::string last_;
};

void converse(NetmonConsole& console, bool is_terminal) {
    CommandInput input(is_terminal);
    while (const auto line = input.next()) {
        try {
            if (!console.run(monitor::parse_netmon(*line))) return;
        } catch (const CommandError& error) {
            console.refuse(error);
        }
    }
}

}  // namespace

void run_netmon(const Options& options) {
    std::vector<NetmonCommand> script;
    try {
        script = monitor::parse_netmon(options.script.value_or(""));
    } catch (const CommandError& error) {
        throw UsageError(std::string("--run: ") + error.what());
    }
    if (!options.script &&
        std::find(options.inputs.begin(), options.inputs.end(), "-") != options.inputs.end())
        throw UsageError(
            "standard input cannot bring both the capture and the commands. Give the commands with --run.");
    const bool is_live =
        !options.interface.empty() || (!options.script && !capture::are_stored(options.inputs));
    const bool is_terminal = !options.script && isatty(STDIN_FILENO) != 0;
    if (is_live) catch_break();
    NetmonFeed feed(options, is_live ? NetmonFeed::Kind::Live : NetmonFeed::Kind::Whole);
    if (is_terminal) catch_break();
    NetmonConsole console(options, feed);
    if (options.script) {
        console.run(script);
    } else {
        converse(console, is_terminal);
    }
    feed.finish();
    if (!is_terminal && console.failures() > 0)
        throw UsageError(counted(console.failures(), "command") + " failed");
}

}  // namespace nsscope::cli
