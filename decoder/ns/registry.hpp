// The socket registry, which answers a remote IPCLOOKUP. The layout is as HP-UX 9.10 implements it.
#pragma once

#include "decoder/core/answered.hpp"
#include "decoder/ns/path_report.hpp"

namespace nsscope::registry {

/// A PXP port, not a TCP one.
inline constexpr std::uint16_t port = 1541;

enum class Type : std::uint8_t { Request = 1, Reply = 2 };
enum class Result : std::uint16_t { Found = 0, WrongVersion = 1, NoSuchName = 2 };
enum class SocketKind : std::uint16_t { Call = 3 };

struct Message {
    Type type = Type::Request;
    Result result = Result::Found;
    /// A reply repeats it.
    std::uint32_t sequence = 0;
    std::uint8_t version = 0;
    /// In a request. It need not be printable.
    Bytes name;
    /// In a reply that found the name.
    SocketKind kind = SocketKind::Call;
    std::optional<path_report::Report> report;
    Bytes unknown;
    /// A fault after the header, which is still set.
    std::string_view defect;
    Bytes whole;
};

Parsed<Message> parse(Bytes bytes);
Buffer encode(const Message& message);
void describe(const Message& message, const Answered* answered, FieldSink& sink);
std::string summary(const Message& message);

}  // namespace nsscope::registry
