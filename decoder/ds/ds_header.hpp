// The eight-word header of a DSN/DS message. No document or trace confirms this layout, so it is only ever a
// guess, and `parse` gives one only where the header's own redundancy agrees with it.
#pragma once

#include <string>

#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

namespace ds {

struct Message {
    std::uint8_t message_class = 0;
    std::uint8_t stream = 0x10;
    bool reply = false;
    std::uint8_t from_process = 0;
    std::uint8_t to_process = 0;
    /// The appendage and the data, whose boundary is not known.
    Bytes body;
    Bytes whole;
};

/// The messages that fill `bytes` end to end; none unless each has a stream from %20 to %27 and two lengths
/// that agree.
std::vector<Message> parse(Bytes bytes);
Buffer encode(const Message& message);
void describe(const Message& message, FieldSink& sink);
std::string summary(const Message& message);

}  // namespace ds
}  // namespace nsscope
