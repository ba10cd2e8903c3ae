// The reference format, in which RPM, PTOP, RFA, DEXEC and remote commands travel between nsnodes. It is this
// project's own, since HP's layouts are not public, and docs/reference-format.md specifies it.
//
// The analyzer and the services work with `Message`, so a decoder of HP's layouts could make those too.
#pragma once

#include "decoder/core/answered.hpp"
#include "decoder/core/masking.hpp"
#include "decoder/ds/service_results.hpp"
#include "decoder/fields/reference.hpp"
#include "decoder/ns/intrinsic.hpp"
#include "decoder/ns/opt.hpp"

namespace nsscope {

class FieldSink;

namespace reference {

inline constexpr std::size_t header_size = 12;
/// Of a body, once its frames are joined.
inline constexpr std::size_t largest_body = 16384;
inline constexpr std::uint16_t rpm_port = 1542;
/// On TCP, and as an X.25 socket's address.
inline constexpr std::uint16_t line_port = 1540;

/// The service is the high byte. DEXEC's low bytes are its ICODEs.
enum class Operation : std::uint16_t {
    Greeting = 0x0001,
    OpenLine,
    CloseLine,
    Hello,
    Bye,
    Remote,
    RpmCreate = 0x0101,
    RpmControl,
    RpmKill,
    ChildEnded,
    OpenTerminal,
    TerminalReady,
    Stdlist,
    Stdin,
    POpen = 0x0201,
    PRead,
    PWrite,
    PControl,
    PClose,
    DAPos = 0x0301,
    DClos,
    DCont,
    DCret,
    DLocF,
    DName,
    DOpen,
    DPosN,
    DPurg,
    DRead,
    DStat,
    DWind,
    DWrit,
    ExecRead = 0x0401,
    ExecWrite = 0x0402,
    ExecControl = 0x0403,
    ExecSchedule = 0x040A,
    ExecTime = 0x040B,
    ExecTimedSchedule = 0x040C,
    ExecStatus = 0x040D,
};

constexpr Service service_of(Operation operation) { return static_cast<Service>(code_of(operation) >> 8U); }
/// These get no reply.
constexpr bool is_notice(Operation operation) {
    return operation == Operation::Greeting || operation == Operation::ChildEnded ||
           operation == Operation::TerminalReady;
}

struct OperationInfo {
    Operation operation;
    Intrinsic intrinsic;
    /// What tells it from others of the same intrinsic.
    std::string_view variant;
    /// Beside `User` in a request, and `Result` and `Reason` in a reply.
    std::vector<Parameter> request;
    std::vector<Parameter> reply;

    /// "DOPEN", or "DEXEC read".
    [[nodiscard]] std::string title() const;
};

std::span<const OperationInfo> operations();
/// Null for one of a later version.
const OperationInfo* find(Operation operation);
const ParameterInfo* find(Parameter parameter);
/// 0 if it has no fixed size.
std::size_t size_of(Form form);

/// The bits of RPMCREATE's flags.
enum class CreateFlag : std::uint32_t {
    IgnoreDsline = 0x80000000,
    Wait = 0x40000000,
    OldProtocol = 0x20000000,
    NewProtocolOnly = 0x10000000,
    Shared = 0x00000002,
    Dependent = 0x00000001,
};

struct Message {
    struct Value {
        Parameter parameter;
        Buffer bytes;
    };

    Operation operation = Operation::Greeting;
    bool reply = false;
    /// By a PTOP slave.
    bool reject = false;
    std::uint16_t number = 0;
    /// In order. A parameter may repeat.
    std::vector<Value> values;

    Message& add(Parameter parameter, Bytes bytes);
    Message& add(Parameter parameter, std::string_view text) { return add(parameter, bytes_of(text)); }
    /// In the size that the table gives it, or else 4 bytes.
    Message& add(Parameter parameter, std::int64_t value);
    /// Leaves out 0 and empty text, which is what an absent parameter means.
    Message& add_if_set(Parameter parameter, std::int64_t value) {
        return value != 0 ? add(parameter, value) : *this;
    }
    Message& add_if_set(Parameter parameter, std::string_view text) {
        return text.empty() ? *this : add(parameter, text);
    }
    void remove(Parameter parameter);

    [[nodiscard]] bool has(Parameter parameter) const;
    /// Of the first; empty or 0 if there is none.
    [[nodiscard]] Bytes bytes(Parameter parameter) const;
    [[nodiscard]] std::string text(Parameter parameter) const {
        return std::string(chars_of(bytes(parameter)));
    }
    [[nodiscard]] std::int32_t get(Parameter parameter) const;
    [[nodiscard]] std::vector<std::int32_t> numbers(Parameter parameter) const;
    [[nodiscard]] bool has(CreateFlag flag) const {
        return (static_cast<std::uint32_t>(get(Parameter::Flags)) & code_of(flag)) != 0;
    }
    [[nodiscard]] Result result() const { return {service_of(operation), get(Parameter::Result)}; }

    /// An empty reply to it, which means success.
    [[nodiscard]] Message answer() const { return {operation, true, false, number}; }
    [[nodiscard]] std::size_t body_size() const;
    /// The first parameter that the table does not give this operation, or not in this size.
    [[nodiscard]] std::optional<Parameter> stray_parameter() const;
};

/// A message, or one part of it.
struct Frame {
    Operation operation = Operation::Greeting;
    bool reply = false;
    bool reject = false;
    bool continued = false;
    std::uint16_t number = 0;
    Bytes body;
    Bytes whole;
};

/// A quick test, on at least 6 bytes.
inline bool could_start_frame(Bytes bytes) {
    return bytes.size() >= 6 && std::memcmp(&bytes[2], "NSRF", 4) == 0;
}
/// Of the frame that starts with these `header_size` bytes.
Parsed<std::size_t> frame_length(Bytes header);
Operation operation_in(Bytes header);
Parsed<Frame> parse_frame(Bytes bytes);
/// In frames of at most `largest_frame` bytes.
std::vector<Buffer> encode(const Message& message, std::size_t largest_frame);
/// As one frame.
Buffer encode(const Message& message);
/// From the last frame's header, and the bodies of all its frames.
Parsed<Message> parse(const Frame& last, Bytes body);
Parsed<Message> parse(Bytes one_frame);

inline bool could_hold_secret(Bytes bytes) { return chars_of(bytes).find("NSRF") != std::string_view::npos; }
/// Those of any frame that starts in `bytes`, whole or not.
Secrets find_secrets(Bytes bytes);

/// `name=value`, safe to print.
std::string to_text(Parameter parameter, Bytes value, Masking masking);
/// Each of them but the result and the line's user, with blanks between.
std::string parameters_text(const Message& message, Masking masking);

void describe(const Frame& frame, const Answered* answered, FieldSink& sink);
/// The parameters in `body`. `file` is the name that an RFA call's handle stands for.
void describe(const Message& message, Bytes body, std::string_view file, Masking masking, FieldSink& sink);

}  // namespace reference
}  // namespace nsscope
