// GnuCOBOL as the judge of copybooks, and a record's fields in a form that is short to assert on.
#pragma once

#include "decoder/core/text.hpp"
#include "dissectors/copybook/copybook.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {

/// Runs the statements with GnuCOBOL, set to HP's sizes and signs unless `options` say otherwise, and gives
/// the record's bytes. Throws if it does not compile.
Buffer written_by_cobol(const std::string& copybook, const std::string& record, const Words& statements,
                        const Words& options = {});
/// Has GnuCOBOL check a program that holds it.
Result compile_copybook(const std::string& path);

/// The first record's fields and conditions as JSON, or "LINE: MESSAGE".
std::string decoded(const std::string& copybook, const Buffer& bytes, Charset charset = Charset::Roman8,
                    records::Dialect dialect = {}, records::CopyLibrary library = {});

}  // namespace nsscope::test
