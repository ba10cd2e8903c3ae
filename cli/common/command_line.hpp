// What the command lines of nsscope and nsnode share.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "dissectors/results/settings.hpp"

namespace nsscope {

template <typename Value, typename Target>
void add_choice(CLI::App& command, const std::string& name, Target& target,
                std::map<std::string, Value> choices, const std::string& help) {
    std::vector<std::string> words;
    words.reserve(choices.size());
    std::string listed;
    for (const auto& choice : choices) add_part(listed, ",", words.emplace_back(choice.first));
    command
        .add_option_function<std::string>(
            name, [&target, choices](const std::string& word) { target = choices.at(word); }, help)
        ->type_name("{" + listed + "}")
        ->check(CLI::IsMember(words).description(""));
}

/// What is wrong with the first word that `command` did not take.
inline std::string stray_word_problem(const CLI::App& command, const std::string& word) {
    const std::string shown = nsscope::quoted(bytes_of(word), 40);
    if (word == "-r") return "name the file without -r";
    if (word.starts_with('-')) {
        std::vector<std::string_view> names;
        for (const CLI::Option* option : command.get_options()) {
            names.insert(names.end(), option->get_lnames().begin(), option->get_lnames().end());
        }
        const auto close =
            word.starts_with("--") ? nearest(word.substr(2, word.find('=') - 2), names) : std::nullopt;
        return "unknown option " + shown + (close ? "; perhaps you mean --" + std::string(*close) : "");
    }
    const auto named = [&](const CLI::App* each) { return each->get_name() == word; };
    if (const CLI::App* program = command.get_parent();
        program != nullptr && !program->get_subcommands(named).empty()) {
        return "put the command first, as in: " + program->get_name() + " " + word + " ...";
    }
    if (command.get_parent() == nullptr) return "unknown command " + shown;
    return shown + " was not expected. A value with blanks needs quotes";
}

/// CLI11's message, or a plainer one. It has no full stop.
inline std::string usage_problem(const CLI::App& program, const CLI::ParseError& error) {
    const auto chosen = program.get_subcommands();
    const CLI::App& command = chosen.empty() || program.remaining_size() > 0 ? program : *chosen.front();
    if (dynamic_cast<const CLI::ExtrasError*>(&error) != nullptr && command.remaining_size() > 0) {
        return stray_word_problem(command, command.remaining().front());
    }
    std::string text = error.what();
    const auto between = [&](std::string_view before, std::string_view after) -> std::optional<std::string> {
        const std::size_t start = text.find(before);
        if (start == std::string::npos || !text.ends_with(after)) return std::nullopt;
        return text.substr(start + before.size(), text.size() - after.size() - start - before.size());
    };
    const std::string option = text.substr(0, text.find(':'));
    if (const auto value = between(": 1 required ", " missing")) return option + " needs a value: " + *value;
    // The second form is that of CLI11 2.2 and later.
    for (const auto& least : {between(" not in range ", fmt::format(" to {}", INT64_MAX)),
                              between(" not in range [", fmt::format(" - {}]", INT64_MAX))}) {
        if (least) return option + " needs a whole number, " + *least + " or more";
    }
    if (text.starts_with("--capture-filter requires")) return text + "; filter a file with -Y";
    return text;
}

inline void add_charset_option(CLI::App& command, std::optional<Charset>& charset) {
    const auto take = [&charset](const std::string& name) {
        try {
            charset = charset_named(name);
        } catch (const std::invalid_argument& error) {
            throw CLI::ValidationError("--charset", error.what());
        }
    };
    command
        .add_option_function<std::string>(
            "--charset", take,
            "Of payload text: ascii, roman8, ebcdic, or an EBCDIC code page such as "
            "IBM273 (default: a bisync line's own, or roman8)")
        ->type_name("NAME");
}

inline void add_decode_as_option(CLI::App& command, std::vector<std::string>& rules) {
    command
        .add_option("-d,--decode-as", rules,
                    "Decode a called port as PROTOCOL, such as netipc, xot, nsvt or bisync")
        ->type_name("tcp.port==N,PROTOCOL")
        ->allow_extra_args(false);
}

inline void add_service_options(CLI::App& command, ServiceChoice& service) {
    command.add_option("--port", service.port, "The service's TCP port or X.25 socket address")
        ->type_name("N")
        ->check(CLI::Range(1, UINT16_MAX).description(""));
    command
        .add_option_function<std::string>(
            "--socket", [&service](const std::string& name) { service.socket = upper_case(name); },
            "Its socket's name, if the capture has the lookup")
        ->type_name("NAME");
}

inline void add_record_options(CLI::App& command, records::PlanRequest& request) {
    const auto add = [&](const char* name, auto& target, const char* value, const char* help) {
        command.add_option(name, target, help)->type_name(value)->allow_extra_args(false)->group("Records");
    };
    add("--layout", request.copybooks, "COPYBOOK", "Decode payloads by this COBOL copybook; repeatable");
    add("--record", request.rules, "RULE",
        "Which 01 level goes where; "
        "repeatable:\nNAME[,from=caller|called][,port=N][,socket=NAME][,FIELD=VALUE]");
    add("--framing", request.framing, "KIND",
        "On TCP: size (a copybook's), size=N, length2, length4, digitsN,\nthose three with -inclusive, "
        "delimiter=HEX, psh or turn");
    add("--copy-path", request.copy_path, "FOLDER",
        "Look here too for what COPY and $INCLUDE name; repeatable");
    add("--machine", request.machine, "NAME",
        "COMP-5, COMP-1, POINTER and the like as on hp (the guess) or gnucobol");
    add("--sync", request.sync, "BITS",
        "SYNC as on MPE V (16), MPE XL and MPE/iX (32) or GnuCOBOL (natural)");
}

}  // namespace nsscope
