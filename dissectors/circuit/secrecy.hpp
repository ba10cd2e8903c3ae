// Keeps passwords out of what is shown of a circuit. Its service says where its own secrets lie, and the
// kinds that can turn up on any circuit are looked for here.
#pragma once

#include "dissectors/context/context.hpp"

namespace nsscope {

namespace faults {
inline constexpr Fault cleartext_password{
    "cleartext-password", Severity::Warning,
    "Anyone on the path can read it: keep logons on a closed network or in an encrypted tunnel, "
    "and guard this capture."};
}  // namespace faults

/// Raises the finding: `side` sent `what`.
void report_cleartext_password(Context& context, const CircuitInfo& circuit, Stamp at, Side side,
                               std::string_view what);

/// What a service says of data before it is shown.
struct Secrecy {
    Secrets secrets;
    /// If it cannot tell where they lie: why none of the data may be shown.
    std::string_view withheld;
};

/// `text` as it may be shown, for bytes that no service has looked at. It follows `before`.
Buffer masked(const Context& context, Bytes before, Bytes text, Charset charset);

/// Data on its way through a circuit, with what its service and taps have made of it so far.
struct Delivery {
    Data data;
    /// For the detail of its call.
    std::string summary;
    /// Why `data.shown` is empty.
    std::string_view withheld;
    /// Holds `data.shown`, if that is not the captured bytes.
    Buffer masked;
    bool has_secret = false;
    /// It is one of MPE's.
    bool has_logon = false;

    void withhold(const Context& context, std::string_view why);
};

class StreamMasker {
public:
    /// Sets `delivery.data.shown` to at most `most` of the bytes.
    void mask(const Context& context, const CircuitInfo& circuit, Delivery& delivery, Secrecy secrecy,
              std::size_t most = SIZE_MAX) const;
    /// Call for all data in turn, after `mask`.
    void remember(const Data& data);

private:
    /// The end of what each side has sent, since a logon may come a character at a time.
    Both<Side, Buffer> tails_;
};

}  // namespace nsscope
