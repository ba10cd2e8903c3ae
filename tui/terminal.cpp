#include "tui/terminal.hpp"

#include <fcntl.h>
#include <langinfo.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <clocale>
#include <csignal>
#include <cstring>
#include <stdexcept>

#include "capture/common/signals.hpp"
#include "dissectors/text/text_layout.hpp"

#define NCURSES_NOMACROS
#include <curses.h>
#include <term.h>
// Capabilities that term.h makes macros of.
#undef columns
#undef tone

namespace nsscope::tui {
namespace {

constexpr Glyphs unicode_glyphs{"─", "│", "◀", "▶",
                                "▾", "▸", "█", {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"}};
constexpr Glyphs ascii_glyphs{"-", "|", "<", ">",
                              "-", "+", "#", {" ", "_", ".", ":", "-", "=", "+", "*", "#"}};

constexpr std::array polite_signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT};
constexpr std::array fatal_signals{SIGSEGV, SIGBUS,  SIGABRT, SIGFPE,  SIGILL,
                                   SIGUSR1, SIGUSR2, SIGPIPE, SIGALRM, SIGXCPU};

/// What a signal handler needs, since it may not call curses.
struct Rescue {
    volatile std::sig_atomic_t interrupted = 0;
    int keyboard = -1;
    termios modes{};
    std::array<char, 256> leave{};
};
Rescue rescue;

void restore_and_die(int number) {
    if (write(STDOUT_FILENO, rescue.leave.data(), std::strlen(rescue.leave.data())) < 0) errno = 0;
    tcsetattr(rescue.keyboard, TCSANOW, &rescue.modes);
    (void)raise(number);
}

void handle(std::span<const int> numbers, void (*handler)(int)) {
    capture::catch_signals(numbers, handler, SA_RESETHAND);
}

/// The capture may be on standard input.
int open_keyboard() {
    return isatty(STDIN_FILENO) != 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open("/dev/tty", O_RDONLY | O_CLOEXEC);
}

std::string capability(const char* name) {
    const char* text = tigetstr(name);
    return text != nullptr && reinterpret_cast<std::intptr_t>(text) != -1 ? text : "";
}

Keystroke mouse_keystroke() {
    MEVENT event{};
    if (getmouse(&event) != OK) return {};
    const Point at{event.y, event.x};
    if ((event.bstate & BUTTON4_PRESSED) != 0) return {Key::WheelUp, at};
    if ((event.bstate & BUTTON5_PRESSED) != 0) return {Key::WheelDown, at};
    return {(event.bstate & BUTTON1_PRESSED) != 0 ? Key::Click : Key::None, at};
}

Keystroke function_keystroke(wint_t code) {
    switch (code) {
        case KEY_UP: return {Key::Up};
        case KEY_DOWN: return {Key::Down};
        case KEY_LEFT: return {Key::Left};
        case KEY_RIGHT: return {Key::Right};
        case KEY_PPAGE: return {Key::PageUp};
        case KEY_NPAGE: return {Key::PageDown};
        case KEY_HOME: return {Key::Home};
        case KEY_END: return {Key::End};
        case KEY_BACKSPACE: return {Key::Backspace};
        case KEY_DC: return {Key::Delete};
        case KEY_BTAB: return {Key::BackTab};
        case KEY_ENTER: return {Key::Enter};
        case KEY_F(1): return {Key::Help};
        case KEY_RESIZE: return {Key::Resize};
        case KEY_MOUSE: return mouse_keystroke();
        default: return {};
    }
}

/// The key of a control sequence that TERM does not describe, as when it says vt100 and the terminal is more.
Key sequence_key(WINDOW* window) {
    std::string sequence;
    wtimeout(window, 0);
    const int opener = wgetch(window);
    if (opener != '[' && opener != 'O') {
        if (opener != ERR) ungetch(opener);
        return Key::Escape;
    }
    for (int letter = 0; letter < '@' && (letter = wgetch(window)) != ERR;) {
        sequence += static_cast<char>(letter);
    }
    constexpr auto known = std::to_array<std::pair<std::string_view, Key>>({
        {"A", Key::Up},
        {"B", Key::Down},
        {"C", Key::Right},
        {"D", Key::Left},
        {"H", Key::Home},
        {"F", Key::End},
        {"Z", Key::BackTab},
        {"1~", Key::Home},
        {"3~", Key::Delete},
        {"4~", Key::End},
        {"5~", Key::PageUp},
        {"6~", Key::PageDown},
    });
    const auto* found =
        std::find_if(known.begin(), known.end(), [&](const auto& each) { return each.first == sequence; });
    return found != known.end() ? found->second : Key::None;
}

}  // namespace

struct Terminal::State {
    FILE* keyboard = nullptr;
    SCREEN* screen = nullptr;
    WINDOW* window = nullptr;
    bool unicode = false;
    bool colour = false;
};

bool Terminal::is_usable() {
    const int keyboard = open_keyboard();
    if (keyboard < 0) return false;
    close(keyboard);
    int error = 0;
    if (setupterm(nullptr, STDOUT_FILENO, &error) != OK) return false;
    const bool usable = !capability("cup").empty();
    del_curterm(cur_term);
    return usable;
}

void Terminal::adopt_locale() {
    (void)std::setlocale(LC_CTYPE, "");
    // The rest of the program takes its character classes to be ASCII's.
    if (std::string_view(nl_langinfo(CODESET)) != "UTF-8") (void)std::setlocale(LC_CTYPE, "C");
}

Terminal::Terminal() : state_(std::make_unique<State>()) {
    state_->unicode = std::string_view(nl_langinfo(CODESET)) == "UTF-8";
    rescue.keyboard = open_keyboard();
    tcgetattr(rescue.keyboard, &rescue.modes);
    handle(polite_signals, [](int) { rescue.interrupted = 1; });
    state_->keyboard = fdopen(rescue.keyboard, "r");
    state_->screen = state_->keyboard != nullptr ? newterm(nullptr, stdout, state_->keyboard) : nullptr;
    if (state_->screen == nullptr) {
        throw std::runtime_error("cannot use this terminal. Check TERM, or use `nsscope calls`.");
    }
    state_->window = stdscr;
    const std::string unmouse = capability("kmous").empty() ? "" : "\x1b[?1006;1000l";
    (unmouse + "\x1b[m" + capability("cnorm") + capability("rmcup"))
        .copy(rescue.leave.data(), rescue.leave.size() - 1);
    handle(fatal_signals, restore_and_die);

    cbreak();
    noecho();
    keypad(state_->window, TRUE);
    set_escdelay(25);
    mouseinterval(0);
    mousemask(BUTTON1_PRESSED | BUTTON1_RELEASED | BUTTON4_PRESSED | BUTTON5_PRESSED, nullptr);
    const char* plain = std::getenv("NO_COLOR");
    state_->colour = (plain == nullptr || *plain == '\0') && has_colors() && start_color() == OK;
    if (!state_->colour) return;
    const short background = use_default_colors() == OK ? -1 : COLOR_BLACK;
    init_pair(code_of(Tone::Accent), COLOR_CYAN, background);
    init_pair(code_of(Tone::Warning), COLOR_YELLOW, background);
    init_pair(code_of(Tone::Error), COLOR_RED, background);
}

Terminal::~Terminal() {
    endwin();
    delscreen(state_->screen);
    handle(fatal_signals, SIG_DFL);
    (void)fclose(state_->keyboard);
}

Area Terminal::area() const { return {0, 0, getmaxy(state_->window), getmaxx(state_->window)}; }
const Glyphs& Terminal::glyphs() const { return state_->unicode ? unicode_glyphs : ascii_glyphs; }
void Terminal::blank() { werase(state_->window); }
void Terminal::repaint() { clearok(state_->window, TRUE); }

int Terminal::put(const Area& area, Point at, std::string_view text, Style style) {
    if (at.row < 0 || at.row >= area.height || at.column < 0 || at.column >= area.width) return at.column;
    std::wstring cells;
    while (!text.empty() && cells.size() < static_cast<std::size_t>(area.width - at.column)) {
        const std::string_view character = text_prefix(text, 1);
        wchar_t wide = static_cast<unsigned char>(character[0]);
        std::mbstate_t shift{};
        if (wide > 0x7F && (!state_->unicode || std::mbrtowc(&wide, character.data(), character.size(),
                                                             &shift) != character.size())) {
            wide = L'?';
        }
        cells += wcwidth(wide) == 1 ? wide : L'?';
        text.remove_prefix(character.size());
    }
    const attr_t attributes = (style.bold || (state_->colour && style.tone == Tone::Error) ? A_BOLD : 0) |
                              (style.reverse ? A_REVERSE : 0) | (style.underline ? A_UNDERLINE : 0);
    wattr_set(state_->window, attributes, state_->colour ? code_of(style.tone) : 0, nullptr);
    mvwaddwstr(state_->window, area.top + at.row, area.left + at.column, cells.c_str());
    return at.column + static_cast<int>(cells.size());
}

void Terminal::put_row(const Area& area, int row, std::string_view text, Style style) {
    const int end = put(area, {row, 0}, text, style);
    put(area, {row, end}, repeated(" ", area.width - end), style);
}

void Terminal::rule(const Area& area, std::string_view title, bool strong) {
    put(area, {}, repeated(glyphs().across, area.width));
    if (!title.empty()) {
        put(area, {0, 1}, " " + std::string(title) + " ", {.bold = strong, .reverse = strong});
    }
}

void Terminal::show(std::optional<Point> cursor) {
    curs_set(cursor ? 1 : 0);
    if (cursor) wmove(state_->window, cursor->row, cursor->column);
    wrefresh(state_->window);
}

Keystroke Terminal::read(std::chrono::milliseconds patience) {
    wint_t code = 0;
    wtimeout(state_->window, static_cast<int>(patience.count()));
    const int kind = rescue.interrupted != 0 ? ERR : wget_wch(state_->window, &code);
    if (kind == KEY_CODE_YES) return function_keystroke(code);
    if (kind == ERR) {
        pollfd keyboard{rescue.keyboard, 0, 0};
        return {rescue.interrupted != 0 || poll(&keyboard, 1, 0) > 0 ? Key::Interrupt : Key::None};
    }
    if (code == '\r') return {Key::Enter};
    if (code == '\b' || code == 0x7F) return {Key::Backspace};
    return {code == code_of(Key::Escape) ? sequence_key(state_->window) : static_cast<Key>(code)};
}

std::string repeated(std::string_view text, int count) {
    std::string result;
    for (int i = 0; i < count; ++i) result += text;
    return result;
}

}  // namespace nsscope::tui
