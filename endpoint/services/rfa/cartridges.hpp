// RFA's files by cartridge and name, all directly in one directory.
#pragma once

#include <map>

#include "endpoint/services/common/settings.hpp"
#include "endpoint/services/rfa/record_file.hpp"

namespace nsscope::endpoint {

/// Every method throws `Refusal` with a `FileError`. `wanted` is 0 for any cartridge, a cartridge's number,
/// or minus its logical unit.
class Cartridges {
public:
    using Cartridge = ServiceSettings::Cartridge;

    struct Found {
        const Cartridge* cartridge = nullptr;
        /// In the directory.
        std::string stored_as;
        RecordFile file;
    };

    Cartridges(const ServiceSettings& settings, const Handle& directory)
        : settings_(settings), directory_(directory) {}

    /// The first that has the name.
    [[nodiscard]] Found find(const std::string& name, std::int32_t wanted) const;
    /// With negative blocks, it takes all that is left of its cartridge.
    Found create(const std::string& name, std::int32_t wanted, RecordFile::Label label);
    void rename(const Found& found, const std::string& name) const;
    void purge(const std::string& stored_as) const;
    void check_room(const Cartridge& cartridge, std::int32_t blocks) const;
    /// As DSTAT gives it.
    [[nodiscard]] Buffer list() const;

private:
    struct Usage {
        std::int64_t blocks = 0;
        std::size_t files = 0;
    };

    [[nodiscard]] std::vector<const Cartridge*> matching(std::int32_t wanted) const;
    [[nodiscard]] Usage usage_of(const Cartridge& cartridge) const;
    void move(const std::string& from, const std::string& to) const;

    const ServiceSettings& settings_;
    const Handle& directory_;
};

/// In upper case, without the blanks that fill it. Throws unless RTE's file manager would take it.
std::string checked_file_name(std::string name);

}  // namespace nsscope::endpoint
