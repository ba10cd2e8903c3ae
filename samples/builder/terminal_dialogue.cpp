#include "samples/builder/terminal_dialogue.hpp"

#include <fmt/format.h>

namespace nsscope::builder {
namespace {

constexpr int field_column = 20;

class OverVt final : public TerminalDialogue {
public:
    explicit OverVt(TcpDialogue& connection) : vt_(connection) {}

    void write(std::string_view text) override { vt_.write(text); }
    void read(std::string_view typed) override { vt_.read(typed); }
    void read_hidden(std::string_view typed) override {
        vt_.echo(vt::Echo::Off).read(typed).echo(vt::Echo::On).write("\r");
    }
    void set_block_mode(bool on) override { vt_.block_mode(on); }
    void read_block(std::string_view block) override { vt_.read_block(block); }

private:
    VtDialogue vt_;
};

class OverTelnet final : public TerminalDialogue {
public:
    explicit OverTelnet(TcpDialogue& connection) : connection_(connection) {
        connection.send(Side::Called, hex("fffd03 fffb01")).send(Side::Caller, hex("fffb03 fffd01"));
    }

    void write(std::string_view text) override { connection_.send(Side::Called, bytes_of(text)); }
    void read(std::string_view typed) override { type(typed, true); }
    void read_hidden(std::string_view typed) override { type(typed, false); }
    void set_block_mode(bool /*on*/) override {}
    void read_block(std::string_view block) override {
        write("\x11");
        connection_.send(Side::Caller, hex("12"));
        write("\033h\033c\x11");
        connection_.send(Side::Caller, text(block) + hex("1e"));
    }

private:
    void type(std::string_view typed, bool echo) {
        write("\x11");
        for (std::size_t i = 0; i < typed.size(); ++i) {
            connection_.send(Side::Caller, bytes_of(typed.substr(i, 1)));
            if (echo) write(typed[i] == '\b' ? "\b \b" : typed.substr(i, 1));
        }
        connection_.send(Side::Caller, hex("0d00"));
        write("\r\n");
    }

    TcpDialogue& connection_;
};

std::string order_form(std::string_view number) {
    return FormImage()
        .title("ORDER ENTRY")
        .display_field(3, "Order number", number)
        .field(5, "Customer", 20)
        .field(6, "Part", 12)
        .field(7, "Quantity", 5)
        .key(8, "MAIN    MENU")
        .bytes();
}

}  // namespace

std::unique_ptr<TerminalDialogue> over_vt(TcpDialogue& connection) {
    return std::make_unique<OverVt>(connection);
}
std::unique_ptr<TerminalDialogue> over_telnet(TcpDialogue& connection) {
    return std::make_unique<OverTelnet>(connection);
}

FormImage& FormImage::text(int row, int column, std::string_view words) {
    image_ += fmt::format("\033&a{}r{}C{}", row, column, words);
    return *this;
}

FormImage& FormImage::title(std::string_view words) {
    return text(0, 2, fmt::format("\033&dB {} \033&d@", words))
        .text(1, 2, "\033)B\x0e" + std::string(60, ','));
}

FormImage& FormImage::field(int row, std::string_view label, int width, std::string_view enhancement) {
    return text(row, 2, label)
        .text(row, field_column, fmt::format("\033&d{}\033[\033&a+{}C \033]\033&d@", enhancement, width - 1));
}

FormImage& FormImage::display_field(int row, std::string_view label, std::string_view value) {
    return text(row, 2, label).text(row, field_column, fmt::format("\033&dD{}\033]\033&d@", value));
}

FormImage& FormImage::key(int number, std::string_view label) {
    image_ +=
        fmt::format("\033&f2a{}k{}d2L{}\033{}", number, label.size(), label, static_cast<char>('o' + number));
    return *this;
}

std::string FormImage::bytes() const { return "\033X\033H\033J" + image_ + "\033W\033b"; }

std::string block_of(std::initializer_list<std::pair<std::string_view, std::size_t>> fields) {
    std::string block;
    for (const auto& [value, width] : fields) add_part(block, "\x1f", fmt::format("{:{}}", value, width));
    return block;
}

void enter_orders(TerminalDialogue& terminal, std::string_view user, const std::function<void()>& pause) {
    const auto answer = [&](const std::string& form, std::string_view block) {
        terminal.write(form);
        pause();
        terminal.read_block(block);
    };
    terminal.write("MPE XL:");
    terminal.read(fmt::format("HELLO {}/TULIP.STORES", user));
    terminal.write("ENTER ACCOUNT (STORES) PASSWORD:");
    terminal.read_hidden("DAISY");
    terminal.write("Welcome to the stores.\r\n:");
    pause();
    terminal.read("RUN ORDERS/ASTER.PUB");
    terminal.set_block_mode(true);
    terminal.write("\033&k1B\033&s1D\033&jB");

    const std::string menu = FormImage()
                                 .title("STORES MENU")
                                 .text(3, 2, "1  Enter orders")
                                 .text(4, 2, "2  Look up stock")
                                 .field(6, "Your choice", 1)
                                 .key(8, "EXIT")
                                 .bytes();
    answer(FormImage()
               .title("STORES SIGN-ON")
               .field(3, "Initials", 3)
               .field(4, "Password", 8, "sJ")
               .key(8, "EXIT")
               .bytes(),
           block_of({{"JMW", 3}, {"CROCUS", 8}}));
    answer(menu, "1");
    answer(order_form("880701"), block_of({{"ISLAND FERRIES", 20}, {"4711-BOLT-M8", 12}, {"250", 5}}));
    answer(order_form("880702") + "\033X\033&a23y2COrder accepted for ISLAND FERRIES\033W",
           block_of({{"HILL FARM", 20}, {"0815-NUT-M8", 12}, {"40", 5}}));
    answer(order_form("880703"), "\033w");
    answer(menu, "\033w");

    terminal.write("\033X\033&k0B\033&f8k4d-1L    \033&j@\033H\033J");
    terminal.set_block_mode(false);
    terminal.write("END OF PROGRAM\r\n:");
    terminal.read("BYE");
}

}  // namespace nsscope::builder
