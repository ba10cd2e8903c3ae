#include "dissectors/circuit/secrecy.hpp"

#include <fmt/format.h>

#include "decoder/ds/reference.hpp"
#include "decoder/ns/logon.hpp"

namespace nsscope {
namespace {

/// A quick test, which spares most data the search.
bool could_hold_secrets(Bytes bytes, Charset charset) {
    return logon::could_hold_password(bytes, charset) || reference::could_hold_secret(bytes);
}

/// Adds the secrets in `text` that can turn up on any circuit. It follows `before`. Returns whether any is
/// MPE's.
bool add_common_secrets(Secrets& secrets, Bytes before, Bytes text, Charset charset) {
    const Bytes tail = before.last(std::min(before.size(), logon::longest));
    Buffer joined(tail.begin(), tail.end());
    append(joined, text);
    const Secrets of_mpe = past_first(tail.size(), logon::find_passwords(joined, charset));
    for (const Secrets& found : {of_mpe, past_first(tail.size(), reference::find_secrets(joined))}) {
        secrets.insert(secrets.end(), found.begin(), found.end());
    }
    return !of_mpe.empty();
}

}  // namespace

void report_cleartext_password(Context& context, const CircuitInfo& circuit, Stamp at, Side side,
                               std::string_view what) {
    context.note_secret(circuit);
    if (!context.settings.findings) return;
    context.find({.fault = &faults::cleartext_password,
                  .at = at,
                  .text = fmt::format("{} sent {} to {} in clear text.", node_label(context, circuit, side),
                                      what, node_label(context, circuit, other(side))),
                  .subject = circuit.ends[side].node() + " " + circuit.ends[other(side)].node(),
                  .circuit = circuit.id});
}

Buffer masked(const Context& context, Bytes before, Bytes text, Charset charset) {
    Secrets secrets;
    add_common_secrets(secrets, before, text, charset);
    return context.settings.masking.apply(text, secrets);
}

void Delivery::withhold(const Context& context, std::string_view why) {
    if (why.empty() || !withheld.empty() || !context.settings.masking.hides()) return;
    withheld = why;
    data.shown = {};
}

void StreamMasker::mask(const Context& context, const CircuitInfo& circuit, Delivery& delivery,
                        Secrecy secrecy, std::size_t most) const {
    Data& data = delivery.data;
    data.shown = slice(data.bytes, 0, most);
    const Charset charset = context.charset_of(circuit);
    if (could_hold_secrets(data.shown, charset) || could_hold_secrets(tails_[data.side], charset)) {
        delivery.has_logon = add_common_secrets(secrecy.secrets, tails_[data.side], data.shown, charset);
    }
    delivery.has_secret = !secrecy.secrets.empty();
    if (delivery.has_secret) {
        delivery.masked = context.settings.masking.apply(data.shown, secrecy.secrets);
        data.shown = delivery.masked;
    }
    delivery.withhold(context, secrecy.withheld);
}

void StreamMasker::remember(const Data& data) {
    Buffer& tail = tails_[data.side];
    if (data.bytes.size() >= logon::longest) tail.clear();
    append(tail, data.bytes.last(std::min(data.bytes.size(), logon::longest)));
    tail.erase(tail.begin(), tail.end() - static_cast<std::ptrdiff_t>(std::min(tail.size(), logon::longest)));
}

}  // namespace nsscope
