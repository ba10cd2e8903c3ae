#pragma once

#include <string_view>

#include "dissectors/copybook/layout.hpp"

namespace nsscope::records {

/// Reads a PICTURE string in upper case. An edited picture is text. Throws `CopybookError`.
Picture parse_picture(std::string_view text, std::size_t line);

}  // namespace nsscope::records
