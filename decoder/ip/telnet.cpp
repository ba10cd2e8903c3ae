#include "decoder/ip/telnet.hpp"

#include <algorithm>

#include "decoder/fields/field.hpp"

namespace nsscope {
namespace {

constexpr auto telnet_command_names = std::to_array<ValueName>({
    {236, "End of file"},   {237, "Suspend"},       {238, "Abort"},
    {239, "End of record"}, {240, "Suboption end"}, {241, "No operation"},
    {242, "Data mark"},     {243, "Break"},         {244, "Interrupt process"},
    {245, "Abort output"},  {246, "Are you there"}, {247, "Erase character"},
    {248, "Erase line"},    {249, "Go ahead"},      {250, "Suboption"},
    {251, "Will"},          {252, "Won't"},         {253, "Do"},
    {254, "Don't"},
});

/// From IANA's registry.
constexpr auto telnet_option_names = std::to_array<ValueName>({
    {0, "Binary"},
    {1, "Echo"},
    {3, "Suppress go ahead"},
    {5, "Status"},
    {6, "Timing mark"},
    {24, "Terminal type"},
    {25, "End of record"},
    {31, "Window size"},
    {32, "Terminal speed"},
    {33, "Remote flow control"},
    {34, "Linemode"},
    {35, "X display location"},
    {36, "Environment"},
    {37, "Authentication"},
    {38, "Encryption"},
    {39, "New environment"},
    {40, "TN3270E"},
    {44, "COM port control"},
    {45, "Suppress local echo"},
    {46, "Start TLS"},
});

}  // namespace

namespace names {
const ValueNames telnet_commands{telnet_command_names};
const ValueNames telnet_options{telnet_option_names};
}  // namespace names

namespace telnet {
namespace {

constexpr std::uint8_t iac = code_of(Command::Iac);
constexpr std::size_t kept_parameters = 64;

}  // namespace

std::optional<Bytes> Item::stated_value() const {
    const bool has_string = option == Option::TerminalType || option == Option::DisplayLocation;
    if (command != Command::Subnegotiation || !has_string || bytes.empty() || bytes.front() != 0)
        return std::nullopt;
    return bytes.subspan(1);
}

std::optional<Item> Parser::next(Bytes& bytes) {
    if (state_ == State::Data) {
        if (auto data = take_data(bytes)) return data;
    }
    const Bytes start = bytes;
    while (!bytes.empty()) {
        const Bytes byte = bytes.first(1);
        bytes = bytes.subspan(1);
        if (!take_command_byte(byte.front())) continue;
        state_ = State::Data;
        const Bytes where = start.first(start.size() - bytes.size());
        return command_ == Command::Iac ? Item{.bytes = byte, .where = where}
                                        : Item{command_, option_, parameters_, where};
    }
    return std::nullopt;
}

std::optional<Item> Parser::take_data(Bytes& bytes) {
    if (bytes.empty()) return std::nullopt;
    if (std::exchange(after_return_, false) && bytes.front() == 0) bytes = bytes.subspan(1);
    std::size_t length = 0;
    for (; length < bytes.size() && bytes[length] != iac && !(after_return_ && bytes[length] == 0);
         ++length) {
        after_return_ = bytes[length] == '\r';
    }
    const Bytes data = bytes.first(length);
    bytes = bytes.subspan(length);
    return data.empty() ? std::nullopt : std::optional(Item{.bytes = data, .where = data});
}

bool Parser::take_command_byte(std::uint8_t byte) {
    switch (state_) {
        case State::Data:
            state_ = State::Command;
            option_.reset();
            parameters_.clear();
            return false;
        case State::Command:
            command_ = Command{byte};
            state_ = State::Option;
            return command_ < Command::Subnegotiation || command_ == Command::Iac;
        case State::Option:
            option_ = Option{byte};
            state_ = State::Parameters;
            return command_ != Command::Subnegotiation;
        case State::Parameters:
            if (byte != iac) break;
            state_ = State::ParametersCommand;
            return false;
        case State::ParametersCommand:
            // Any command ends it, so that a lost end swallows no more than it must.
            if (byte != iac) return true;
            state_ = State::Parameters;
    }
    if (parameters_.size() < kept_parameters) parameters_.push_back(byte);
    return false;
}

void describe(const Item& item, Bytes shown, const Layer& layer) {
    if (!item.command) {
        for (std::size_t first = 0, length = 0; first < shown.size(); first += length) {
            length = std::min(chars_of(shown).find('\n', first), shown.size() - 1) + 1 - first;
            layer.add_at("telnet.data", slice(item.where, first, length),
                         printable(slice(shown, first, length), Charset::Roman8));
        }
        return;
    }
    layer.add_at("telnet.cmd", item.where, *item.command);
    if (item.option) layer.add_at("telnet.subcmd", item.where, *item.option);
    if (item.command != Command::Subnegotiation) return;
    if (const auto value = item.stated_value())
        layer.add_at("telnet.string_subopt.value", item.where, printable(*value));
    if (Reader size(item.bytes); item.option == Option::WindowSize && item.bytes.size() == 4) {
        layer.add_at("telnet.naws_subopt.width", item.where, size.u16());
        layer.add_at("telnet.naws_subopt.height", item.where, size.u16());
    }
    layer.add_at("telnet.cmd", item.where.last(1), Command::SubnegotiationEnd);
}

std::string summary(const Item& item) {
    std::string text =
        names::telnet_commands.name_or("Command", code_of(item.command.value_or(Command::Iac)));
    if (item.option) text += " " + names::telnet_options.name_or("option", code_of(*item.option));
    if (const auto value = item.stated_value()) text += " " + quoted(*value, kept_parameters);
    return text;
}

}  // namespace telnet
}  // namespace nsscope
