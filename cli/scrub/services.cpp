#include "cli/scrub/services.hpp"

#include "cli/scrub/records.hpp"
#include "decoder/ds/ds_header.hpp"
#include "decoder/ds/reference.hpp"
#include "decoder/ip/ftp.hpp"
#include "decoder/ip/ip.hpp"
#include "decoder/ip/telnet.hpp"
#include "decoder/ns/call_trace.hpp"
#include "decoder/ns/opt.hpp"
#include "decoder/ns/probe.hpp"
#include "decoder/ns/pxp.hpp"
#include "decoder/ns/registry.hpp"
#include "decoder/ns/vt.hpp"
#include "dissectors/services/vt_session.hpp"

namespace nsscope::scrub {
namespace {

void scrub_vt(Policy& policy, Sheet& sheet) {
    policy.keep_header(sheet, "VT", slice(sheet.in(), 0, vt::header_size));
    const auto message = vt::parse(sheet.in());
    if (!message) return;
    FieldKeeper keeper(policy, sheet);
    vt::describe(*message, "", nullptr, keeper);
    if (message->operation == vt::Operation::LogonInfo)
        sheet.put(message->text, policy.pseudonyms.of_name(message->text));
}

/// Commands and the options that they name stay. Data does not, nor do a subnegotiation's parameters.
class TelnetSyntax final : public Syntax {
public:
    explicit TelnetSyntax(Policy& policy) : policy_(policy) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        using telnet::Command;
        for (std::size_t at = 0; (at = chars_of(bytes).find('\xFF', at)) != std::string_view::npos;) {
            const Command command{Reader(slice(bytes, at + 1)).u8()};
            const std::size_t length = command >= Command::Subnegotiation && command != Command::Iac ? 3 : 2;
            if (at + length > bytes.size()) return edge == Edge::Loss ? bytes.size() : at;
            if (command >= Command::SubnegotiationEnd && command != Command::Iac) {
                Sheet& sheet = stream.sheet_for(bytes.subspan(at, length));
                policy_.keep_header(sheet, "Telnet", sheet.in());
            }
            at += length;
        }
        return bytes.size();
    }

private:
    Policy& policy_;
};

/// Commands, reply codes and the ends of lines stay.
class FtpSyntax final : public Syntax {
public:
    FtpSyntax(Policy& policy, Side side)
        : policy_(policy), sender_(side == Side::Caller ? ftp::Sender::Client : ftp::Sender::Server) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        std::size_t at = 0;
        for (std::size_t end = 0; (end = chars_of(bytes).find("\r\n", at)) != std::string_view::npos;
             at = end + 2) {
            Sheet& sheet = stream.sheet_for(bytes.subspan(at, end + 2 - at));
            const std::size_t word =
                std::exchange(is_within_line_, false) ? 0 : ftp::parse(sheet.in(), sender_).word.size();
            if (word > 0) policy_.keep_header(sheet, "FTP", sheet.in().first(word + 1));
            sheet.keep(sheet.in().last(2));
        }
        return edge == Edge::Loss ? bytes.size() : at;
    }
    void skip(std::optional<std::uint64_t> /*length*/) override { is_within_line_ = true; }

private:
    Policy& policy_;
    ftp::Sender sender_;
    bool is_within_line_ = false;
};

void scrub_parameter(Policy& policy, Sheet& sheet, const opt::Entry& entry) {
    using enum reference::Parameter;
    const reference::Parameter parameter{entry.code};
    const reference::ParameterInfo* info = reference::find(parameter);
    if (info == nullptr) return;
    if (info->form < reference::Form::Text ? entry.data.size() == reference::size_of(info->form)
                                           : parameter == Offers) {
        sheet.keep(entry.data);
    } else if (parameter == Descriptor) {
        sheet.put(entry.data, policy.pseudonyms.of_token(entry.data));
    } else if (parameter == Node || parameter == Logon || parameter == Program || parameter == File ||
               parameter == NewName || parameter == Origin) {
        sheet.put(entry.data, policy.pseudonyms.of_name(entry.data));
    }
}

/// The bodies of the reference format's messages.
class BodySyntax final : public Syntax {
public:
    explicit BodySyntax(Policy& policy) : policy_(policy) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        if (edge == Edge::None) return 0;
        if (const auto record = opt::parse(bytes); record && record->whole.size() == bytes.size()) {
            Sheet& sheet = stream.sheet_for(bytes);
            const auto own = opt::parse(sheet.in());
            sheet.keep(sheet.in().first(opt::overhead(own->entries.size())));
            for (const opt::Entry& entry : own->entries) scrub_parameter(policy_, sheet, entry);
        }
        return bytes.size();
    }

private:
    Policy& policy_;
};

/// A message may go on over several frames.
class ReferenceFrames {
public:
    explicit ReferenceFrames(Policy& policy) : policy_(&policy) {}

    void operator()(Sheet& sheet) {
        if (!bodies_) bodies_ = policy_->stream(std::make_unique<BodySyntax>(*policy_));
        policy_->keep_header(sheet, "the reference format", slice(sheet.in(), 0, reference::header_size));
        const auto frame = reference::parse_frame(sheet.in());
        if (!frame) return bodies_->lose();
        sheet.take_from(bodies_, bodies_->end(), frame->body);
        bodies_->add(bodies_->end(), frame->body, frame->continued ? Edge::None : Edge::Message);
    }

private:
    Policy* policy_;
    std::shared_ptr<Stream> bodies_;
};

class MessageSyntax final : public Syntax {
public:
    MessageSyntax(Policy& policy, const CircuitInfo& circuit, Side side, std::function<void(Sheet&)> scrub_ip)
        : policy_(policy),
          is_bisync_(circuit.transport == Transport::Bisync),
          scrub_ip_(std::move(scrub_ip)),
          frames_(policy),
          records_(record_syntax(policy, circuit, side)) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        if (edge == Edge::None) return 0;
        const bool follows_loss = std::exchange(follows_loss_, false);
        if (bytes.empty()) return 0;
        if (reference::could_start_frame(bytes) && reference::frame_length(bytes)) {
            frames_(stream.sheet_for(bytes));
        } else if (scrub_ip_) {
            // It may be the end of another.
            if (!follows_loss || ip::checksum(slice(bytes, 0, std::size_t{bits(bytes[0], 0x0F)} * 4)) == 0)
                scrub_ip_(stream.sheet_for(bytes));
        } else if (is_bisync_ && !ds::parse(bytes).empty()) {
            scrub_ds(stream.sheet_for(bytes));
        } else if (records_ && !follows_loss && edge == Edge::Message) {
            records_->take(stream, bytes, edge);
        }
        return bytes.size();
    }

    void skip(std::optional<std::uint64_t> /*length*/) override { follows_loss_ = true; }

private:
    /// The header is a guess, so only what its self-checks need stays.
    void scrub_ds(Sheet& sheet) {
        for (const ds::Message& message : ds::parse(sheet.in())) {
            for (const std::size_t offset : {0U, 4U, 8U, 14U})
                policy_.keep_header(sheet, "DS", slice(message.whole, offset, 2));
        }
    }

    Policy& policy_;
    bool is_bisync_;
    bool follows_loss_ = false;
    std::function<void(Sheet&)> scrub_ip_;
    ReferenceFrames frames_;
    std::unique_ptr<Syntax> records_;
};

/// `address:port`, or an X.121 address.
std::string traced_address(Policy& policy, Bytes bytes) {
    const std::string_view text = chars_of(bytes);
    const std::size_t colon = text.find(':');
    const auto address = IpAddress::parse(text.substr(0, colon));
    if (!address || colon == std::string_view::npos) return policy.pseudonyms.of_x121(text);
    return to_string(
        SocketAddress{policy.pseudonyms.of(*address),
                      static_cast<std::uint16_t>(parse_number(text.substr(colon + 1)).value_or(0))});
}

}  // namespace

bool PduSyntax::is_whole_messages(Bytes bytes) const {
    while (bytes.size() >= format_.signature_size && format_.could_start_record(bytes) &&
           format_.record_length(bytes) && *format_.record_length(bytes) <= bytes.size()) {
        bytes = bytes.subspan(*format_.record_length(bytes));
    }
    return bytes.empty();
}

std::size_t PduSyntax::take(Stream& stream, Bytes bytes, Edge edge) {
    if (bytes.empty()) return 0;
    Bytes rest = slice(bytes, unseen_);
    unseen_ -= bytes.size() - rest.size();
    is_aligned_ = is_aligned_ || is_whole_messages(rest);
    while (is_aligned_ && rest.size() >= format_.header_size) {
        const auto length = format_.record_length(rest);
        is_aligned_ = static_cast<bool>(length);
        if (!length || (*length > rest.size() && edge != Edge::Loss)) break;
        scrub_(stream.sheet_for(slice(rest, 0, *length)));
        unseen_ = *length - std::min(*length, rest.size());
        rest = slice(rest, *length);
    }
    if (edge == Edge::Loss && !rest.empty()) is_aligned_ = false;
    return is_aligned_ ? bytes.size() - rest.size() : bytes.size();
}

void PduSyntax::skip(std::optional<std::uint64_t> length) {
    is_aligned_ = is_aligned_ && length && *length <= unseen_;
    unseen_ = is_aligned_ ? unseen_ - length.value_or(0) : 0;
}

std::unique_ptr<Syntax> vt_syntax(Policy& policy, Start start) {
    return std::make_unique<PduSyntax>(vt_pdus, start, [&policy](Sheet& sheet) { scrub_vt(policy, sheet); });
}

std::unique_ptr<Syntax> telnet_syntax(Policy& policy) { return std::make_unique<TelnetSyntax>(policy); }

std::unique_ptr<Syntax> ftp_syntax(Policy& policy, Side side) {
    return std::make_unique<FtpSyntax>(policy, side);
}

std::unique_ptr<Syntax> reference_syntax(Policy& policy, Start start) {
    constexpr PduFormat format{reference::header_size, reference::frame_length, reference::header_size,
                               reference::could_start_frame};
    return std::make_unique<PduSyntax>(format, start, ReferenceFrames(policy));
}

std::unique_ptr<Syntax> message_syntax(Policy& policy, const CircuitInfo& circuit, Side side,
                                       std::function<void(Sheet&)> scrub_ip) {
    return std::make_unique<MessageSyntax>(policy, circuit, side, std::move(scrub_ip));
}

void scrub_probe(Policy& policy, Sheet& sheet, Bytes bytes) {
    constexpr std::size_t name_length_offset = 7;
    const auto message = probe::parse(bytes);
    if (!message) return;
    FieldKeeper keeper(policy, sheet);
    probe::describe(*message, nullptr, keeper);
    policy.keep_header(sheet, "Probe", slice(bytes, name_length_offset, message->name.empty() ? 0 : 1));
    if (message->report) sheet.keep(slice(message->report->whole, 0, 2));
}

bool scrub_pxp(Policy& policy, Sheet& sheet, Bytes bytes) {
    const auto packet = pxp::parse(bytes);
    if (!packet) return false;
    policy.keep_header(sheet, "PXP", packet->header);
    // How it is computed is not known, and the old one would tell of the old bytes.
    if (const Bytes checksum = slice(bytes, 6, 2); Reader(checksum).u16() != 0)
        sheet.put(checksum, Buffer{0xFF, 0xFF});
    const auto message = registry::parse(packet->payload);
    if (!message || (packet->source_port != registry::port && packet->destination_port != registry::port))
        return true;
    FieldKeeper keeper(policy, sheet);
    registry::describe(*message, nullptr, keeper);
    policy.keep_header(sheet, "the socket registry", slice(message->whole, 0, 4));
    // The name's offsets.
    if (!message->name.empty()) sheet.keep(slice(message->whole, 16, 4));
    if (message->report) sheet.keep(slice(message->report->whole, 0, 2));
    return true;
}

void scrub_call_trace(Policy& policy, Sheet& sheet) {
    const auto parsed = call_trace::parse(sheet.in());
    if (!parsed) return;
    call_trace::Record record = *parsed;
    const std::string local = traced_address(policy, record.local);
    const std::string remote = traced_address(policy, record.remote);
    const Buffer remark(record.remark.size(), 'X');
    const Buffer data(record.data.size());
    record.local = bytes_of(local);
    record.remote = bytes_of(remote);
    record.remark = remark;
    record.data = data;
    sheet.replace(call_trace::encode(record));
    policy.kept_protocols.insert("a library's trace");
}

}  // namespace nsscope::scrub
