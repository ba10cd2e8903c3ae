// A followed circuit's payload as lines of text.
#include <fmt/format.h>

#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope {
namespace {

std::string_view speaker_of(const Payload& payload) {
    if (payload.kind == Payload::Kind::Event) return payload.side == Side::Caller ? "terminal" : "host";
    return payload.kind == Payload::Kind::Input ? "terminal" : "host";
}

std::vector<std::string> dialogue_lines(const Payload& payload, Charset charset) {
    if (payload.kind == Payload::Kind::Event) return {"[" + payload.remark + "]"};
    std::vector<std::string> lines;
    for (Bytes rest = payload.shown; !rest.empty();) {
        const std::size_t length = chars_of(rest).find_first_of("\r\n");
        if (length > 0) lines.push_back(printable(slice(rest, 0, length), charset));
        rest = slice(slice(rest, length), 1);
    }
    if (lines.empty()) lines.emplace_back();
    return lines;
}

std::string payload_heading(const Payload& payload, const Clock& clock) {
    std::string size = counted(payload.bytes.size(), "byte");
    if (payload.kind == Payload::Kind::Gap) {
        size = (payload.missing ? counted(*payload.missing, "byte") : "data") + " missing from the capture";
    }
    return fmt::format("{} > {}, frame {} at {}, {}{}{}", to_string(payload.side),
                       to_string(other(payload.side)), payload.at.frame, clock.text(payload.at.time, 6), size,
                       payload.remark.empty() ? "" : ", ", payload.remark);
}

std::vector<std::string> payload_lines(Bytes bytes, Charset charset) {
    if (!looks_like_text(bytes, charset)) return hex_dump(bytes, charset);
    const std::uint8_t line_feed = is_ebcdic(charset) ? 0x25 : '\n';
    std::vector<std::string> lines;
    while (!bytes.empty()) {
        const auto length =
            static_cast<std::size_t>(std::find(bytes.begin(), bytes.end(), line_feed) - bytes.begin()) + 1;
        lines.push_back(printable(slice(bytes, 0, length), charset));
        bytes = slice(bytes, length);
    }
    return lines;
}

}  // namespace

std::vector<PayloadLine> payload_text(const Payload& payload, Charset charset, const Clock& clock) {
    std::vector<PayloadLine> lines;
    if (payload.kind > Payload::Kind::Framed) {
        const std::string lead =
            fmt::format("{:6} {} {:8} ", payload.at.frame, clock.text(payload.at.time), speaker_of(payload));
        for (std::string& line : dialogue_lines(payload, charset)) lines.push_back({lead, std::move(line)});
    } else if (payload.kind != Payload::Kind::Framed) {
        lines.push_back({"", payload_heading(payload, clock)});
        for (std::string& line : payload_lines(payload.shown, charset)) {
            lines.push_back({"    ", std::move(line)});
        }
    }
    return lines;
}

std::vector<PayloadLine> payload_hex(const Payload& payload, Masking masking, const Clock& clock) {
    if (payload.kind > Payload::Kind::Framed) return {};
    std::vector<PayloadLine> lines{{"", payload_heading(payload, clock)}};
    if (payload.kind == Payload::Kind::Framed && masking.hides()) {
        lines.push_back({"    ", "[a terminal's bytes may hold a password; --show-secrets shows them]"});
        return lines;
    }
    for (std::string& line :
         hex_dump(payload.kind == Payload::Kind::Framed ? payload.bytes : payload.shown, payload.charset)) {
        lines.push_back({"    ", std::move(line)});
    }
    return lines;
}

}  // namespace nsscope
