// The screen, and a whole Telnet session.
#include "decoder/terminal/hp_terminal.hpp"
#include "dissectors/analyzer.hpp"
#include "dissectors/views/screen_text.hpp"
#include "samples/builder/terminal_dialogue.hpp"
#include "tests/fuzz/targets.hpp"

namespace nsscope::fuzz {
namespace {

void check_screen(const terminal::Screen& screen) {
    for (std::size_t row = 0; row < terminal::screen_rows; ++row)
        check_safe(with_fields_outlined(screen).text(row));
    for (const auto& [field, value] : screen.fields) {
        check(field.row < terminal::screen_rows && field.column < terminal::screen_columns,
              "a field starts on the screen");
        check_safe(field.label + value);
    }
    check_safe(key_line(screen));
}

void run_screen(Bytes input) {
    terminal::HpTerminal terminal(terminal::screen_rows + input.size() % 3 * 10);
    const std::size_t answer = chars_of(input).rfind('\x12');
    terminal.write(slice(input, 0, answer));
    terminal.settle_form();
    terminal.draw_answer(slice(input, answer));
    check(terminal.display().memory().size() <= terminal::screen_rows + 20, "display memory is bounded");
    check_screen(terminal.screen(Masking(input.size() % 2 == 0)));
    if (terminal.form()) check_screen(terminal.form()->blank);
}

/// The byte 1 turns the direction, and 2 loses the segment that it ends.
void run_telnet(Bytes input) {
    builder::Trace trace;
    builder::TcpDialogue connection(trace, builder::host(1), 40000, builder::host(2), 23);
    connection.open();
    Side side = Side::Called;
    for (std::size_t first = 0, end = 0; first < input.size(); first = end + 1, side = other(side)) {
        end = std::min({chars_of(input).find_first_of("\1\2", first), input.size(), first + 1000});
        connection.send(side, slice(input, first, end - first));
        if (end < input.size() && input[end] == 2) trace.lose_last();
    }
    Analyzer analyzer({.calls = CallScope::All, .followed = 0, .findings = true, .sessions = true});
    const auto check_report = [](const Report& report) {
        for (const Call& call : report.calls) check_safe(call.detail);
        for (const ShownScreen& shown : report.screens) check_screen(*shown.screen);
        for (const SessionInfo& session : report.sessions) {
            check_safe(session.names.text());
            for (const std::string& program : session.programs) check_safe(program);
        }
    };
    for (const builder::TraceFrame& frame : trace.frames) check_report(analyzer.process(frame.view()));
    check_report(analyzer.finish());
}

std::string form_seed() {
    return builder::FormImage()
        .title("T")
        .display_field(2, "No", "7")
        .field(3, "Name", 4)
        .field(4, "Password", 80, "S")
        .key(1, "GO")
        .bytes();
}

std::vector<Buffer> screen_seeds() {
    return texts_of(
        {form_seed() + "ab\t\033Q\033P\033i\033K\x12one\037two",
         "a\r\n\033l\033&a40R\033L\033M\033T\033V\033F\033&a5C\0334\0331\033&p9u1p2Lab\033&p9u1pF\033&j2Lhi",
         "\033[1;2Hansi\033]0;t\a"});
}

std::vector<Buffer> telnet_seeds() {
    return texts_of(
        {"\xff\xfb\x03MPE XL:\x11\1HELLO A/B.C&\rD\b\r\1HELLO "
         "A/B.C&\r\nPASSWORD:\2x\r\1:\033^\1\033\\?0\rRUN P/L\r\xff\xfa\x18",
         "\033&k1B" + form_seed() + "\1\x12\1\x11\1a\037b\036\1\033d\1\033p\036"});
}

}  // namespace

std::vector<Target> terminal_targets() {
    return {{"screen", run_screen, screen_seeds}, {"telnet", run_telnet, telnet_seeds}};
}

}  // namespace nsscope::fuzz
