#include "capture/file_list.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <set>

namespace nsscope::capture {
namespace {

namespace fs = std::filesystem;

class FileLister {
public:
    void add(const std::string& name) {
        struct stat status {};
        const bool exists = name != "-" && stat(name.c_str(), &status) == 0;
        // This also keeps a link from leading round in a circle.
        if (exists && !seen_.emplace(status.st_dev, status.st_ino).second) return;
        if (!exists || !S_ISDIR(status.st_mode) || !add_folder(name)) files_.push_back(name);
    }
    std::vector<std::string> take() { return std::move(files_); }

private:
    bool add_folder(const std::string& folder) {
        std::vector<std::string> members;
        std::error_code error;
        for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
             entry.increment(error)) {
            if (!entry->path().filename().native().starts_with('.')) members.push_back(entry->path());
        }
        std::sort(members.begin(), members.end());
        for (const std::string& member : members) add(member);
        return !error;
    }

    std::set<std::pair<dev_t, ino_t>> seen_;
    std::vector<std::string> files_;
};

}  // namespace

std::vector<std::string> list_files(const std::vector<std::string>& names) {
    FileLister lister;
    for (const std::string& name : names) lister.add(name);
    return lister.take();
}

bool are_stored(const std::vector<std::string>& names) {
    return !names.empty() && std::all_of(names.begin(), names.end(), [](const std::string& name) {
        std::error_code ignored;
        return name != "-" && (fs::is_regular_file(name, ignored) || fs::is_directory(name, ignored));
    });
}

std::string title_of(const std::vector<std::string>& names) {
    if (names.empty() || names.front() == "-") return "standard input";
    const fs::path first = fs::path(names.front()).lexically_normal();
    const std::string title = (first.has_filename() ? first : first.parent_path()).filename();
    return names.size() == 1 ? title : title + " and " + std::to_string(names.size() - 1) + " more";
}

}  // namespace nsscope::capture
