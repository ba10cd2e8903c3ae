// The edge between a program and the library: the lock, the result and condition code, and the checks that
// every intrinsic makes of its parameters.
#pragma once

#include "endpoint/include/netipc.h"
#include "endpoint/library/process.hpp"

namespace nsscope::endpoint {

enum class Condition : std::uint8_t { Greater = NETIPC_CCG, Less = NETIPC_CCL, Equal = NETIPC_CCE };

/// What this thread's last intrinsic left.
struct ThreadStatus {
    Condition condition = Condition::Equal;
    std::string reason;
    /// For IPCCHECK of 0.
    std::int32_t last_socket = 0;

    void set(const Outcome& outcome) {
        condition = outcome.is_ok() ? Condition::Equal : Condition::Less;
        reason = outcome.reason;
    }
};
ThreadStatus& thread_status();

/// Runs `work`, and lets no exception out, since the caller may be C or COBOL.
template <typename Work>
Outcome contained(Work work) {
    try {
        return outcome_of(work);
    } catch (const std::bad_alloc&) {
        return {Sockerr::OutOfMemory};
    } catch (const std::exception& error) {
        return {Sockerr::SoftwareFault, Pmerr::None, error.what()};
    }
}

template <typename Number>
void store(Number* output, auto value) {
    if (output != nullptr) *output = static_cast<Number>(value);
}

/// For an intrinsic that touches no descriptor.
template <typename Number, typename Body>
std::int32_t run_unlocked(Number* result, Body body) {
    const Outcome outcome = contained(body);
    thread_status().set(outcome);
    store(result, code_of(outcome.result));
    return code_of(outcome.result);
}

class Invocation {
public:
    /// The result of the call will be recorded on this socket.
    template <typename Kind>
    Kind& use(std::int32_t descriptor) {
        if constexpr (std::is_same_v<Kind, Socket>) {
            socket_ = process().socket(descriptor, Sockerr::NotCallSocket);
        } else {
            socket_ = process().socket(descriptor, Kind::wrong_kind);
            const Socket& found = *socket_;
            insist(typeid(found) == typeid(Kind), Kind::wrong_kind);
        }
        return static_cast<Kind&>(*socket_);
    }
    /// Gives a new socket its descriptor, and uses it unless another is in use.
    std::int32_t adopt(const std::shared_ptr<Socket>& socket);

    /// Runs `body(Invocation&)` under the lock, and gives its result to the program.
    template <typename Body>
    static std::int32_t run(Intrinsic intrinsic, std::int32_t* result, Body body) {
        const std::lock_guard lock(waiting::mutex());
        Invocation invocation;
        invocation.deed.intrinsic = intrinsic;
        invocation.deed.outcome = contained([&] { body(invocation); });
        return invocation.finish(result);
    }

    Deed deed;

private:
    std::int32_t finish(std::int32_t* result);

    std::shared_ptr<Socket> socket_;
};

template <typename Type>
Type* mandatory(Type* parameter) {
    insist(parameter != nullptr, Sockerr::MissingParameter);
    return parameter;
}

inline Bytes bytes_at(const void* data, std::int32_t length) {
    return {static_cast<const std::uint8_t*>(data),
            data != nullptr ? static_cast<std::size_t>(std::max(length, 0)) : 0};
}

class Flags {
public:
    /// Throws unless every bit that is set is among `defined`, and the process may set it.
    Flags(const std::uint32_t* flags, std::uint32_t defined);
    [[nodiscard]] bool has(std::uint32_t bit) const { return (bits_ & bit) != 0; }
    [[nodiscard]] std::uint32_t with(std::uint32_t bit, bool set) const {
        return (bits_ & ~bit) | bit_if(set, bit);
    }

private:
    std::uint32_t bits_;
};

inline void check_no_flags(const std::uint32_t* flags) {
    insist(flags == nullptr || *flags == 0, Sockerr::BadFlag);
}

/// How much of wrtdata an IPCCONTROL request reads when wlen is left out.
std::int32_t usual_control_length(std::int32_t request);

/// Without the blanks or NULs that fill a fixed field.
std::string trimmed(Bytes field);
std::string socket_name_at(const void* name, std::int32_t length);
/// Empty for this node.
std::string location_at(const void* location, std::int32_t length);

}  // namespace nsscope::endpoint
