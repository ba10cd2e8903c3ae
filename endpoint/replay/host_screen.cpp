#include "endpoint/replay/host_screen.hpp"

#include <fmt/format.h>

#include "decoder/ns/logon.hpp"
#include "dissectors/services/vt_session.hpp"

namespace nsscope::traffic {
namespace {

constexpr std::size_t remembered_numbers = 64;

/// What can be seen at a position.
auto look_of(const terminal::Line& line, std::size_t column) {
    const terminal::Position position = column < line.size() ? line[column] : terminal::Position{};
    return std::tuple(position.byte, bool{position.is_line_drawing}, position.starts_field,
                      position.sets_enhancement ? position.enhancement : terminal::Enhancement::None);
}

std::string row_text(const terminal::Screen& screen, std::size_t row, Masking masking) {
    const std::string text = screen.text(row);
    // A host may echo what is typed at a prompt for one, on the prompt's row or the next.
    const std::string near = upper_case(screen.text(row - std::min<std::size_t>(row, 1)) + text);
    if (masking.hides() &&
        (near.find("PASSWORD") != std::string::npos || near.find("LOCKWORD") != std::string::npos))
        return "a row that may show a password";
    const Buffer masked = masking.apply(bytes_of(text), logon::find_typed_passwords(bytes_of(text)));
    return fmt::format("\"{}\"", chars_of(masked));
}

}  // namespace

HostScreen::HostScreen(Protocol protocol) : protocol_(protocol), reassembler_(vt_pdus, true) {}

void HostScreen::write(Bytes bytes) {
    if (protocol_ == Protocol::Vt) {
        return reassembler_.feed(
            bytes, true, [&](Bytes whole) { take_message(*vt::parse(whole)); },
            [](Malformed /*error*/, Bytes /*where*/) {});
    }
    while (const auto item = parser_.next(bytes)) {
        if (item->command) {
            ++cues_.others;
            continue;
        }
        cues_.reads += static_cast<std::size_t>(
            std::count(item->bytes.begin(), item->bytes.end(), terminal::ascii::dc1));
        terminal_.write(item->bytes);
    }
}

void HostScreen::take_message(const vt::Message& message) {
    if (message.reads()) {
        ++cues_.reads;
    } else if (!message.is_output()) {
        ++cues_.others;
    }
    if (message.response) return;
    std::deque<std::uint16_t>& numbers = requests_[message.operation];
    numbers.push_front(message.number);
    if (numbers.size() > remembered_numbers) numbers.pop_back();
    if (!message.is_output()) return;
    const vt::Spacing spacing = vt::spacing_of(message);
    for (const Bytes part : {bytes_of(spacing.before), message.text, bytes_of(spacing.after)})
        terminal_.write(part);
}

Differences HostScreen::compare(const HostScreen& received, Masking masking, const Ignored& ignored) const {
    using terminal::screen_columns;
    Differences rows;
    std::optional<terminal::Screen> old_screen;
    std::optional<terminal::Screen> new_screen;
    for (std::size_t row = 0; row < terminal::screen_rows; ++row) {
        std::optional<Ignored::Range> range;
        for (std::size_t column = 0; column < screen_columns; ++column) {
            const std::size_t position = row * screen_columns + column;
            if (look_of(terminal_.display().window()[row], column) !=
                    look_of(received.terminal_.display().window()[row], column) &&
                !ignored.has(position))
                range = {range ? range->first : position, position};
        }
        if (!range) continue;
        if (!old_screen) old_screen = terminal_.screen(masking);
        if (!new_screen) new_screen = received.terminal_.screen(masking);
        rows.push_back({fmt::format("row {}", row),
                        fmt::format("row {}, at positions {}-{} of the screen\nrecorded {}\nreceived {}", row,
                                    range->first, range->last, row_text(*old_screen, row, masking),
                                    row_text(*new_screen, row, masking))});
    }
    return rows;
}

void HostScreen::renumber(Buffer& bytes, const HostScreen& recorded) {
    if (protocol_ != Protocol::Vt) return;
    std::size_t at = rest_of_response_;
    while (at + vt::header_size <= bytes.size()) {
        const auto length = vt::message_length(slice(bytes, at));
        if (!length) break;
        const vt::Message message = *vt::parse(slice(bytes, at, *length));
        if (const auto asked = recorded.requests_.find(message.operation);
            message.response && asked != recorded.requests_.end()) {
            const std::deque<std::uint16_t>& numbers = requests_[message.operation];
            const auto age = static_cast<std::size_t>(
                std::find(asked->second.begin(), asked->second.end(), message.number) -
                asked->second.begin());
            if (age < asked->second.size() && age < numbers.size()) {
                bytes[at + vt::header_size - 2] = static_cast<std::uint8_t>(numbers[age] >> 8U);
                bytes[at + vt::header_size - 1] = static_cast<std::uint8_t>(numbers[age]);
            }
        }
        at += *length;
    }
    rest_of_response_ = at - std::min(at, bytes.size());
}

}  // namespace nsscope::traffic
