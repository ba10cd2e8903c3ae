#include "tui/commands.hpp"

#include <fmt/format.h>

#include <filesystem>

namespace nsscope::tui {

Commands::~Commands() {
    if (save_) end_save();
}

void Commands::end_save() {
    const bool whole = save_->job.is_done() && save_->job.error().empty();
    save_.reset();
    std::error_code ignored;
    if (!whole) std::filesystem::remove(save_path_, ignored);
}

void Commands::set_filter(const std::string& filter) {
    const Criteria criteria{Filter(filter).fields().any() ? filter : "", session_.criteria.period};
    const bool everything = Selection(criteria).is_everything();
    const History& history = session_.loader.history();
    filtered_ = everything ? nullptr : std::make_unique<Running<Tally>>(history, 1, history, criteria);
    session_.criteria = criteria;
    session_.paused = false;
    search_.reset();
    seek_.reset();
}

bool Commands::act(Action action, Screen& screen) {
    switch (action) {
        case Action::Filter: ask_filter(); break;
        case Action::GoTo: ask_frame(); break;
        case Action::Save: ask_path(screen); break;
        case Action::NextHit:
        case Action::PreviousHit: search(screen, action == Action::NextHit, false); break;
        case Action::Search:
            session_.question = {"Search",
                                 "Text in either case; in frames, as ASCII or EBCDIC. Then n and N step.", "",
                                 [this, &screen](const std::string& text) {
                                     if (!text.empty() && std::exchange(sought_, text) != text) {
                                         search_.reset();
                                     }
                                     search(screen, true, true);
                                     return std::optional<Mistake>();
                                 }};
            break;
        default: return false;
    }
    return true;
}

void Commands::ask_filter() {
    const auto apply = [this](const std::string& text) -> std::optional<Mistake> {
        try {
            set_filter(text);
        } catch (const FilterError& error) {
            return Mistake{error.what(), error.place()};
        }
        return std::nullopt;
    };
    session_.question = {"Filter",
                         "Wireshark's syntax. Tab completes, Up recalls, Ctrl-U clears, Esc cancels.",
                         session_.criteria.filter, apply, field_names()};
}

void Commands::ask_frame() {
    session_.question = {"Frame", "Its number.", "",
                         [this](const std::string& text) -> std::optional<Mistake> {
                             const History::Span span = session_.loader.history().span();
                             const FrameNumber frame = parse_number(text).value_or(0);
                             if (span.last == 0) return Mistake{"there are no frames"};
                             if (frame < span.first || (frame > span.last && span.complete)) {
                                 return Mistake{fmt::format("the frames are {} to {}", span.first, span.last),
                                                {0, text.size()}};
                             }
                             session_.go_to = frame;
                             return std::nullopt;
                         }};
}

void Commands::save_table(const TableOf& table, const std::string& path, Format format) {
    TableFile file(path, format);
    table(file);
    session_.message = fmt::format("Saved {} to {}{}", counted(file.finish(), "row"), path,
                                   activity() ? ", as far as the capture has been read" : "");
}

void Commands::save_frames(const Screen& screen, const std::string& path) {
    const History& history = session_.loader.history();
    // A file is saved to its end, and a live capture as far as it has come.
    Save::Choice choice{
        .criteria = session_.criteria,
        .shown = latest_results(),
        .last = session_.loader.input().source->can_reread() ? UINT64_MAX : history.span().last};
    if (const auto circuits = screen.whole_circuits()) {
        choice.circuits.emplace(circuits->begin(), circuits->end());
        // A circuit cannot be read without the tunnels that it rides in. Those have lower numbers.
        const auto all = session_.loader.results();
        std::for_each(all->circuits.rbegin(), all->circuits.rend(),
                      [&chosen = *choice.circuits](const SharedCircuit& each) {
                          if (each->carrier && chosen.contains(each->id)) chosen.insert(*each->carrier);
                      });
    }
    save_ = std::make_unique<Running<Save>>(history, 1, path, std::move(choice));
    save_path_ = path;
}

void Commands::ask_path(const Screen& screen) {
    const auto begin = [this, &screen](const std::string& typed) -> std::optional<Mistake> {
        const char* home = std::getenv("HOME");
        const std::string path = typed.starts_with("~/") && home != nullptr ? home + typed.substr(1) : typed;
        std::error_code ignored;
        if (save_) return Mistake{"wait for the last save to finish"};
        if (path.empty() || path == "-") return Mistake{"name a file"};
        if (std::filesystem::exists(path, ignored)) {
            return Mistake{"that file exists; choose another name", {0, typed.size()}};
        }
        if (session_.loader.history().span().last == 0) return Mistake{"there are no frames to save"};
        const auto format = table_format_for(path);
        const TableOf table = screen.table();
        if (format && !table && &screen != &packets_) return Mistake{"this screen has no table to save"};
        try {
            format&& table ? save_table(table, path, *format) : save_frames(screen, path);
        } catch (const std::runtime_error& error) {
            std::filesystem::remove(path, ignored);
            return Mistake{error.what()};
        }
        return std::nullopt;
    };
    const auto circuits = screen.whole_circuits();
    const std::string frames = circuits ? "all frames of " + counted(circuits->size(), "circuit")
                               : session_.results->matches ? "the frames that match"
                                                           : "all frames";
    session_.question = {"Save as", "NAME.pcap or .pcapng for " + frames + "; .csv or .json for the table.",
                         "", begin};
}

void Commands::search(Screen& screen, bool forward, bool afresh) {
    if (sought_.empty()) {
        session_.message = "Press / to search.";
    } else if (!screen.find(sought_, forward)) {
        if (!search_) {
            search_ = std::make_unique<Running<Search>>(session_.loader.history(), 1, sought_,
                                                        session_.criteria, latest_results());
        }
        const FrameNumber here = &screen == &packets_ ? packets_.frame() : 0;
        seek_ = {afresh ? std::max<FrameNumber>(here, 1) - 1 : here, forward};
    }
}

void Commands::poll_search() {
    // Asked first, so that the hits are at least as new.
    const bool complete = !search_->job.progress();
    const auto published = search_->task.hits();
    const std::span<const FrameNumber> hits(
        std::lower_bound(published->begin(), published->end(), session_.loader.history().span().first),
        published->end());
    auto hit = seek_->forward ? std::upper_bound(hits.begin(), hits.end(), seek_->from)
                              : std::lower_bound(hits.begin(), hits.end(), seek_->from);
    if (!complete && hit == hits.end()) return;
    if (hits.empty()) {
        session_.message = search_->job.error().empty() ? "Not found: " + sought_ : search_->job.error();
    } else if (seek_->forward || hit != hits.begin() || complete) {
        if (!seek_->forward) hit = std::prev(hit == hits.begin() ? hits.end() : hit);
        if (hit == hits.end()) hit = hits.begin();
        session_.go_to = *hit;
        session_.message = fmt::format("Match {} of {}{}, in frame {}", hit - hits.begin() + 1, hits.size(),
                                       complete ? "" : " so far", *hit);
    } else {
        return;
    }
    seek_.reset();
}

std::shared_ptr<const Results> Commands::latest_results() const {
    return filtered_ ? filtered_->task.results() : session_.loader.results();
}

void Commands::poll() {
    session_.filtering = filtered_ && filtered_->job.progress();
    if (!session_.paused) session_.results = latest_results();
    if (filtered_ && !filtered_->job.error().empty()) session_.message = filtered_->job.error();
    if (seek_ && search_) poll_search();
    if (!save_ || !save_->job.is_done()) return;
    const std::string error = save_->job.error();
    session_.message =
        error.empty() ? fmt::format("Saved {} to {}", counted(save_->task.written(), "frame"), save_path_)
                      : error;
    end_save();
}

std::optional<Commands::Activity> Commands::activity() const {
    if (const auto progress = save_ ? save_->job.progress() : std::nullopt) {
        return Activity{"saving", *progress};
    }
    if (const auto progress = search_ && seek_ ? search_->job.progress() : std::nullopt) {
        return Activity{"searching", *progress};
    }
    if (const Loader::State state = session_.loader.state(); state.progress && !state.ended) {
        return Activity{"loading", *state.progress};
    }
    if (const auto progress = filtered_ ? filtered_->job.progress() : std::nullopt) {
        return Activity{"filtering", *progress};
    }
    return std::nullopt;
}

}  // namespace nsscope::tui
