// All that is guessed of one service's protocol, with the reasons.
#pragma once

#include "dissectors/inference/protocol.hpp"
#include "dissectors/messages/message_stream.hpp"

namespace nsscope {

struct Description {
    struct OfSide {
        /// Nothing unless the traffic shows one.
        std::optional<records::Framing> framing;
        /// For the draft: that, or else the way in which it was cut. Nothing off TCP.
        std::optional<records::Framing> cut_by;
        /// Sentences.
        std::string framing_reason;
        std::string kinds_reason;
    };

    inference::Protocol protocol;
    Both<Side, OfSide> sides;
    std::uint16_t port = 0;
    Charset charset = Charset::Roman8;
};

/// Samples the messages of a stream.
class Describer {
public:
    void add(const Message& message);
    /// `stream` has settled.
    [[nodiscard]] Description description(const MessageStream& stream, Masking masking) const;

private:
    Both<Side, inference::Sample> samples_;
    std::uint16_t port_ = 0;
    Charset charset_ = Charset::Roman8;
};

}  // namespace nsscope
