#include "cli/options.hpp"

#include <CLI/CLI.hpp>
#include <filesystem>
#include <fstream>

#include "cli/commands.hpp"
#include "cli/common/command_line.hpp"
#include "cli/common/help.hpp"
#include "decoder/settings/option_file.hpp"
#include "decoder/settings/settings_file.hpp"

namespace nsscope::cli {
namespace {

/// It names no file, and does not look as if it were meant to.
bool is_plain_word(const std::string& word) {
    std::error_code ignored;
    return word.find_first_of("./-") == std::string::npos && !std::filesystem::exists(word, ignored);
}

/// What `nsscope FILE` runs.
constexpr const char* default_command = "view";

constexpr const char* examples = R"(Examples:
  nsscope trace.pcap                       browse a capture; with no terminal, the same as calls
  nsscope -i eth0 -w trace.pcap            the same, live, and keep the frames
  nsscope diagnose trace.pcap              why it does not work
  nsscope watch -i eth0                    be told of faults as they happen
  nsscope circuits trace.pcap              who talked to whom, and how it ended
  nsscope follow trace.pcap --circuit 3    what they said
  nsscope explain 158                      what SOCKERR 158 means

`nsscope COMMAND --help` lists a command's options.
Exit status: 0 done; 1 input unreadable or damaged; 2 wrong usage; 3 a finding that --fail-on names.)";

/// Its heading in the help. Completion and the manual page find the commands by the headings' last word.
std::string job_of(std::string_view command) {
    constexpr auto jobs = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"Troubleshooting", " packets follow circuits calls diagnose watch "},
        {"Site survey", " inventory sessions screens report "},
        {"NETMON", " maps paths stats probe log netmon "},
        {"Migration", " messages infer records scrub compare "},
    });
    for (const auto& [job, names] : jobs) {
        if (names.find(fmt::format(" {} ", command)) != std::string_view::npos)
            return fmt::format("{} commands", job);
    }
    return "Other commands";
}

/// Whether the command line has the option, in any of its spellings.
bool is_given(const CLI::Option& option, const std::vector<std::string>& arguments) {
    return std::any_of(arguments.begin(), arguments.end(), [&](const std::string& word) {
        if (word.starts_with("--")) return option.check_lname(word.substr(2, word.find('=') - 2));
        return word.starts_with('-') && option.check_sname(word.substr(1, 1));
    });
}

std::optional<std::string> config_path(const std::vector<std::string>& arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (arguments[i].starts_with("--config=")) return arguments[i].substr(arguments[i].find('=') + 1);
        if (arguments[i] == "--config" && i + 1 < arguments.size()) return arguments[i + 1];
    }
    return std::nullopt;
}

/// Adds the options of the `--config` file that the command line does not give itself.
void add_configured(const CLI::App& command, std::vector<std::string>& arguments) {
    const auto path = config_path(arguments);
    if (!path) return;
    std::vector<OptionKey> keys;
    for (const CLI::Option* option : command.get_options()) {
        for (const std::string& name : option->get_lnames()) {
            if (name != "help" && name != "config")
                keys.push_back({name, option->get_items_expected_max() == 0});
        }
    }
    std::vector<OptionSetting> settings;
    try {
        std::ifstream file(path_to_open(*path), std::ios::binary);
        read_settings(file, *path, "config file",
                      [&](std::string_view text) { settings = parse_option_file(text, keys); });
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
    std::vector<std::string> added;
    for (const OptionSetting& setting : settings) {
        const std::string name = "--" + setting.name;
        if (is_given(*command.get_option(name), arguments)) continue;
        if (setting.values.empty()) added.push_back(name);
        for (const std::string& value : setting.values) added.insert(added.end(), {name, value});
    }
    arguments.insert(arguments.begin() + 1, added.begin(), added.end());
}

class Grammar {
public:
    explicit Grammar(Options& options) : options_(options) {
        app_.formatter(std::make_shared<HelpLayout>());
        app_.set_version_flag("--version", "nsscope " NSSCOPE_VERSION);
        app_.footer(examples);
        app_.require_subcommand(1);

        add_call_options(reading(default_command, "", run_screens)->group(""));
        add_packet_options(reading("packets", "A line for each frame", run_packets));
        add_follow_options(reading("follow", "The payload of one circuit", run_follow));
        for (const ViewInfo* view : all_views()) add_view(*view);
        add_watch_options(reading("watch", "Findings as they happen, with alerts and metrics", run_watch));
        add_netmon_options(reading("netmon", "NETMON's commands, at a prompt or from a script", run_netmon));
        add_report_options(reading("report", "One page of HTML to hand over", run_report));
        add_scrub_options(reading("scrub", "A copy of a capture that can leave the building", run_scrub));
        add_compare_options(
            reading("compare", "Two captures' services, failures and reply times", run_compare));
        command("interfaces", "The interfaces that -i takes", run_interfaces);
        command("fields", "The fields that -Y and -e take", run_fields)
            ->add_option("PREFIX", options_.words, "Only fields that start with this, such as x25")
            ->type_name("");
        command("explain", "What a SOCKERR, an X.25 code or a service's error means", run_explain)
            ->add_option(
                "CODE", options_.words,
                "A number, or sockerr 158, cause 13, diagnostic 64, 13/64, rpm 7, ds 241, rfa -6 or SC03")
            ->type_name("")
            ->required();
    }

    void parse(std::vector<std::string> arguments) {
        put_command_first(arguments);
        if (arguments.front() == "watch") add_configured(*app_.get_subcommand("watch"), arguments);
        std::reverse(arguments.begin(), arguments.end());
        try {
            app_.parse(arguments);
            refuse_stray_words();
        } catch (const CLI::Success& request) {
            app_.exit(request);
            options_.command = nullptr;
        } catch (const CLI::ParseError& error) {
            const auto chosen = app_.get_subcommands();
            const bool named = !chosen.empty() && chosen.front()->get_name() != default_command;
            throw UsageError(usage_problem(app_, error) + ". See `nsscope " +
                             (named ? chosen.front()->get_name() + " " : "") + "--help`.");
        }
    }

private:
    /// Any number of files may be named, so a word that is out of place would pass for a missing one.
    void refuse_stray_words() const {
        if (options_.inputs.size() < 2) return;
        for (const std::string& word : options_.inputs) {
            if (is_plain_word(word))
                throw CLI::ValidationError(stray_word_problem(*app_.get_subcommands().front(), word));
        }
    }

    CLI::App* command(std::string_view name, std::string_view help, void (*run)(const Options&),
                      bool draws = false) {
        if (name != default_command) names_.emplace_back(name);
        CLI::App* added =
            app_.add_subcommand(std::string(name), std::string(help))->group(job_of(name))->footer("");
        added->callback([this, run] { options_.command = run; });
        std::map<std::string, Format> formats{
            {"text", Format::Text}, {"json", Format::Json}, {"csv", Format::Csv}};
        if (draws) formats.emplace("dot", Format::Dot);
        add_choice<Format>(*added, "--format", options_.format, formats,
                           std::string("Aligned text (the default), one JSON object a line, or CSV") +
                               (draws ? "; dot is for Graphviz" : ""));
        added
            ->add_option_function<std::size_t>(
                "--width", [this](std::size_t width) { options_.width = width; },
                "Columns of text, 0 for no limit (default: the terminal's, or 100)")
            ->type_name("N")
            ->check(CLI::Range(0, 100000).description(""));
        return added;
    }

    CLI::App* reading(std::string_view name, std::string_view help, void (*run)(const Options&),
                      bool draws = false) {
        CLI::App* added = command(name, help, run, draws);
        add_input_options(added);
        added
            ->add_option("-Y,--filter", options_.filter,
                         "Show only what matches, in Wireshark's filter syntax")
            ->type_name("FILTER");
        add_time_options(*added);
        add_decode_as_option(*added, options_.decode_as);
        add_charset_option(*added, options_.charset);
        added->add_option("--network", options_.network, "Node names, addresses and line speeds, in TOML")
            ->type_name("FILE");
        added->add_flag("--show-secrets", options_.show_secrets, "Do not mask passwords");
        add_choice<bisync::Code>(*added, "--bisync-code", options_.bisync_code,
                                 {{"ebcdic", bisync::Code::Ebcdic}, {"ascii", bisync::Code::Ascii}},
                                 "The code of bisync lines (default: detected)");
        add_choice<bisync::Check>(
            *added, "--bisync-check", options_.bisync_check,
            {{"none", bisync::Check::None}, {"crc16", bisync::Check::Crc16}, {"lrc", bisync::Check::Lrc}},
            "Their block check (default: detected)");
        add_record_options(*added, options_.records);
        return added;
    }

    void add_time_options(CLI::App& command) {
        command
            .add_option("--since", options_.since,
                        R"(Show only what came from then on: "2026-11-08 02:00", or "Sun 02:00" of any week)")
            ->type_name("TIME");
        command.add_option("--until", options_.until, "Show only what came before then")->type_name("TIME");
        add_choice<TimeStyle>(
            command, "--time", options_.time_style,
            {{"relative", TimeStyle::Relative}, {"local", TimeStyle::Local}, {"utc", TimeStyle::Utc}},
            "Show every time as seconds since the first frame, or by this clock");
    }

    void add_input_options(CLI::App* command) {
        CLI::Option* file =
            command
                ->add_option("FILE", options_.inputs,
                             "Capture files or folders, read as one; a FIFO; or - for standard input")
                ->type_name("");
        CLI::Option* live =
            command
                ->add_option("-i,--interface", options_.interface,
                             "Capture live on this interface, on any, or on serial:DEVICE[,DEVICE]")
                ->type_name("NAME")
                ->excludes(file);
        command
            ->add_option("-f,--capture-filter", options_.capture_filter,
                         "Capture only what matches, in tcpdump's syntax")
            ->type_name("BPF")
            ->needs(live);
        command->add_option("--speed", options_.speed, "Set the serial ports to this speed, in bit/s")
            ->type_name("BITS")
            ->needs(live)
            ->check(CLI::Range(50, 4'000'000).description(""));
        const auto positive = CLI::Range(std::uint64_t{1}, std::uint64_t{INT64_MAX}).description("");
        command->add_option("-c,--count", options_.count, "Stop after this many frames")
            ->type_name("N")
            ->check(positive);
        capture::Recording& recording = options_.recording;
        CLI::Option* out =
            command
                ->add_option("-w,--write", recording.path, "Write the frames to this .pcap or .pcapng file")
                ->type_name("OUT");
        command
            ->add_option("-C,--rotate-size", recording.file_bytes,
                         "Begin a new file at this size, such as 100MB")
            ->type_name("SIZE")
            ->needs(out)
            ->transform(CLI::AsSizeValue(true).description(""))
            ->check(CLI::Range(std::uint64_t{1000}, std::uint64_t{INT64_MAX}).description(""));
        command
            ->add_option("--rotate-frames", recording.file_frames, "Begin a new file after this many frames")
            ->type_name("N")
            ->needs(out)
            ->check(positive);
        command->add_option("-W,--keep", recording.files, "Keep only this many of those files")
            ->type_name("N")
            ->needs(out)
            ->check(positive);
    }

    /// What a view wants of the analysis also says which options have a meaning for it.
    void add_view(const ViewInfo& view) {
        CLI::App* added = reading(view.name, view.help, run_view, view.draws);
        added->preparse_callback([this, &view](std::size_t) { options_.view = &view; });
        if (view.wants.calls != CallScope::None) add_call_options(added);
        if (view.wants.records) added->get_option("--layout")->required();
        if (view.wants.screens) add_circuit_option(added, "Only this circuit, from `nsscope sessions`");
        if (view.wants.service) add_service_options(*added, options_.service);
        if (!view.file.name.empty()) {
            added->add_option("-o,--output", options_.output_path, std::string(view.file.help))
                ->type_name(std::string(view.file.name));
        }
        if (view.distinct != nullptr) {
            added->add_flag_callback(
                "--distinct", [this, &view] { options_.view = view.distinct; },
                "Each form once, blank, with its fields, its users and the forms that follow it");
        }
        if (view.name == "diagnose") {
            add_finding_options(added);
            add_follow_flag(added, run_watch, "Print each finding as it happens, as `nsscope watch` does");
        }
        if (view.name == "log")
            add_follow_flag(added, follow_log,
                            "Print each event as it happens, of all systems unless --at names one");
        if (view.wants.measures) add_viewpoint_option(added);
    }

    void add_viewpoint_option(CLI::App* command) {
        command
            ->add_option("--at", options_.viewpoint,
                         "The viewpoint: a name, address or system number (default: the busiest)")
            ->type_name("SYSTEM");
    }

    void add_follow_flag(CLI::App* command, void (*follow)(const Options&), const std::string& help) {
        const CLI::Option* flag = command->add_flag("--follow", help);
        command->callback([this, flag, follow] { options_.command = flag->count() > 0 ? follow : run_view; });
    }

    void add_finding_options(CLI::App* command) {
        add_choice<Severity>(*command, "--fail-on", options_.failing_severity,
                             {{"warning", Severity::Warning}, {"error", Severity::Error}},
                             "Exit with status 3 if there is a finding that is so bad, or worse");
        const auto add_seconds = [&](const std::string& name, auto& time, unsigned most,
                                     const std::string& help) {
            command
                ->add_option_function<unsigned>(
                    name, [&time](unsigned seconds) { time = std::chrono::seconds(seconds); }, help)
                ->type_name("SECONDS")
                ->check(CLI::Range(1U, most).description(""));
        };
        add_seconds("--timeout", options_.reply_timeout, 86400,
                    "How long a request may go unanswered (default: 60)");
        add_seconds("--period", options_.rates.period, RateSettings::longest_period,
                    "Over which rates are measured; two silent ones are a finding (default: 60)");
        command
            ->add_option("--threshold", options_.rates.threshold,
                         "The change of a rate that is a finding (default: 50)")
            ->type_name("PERCENT")
            ->check(CLI::Range(1, 100).description(""));
    }

    void add_watch_options(CLI::App* watch) {
        add_finding_options(watch);
        watch
            ->add_option("--alert", options_.alert_filters,
                         "A frame that matches is a finding too; repeatable")
            ->type_name("FILTER")
            ->allow_extra_args(false);
        watch->add_flag("--syslog", options_.syslog, "Send the findings to syslog too");
        watch
            ->add_option("--exec", options_.alert_program,
                         "Run this for each, with its JSON on standard input")
            ->type_name("PROGRAM");
        watch
            ->add_option("--metrics", options_.metrics,
                         "Serve Prometheus's format here (default address: 127.0.0.1)")
            ->type_name("[ADDRESS:]PORT");
        watch->add_option("--config", "Options in TOML, by their long names; the command line overrides them")
            ->type_name("FILE");
        watch->get_option("--write")->description(
            "Keep a ring of capture files, sparing those that hold an error");
        watch->get_option("--rotate-size")->description("Begin a new file at this size (default: 100MB)");
        watch->get_option("--keep")->description(
            "Keep this many of those files, and as many spared ones (default: 10)");
    }

    void add_netmon_options(CLI::App* netmon) {
        add_viewpoint_option(netmon);
        netmon
            ->add_option("--run", options_.script,
                         R"(Run these and end, such as "MAPS; STATS \NODE"; HELP lists them)")
            ->type_name("COMMANDS");
    }

    void add_packet_options(CLI::App* packets) {
        packets->add_flag("--annotate", options_.annotate,
                          "With -w OUT.pcapng: add calls and findings as comments, and node names");
        packets->add_flag("--all", options_.all,
                          "Infer calls also for circuits that show no evidence of NetIPC");
        CLI::Option* tree = packets->add_flag("-V,--tree", options_.tree, "Every field of each frame");
        packets
            ->add_option("-e,--field", options_.fields,
                         "Print this field, as `tshark -T fields` does; repeatable")
            ->type_name("FIELD")
            ->allow_extra_args(false)
            ->excludes(tree);
    }

    static void remove_options(CLI::App* command, std::initializer_list<const char*> names) {
        for (const char* name : names) command->remove_option(command->get_option(name));
    }

    void add_scrub_options(CLI::App* scrub) {
        remove_options(scrub, {"--format", "--show-secrets", "--time", "--network", "--rotate-size",
                               "--rotate-frames", "--keep", "--write"});
        scrub->add_option("-o,--output", options_.output_path, "The .pcap or .pcapng file to write")
            ->type_name("OUT")
            ->required();
        CLI::Option* keeps = scrub->add_flag("--keep-addresses", options_.keeps_addresses,
                                             "Leave addresses and names as they are");
        scrub
            ->add_option("--key", options_.scrub_key,
                         "A secret, to replace them in the same way in several runs (default: a random one)")
            ->type_name("TEXT")
            ->excludes(keeps);
        scrub
            ->add_option("--keep", options_.kept_fields,
                         "Leave this field or group of the records; repeatable")
            ->type_name("FIELD")
            ->allow_extra_args(false)
            ->delimiter(',')
            ->group("Records");
    }

    void add_compare_options(CLI::App* compare) {
        remove_options(compare, {"--capture-filter", "--speed", "--interface", "--rotate-size",
                                 "--rotate-frames", "--keep", "--write", "--count", "--show-secrets"});
        compare->get_option("FILE")->description(
            "The capture from before, and the one from after; each a file or a folder");
        compare
            ->add_option("--map", options_.moves,
                         "The new address stands for the old one; either may have a port; repeatable")
            ->type_name("OLD=NEW")
            ->allow_extra_args(false);
    }

    void add_report_options(CLI::App* report) {
        remove_options(report, {"--format", "--width", "--show-secrets"});
        report->add_option("-o,--output", options_.output_path, "The page to write, or - for standard output")
            ->type_name("OUT.html")
            ->required();
        report->add_flag("--payload", options_.report_payload,
                         "Show the start of the programs' data in the ladders");
    }

    void add_call_options(CLI::App* calls) {
        calls->add_flag("--all", options_.all, "Also for circuits that show no evidence of NetIPC");
    }

    CLI::Option* add_circuit_option(CLI::App* command, const std::string& help) {
        return command->add_option("--circuit", options_.circuit, help)
            ->type_name("N")
            ->check(CLI::Range(CircuitId{0}, CircuitId{INT64_MAX}).description(""));
    }

    void add_follow_options(CLI::App* follow) {
        add_circuit_option(follow, "Its number, from `nsscope circuits`")->required();
        add_choice<Side>(*follow, "--from", options_.from,
                         {{"caller", Side::Caller}, {"called", Side::Called}}, "Only what this side sent");
        follow->add_flag("--raw", options_.raw, "The bytes themselves, for a file or a pipe")
            ->excludes("--format");
        follow->add_flag("--hex", options_.hex, "A hex dump, even of text")->excludes("--raw");
    }

    [[nodiscard]] bool takes_value(const std::string& word) const {
        return word.starts_with('-') && !app_.get_subcommands([&](const CLI::App* each) {
                                                 const CLI::Option* option = each->get_option_no_throw(word);
                                                 return option != nullptr &&
                                                        option->get_items_expected_min() > 0;
                                             })
                                             .empty();
    }

    void put_command_first(std::vector<std::string>& arguments) const {
        if (arguments.empty()) throw UsageError("name a capture file or a command.\n\n" + app_.help());
        if (arguments.front() == "help") {
            arguments.erase(arguments.begin());
            arguments.emplace_back("--help");
        }
        const std::string first = arguments.front();
        if (first == "-h" || first == "--help" || first == "--version") return;
        auto named = std::find_first_of(arguments.begin(), arguments.end(), names_.begin(), names_.end());
        while (named != arguments.begin() && named != arguments.end() && takes_value(named[-1])) {
            named = std::find_first_of(named + 1, arguments.end(), names_.begin(), names_.end());
        }
        if (named == arguments.begin()) return;
        if (named != arguments.end() && first.starts_with('-')) {
            std::rotate(arguments.begin(), named, named + 1);
            return;
        }
        const auto close = nearest(first, names_);
        if (is_plain_word(first) && arguments.size() > 1 && (close || !arguments[1].starts_with('-'))) {
            throw UsageError(
                "unknown command " + nsscope::quoted(bytes_of(first), 40) +
                (close ? "; did you mean " + std::string(*close) + "?" : ". `nsscope --help` lists them."));
        }
        arguments.insert(arguments.begin(), default_command);
    }

    Options& options_;
    CLI::App app_{"nsscope shows the NetIPC calls behind HP 3000 network traffic.", "nsscope"};
    std::vector<std::string_view> names_;
};

}  // namespace

Options parse_arguments(std::vector<std::string> arguments) {
    Options options;
    Grammar(options).parse(std::move(arguments));
    return options;
}

}  // namespace nsscope::cli
