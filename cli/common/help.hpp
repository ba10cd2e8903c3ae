// The layout of --help. Completion and the manual pages are made from that text, and CLI11's own layout
// changes from one of its versions to the next.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>

namespace nsscope::cli {

class HelpLayout final : public CLI::FormatterBase {
public:
    /// `name` is the command as it is typed, such as "nsscope calls".
    std::string make_help(const CLI::App* command, std::string name,
                          CLI::AppFormatMode /*mode*/) const override {
        Sections sections;
        std::string usage = "Usage: " + name + " [OPTIONS]";
        for (const CLI::Option* word : command->get_options(std::mem_fn(&CLI::Option::get_positional))) {
            const std::string title = word->get_name(true);
            const std::string shown = title + (takes_many(*word) ? "..." : "");
            usage += word->get_required() ? " " + shown : " [" + shown + "]";
            add(sections, "Positionals", title + conditions_of(*word), word->get_description());
        }
        for (const CLI::Option* option : command->get_options(std::mem_fn(&CLI::Option::nonpositional))) {
            const std::string& group = option->get_group();
            add(sections, group == "OPTIONS" ? "Options" : group,
                option->get_name(false, true) + conditions_of(*option), option->get_description());
        }
        const auto commands =
            command->get_subcommands([](const CLI::App* each) { return !each->get_group().empty(); });
        for (const CLI::App* each : commands) {
            const std::string& group = each->get_group();
            add(sections, group.ends_with(" commands") ? group : "Commands", each->get_name(),
                each->get_description());
        }

        std::string text =
            command->get_description() + "\n" + usage + (commands.empty() ? "\n" : " COMMAND\n");
        for (const auto& [title, entries] : sections) text += fmt::format("\n{}:\n{}", title, entries);
        return command->get_footer().empty() ? text : text + "\n" + command->get_footer() + "\n";
    }

private:
    /// Titles and their entries, in order of first use.
    using Sections = std::vector<std::pair<std::string, std::string>>;

    static constexpr std::size_t text_column = 30;

    static bool takes_many(const CLI::Option& option) { return option.get_expected_max() > 1; }

    static std::string conditions_of(const CLI::Option& option) {
        std::string text;
        if (option.get_type_size() != 0 && !option.get_type_name().empty())
            text += " " + option.get_type_name();
        if (takes_many(option)) text += " ...";
        if (option.get_required()) text += " REQUIRED";
        for (const auto& [word, others] :
             {std::pair(" Needs:", option.get_needs()), {" Excludes:", option.get_excludes()}}) {
            if (!others.empty()) text += word;
            for (const CLI::Option* other : others) text += " " + other->get_name();
        }
        return text;
    }

    static void add(Sections& sections, const std::string& title, const std::string& name,
                    const std::string& help) {
        if (title.empty()) return;
        auto section = std::find_if(sections.begin(), sections.end(),
                                    [&](const auto& each) { return each.first == title; });
        if (section == sections.end()) section = sections.insert(section, {title, ""});
        const std::string next_line = "\n" + std::string(text_column, ' ');
        std::string& text = section->second;
        text += name.size() + 4 > text_column ? "  " + name + next_line
                                              : fmt::format("  {:{}}", name, text_column - 2);
        for (const char letter : help) text += letter == '\n' ? next_line : std::string(1, letter);
        text += '\n';
    }
};

}  // namespace nsscope::cli
