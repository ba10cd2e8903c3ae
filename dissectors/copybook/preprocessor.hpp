// From a copybook or a whole program to its data description entries: settles each file's format, and carries
// out COPY, REPLACE and HP's `$` commands.
#pragma once

#include <bitset>
#include <deque>
#include <map>
#include <span>

#include "dissectors/copybook/copy_library.hpp"
#include "dissectors/copybook/entries.hpp"

namespace nsscope::records {

/// The lines of each copied file are numbered on from the last file's, so one number places any item.
class Preprocessor {
public:
    explicit Preprocessor(CopyLibrary library) : library_(std::move(library)) {}

    /// Throws `CopybookError`.
    Entries entries_of(const SourceFile& source);
    /// The same in the first file's own lines. Its text names any copied file that the line lies in.
    [[nodiscard]] CopybookError placed(std::size_t line, std::string text) const;

private:
    using TokenSpan = std::span<const Token>;

    struct File {
        std::string path;
        std::vector<std::string> lines;
        std::size_t lines_before = 0;
        /// The line that first copied it.
        std::size_t copied_at = 0;
        std::optional<SourceFormat> format;
        bool is_open = false;
    };
    /// What carries on from one file into the next.
    struct State {
        /// HP's X0 to X9.
        std::bitset<10> switches;
        bool compiles = true;
        /// In a part of a program that describes no records.
        bool passes_over = false;
        bool ended = false;
    };
    /// A file read in one format.
    struct Trial {
        Tokens text;
        State state;
        std::optional<Entries> entries;
        std::optional<CopybookError> error;
        /// All of it was copied and replaced, though it may not be whole entries.
        bool expanded = false;
        /// Grows with how far it got.
        std::size_t reach = 0;
    };
    struct Phrase;

    File& add_file(const SourceFile& source, std::size_t copied_at);
    Trial try_format(File& file, SourceFormat format, const Phrase& phrase, State state);
    Trial read(File& file, const Phrase& phrase, State state);
    void expand(TokenSpan rest, const File& file, Trial& trial);
    void take_command(TokenSpan& rest, const File& file, Trial& trial);
    void take_copy(TokenSpan& rest, const File& file, Trial& trial);
    void copy(const CopyRequest& request, const Phrase& phrase, Trial& trial);
    static bool take_heading(TokenSpan& rest, State& state);

    CopyLibrary library_;
    std::deque<File> files_;
    /// By what was asked for, and from where.
    std::map<std::string, File*> found_;
    std::size_t depth_ = 0;
    /// Words read, in all trials together.
    std::size_t work_ = 0;
};

}  // namespace nsscope::records
