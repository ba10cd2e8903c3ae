#include "dissectors/terminal/typed_lines.hpp"

#include <algorithm>

#include "decoder/ns/logon.hpp"

namespace nsscope {
namespace {

using Fate = TypedLine::Fate;

/// More lines than this are not kept waiting for their echo.
constexpr std::size_t most_waiting = 4;

bool is_same_letter(std::uint8_t left, std::uint8_t right) {
    return std::toupper(left) == std::toupper(right);
}

bool is_awaited(const TypedLine::Key& key) { return key.fate == Fate::Awaited; }

/// What programs print for each key of a password.
bool stands_for_key(std::uint8_t byte) {
    return byte == '*' || byte == '#' || byte == 'X' || byte == 'x' || byte == '.';
}

}  // namespace

Buffer TypedLine::text() const {
    Buffer bytes;
    for (const Key& key : keys) {
        if (!key.erased) bytes.push_back(key.byte);
    }
    return bytes;
}

Buffer TypedLine::command() const {
    Buffer whole = continues;
    append(whole, text());
    return whole;
}

bool TypedLine::any(Fate fate) const {
    return std::any_of(keys.begin(), keys.end(), [&](const Key& key) { return key.fate == fate; });
}

bool TypedLine::has_secret_key() const {
    return std::any_of(keys.begin(), keys.end(), [](const Key& key) { return key.secret; });
}

bool TypedLine::needs_no_echo() const {
    if (echoer == Echoer::Terminal) return true;
    if (!ended || echoer == Echoer::Host) return false;
    const bool is_command = is_mpe_prompt(prompt) || upper_case(chars_of(command())).starts_with("HELLO ");
    return echoer == Echoer::Default || is_command;
}

Secrets TypedLine::secrets() const {
    const bool shows_silent = needs_no_echo();
    Secrets found;
    std::size_t offset = 0;
    for (const Key& key : keys) {
        if (key.erased) continue;
        if (is_hidden() || key.secret || (key.fate != Fate::Echoed && !shows_silent))
            found.push_back({offset, 1});
        ++offset;
    }
    return found;
}

void TypedLine::find_secrets() {
    std::vector<Key*> kept;
    for (Key& key : keys) {
        if (!key.erased) kept.push_back(&key);
    }
    for (const Secret& secret : past_first(continues.size(), logon::find_typed_passwords(command()))) {
        for (std::size_t i = secret.offset; i < std::min(secret.offset + secret.length, kept.size()); ++i)
            kept[i]->secret = true;
    }
}

std::optional<std::size_t> TypedLine::erase_last() {
    const auto last = std::find_if(keys.rbegin(), keys.rend(), [](const Key& key) { return !key.erased; });
    if (last == keys.rend()) return std::nullopt;
    last->erased = true;
    return static_cast<std::size_t>(keys.rend() - last) - 1;
}

void TypedLine::give_up_echo() {
    for (Key& key : keys) {
        if (key.fate == Fate::Awaited) key.fate = Fate::Silent;
    }
}

TypedLines::Match TypedLines::printed(std::uint8_t byte, bool is_secret) {
    if (lines_.empty() || lines_.front().ahead) return {};
    TypedLine& line = lines_.front();
    const auto key = std::find_if(line.keys.begin(), line.keys.end(), is_awaited);
    if (key != line.keys.end() && is_same_letter(key->byte, byte)) {
        key->fate = Fate::Echoed;
        key->secret |= is_secret;
        return {.is_echo = true, .is_secret = key->secret || line.is_hidden()};
    }
    if (key != line.keys.end() && stands_for_key(byte)) {
        key->fate = Fate::Silent;
        return {.is_echo = true, .is_secret = true};
    }
    // It may also be the echo of a key that the capture lacks.
    const bool in_secret = !line.ended && line.echoer != Echoer::Terminal && !line.keys.empty() &&
                           (line.is_hidden() || line.keys.back().secret || line.keys.back().byte == '/');
    const bool lost_step = in_secret || std::any_of(key, line.keys.end(),
                                                    [](const TypedLine::Key& each) { return each.secret; });
    line.give_up_echo();
    // Such keys were commands of their own, as in a menu or an editor.
    if (!line.ended && (line.may_have_ended || !line.any(Fate::Echoed)) && !line.is_hidden() &&
        !line.has_secret_key()) {
        line.ended = line.reported = true;
    }
    return {.lost_step = lost_step};
}

void TypedLines::new_line() {
    if (!lines_.empty() && lines_.front().ended && !lines_.front().ahead) lines_.front().give_up_echo();
}

bool TypedLines::read(PromptKind prompt) {
    if (lines_.empty() || !std::exchange(lines_.front().ahead, false)) return false;
    lines_.front().prompt = prompt;
    return true;
}

bool TypedLines::awaits(std::uint8_t byte) const {
    if (lines_.empty()) return false;
    const auto& keys = lines_.front().keys;
    const auto key = std::find_if(keys.begin(), keys.end(), is_awaited);
    return key != keys.end() && is_same_letter(key->byte, byte);
}

void TypedLines::doubt_all() {
    for (TypedLine& line : lines_) line.lacks_start |= !line.ended || !line.needs_no_echo();
}

std::optional<TypedLine> TypedLines::take_settled(bool force) {
    if (lines_.empty()) return std::nullopt;
    const TypedLine& first = lines_.front();
    if (!force && lines_.size() <= most_waiting && (!first.ended || first.ahead || first.any(Fate::Awaited)))
        return std::nullopt;
    TypedLine line = std::move(lines_.front());
    lines_.erase(lines_.begin());
    line.give_up_echo();
    return line;
}

}  // namespace nsscope
