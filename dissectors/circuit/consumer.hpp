// The interface by which a service gets a circuit's events, whatever its carrier.
#pragma once

#include "dissectors/circuit/secrecy.hpp"

namespace nsscope {

/// A line or tunnel that holds many circuits, of which the longest silent may have to go.
class Multiplexer {
public:
    virtual ~Multiplexer() = default;
    /// Adds the latest frame of each circuit.
    virtual void list_last_frames(std::vector<FrameNumber>& frames) const = 0;
    virtual void retire_silent_since(Context& context, FrameNumber frame) = 0;
};

class Consumer {
public:
    virtual ~Consumer() = default;

    /// Where passwords lie in `data`, which is next. It is asked before any of the data is shown. There is no
    /// default, so that no service goes unmasked because its author forgot.
    [[nodiscard]] virtual Secrecy secrets_in(const Data& data) const = 0;
    /// Returns the data in a line, for the detail of its call; or nothing, to have its start shown there. A
    /// consumer that recognises its service in the data says so in `circuit`.
    virtual std::string data(Context& context, CircuitInfo& circuit, const Data& data) = 0;
    /// For one that reports dialogue: the last data as it may be shown, if that is text and its circuit is
    /// followed.
    virtual Buffer take_shown() { return {}; }
    virtual void gap(Context& /*context*/, CircuitInfo& /*circuit*/, const Gap& /*gap*/) {}
    /// The next data answers something from `side` that has not been delivered, and may never be.
    virtual void overtaken(Context& /*context*/, Side /*side*/) {}
    /// Late packets may still follow.
    virtual void closed(Context& /*context*/, CircuitInfo& /*circuit*/, const Closing& /*closing*/) {}

    virtual Multiplexer* multiplexer() { return nullptr; }
    /// The bytes that it keeps and has not added to the `HeldBytes` itself.
    [[nodiscard]] virtual std::size_t held() const { return 0; }
    /// Whether it keeps a screen, of which there is room for only so many.
    [[nodiscard]] virtual bool has_terminal() const { return false; }
    [[nodiscard]] virtual std::unique_ptr<Consumer> clone() const = 0;
};

template <typename Self>
using CopyableConsumer = Copyable<Self, Consumer>;

/// For `ServiceInfo::make`.
template <typename Kind>
ConsumerBox make_consumer(CircuitInfo& circuit) {
    if constexpr (std::is_constructible_v<Kind, CircuitInfo&>) {
        return ConsumerBox::of<Kind>(circuit);
    } else {
        return ConsumerBox::of<Kind>();
    }
}

}  // namespace nsscope
