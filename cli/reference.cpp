// nsscope fields, nsscope explain
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/table_writer.hpp"
#include "decoder/fields/field.hpp"
#include "decoder/ns/sockerr.hpp"

namespace nsscope::cli {
namespace {

constexpr auto field_columns = std::to_array<Column>({
    {"field", "FIELD"},
    {"type", "TYPE"},
    {"evidence", "EVIDENCE"},
    {"description", "DESCRIPTION", Column::Align::Left, Column::Fit::Wrap, 30},
});

constexpr auto explanation_columns =
    std::to_array<Column>({{"kind", ""}, {"code", ""}, {"name", ""}, {"meaning", ""}});

struct CodeKind {
    std::string_view key;
    std::string_view title;
    const ValueNames* names;
    /// Its codes are negative or have letters, so a bare number does not mean it.
    bool only_by_name = false;
};

constexpr auto code_kinds = std::to_array<CodeKind>({
    {"sockerr", "SOCKERR", &names::sockerrs},
    {"clear-cause", "X.25 clear cause", &names::x25_clear_causes},
    {"reset-cause", "X.25 reset cause", &names::x25_reset_causes},
    {"restart-cause", "X.25 restart cause", &names::x25_restart_causes},
    {"diagnostic", "X.25 diagnostic", &names::x25_diagnostics},
    {"rpm", "RPM result", &names::rpm_results},
    {"ds", "DS error", &names::ds_errors},
    {"rfa", "RFA error", &names::file_errors, true},
    {"dexec", "DEXEC error", &names::rte_errors, true},
});

struct Explanation {
    const CodeKind* kind;
    std::uint64_t code;
};

std::string code_text(const CodeKind& kind, std::uint64_t code) {
    if (kind.key == "dexec") return printable(Writer().u32(code).finish());
    return (kind.key == "rfa" ? "-" : "") + std::to_string(code);
}

/// Adds what `number` means in each kind of code whose key contains `word`.
void look_up(std::vector<Explanation>& found, std::string_view word, std::string_view number) {
    const auto fits = [&](const CodeKind& kind) {
        return kind.only_by_name ? kind.key == word : kind.key.find(word) != std::string_view::npos;
    };
    // Consoles pad these numbers with zeros, which is no sign of octal.
    while (number.size() > 1 && number[0] == '0' && number[1] != 'x') number.remove_prefix(1);
    const auto code = parse_number(number);
    if (!code || std::none_of(code_kinds.begin(), code_kinds.end(), fits)) {
        throw UsageError(
            "write the code as 158, sockerr 158, cause 13, diagnostic 64, rpm 7, ds 241, rfa -6, SC03, or "
            "cause and diagnostic as 13/64");
    }
    const std::size_t before = found.size();
    for (const CodeKind& kind : code_kinds) {
        if (fits(kind) && kind.names->find(*code) != nullptr) found.push_back({&kind, *code});
    }
    // Every value of a cause or diagnostic byte has a meaning, if only "not assigned".
    const auto* const asked = std::find_if(code_kinds.begin(), code_kinds.end(), fits);
    if (found.size() == before && *code <= UINT8_MAX && !asked->names->name(*code).empty()) {
        found.push_back({asked, *code});
    }
    if (found.size() == before) {
        throw UsageError(
            fmt::format("{} is no {} that the manuals list", code_text(*asked, *code),
                        word.empty() ? "SOCKERR, cause, diagnostic or service's error" : asked->title));
    }
}

std::vector<Explanation> explanations_for(const std::vector<std::string>& words) {
    std::string text;
    for (const std::string& word : words) text += lower_case(word);
    // Only RFA's errors are negative.
    if (text.starts_with('-')) text.insert(0, "rfa");
    std::erase_if(
        text, [](char letter) { return std::string_view(" ():=_-").find(letter) != std::string_view::npos; });
    // DEXEC's are two letters and two digits.
    if (const std::uint32_t letters = Reader(bytes_of(upper_case(text))).u32();
        text.size() == 4 && names::rte_errors.find(letters) != nullptr) {
        return {{&code_kinds.back(), letters}};
    }
    std::vector<Explanation> found;
    const std::size_t digits = std::min(text.find_first_of("0123456789%"), text.size());
    std::string word = text.substr(0, digits);
    if (word.ends_with("cause") && word != "cause") word.insert(word.size() - 5, "-");
    if (const std::size_t slash = text.find('/', digits); slash != std::string::npos) {
        look_up(found, word.empty() ? "clear" : word, text.substr(digits, slash - digits));
        look_up(found, "diagnostic", text.substr(slash + 1));
    } else {
        look_up(found, word, text.substr(digits));
    }
    return found;
}

}  // namespace

void run_fields(const Options& options) {
    std::vector<Row> rows;
    for (const FieldInfo& field : field_table) {
        const auto starts = [&](const std::string& prefix) { return field.name.starts_with(prefix); };
        if (!options.words.empty() && std::none_of(options.words.begin(), options.words.end(), starts)) {
            continue;
        }
        rows.push_back({{field.name, to_string(field.type), to_string(field.evidence), field.label}});
    }
    if (rows.empty()) throw UsageError(FieldId::unknown_message(options.words.front()));
    Output output(options);
    const auto table = make_table_writer(options.format, field_columns, output);
    for (Row& row : rows) table->add(std::move(row));
    table->finish();
    output.flush();
}

void run_explain(const Options& options) {
    const std::vector<Explanation> found = explanations_for(options.words);
    Output output(options);
    const auto table = make_table_writer(options.format, explanation_columns, output);
    for (const auto& [kind, code] : found) {
        const ValueName* entry = kind->names->find(code);
        const std::string_view meaning = entry != nullptr ? entry->meaning : "";
        if (options.format != Format::Text) {
            table->add({{kind->key, code, kind->names->name(code), Cell::unless_empty(meaning)}});
            continue;
        }
        if (kind != found.front().kind) output.line("");
        output.heading(
            fmt::format("{} {}: {}", kind->title, code_text(*kind, code), kind->names->name(code)));
        if (meaning.empty()) continue;
        output.paragraph("  ", kind->names == &names::sockerrs
                                   ? netipc::sockerr_meaning(static_cast<netipc::Sockerr>(code))
                                   : std::string(meaning));
    }
    output.flush();
}

}  // namespace nsscope::cli
