#include "decoder/settings/option_file.hpp"

#include "decoder/settings/toml_reading.hpp"

namespace nsscope {

std::vector<OptionSetting> parse_option_file(std::string_view text, std::span<const OptionKey> keys) {
    const toml::table root = toml_reading::parse(text);
    std::vector<std::string_view> names;
    names.reserve(keys.size());
    for (const OptionKey& key : keys) names.push_back(key.name);
    toml_reading::check_keys(root, std::span<const std::string_view>(names));
    std::vector<OptionSetting> settings;
    for (const OptionKey& key : keys) {
        OptionSetting setting{std::string(key.name)};
        bool is_set = false;
        if (key.is_flag) {
            toml_reading::read(root, key.name, is_set);
        } else {
            for (const toml::node* value : toml_reading::values_of(root, key.name)) {
                const auto* number = value->as_integer();
                setting.values.push_back(number != nullptr ? std::to_string(number->get())
                                                           : toml_reading::text_of(*value));
            }
        }
        if (is_set || !setting.values.empty()) settings.push_back(std::move(setting));
    }
    return settings;
}

}  // namespace nsscope
