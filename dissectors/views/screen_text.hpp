// A terminal's screen as a row for programs, and as lines for people.
#pragma once

#include "dissectors/results/terminal_results.hpp"
#include "dissectors/text/row_formats.hpp"
#include "dissectors/text/table.hpp"

namespace nsscope {

Columns shown_screen_columns();
Row screen_row(const ShownScreen& shown, const Clock& clock);
/// Strings as a JSON array.

/// "frame 12 at 1988-07-01 09:00:04, CLERK.STORES, form 5e1f03aa, ENTER (inferred)".
std::string screen_title(const ShownScreen& shown, const Clock& clock);
/// The message or the key labels, as the terminal shows them under its screen. Empty if there are none.
std::string key_line(const terminal::Screen& screen);
/// With underscores for the blanks in its fields, for where no enhancement shows them.
terminal::Screen with_fields_outlined(terminal::Screen screen);

}  // namespace nsscope
