#include "capture/merged_source.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <queue>

#include "capture/common/errors.hpp"
#include "capture/file_choice.hpp"

namespace nsscope::capture {
namespace {

/// A position is the file's number, and then the position in that file.
constexpr std::int64_t positions_in_a_file = std::int64_t{1} << 42U;

std::size_t most_open_files() {
    constexpr rlim_t most = 128;
    rlimit limit{most, most};
    getrlimit(RLIMIT_NOFILE, &limit);
    return std::clamp<rlim_t>(limit.rlim_cur / 8, 2, most);
}

/// Keeps the files that it used last open. A format may need all that lies before a frame, so a file is read
/// in order as far as it is wanted, and can be jumped in from then on.
class MergedRereader final : public Rereader {
public:
    MergedRereader(const std::vector<FileCursor>& files, OpenFile open_file)
        : files_(files), open_file_(open_file) {}

    void read(std::int64_t position, Record& record) override {
        Visited& file = visit(static_cast<std::size_t>(position / positions_in_a_file));
        const std::int64_t wanted = position % positions_in_a_file;
        if (wanted <= file.reached) {
            if (!file.rereader) file.rereader = file.source->rereader();
            file.rereader->read(wanted, record);
        }
        for (; file.reached < wanted; file.reached = record.position) {
            if (file.source->next(record) != Status::Frame) throw changed(files_[file.number].path());
        }
        record.position = position;
    }

private:
    struct Visited {
        std::size_t number = 0;
        std::unique_ptr<Source> source;
        std::unique_ptr<Rereader> rereader;
        std::int64_t reached = -1;
    };

    Visited& visit(std::size_t number) {
        const auto found = std::find_if(visited_.begin(), visited_.end(),
                                        [&](const Visited& each) { return each.number == number; });
        if (found != visited_.end()) {
            visited_.splice(visited_.begin(), visited_, found);
        } else {
            if (visited_.size() > most_open_files() / 4) visited_.pop_back();
            visited_.push_front({number, open_file_(files_[number].path(), Access::Random)});
        }
        return visited_.front();
    }

    const std::vector<FileCursor>& files_;
    OpenFile open_file_;
    /// The latest first.
    std::list<Visited> visited_;
};

class MergedSource final : public Source {
public:
    MergedSource(const std::vector<std::string>& paths, Access access, const Window& window,
                 OpenFile open_file)
        : access_(access), open_file_(open_file), window_(window), named_(paths.size()) {
        std::vector<FileCursor> found;
        for (const std::string& path : paths) {
            try {
                if (FileCursor file(path, access, open_file); file.has_frames())
                    found.push_back(std::move(file));
            } catch (const Error& error) {
                remarks_.problems.emplace_back(error.what());
            }
        }
        std::stable_sort(found.begin(), found.end(), [](const FileCursor& left, const FileCursor& right) {
            return left.due() < right.due();
        });
        remarks_.skipped.earlier = skip_earlier(window, found);
        files_ = std::move(found);
        for (std::size_t i = 0; i < files_.size(); ++i) waiting_.emplace(files_[i].due(), i);
    }

    Status next(Record& record) override {
        if (current_ && !attempt(*current_, [](FileCursor& file) { return file.advance(); }))
            current_.reset();
        while (!waiting_.empty() &&
               (!current_ || waiting_.top() < Turn(files_[*current_].due(), *current_))) {
            take_next_turn();
        }
        if (!current_) return end();
        if (has_passed_margin(files_[*current_])) return end(files_[*current_].due());
        record = files_[*current_].record();
        record.position += static_cast<std::int64_t>(*current_) * positions_in_a_file;
        return Status::Frame;
    }

    [[nodiscard]] std::optional<double> progress() const override {
        auto done = static_cast<double>(ended_);
        for (const std::size_t number : open_) done += files_[number].progress();
        return files_.empty() ? 1 : done / static_cast<double>(files_.size());
    }

    [[nodiscard]] bool can_reread() const override { return access_ == Access::Random; }
    std::unique_ptr<Rereader> rereader() override {
        return std::make_unique<MergedRereader>(files_, open_file_);
    }

    [[nodiscard]] Remarks remarks() const override {
        const std::lock_guard lock(mutex_);
        return remarks_;
    }

private:
    /// Of two frames with one time, that of the file which began first comes first.
    using Turn = std::pair<FileCursor::Time, std::size_t>;

    /// Returns whether the file has a frame in hand after `step`.
    template <typename Step>
    bool attempt(std::size_t number, Step step) {
        try {
            if (step(files_[number])) return true;
        } catch (const Error& error) {
            const std::lock_guard lock(mutex_);
            remarks_.problems.emplace_back(error.what());
        }
        close(number);
        ++ended_;
        return false;
    }

    void close(std::size_t number) {
        files_[number].close();
        std::erase(open_, number);
    }

    void take_next_turn() {
        const std::size_t number = waiting_.top().second;
        waiting_.pop();
        if (current_) waiting_.emplace(files_[*current_].due(), *current_);
        current_ = number;
        if (files_[number].is_open()) return;
        if (open_.size() == most_open_) {
            close(*std::max_element(open_.begin(), open_.end(), [this](std::size_t left, std::size_t right) {
                return files_[left].due() < files_[right].due();
            }));
        }
        open_.push_back(number);
        if (!attempt(number, [](FileCursor& file) { return file.open(), true; })) current_.reset();
    }

    /// Counts the file's frame. Only files that begin after the window use the margin up.
    bool has_passed_margin(const FileCursor& file) {
        const std::size_t size = file.record().bytes.size();
        if (file.due() < window_.until) {
            needed_ += size;
            beyond_ = 0;
            return false;
        }
        return file.start() >= window_.until && (beyond_ += size) > margin_for(needed_);
    }

    Status end(FileCursor::Time reached = FileCursor::Time::max()) {
        std::vector<FileSpan> spans;
        spans.reserve(files_.size());
        for (const FileCursor& file : files_) {
            if (file.start() <= reached) spans.push_back(file.span());
        }
        const std::lock_guard lock(mutex_);
        remarks_.holes = find_holes(spans);
        remarks_.skipped.later = files_.size() - ended_;
        // The skipped files may fill those.
        if (remarks_.skipped.earlier > 0)
            std::erase_if(remarks_.holes, [&](const Hole& hole) { return hole.to <= window_.since; });
        if (remarks_.problems.empty()) return Status::End;
        throw Error(std::to_string(remarks_.problems.size()) + " of " + std::to_string(named_) +
                    " files could not be read in full." +
                    (files_.empty() ? "" : " The results cover the rest."));
    }

    Access access_;
    OpenFile open_file_;
    Window window_;
    /// The bytes that came before the window's end, and those of later files since then.
    std::uintmax_t needed_ = 0;
    std::uintmax_t beyond_ = 0;
    std::size_t named_;
    std::size_t most_open_ = most_open_files();
    /// In order of their start.
    std::vector<FileCursor> files_;
    /// The file whose frame was given last, and the others that have not ended.
    std::optional<std::size_t> current_;
    std::priority_queue<Turn, std::vector<Turn>, std::greater<>> waiting_;
    std::vector<std::size_t> open_;
    std::size_t ended_ = 0;

    mutable std::mutex mutex_;
    Remarks remarks_;
};

}  // namespace

std::unique_ptr<Source> merge(const std::vector<std::string>& paths, Access access, const Window& window,
                              OpenFile open_file) {
    return std::make_unique<MergedSource>(paths, access, window, open_file);
}

}  // namespace nsscope::capture
