// A command's options in a TOML file, each under its long name.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace nsscope {

struct OptionKey {
    std::string_view name;
    bool is_flag = false;
};

struct OptionSetting {
    std::string name;
    /// None for a flag. A flag that is false has no setting.
    std::vector<std::string> values;
};

/// Throws `SettingsError`.
std::vector<OptionSetting> parse_option_file(std::string_view text, std::span<const OptionKey> keys);

}  // namespace nsscope
