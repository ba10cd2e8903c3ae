#include "dissectors/copybook/copy_library.hpp"

#include <absl/strings/str_split.h>

#include <filesystem>
#include <fstream>

#include "decoder/core/text.hpp"
#include "decoder/settings/settings_file.hpp"

namespace nsscope::records {
namespace {

namespace fs = std::filesystem;

/// MPE's names have no case, and a transfer may give them either.
fs::path in_any_case(fs::path folder, const fs::path& name) {
    std::error_code ignored;
    for (const fs::path& part : name) {
        fs::path found = folder / part;
        if (!fs::exists(found, ignored)) {
            for (fs::directory_iterator entry(folder.empty() ? "." : folder, ignored), end; entry != end;
                 entry.increment(ignored)) {
                const fs::path each = entry->path().filename();
                if (lower_case(each.native()) == lower_case(part.native())) found = folder / each;
            }
        }
        folder = std::move(found);
    }
    return folder;
}

/// FILE.GROUP.ACCOUNT may have become GROUP/FILE, or FILE alone.
std::vector<fs::path> spellings_of(const CopyRequest& request) {
    std::vector<fs::path> names;
    if (!request.library.empty()) names.push_back(fs::path(request.library) / request.name);
    names.emplace_back(request.name);
    const std::vector<std::string> parts = absl::StrSplit(request.name, '.');
    if (parts.size() > 1 && request.name.find('/') == std::string::npos) {
        names.push_back(fs::path(parts[1]) / parts[0]);
        names.emplace_back(parts[0]);
    }
    std::vector<fs::path> all;
    for (const fs::path& name : names) {
        for (const char* ending : {"", ".cpy", ".cbl", ".cob", ".copy", ".txt"})
            all.push_back(fs::path(name) += ending);
    }
    return all;
}

}  // namespace

CopyLibrary library_in(std::vector<std::string> folders) {
    return [folders = std::move(folders)](const CopyRequest& request) -> std::optional<SourceFile> {
        std::vector<fs::path> places{fs::path(request.from).parent_path()};
        places.insert(places.end(), folders.begin(), folders.end());
        std::error_code ignored;
        for (const fs::path& place : places) {
            for (const fs::path& name : spellings_of(request)) {
                const fs::path path = in_any_case(place, name);
                // ORDERS.cob may well copy ORDERS.
                if (fs::is_regular_file(path, ignored) && !fs::equivalent(path, request.from, ignored)) {
                    return read_source_file(path.lexically_normal());
                }
            }
        }
        return std::nullopt;
    };
}

SourceFile read_source_file(const std::string& path) {
    SourceFile source{path};
    std::ifstream file(path, std::ios::binary);
    read_settings(file, path, "copybook", [&](std::string_view text) { source.bytes = text; });
    return source;
}

}  // namespace nsscope::records
