// What the readers of our TOML files share. Each function throws `SettingsError` with the line at fault.
#pragma once

#include <toml++/toml.h>

#include "decoder/settings/network_file.hpp"

namespace nsscope::toml_reading {

[[noreturn]] void fail(const toml::node& where, const std::string& message);
std::string in_quotes(std::string_view text);

toml::table parse(std::string_view text);
void check_keys(const toml::table& table, std::span<const std::string_view> known);
inline void check_keys(const toml::table& table, std::initializer_list<std::string_view> known) {
    check_keys(table, std::span(known));
}
const toml::node& required(const toml::table& table, std::string_view key);
/// The entries that start with [[key]].
std::vector<const toml::table*> entries_of(const toml::table& root, std::string_view key);
/// The elements of an array, or a lone value; none if the key is absent.
std::vector<const toml::node*> values_of(const toml::table& table, std::string_view key);

std::string text_of(const toml::node& value);
std::int64_t number_of(const toml::node& value, std::string_view what, std::int64_t most,
                       std::int64_t least = 1);
/// Letters, digits, dots, dashes and underscores.
std::string name_of(const toml::node& value, std::size_t longest);
/// `ADDRESS` or `ADDRESS:PORT`, in IPv4.
SocketAddress socket_of(const toml::node& value, std::uint16_t usual_port);

/// The key `name`, which none of `others` may have.
template <typename Entry>
std::string new_name(const toml::table& entry, const std::vector<Entry>& others, std::size_t longest) {
    std::string name = name_of(required(entry, "name"), longest);
    if (find_named(others, name) != nullptr) {
        fail(required(entry, "name"), "another entry of this kind is already named " + name);
    }
    return name;
}

// Each of these leaves its target alone if the key is absent.
void read(const toml::table& table, std::string_view key, bool& flag);
void read(const toml::table& table, std::string_view key, std::string& text);
/// From seconds, which may have a fraction.
void read(const toml::table& table, std::string_view key, Duration& time);

template <std::integral Number>
void read(const toml::table& table, std::string_view key, Number& number, std::int64_t most,
          std::int64_t least = 1) {
    if (const toml::node* value = table.get(key)) {
        number = static_cast<Number>(number_of(*value, key, most, least));
    }
}

/// The index of the value among `words`, in either case.
std::size_t choice_of(const toml::node& value, std::string_view what,
                      std::span<const std::string_view> words);

template <typename Choice>
void read(const toml::table& table, std::string_view key, Choice& choice,
          std::initializer_list<std::pair<std::string_view, std::type_identity_t<Choice>>> choices) {
    const toml::node* value = table.get(key);
    if (value == nullptr) return;
    std::vector<std::string_view> words;
    for (const auto& each : choices) words.push_back(each.first);
    choice = (choices.begin() + choice_of(*value, key, words))->second;
}

}  // namespace nsscope::toml_reading
