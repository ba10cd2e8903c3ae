#include "dissectors/services/rpm_guess.hpp"

#include <fmt/format.h>

#include "decoder/ds/reference.hpp"
#include "decoder/fields/field.hpp"
#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace {

/// The request to create comes first, so only the start of the caller's stream is searched.
constexpr std::size_t searched_bytes = 2048;
constexpr std::size_t longest_mpe_name = 8;
/// The connection of an independent child is dropped as soon as the child exists.
constexpr std::chrono::seconds at_once(2);

bool is_rpm_option(const opt::Entry& entry) {
    const reference::ParameterInfo* info = reference::find(reference::Parameter{entry.code});
    return info != nullptr && info->field.starts_with("rpm.") && entry.code < 30000 &&
           (reference::size_of(info->form) == 0 || reference::size_of(info->form) == entry.data.size());
}

std::string options_in(Bytes bytes) {
    for (; bytes.size() >= opt::overhead(1); bytes = slice(bytes, 1)) {
        if (reference::find(reference::Parameter{Reader(slice(bytes, opt::header_size)).u16()}) == nullptr) {
            continue;
        }
        const auto record = opt::parse(bytes);
        if (!record || record->entries.empty() ||
            !std::all_of(record->entries.begin(), record->entries.end(), is_rpm_option)) {
            continue;
        }
        std::string text = "an opt record:";
        for (const opt::Entry& entry : record->entries) {
            text += ' ' + reference::to_text(reference::Parameter{entry.code}, entry.data, Masking());
        }
        return text;
    }
    return {};
}

/// `USER.ACCOUNT`, with any session before it and group after it. A program's name can look the same.
std::string logon_in(std::string_view text) {
    const auto is_part = [](char letter) {
        return (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9');
    };
    for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
        Secrets passwords;
        std::size_t part = 0;
        bool fits = true;
        bool secret = false;
        for (end = start; end < text.size() &&
                          (is_part(text[end]) || text[end] == '.' || text[end] == ',' || text[end] == '/');
             ++end) {
            const bool joins = !is_part(text[end]);
            fits &= joins ? part > 0 : part < longest_mpe_name && (part > 0 || text[end] >= 'A');
            part = joins ? 0 : part + 1;
            if (secret && !joins) passwords.push_back({end - start, 1});
            if (joins) secret = text[end] == '/';
        }
        const std::string_view word = text.substr(start, end - start);
        if (fits && part > 0 && word.size() >= 5 && std::count(word.begin(), word.end(), '.') == 1) {
            return "text shaped like a logon: " + printable(Masking().apply(bytes_of(word), passwords));
        }
    }
    return {};
}

class RpmGuess final : public CopyableConsumer<RpmGuess> {
public:
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        if (data.side == Side::Called) {
            answered_ = data.origin;
        } else if (start_.size() < searched_bytes && !answered_) {
            append(start_, slice(data.bytes, 0, searched_bytes - start_.size()));
            tell(context, circuit, data, told_options_, options_in(start_));
            tell(context, circuit, data, told_logon_, logon_in(chars_of(start_)));
        }
        // Where its passwords lie is not known, so a summary shows none of it.
        return context.settings.masking.hides()
                   ? "not in the reference format; perhaps HP's RPM, whose layout is not public"
                   : "";
    }

    void closed(Context& context, CircuitInfo& circuit, const Closing& closing) override {
        if (!answered_ || closing.kind == Closing::Kind::Unseen) return;
        const Duration after = context.timebase.between(*answered_, closing.origin);
        const std::string_view meaning =
            after < at_once ? "as for an independent child, a refusal, or RPMKILL"
                            : "as for a dependent child, which ends with it, or one that was waited for";
        context.add_row(
            {.at = closing.origin,
             .circuit = circuit.id,
             .side = closing.side,
             .detail = fmt::format("the connection lasted {} s and closed {} s after the last answer, {}",
                                   seconds_text(context.timebase.between(circuit.first, closing.origin), 3),
                                   seconds_text(after, 3), meaning)});
    }

    [[nodiscard]] std::size_t held() const override { return start_.size(); }

private:
    static void tell(Context& context, const CircuitInfo& circuit, const Data& data, bool& told,
                     const std::string& found) {
        if (found.empty() || std::exchange(told, true)) return;
        if (context.fields != nullptr) Layer(*context.fields, "rpm", data.bytes).generate("rpm.guess", found);
        context.add_row({.at = data.origin,
                         .circuit = circuit.id,
                         .side = data.side,
                         .evidence = Evidence::Guess,
                         .detail = found});
    }

    Buffer start_;
    bool told_options_ = false;
    bool told_logon_ = false;
    std::optional<Stamp> answered_;
};

}  // namespace

namespace services {

// The port is from a SOCKINFO listing of an HP 3000.
constexpr auto rpm_ports = std::to_array<PortRange>({{1542}});
extern const ServiceInfo rpm{
    .name = "rpm", .tcp_ports = rpm_ports, .make = make_consumer<RpmGuess>, .traits = {.has_calls = true}};

}  // namespace services
}  // namespace nsscope
