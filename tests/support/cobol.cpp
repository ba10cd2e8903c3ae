#include "tests/support/cobol.hpp"

#include <fmt/format.h>

#include "dissectors/records/views.hpp"

namespace nsscope::test {
namespace {

std::string program_with(const std::string& copybook, const Words& statements) {
    std::string program =
        "       IDENTIFICATION DIVISION.\n       PROGRAM-ID. P.\n       DATA DIVISION.\n       "
        "WORKING-STORAGE SECTION.\n" +
        copybook + "       PROCEDURE DIVISION.\n";
    for (const std::string& statement : statements) program += fmt::format("           {}\n", statement);
    return write_file("program.cob", program + "           STOP RUN.\n");
}

}  // namespace

Buffer written_by_cobol(const std::string& copybook, const std::string& record, const Words& statements,
                        const Words& options) {
    Words all = statements;
    all.push_back("DISPLAY " + record + " WITH NO ADVANCING");
    const std::string executable = scratch_path("writer");
    Words command{"cobc", "-x",       "-fbinary-size=2-4-8",      "-fsign=EBCDIC",
                  "-o",   executable, program_with(copybook, all)};
    command.insert(command.end(), options.begin(), options.end());
    if (const Result built = run(command); built.status != 0) throw std::runtime_error(built.err);
    return builder::text(run({executable}).out);
}

Result compile_copybook(const std::string& path) {
    return run({"cobc", "-x", "-fsyntax-only", program_with(read_file(path), {})});
}

std::string decoded(const std::string& copybook, const Buffer& bytes, Charset charset,
                    records::Dialect dialect, records::CopyLibrary library) {
    const auto told = [](const SettingsError& error) {
        return fmt::format("{}: {}", error.line(), error.what());
    };
    try {
        const records::Copybook read =
            records::read_copybook({"FILE", copybook}, dialect, std::move(library));
        const records::Copybook::Record& first = read.records.front();
        if (first.error) return told(*first.error);
        const Row row =
            records::record_row({.layout = &first.layout, .bytes = bytes, .charset = charset}, {});
        const auto cell = [&](std::string_view key) {
            const Columns columns = records::record_columns();
            const auto found = std::find_if(columns.begin(), columns.end(),
                                            [&](const Column& each) { return each.key == key; });
            return row.cells.at(static_cast<std::size_t>(found - columns.begin())).text();
        };
        const std::string conditions = cell("conditions");
        return cell("fields") + (conditions == "[]" ? "" : conditions);
    } catch (const SettingsError& error) {
        return told(error);
    }
}

}  // namespace nsscope::test
