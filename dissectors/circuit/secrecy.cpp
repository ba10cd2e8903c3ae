#include "dissectors/circuit/secrecy.hpp"

#include "decoder/ds/reference.hpp"
#include "decoder/ns/logon.hpp"

namespace nsscope {
namespace {

/// A quick test, which spares most data the search.
bool could_hold_secrets(Bytes bytes, Charset charset) {
    return logon::could_hold_password(bytes, charset) || reference::could_hold_secret(bytes);
}

/// Adds the secrets in `text` that can turn up on any circuit. It follows `before`.
void add_common_secrets(Secrets& secrets, Bytes before, Bytes text, Charset charset) {
    const Bytes tail = before.last(std::min(before.size(), logon::longest));
    Buffer joined(tail.begin(), tail.end());
    append(joined, text);
    for (const Secrets& found : {logon::find_passwords(joined, charset), reference::find_secrets(joined)}) {
        for (const Secret& secret : past_first(tail.size(), found)) secrets.push_back(secret);
    }
}

}  // namespace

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
        add_common_secrets(secrecy.secrets, tails_[data.side], data.shown, charset);
    }
    if (!secrecy.secrets.empty()) {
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
