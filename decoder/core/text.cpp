#include "decoder/core/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>
#include <cctype>
#include <memory>
#include <mutex>
#include <stdexcept>

namespace nsscope {
namespace {

/// What each byte stands for, in UTF-8; empty where the character set leaves it undefined.
using CharacterTable = std::array<std::string, 256>;

CharacterTable ascii_table() {
    CharacterTable table;
    for (std::size_t byte = 0; byte < 0x80; ++byte) table.at(byte).assign(1, static_cast<char>(byte));
    return table;
}

CharacterTable table_from_iconv(const char* name) {
    iconv_t converter = iconv_open("UTF-8", name);
    // Without the C library's module for this set, what lies beyond ASCII is shown as escapes.
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return ascii_table();
    CharacterTable table;
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        char input = static_cast<char>(byte);
        std::array<char, 8> output{};
        char* from = &input;
        char* to = output.data();
        std::size_t from_left = 1;
        std::size_t to_left = output.size();
        iconv(converter, &from, &from_left, &to, &to_left);
        // A page with double-byte characters must not stay shifted into them.
        iconv(converter, nullptr, nullptr, nullptr, nullptr);
        table.at(byte).assign(output.data(), output.size() - to_left);
    }
    iconv_close(converter);
    return table;
}

struct Converted {
    std::string text;
    /// From the first character that could not be converted.
    std::string_view rest;
};

Converted convert_to_utf8(std::string_view text, const char* from_set) {
    iconv_t converter = iconv_open("UTF-8", from_set);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return {"", text};
    std::string output(text.size() * 2, '\0');
    char* from = const_cast<char*>(text.data());
    char* to = output.data();
    std::size_t from_left = text.size();
    std::size_t to_left = output.size();
    iconv(converter, &from, &from_left, &to, &to_left);
    iconv_close(converter);
    output.resize(output.size() - to_left);
    return {std::move(output), text.substr(text.size() - from_left)};
}

struct CodePage {
    std::string name;
    CharacterTable table;
};

/// By `Charset`. A page is never changed or removed, so only adding one takes the lock.
struct CodePages {
    std::mutex adding;
    std::array<std::unique_ptr<const CodePage>, 256> all;
};

CodePages& code_pages() {
    static CodePages pages;
    return pages;
}

std::optional<Charset> add_code_page(const std::string& name) {
    CharacterTable table = table_from_iconv(name.c_str());
    if (table[0x40] != " " || table[0xF0] != "0") return std::nullopt;
    const std::scoped_lock lock(code_pages().adding);
    for (std::size_t code = code_of(Charset::Ebcdic) + 1; code < code_pages().all.size(); ++code) {
        std::unique_ptr<const CodePage>& page = code_pages().all.at(code);
        if (page && page->table != table) continue;
        if (!page) page = std::make_unique<const CodePage>(CodePage{lower_case(name), std::move(table)});
        return static_cast<Charset>(code);
    }
    return std::nullopt;
}

constexpr auto charset_names = std::to_array<std::string_view>({"ascii", "roman8", "ebcdic"});

const CharacterTable& table_for(Charset charset) {
    if (charset > Charset::Ebcdic) return code_pages().all.at(code_of(charset))->table;
    if (charset == Charset::Roman8) {
        static const CharacterTable roman8 = table_from_iconv("HP-ROMAN8");
        return roman8;
    }
    if (charset == Charset::Ebcdic) {
        static const CharacterTable ebcdic = table_from_iconv("IBM037");
        return ebcdic;
    }
    static const CharacterTable ascii = ascii_table();
    return ascii;
}

/// Whether it starts with one of U+0080 to U+009F, which some terminals obey.
bool is_high_control(std::string_view text) {
    return text.size() > 1 && text[0] == '\xC2' && static_cast<std::uint8_t>(text[1]) < 0xA0;
}

bool is_glyph(std::string_view character) {
    if (character.size() == 1) return character[0] >= ' ' && character[0] <= '~';
    // U+00AD, the soft hyphen, has no sure width.
    return !character.empty() && !is_high_control(character) && character != "\xC2\xAD";
}

std::optional<std::string_view> short_escape(std::string_view character) {
    if (character == "\r") return "\\r";
    if (character == "\n") return "\\n";
    if (character == "\t") return "\\t";
    if (character == "\\") return "\\\\";
    return std::nullopt;
}

/// The usual case, which needs no table.
bool is_plain_ascii(Bytes bytes, Charset charset) {
    if (is_ebcdic(charset)) return false;
    constexpr std::size_t part = 16;
    const auto is_odd = [](std::uint8_t byte) {
        return static_cast<std::uint8_t>(byte - ' ') > '~' - ' ' || byte == '\\';
    };
    if (bytes.size() < part) return std::none_of(bytes.begin(), bytes.end(), is_odd);
    for (std::size_t at = 0; at < bytes.size(); at += part) {
        // With a fixed length and no branch, the compiler tests the whole part at once.
        std::uint8_t odd = 0;
        for (const std::uint8_t byte : bytes.subspan(std::min(at, bytes.size() - part)).first<part>())
            odd |= static_cast<std::uint8_t>(is_odd(byte));
        if (odd != 0) return false;
    }
    return true;
}

void append_hex(std::string& text, std::uint8_t byte) {
    const auto pair = hex_pair(byte);
    text.append(pair.data(), pair.size());
}

}  // namespace

Charset charset_named(std::string_view name) {
    const std::string word = upper_case(name);
    const auto* usual = std::find(charset_names.begin(), charset_names.end(), lower_case(name));
    if (usual != charset_names.end()) return static_cast<Charset>(usual - charset_names.begin());
    const std::string number = word.substr(std::min(word.find_first_of("123456789"), word.size()));
    for (const std::string& each : {word, fmt::format("IBM{:0>3}", number)}) {
        // An empty name is the locale's set, and a slash begins iconv's options.
        if (each.empty() || each.find('/') != std::string::npos) break;
        if (const auto page = add_code_page(each)) return *page;
        if (!word.starts_with("CP") && !word.starts_with("IBM") &&
            word.find_first_not_of("0123456789") != std::string::npos)
            break;
    }
    throw std::invalid_argument(quoted(bytes_of(name), 40) +
                                " is no character set. Choose ascii, roman8, ebcdic, or an EBCDIC code page "
                                "from `iconv -l`, such as IBM273");
}

std::string name_of(Charset charset) {
    return charset > Charset::Ebcdic ? code_pages().all.at(code_of(charset))->name
                                     : std::string(charset_names.at(code_of(charset)));
}

std::string printable(Bytes bytes, Charset charset) {
    const CharacterTable& table = table_for(charset);
    if (is_plain_ascii(bytes, charset)) return std::string(chars_of(bytes));
    std::string text;
    for (const std::uint8_t byte : bytes) {
        const std::string& character = table.at(byte);
        if (const auto escape = short_escape(character)) {
            text += *escape;
        } else if (is_glyph(character)) {
            text += character;
        } else {
            text += "\\x";
            append_hex(text, byte);
        }
    }
    return text;
}

std::string quoted(Bytes bytes, std::size_t most, Charset charset) {
    const Bytes shown = slice(bytes, 0, most);
    std::string result;
    result.reserve(shown.size() + 5);
    result += '"';
    if (is_plain_ascii(shown, charset)) {
        result += chars_of(shown);
    } else {
        result += printable(shown, charset);
    }
    result += bytes.size() > most ? "\"..." : "\"";
    return result;
}

std::string dotted(Bytes bytes, Charset charset) {
    if (is_plain_ascii(bytes, charset)) return std::string(chars_of(bytes));
    const CharacterTable& table = table_for(charset);
    std::string text;
    for (const std::uint8_t byte : bytes) text += is_glyph(table.at(byte)) ? table.at(byte) : ".";
    return text;
}

std::string characters_of(Bytes bytes, Charset charset) {
    if (is_plain_ascii(bytes, charset)) return std::string(chars_of(bytes));
    const CharacterTable& table = table_for(charset);
    std::string text;
    for (const std::uint8_t byte : bytes) text += table.at(byte).empty() ? "\xEF\xBF\xBD" : table.at(byte);
    return text;
}

Buffer from_utf8(std::string_view text, Charset charset) {
    const CharacterTable& table = table_for(charset);
    if (is_plain_ascii(bytes_of(text), charset)) return {text.begin(), text.end()};
    Buffer bytes;
    for (; !text.empty(); text.remove_prefix(1)) {
        const auto* found = std::find_if(table.begin(), table.end(), [&](const std::string& each) {
            return !each.empty() && each.front() == text.front() && text.starts_with(each);
        });
        if (found != table.end()) bytes.push_back(static_cast<std::uint8_t>(found - table.begin()));
    }
    return bytes;
}

bool is_utf8(std::string_view text) { return convert_to_utf8(text, "UTF-8").rest.empty(); }

void append_json_string(std::string& json, std::string_view text) {
    json += '"';
    std::size_t plain_from = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto first = static_cast<std::uint8_t>(text[i]);
        const bool is_quoted = first == '"' || first == '\\';
        const bool high_control = first == 0xC2 && is_high_control(text.substr(i));
        if (first >= ' ' && first != 0x7F && !is_quoted && !high_control) continue;
        json.append(text.substr(plain_from, i - plain_from)).append(is_quoted ? "\\" : "\\u00");
        if (!is_quoted) append_hex(json, static_cast<std::uint8_t>(text[high_control ? ++i : i]));
        plain_from = is_quoted ? i : i + 1;
    }
    json.append(text.substr(plain_from)) += '"';
}

std::string json_string(std::string_view text) {
    std::string json;
    append_json_string(json, text);
    return json;
}

std::string to_ascii(Bytes bytes, Charset charset) {
    if (is_plain_ascii(bytes, charset)) return std::string(chars_of(bytes));
    const CharacterTable& table = table_for(charset);
    std::string text;
    text.reserve(bytes.size());
    for (const std::uint8_t byte : bytes) text += table.at(byte).size() == 1 ? table.at(byte)[0] : '?';
    return text;
}

std::string to_utf8(std::string_view file) {
    if (file.starts_with("\xEF\xBB\xBF")) return std::string(file.substr(3));
    const char* from = nullptr;
    if (file.size() >= 4 && file[0] == 0 && file[1] != 0 && file[2] == 0) from = "UTF-16BE";
    if (file.size() >= 4 && file[0] != 0 && file[1] == 0 && file[3] == 0) from = "UTF-16LE";
    if (file.starts_with("\xFF\xFE") || file.starts_with("\xFE\xFF")) from = "UTF-16";
    if (from == nullptr) return std::string(file);
    Converted converted = convert_to_utf8(file, from);
    // What could not be converted stays, for the caller's parser to refuse at its line.
    return converted.text.append(converted.rest);
}

bool looks_like_text(Bytes bytes, Charset charset) {
    if (is_plain_ascii(bytes, charset)) return true;
    const CharacterTable& table = table_for(charset);
    std::size_t plain = 0;
    std::size_t accented = 0;
    for (const std::uint8_t byte : bytes) {
        const std::string& character = table.at(byte);
        if (is_glyph(character) || short_escape(character)) ++(character.size() == 1 ? plain : accented);
    }
    // Most random bytes are some accented letter, so those count only among plain ones.
    return (plain + std::min(accented, plain / 2)) * 4 >= bytes.size() * 3;
}

std::string preview(Bytes bytes, std::size_t most, Charset charset) {
    if (looks_like_text(slice(bytes, 0, most), charset)) return quoted(bytes, most, charset);
    const std::size_t shown = std::max<std::size_t>(most / 3, 1);
    return to_hex(slice(bytes, 0, shown), " ") + (bytes.size() > shown ? "..." : "");
}

std::string to_hex(Bytes bytes, std::string_view separator) {
    if (bytes.empty()) return {};
    const std::size_t step = 2 + separator.size();
    std::string text(bytes.size() * step, ' ');
    char* place = text.data();
    for (const std::uint8_t byte : bytes) {
        place = std::ranges::copy(hex_pair(byte), place).out;
        for (const char letter : separator) *place++ = letter;
    }
    text.resize(text.size() - separator.size());
    return text;
}

std::string without_controls(std::string_view text) {
    std::string safe;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool high = is_high_control(text.substr(i));
        const auto byte = static_cast<std::uint8_t>(text[high ? ++i : i]);
        safe += high || byte == 0x7F || (byte < ' ' && byte != '\n' && byte != '\t') ? '?' : text[i];
    }
    return safe;
}

}  // namespace nsscope
