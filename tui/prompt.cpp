#include "tui/prompt.hpp"

#include <climits>
#include <cuchar>

#include "dissectors/text/text_layout.hpp"

namespace nsscope::tui {
namespace {

constexpr std::size_t longest_answer = 4096;

int width_of(std::string_view text) { return static_cast<int>(text_width(text)); }

}  // namespace

Prompt::Prompt(Question question, std::vector<std::string>& history)
    : question_(std::move(question)),
      history_(&history),
      recalled_(history.size()),
      cursor_(question_.text.size()) {}

bool Prompt::press(Key key) {
    if (key == Key::Escape) return false;
    if (key == Key::Enter) return submit();
    if (key != Key::None && key != Key::Resize) mistake_.reset();
    edit(key);
    return true;
}

bool Prompt::submit() {
    const std::string& text = question_.text;
    mistake_ = question_.accept(text);
    if (mistake_) {
        cursor_ = mistake_->place.length > 0
                      ? std::min(mistake_->place.offset + mistake_->place.length, text.size())
                      : text.size();
        return true;
    }
    std::erase(*history_, text);
    if (!text.empty()) history_->push_back(text);
    return false;
}

std::size_t Prompt::step(bool forward) const {
    const std::string_view text = question_.text;
    const std::size_t characters = text_width(text.substr(0, cursor_));
    return text_prefix(text, forward ? characters + 1 : std::max<std::size_t>(characters, 1) - 1).size();
}

void Prompt::edit(Key key) {
    std::string& text = question_.text;
    const auto erase_back_to = [&](std::size_t start) {
        text.erase(start, std::exchange(cursor_, start) - start);
    };
    if (key == Key::Tab) return complete();
    if (key == Key::Up || key == Key::Down) return recall(key == Key::Up);
    if (key == Key::Left || key == Key::Right) cursor_ = step(key == Key::Right);
    if (key == Key::Home || key == control('A')) cursor_ = 0;
    if (key == Key::End || key == control('E')) cursor_ = text.size();
    if (key == Key::Backspace) erase_back_to(step(false));
    if (key == Key::Delete) text.erase(cursor_, step(true) - cursor_);
    if (key == control('U')) erase_back_to(0);
    if (key == control('K')) text.erase(cursor_);
    if (key == control('W')) erase_back_to(std::min(word_start(), step(false)));
    if (key < key_of(' ') || key >= Key::Up || text.size() >= longest_answer) return;
    std::array<char, MB_LEN_MAX> bytes{};
    std::mbstate_t shift{};
    const std::size_t size = std::c32rtomb(bytes.data(), code_of(key), &shift);
    if (size > bytes.size()) return;
    text.insert(cursor_, bytes.data(), size);
    cursor_ += size;
}

void Prompt::recall(bool earlier) {
    const std::vector<std::string>& history = *history_;
    // The latest answer may be what the line began with.
    do {
        if (recalled_ == (earlier ? 0 : history.size())) return;
        recalled_ = earlier ? recalled_ - 1 : recalled_ + 1;
    } while (recalled_ < history.size() && history[recalled_] == question_.text);
    question_.text = recalled_ < history.size() ? history[recalled_] : "";
    cursor_ = question_.text.size();
}

std::size_t Prompt::word_start() const {
    return std::string_view(question_.text).substr(0, cursor_).find_last_of(" ()!&|=<>{},\\") + 1;
}

std::vector<std::string_view> Prompt::completions() const {
    const std::string start = lower_case(question_.text.substr(word_start(), cursor_ - word_start()));
    std::vector<std::string_view> found;
    for (const std::string& word : question_.words) {
        if (lower_case(word).starts_with(start)) found.emplace_back(word);
    }
    return found;
}

void Prompt::complete() {
    const std::vector<std::string_view> found = completions();
    if (found.empty()) return;
    std::string_view common = found.front();
    for (const std::string_view word : found) {
        common =
            common.substr(0, static_cast<std::size_t>(
                                 std::mismatch(common.begin(), common.end(), word.begin(), word.end()).first -
                                 common.begin()));
    }
    const std::size_t start = word_start();
    if (common.size() < cursor_ - start) return;
    question_.text.replace(start, cursor_ - start, common);
    cursor_ = start + common.size();
}

Point Prompt::draw(Terminal& terminal, const Area& area) const {
    const std::string_view text = question_.text;
    const int start = terminal.put(area, {}, question_.label + ": ", {.bold = true});
    const int hidden = std::max(start + width_of(text.substr(0, cursor_)) + 2 - area.width, 0);
    const auto column_of = [&](std::size_t offset) {
        return std::max(start + width_of(text.substr(0, offset)) - hidden, start);
    };
    terminal.put(area, {0, start}, text.substr(text_prefix(text, static_cast<std::size_t>(hidden)).size()));

    if (mistake_) {
        const Style style{.tone = Tone::Error, .bold = true};
        const int from = column_of(mistake_->place.offset);
        const int length = std::max(column_of(mistake_->place.offset + mistake_->place.length) - from, 1);
        const int before = from - start + hidden;
        const std::string_view rest = text.substr(text_prefix(text, static_cast<std::size_t>(before)).size());
        terminal.put(area, {0, from}, text_prefix(rest, static_cast<std::size_t>(length)),
                     {.tone = Tone::Error, .reverse = mistake_->place.length > 0});
        // The message goes before the carets if it does not fit after them, and over them if neither.
        const std::string carets = repeated("^", length);
        const int size = width_of(mistake_->message);
        if (from + length + 1 + size <= area.width) {
            terminal.put(area, {1, from}, carets + " " + mistake_->message, style);
        } else {
            terminal.put(area, {1, std::max(from - size - 1, 0)},
                         mistake_->message + (size < from ? " " + carets : ""), style);
        }
    } else {
        std::string offered;
        for (const std::string_view word :
             cursor_ > word_start() ? completions() : std::vector<std::string_view>{}) {
            offered.append(word).append("  ");
        }
        terminal.put_row(area, 1, offered.empty() ? question_.hint : "Tab: " + offered, {.reverse = true});
    }
    return {area.top, area.left + column_of(cursor_)};
}

}  // namespace nsscope::tui
