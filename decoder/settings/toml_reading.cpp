#include "decoder/settings/toml_reading.hpp"

#include <fmt/format.h>

#include "decoder/settings/user_text.hpp"

namespace nsscope::toml_reading {

void fail(const toml::node& where, const std::string& message) {
    throw SettingsError(where.source().begin.line, message);
}

std::string in_quotes(std::string_view text) { return quoted(bytes_of(text), 60); }

toml::table parse(std::string_view text) {
    try {
        return toml::parse(plain_text(text));
    } catch (const toml::parse_error& error) {
        throw SettingsError(error.source().begin.line, std::string(error.description()));
    }
}

void check_keys(const toml::table& table, std::span<const std::string_view> known) {
    for (const auto& [key, value] : table) {
        if (std::find(known.begin(), known.end(), key.str()) != known.end()) continue;
        std::string all;
        for (const std::string_view each : known) add_part(all, ", ", each);
        const auto close = nearest(key.str(), known);
        throw SettingsError(
            key.source().begin.line,
            fmt::format("unknown key {}; {}", in_quotes(key.str()),
                        close ? fmt::format("did you mean {}?", *close) : "the keys here are " + all));
    }
}

const toml::node& required(const toml::table& table, std::string_view key) {
    const toml::node* value = table.get(key);
    if (value == nullptr) fail(table, fmt::format("this entry needs the key {}", key));
    return *value;
}

std::vector<const toml::table*> entries_of(const toml::table& root, std::string_view key) {
    std::vector<const toml::table*> entries;
    const toml::node* value = root.get(key);
    if (value == nullptr) return entries;
    if (!value->is_array_of_tables()) {
        fail(*value, fmt::format("start each {0} with [[{0}]], in double brackets", key));
    }
    for (const toml::node& entry : *value->as_array()) entries.push_back(entry.as_table());
    return entries;
}

std::vector<const toml::node*> values_of(const toml::table& table, std::string_view key) {
    const toml::node* value = table.get(key);
    if (value == nullptr) return {};
    if (!value->is_array()) return {value};
    std::vector<const toml::node*> values;
    for (const toml::node& each : *value->as_array()) values.push_back(&each);
    return values;
}

std::string text_of(const toml::node& value) {
    if (!value.is_string()) fail(value, "put this value in double quotes");
    return value.value_or(std::string());
}

std::int64_t number_of(const toml::node& value, std::string_view what, std::int64_t most,
                       std::int64_t least) {
    const std::int64_t number = value.value_or(std::int64_t{0});
    if (!value.is_integer() || number < least || number > most) {
        fail(value, fmt::format("{} is a whole number from {} to {}, without quotes", what, least, most));
    }
    return number;
}

std::string name_of(const toml::node& value, std::size_t longest) {
    std::string name = text_of(value);
    const auto allowed = [](char letter) {
        return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '.' || letter == '-' ||
               letter == '_';
    };
    if (name.empty() || name.size() > longest || !std::all_of(name.begin(), name.end(), allowed)) {
        fail(value, fmt::format("a name has 1 to {} letters, digits, dots, dashes and underscores", longest));
    }
    return name;
}

SocketAddress socket_of(const toml::node& value, std::uint16_t usual_port) {
    const std::string text = text_of(value);
    const std::size_t colon = text.find(':');
    const auto address = IpAddress::parse(text.substr(0, colon));
    const auto port = colon == std::string::npos ? usual_port : parse_number(text.substr(colon + 1));
    if (!address || !port || *port == 0 || *port > UINT16_MAX) {
        fail(value, in_quotes(text) + R"( is not an IPv4 address and port, such as "192.0.2.1:1998")");
    }
    return {*address, static_cast<std::uint16_t>(*port)};
}

void read(const toml::table& table, std::string_view key, bool& flag) {
    const toml::node* value = table.get(key);
    if (value == nullptr) return;
    if (!value->is_boolean()) fail(*value, fmt::format("{} is true or false, without quotes", key));
    flag = value->value_or(false);
}

void read(const toml::table& table, std::string_view key, std::string& text) {
    if (const toml::node* value = table.get(key)) text = text_of(*value);
}

void read(const toml::table& table, std::string_view key, Duration& time) {
    const toml::node* value = table.get(key);
    if (value == nullptr) return;
    const double seconds = value->is_number() ? value->value_or(0.0) : 0.0;
    if (!(seconds >= 0.001 && seconds <= 86400)) {
        fail(*value, fmt::format("{} is in seconds, from 0.001 to 86400, without quotes", key));
    }
    time = std::chrono::duration_cast<Duration>(std::chrono::duration<double>(seconds));
}

std::size_t choice_of(const toml::node& value, std::string_view what,
                      std::span<const std::string_view> words) {
    const auto found = std::find(words.begin(), words.end(), lower_case(value.value_or(std::string())));
    if (found != words.end()) return static_cast<std::size_t>(found - words.begin());
    std::string all;
    for (std::size_t i = 0; i < words.size(); ++i) {
        all += fmt::format("{}\"{}\"", i == 0 ? "" : (i + 1 == words.size() ? " or " : ", "), words[i]);
    }
    fail(value, fmt::format("{} is {}", what, all));
}

}  // namespace nsscope::toml_reading
