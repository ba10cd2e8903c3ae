// Reads a COBOL copybook. docs/copybooks.md says what it takes.
#pragma once

#include <map>

#include "dissectors/copybook/copy_library.hpp"
#include "dissectors/copybook/usage.hpp"

namespace nsscope::records {

/// What the user has said of the compiler.
struct Dialect {
    std::optional<Alignment> alignment;
    std::optional<Machine> machine;
};

struct Copybook {
    /// An 01 or 77 level. One that cannot be laid out does not spoil the others.
    struct Record {
        /// Only its name and line are set if it has an error.
        Layout layout;
        std::optional<CopybookError> error;
        /// What was guessed for it.
        std::vector<CopybookError> remarks;
    };
    std::vector<Record> records;
};

/// Items that come before any 01 level make a record that is named after the file. Throws `CopybookError`.
Copybook read_copybook(const SourceFile& source, Dialect dialect = {}, CopyLibrary library = {});

/// `name`, or if that is taken, the first free one of NAME-2, NAME-3 and so on.
class UniqueNames {
public:
    std::string take(const std::string& name);

private:
    /// The number to try next for each.
    std::map<std::string, std::size_t> taken_;
};

}  // namespace nsscope::records
