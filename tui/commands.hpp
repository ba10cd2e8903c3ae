// What works on every screen: the filter, search, going to a frame, and saving.
#pragma once

#include "tui/saving.hpp"
#include "tui/screen.hpp"

namespace nsscope::tui {

class Commands {
public:
    Commands(Session& session, FrameScreen& packets) : session_(session), packets_(packets) {}
    /// Removes a file that is only half saved.
    ~Commands();
    Commands(const Commands&) = delete;
    Commands& operator=(const Commands&) = delete;

    /// Throws `FilterError`.
    void set_filter(const std::string& filter);
    /// Returns whether the action is one of these. `screen` must last until any question has been answered.
    bool act(Action action, Screen& screen);
    /// Call before each drawing. Brings the session up to date with the jobs.
    void poll();

    [[nodiscard]] bool is_saving() const { return save_ != nullptr; }

    struct Activity {
        std::string_view name;
        double progress = 0;
    };
    /// The job that the user is waiting for, if any.
    [[nodiscard]] std::optional<Activity> activity() const;

private:
    struct Seek {
        FrameNumber from = 0;
        bool forward = true;
    };

    void ask_filter();
    void ask_frame();
    void ask_path(const Screen& screen);
    /// These two throw `capture::Error`.
    void save_table(const TableOf& table, const std::string& path, Format format);
    void save_frames(const Screen& screen, const std::string& path);
    void search(Screen& screen, bool forward, bool afresh);
    void poll_search();
    [[nodiscard]] std::shared_ptr<const Results> latest_results() const;
    void end_save();

    Session& session_;
    FrameScreen& packets_;
    std::unique_ptr<Running<Tally>> filtered_;
    std::unique_ptr<Running<Search>> search_;
    std::unique_ptr<Running<Save>> save_;
    std::string sought_;
    std::optional<Seek> seek_;
    std::string save_path_;
};

}  // namespace nsscope::tui
