#include "cli/report/terminals.hpp"

#include <fmt/ranges.h>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/screen_text.hpp"

namespace nsscope::cli {
namespace {

using Entries = std::span<const FormCatalogue::Entry>;

constexpr std::size_t most_users = 500;
constexpr std::size_t most_programs = 12;
constexpr std::size_t most_forms = 100;
constexpr std::size_t most_drawn_forms = 30;

Html form_picture(const terminal::Screen& blank) {
    using terminal::Enhancement;
    const terminal::Screen screen = with_fields_outlined(blank);
    std::size_t rows = screen.lines.size();
    while (rows > 0 && screen.lines.at(rows - 1).empty()) --rows;
    Html lines;
    for (std::size_t row = 0; row < rows; ++row) {
        for (const auto& [text, enhancement] : screen.lines.at(row)) {
            std::string classes;
            if (has(enhancement, Enhancement::Inverse)) add_part(classes, " ", "inverse");
            if (has(enhancement, Enhancement::Underline)) add_part(classes, " ", "underline");
            if (has(enhancement, Enhancement::HalfBright)) add_part(classes, " ", "dim");
            lines +=
                classes.empty() ? html("{}", text) : html(R"(<span class="{}">{}</span>)", classes, text);
        }
        lines += html("\n");
    }
    if (const std::string keys = key_line(screen); !keys.empty())
        lines += html("\n<span class=\"dim\">{}</span>", keys);
    return html("<pre class=\"form\">\n{}</pre>", lines);
}

/// The keys that lead from `entry` to each form.
std::map<std::size_t, std::string> keys_by_target(const FormCatalogue::Entry& entry) {
    std::map<std::size_t, std::string> keys;
    for (const auto& [way, count] : entry.ways) add_part(keys[way.to], ", ", to_string(way.key));
    return keys;
}

/// The forms stand one under another. Ways down curve to the right, and ways back to the left.
Html ways_figure(Entries entries) {
    constexpr int pitch = 64;
    constexpr int left = 310;
    constexpr int right = 650;
    const auto middle = [](std::size_t index) { return 26 + static_cast<int>(index) * pitch; };
    Html parts;
    for (std::size_t from = 0; from < entries.size(); ++from) {
        std::string note = "used " + counted(entries[from].count, "time");
        for (const auto& [to, keys] : keys_by_target(entries[from])) {
            if (to == from) note += "; " + keys + " stays here";
            if (to == from || to >= entries.size()) continue;
            const bool down = to > from;
            const int edge = down ? right : left;
            const int outwards = down ? 1 : -1;
            const int reach = outwards * std::min(60 * static_cast<int>(down ? to - from : from - to), 300);
            const int start = middle(from) + outwards * 8;
            const int end = middle(to) - outwards * 8;
            parts += html(
                R"(<path class="arrow" d="M{0} {1}C{2} {1} {2} {3} {0} {3}m{4} -4l{5} 4l{4} 4"/><text class="small{6}" x="{7}" y="{8}">{9}</text>)",
                edge, start, edge + reach, end, outwards * 8, outwards * -8, down ? "" : " end",
                edge + reach * 3 / 4 + outwards * 5, (start + end) / 2 + 4, keys);
        }
        const terminal::Form& form = entries[from].form();
        parts += html(
            R"(<a href="#form-{0}"><rect class="node" x="{1}" y="{2}" width="{3}" height="44" rx="6"/><text class="name" x="480" y="{4}">{5}</text><text class="small middle" x="480" y="{6}">{0}, {7}</text></a>)",
            form.id, left, middle(from) - 22, right - left, middle(from) - 3, text_prefix(form.title, 34),
            middle(from) + 14, text_prefix(note, 46));
    }
    return html(
        R"(<figure><div class="scroll"><svg role="img" aria-label="Which form follows which key" viewBox="0 0 960 {}">{}</svg></div><figcaption>Which form follows which key, in order of first use.</figcaption></figure>)",
        middle(entries.size()) - pitch + 26, parts);
}

}  // namespace

void TerminalDigest::add(const Report& report, const Selection& selection) {
    if (!report.has_terminal) return;
    catalogue_.add(report, [&](const ShownScreen& shown) { return selection.has_circuit(shown.circuit); });
    for (const SessionInfo& session : report.sessions) {
        if (!selection.has_circuit(session.circuit)) continue;
        const std::string name = logon::Names{session.names.user, session.names.account}.text();
        if (users_.size() >= most_users && !users_.contains(name)) {
            ++sessions_left_out_;
            continue;
        }
        User& user = users_[name];
        user.sessions += session.logon == LogonResult::Failed ? 0U : 1U;
        user.failed_logons += session.failed_logons;
        user.first = std::min(user.first, session.first.time);
        user.last = std::max(user.last, session.first.time);
        for (const std::string& program : session.programs) {
            user.programs.size() < most_programs
                ? void(user.programs.insert(program))
                : void(user.lacks_programs |= !user.programs.contains(program));
        }
    }
}

Html TerminalDigest::users_section(const Clock& clock) const {
    Html rows;
    for (const auto& [name, user] : users_) {
        rows += html(
            R"(<tr class="offer"><td>{}<td>{}<td class="{}">{}<td>{}<td>{}<td class="words">{})",
            name.empty() ? "(no logon in the capture)" : name, grouped(user.sessions),
            user.failed_logons > 0 ? "error" : "", grouped(user.failed_logons), clock.text(user.first),
            clock.text(user.last),
            fmt::format("{}{}", fmt::join(user.programs, ", "), user.lacks_programs ? " and others" : ""));
    }
    return html(
        R"(<div class="scroll"><table><tr><th>User and account<th>Sessions<th>Failed logons<th>First<th>Last<th class="words">Programs{}</table></div><p class="soft">This is inferred from what was typed and shown.{} <code>nsscope sessions</code> lists each session.</p>)",
        rows,
        sessions_left_out_ > 0
            ? " There were too many users, so it lacks " + counted(sessions_left_out_, "session") + "."
            : "");
}

Html TerminalDigest::forms_section() const {
    const Entries entries = catalogue_.entries();
    Html section = ways_figure(entries.first(std::min(entries.size(), most_drawn_forms)));
    for (const FormCatalogue::Entry& entry : entries.first(std::min(entries.size(), most_forms))) {
        std::string use = fmt::format(
            "Form {} ({}) has {}. It was used {}", entry.form().id, to_string(entry.first.evidence),
            counted(entry.first.screen->fields.size(), "field"), counted(entry.count, "time"));
        add_part(use, " by ", entry.users_text());
        section += html(R"(<h3 id="form-{}">{}</h3><p class="soft">{}.</p>{})", entry.form().id,
                        entry.form().title, use, form_picture(*entry.first.screen));
    }
    if (entries.size() > most_drawn_forms || catalogue_.left_out() > 0) {
        section += html(
            R"(<p class="soft">There are {}{} forms. The drawing has the first {}, and the page up to {}. <code>nsscope screens --distinct</code> lists more.</p>)",
            catalogue_.left_out() > 0 ? "at least " : "", grouped(entries.size()), most_drawn_forms,
            most_forms);
    }
    return section;
}

}  // namespace nsscope::cli
