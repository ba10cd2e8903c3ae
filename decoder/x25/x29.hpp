// X.29: the messages, sent with the Q bit, by which a host controls a PAD.
#pragma once

#include <string>

#include "decoder/core/bytes.hpp"

namespace nsscope {

class FieldSink;

namespace x29 {

enum class Code : std::uint8_t {
    ParameterIndication = 0,
    InvitationToClear = 1,
    Set = 2,
    IndicationOfBreak = 3,
    Read = 4,
    Error = 5,
    SetAndRead = 6,
};

struct Message {
    Code code{};
    /// For most codes, pairs of an X.3 parameter number and its value.
    Bytes body;
    Bytes whole;
};

Parsed<Message> parse(Bytes bytes);
Buffer encode(const Message& message);
void describe(const Message& message, FieldSink& sink);
std::string summary(const Message& message);

}  // namespace x29
}  // namespace nsscope
