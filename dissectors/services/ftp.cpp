// FTP's control connection: its commands and replies, and the passwords that they give away.
#include "decoder/ip/ftp.hpp"

#include <fmt/format.h>

#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace services {
extern const ServiceInfo ftp;
}

namespace {

/// Of a longer line, only this much is kept.
constexpr std::size_t longest_line = 1024;

ftp::Sender sender_at(Side side) { return side == Side::Caller ? ftp::Sender::Client : ftp::Sender::Server; }

/// Takes the first line off `bytes`, or all of them if none ends there.
Bytes take_line(Bytes& bytes) {
    const Bytes line = bytes.first(std::min(chars_of(bytes).find('\n'), bytes.size() - 1) + 1);
    bytes = bytes.subspan(line.size());
    return line;
}

class FtpSession final : public CopyableConsumer<FtpSession> {
public:
    [[nodiscard]] Secrecy secrets_in(const Data& data) const override {
        if (encrypted_ || data.side == Side::Called) return {};
        // Late data does not continue the line in hand.
        Buffer text = data.late ? Buffer() : unfinished_[data.side];
        const std::size_t before = text.size();
        append(text, data.bytes);
        Secrets secrets;
        for (Bytes rest = text; !rest.empty();) {
            const ftp::Line line = ftp::parse(take_line(rest), ftp::Sender::Client);
            for (const Secret& secret : ftp::find_secrets(line)) {
                const auto start = static_cast<std::size_t>(line.argument.data() - text.data());
                secrets.push_back({start + secret.offset, secret.length});
            }
        }
        return {past_first(before, secrets)};
    }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        std::string summary;
        Buffer& unfinished = unfinished_[data.side];
        if (encrypted_) context.summarize(protocols::ftp, [] { return "Encrypted"; });
        for (Bytes rest = data.bytes; !rest.empty() && !encrypted_;) {
            const Bytes piece = take_line(rest);
            const bool ends = piece.back() == '\n';
            if (!ends || !unfinished.empty())
                append(unfinished, slice(piece, 0, longest_line - unfinished.size()));
            if (!ends) break;
            const ftp::Line line = ftp::parse(unfinished.empty() ? piece : unfinished, sender_at(data.side));
            add_part(summary, "; ", take(context, circuit, data, line));
            unfinished.clear();
        }
        return summary;
    }

    void gap(Context& /*context*/, CircuitInfo& /*circuit*/, const Gap& gap) override {
        unfinished_[gap.side].clear();
    }

    [[nodiscard]] std::size_t held() const override {
        return unfinished_.first.capacity() + unfinished_.second.capacity();
    }

private:
    /// Returns the line as it may be shown.
    std::string take(Context& context, CircuitInfo& circuit, const Data& data, const ftp::Line& line) {
        if (!line.word.empty()) circuit.identify(services::ftp, Evidence::Decoded);
        if (line.code == ftp::security_accepted) encrypted_ = true;
        if (line.is("USER")) {
            const std::string user = lower_case(chars_of(line.argument));
            anonymous_ = user == "anonymous" || user == "ftp";
        }
        const Secrets secrets = ftp::find_secrets(line);
        if (!secrets.empty() && !line.word.empty() && !anonymous_) report_password(context, circuit, data);

        const std::string argument = printable(
            masked(context, {}, context.settings.masking.apply(line.argument, secrets), Charset::Ascii));
        if (context.standard_fields != nullptr) ftp::describe(line, argument, *context.standard_fields);
        std::string text(chars_of(line.word));
        add_part(text, " ", argument);
        if (context.summary != nullptr) context.summary->begin_message();
        context.summarize(protocols::ftp, [&] { return text; });
        return text;
    }

    static void report_password(Context& context, const CircuitInfo& circuit, const Data& data) {
        context.find(
            {.fault = &faults::cleartext_password,
             .at = data.origin,
             .text = fmt::format("{} sent an FTP password to {} in clear text.",
                                 node_label(context, circuit, Side::Caller),
                                 node_label(context, circuit, Side::Called)),
             .subject = "ftp " + circuit.ends[Side::Caller].node() + " " + circuit.ends[Side::Called].node(),
             .circuit = circuit.id});
    }

    /// The start of the line that each side is sending.
    Both<Side, Buffer> unfinished_;
    /// The password of an anonymous user is only an address.
    bool anonymous_ = false;
    bool encrypted_ = false;
};

}  // namespace

namespace services {

constexpr auto ftp_ports = std::to_array<PortRange>({{ftp::control_port}});
extern const ServiceInfo ftp{.name = "ftp",
                             .protocol = &protocols::ftp,
                             .tcp_ports = ftp_ports,
                             .make = make_consumer<FtpSession>,
                             .traits = {.may_use_netipc = false}};

}  // namespace services
}  // namespace nsscope
