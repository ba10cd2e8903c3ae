#include "endpoint/services/rfa/cartridges.hpp"

#include <fcntl.h>

#include "endpoint/services/common/plain_file.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::size_t most_files_on_a_cartridge = 1024;

/// Only letters and digits stand for themselves, so no name can be a path.
std::string stored_name(const Cartridges::Cartridge& cartridge, const std::string& name) {
    std::string text = std::to_string(cartridge.number) + '-';
    for (const std::uint8_t& letter : bytes_of(name)) {
        text += std::isalnum(letter) != 0 ? std::string(1, static_cast<char>(letter))
                                          : '%' + to_hex({&letter, 1});
    }
    return text + ".rfa";
}

}  // namespace

std::string checked_file_name(std::string name) {
    name.erase(name.find_last_not_of(' ') + 1);
    const auto fits = [](char letter) {
        return letter > ' ' && letter <= '~' && letter != ':' && letter != ',' && letter != '+' &&
               letter != '-';
    };
    require(!name.empty() && name.size() <= 6 && std::all_of(name.begin(), name.end(), fits) &&
                std::isdigit(name[0]) == 0,
            FileError::BadName,
            "a name has 1 to 6 characters, does not start with a digit, and has no blank, colon, comma, plus "
            "or minus");
    return upper_case(name);
}

std::vector<const Cartridges::Cartridge*> Cartridges::matching(std::int32_t wanted) const {
    std::vector<const Cartridge*> found;
    for (const Cartridge& each : settings_.cartridges) {
        if (wanted == 0 ? !each.locked : each.number == wanted || -each.unit == wanted) {
            found.push_back(&each);
        }
    }
    require(!found.empty(), FileError::NotFound, "there is no such cartridge");
    require(!found.front()->locked, FileError::CartridgeLocked);
    return found;
}

Cartridges::Found Cartridges::find(const std::string& name, std::int32_t wanted) const {
    for (const Cartridge* cartridge : matching(wanted)) {
        std::string stored_as = stored_name(*cartridge, name);
        if (auto file = RecordFile::load(open_plain(directory_, stored_as, O_RDWR))) {
            return {cartridge, std::move(stored_as), std::move(*file)};
        }
    }
    throw Refusal(FileError::NotFound);
}

Cartridges::Usage Cartridges::usage_of(const Cartridge& cartridge) const {
    Usage usage;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(settings_.directory, ignored)) {
        const std::string name = entry.path().filename();
        if (!name.starts_with(std::to_string(cartridge.number) + '-')) continue;
        ++usage.files;
        try {
            if (const auto file = RecordFile::load(open_plain(directory_, name, O_RDONLY))) {
                usage.blocks += file->blocks_used();
            }
        } catch (const Refusal&) {
            // A later version's file must not make its whole cartridge useless.
            usage.blocks +=
                static_cast<std::int64_t>(entry.file_size(ignored) / (2 * RecordFile::block_words));
        }
    }
    return usage;
}

void Cartridges::check_room(const Cartridge& cartridge, std::int32_t blocks) const {
    require(blocks == 0 || usage_of(cartridge).blocks + blocks <= cartridge.blocks, FileError::NotFound,
            "the cartridge has no room");
}

Cartridges::Found Cartridges::create(const std::string& name, std::int32_t wanted, RecordFile::Label label) {
    const std::vector<const Cartridge*> candidates = matching(wanted);
    for (const Cartridge* cartridge : candidates) {
        require(faccessat(directory_.get(), stored_name(*cartridge, name).c_str(), F_OK,
                          AT_SYMLINK_NOFOLLOW) != 0,
                FileError::NameExists);
    }
    bool is_directory_full = false;
    for (const Cartridge* cartridge : candidates) {
        const Usage usage = usage_of(*cartridge);
        const std::int64_t left = cartridge->blocks - usage.blocks;
        is_directory_full = usage.files >= most_files_on_a_cartridge;
        if (is_directory_full || left < std::max(label.blocks, 1)) continue;
        if (label.blocks < 0) {
            label.blocks = static_cast<std::int32_t>(std::min<std::int64_t>(left, INT16_MAX / 2));
        }
        // It gets its name only once it has its label.
        const std::string draft = ".draft";
        unlinkat(directory_.get(), draft.c_str(), 0);
        const Handle file = open_plain(directory_, draft, O_RDWR | O_CREAT | O_EXCL);
        if (!file) throw Refusal(FileError::DiscDown, "the node cannot make a file: " + error_text());
        RecordFile::format(file, label);
        move(draft, stored_name(*cartridge, name));
        return find(name, cartridge->number);
    }
    throw is_directory_full ? Refusal(FileError::DirectoryFull)
                            : Refusal(FileError::NotFound, "no cartridge has room");
}

void Cartridges::move(const std::string& from, const std::string& to) const {
    require(faccessat(directory_.get(), to.c_str(), F_OK, AT_SYMLINK_NOFOLLOW) != 0, FileError::NameExists);
    if (renameat(directory_.get(), from.c_str(), directory_.get(), to.c_str()) != 0) {
        throw Refusal(FileError::DiscDown, error_text());
    }
    // The new name must outlast a loss of power too. Some file systems cannot do this, and say EINVAL.
    const Handle folder(openat(directory_.get(), ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (folder && fsync(folder.get()) != 0 && errno != EINVAL)
        throw Refusal(FileError::DiscDown, error_text());
}

void Cartridges::rename(const Found& found, const std::string& name) const {
    move(found.stored_as, stored_name(*found.cartridge, name));
}

void Cartridges::purge(const std::string& stored_as) const {
    if (unlinkat(directory_.get(), stored_as.c_str(), 0) != 0) {
        throw Refusal(FileError::DiscDown, error_text());
    }
}

Buffer Cartridges::list() const {
    constexpr std::int32_t blocks_in_a_track = 48;
    Writer writer;
    for (const Cartridge& each : settings_.cartridges) {
        for (const std::int32_t word : {each.unit, std::min((each.blocks - 1) / blocks_in_a_track, INT16_MAX),
                                        each.number, each.locked ? 1 : 0}) {
            writer.u16(static_cast<std::uint16_t>(word));
        }
    }
    Buffer words = writer.finish();
    words.resize(bytes_in(125));
    return words;
}

}  // namespace nsscope::endpoint
