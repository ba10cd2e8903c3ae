// The one table of the intrinsics' parameters, for programs as they were written on the HP 3000. It drives
// `nsnode port`, and the library's side of that and of netipc_mpe.h.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace nsscope::endpoint::mpe {

/// How netipc.h takes a parameter.
enum class Passing : std::uint8_t {
    Value,
    NumberIn,  ///< by reference, like the next
    NumberOut,
    Bytes,
};

/// What netipc.h's types do not say.
enum class Role : std::uint8_t {
    Plain,
    /// A nowait call sets it later, during IOWAIT.
    Deferred,
    /// Bytes in which numbers are big-endian, and which a program may keep in a plain variable.
    DataIn,
    DataOut,
    /// It has 16-bit numbers among its bytes, in this machine's order.
    Words,
    /// One of DEXEC's, which its ICODE gives a meaning.
    ByIcode,
    /// One of NSINFO's, which the item number before it does.
    ByItem,
};

struct WordSpan {
    std::size_t first = 0;
    std::size_t count = 0;
};

struct Formal {
    Formal(const char* its_name, Role its_role = Role::Plain, std::size_t its_length = 0)
        : name(its_name), role(its_role), length(its_length) {}
    Formal(const char* its_name, WordSpan its_words) : name(its_name), role(Role::Words), words(its_words) {}

    std::string_view name;
    Role role;
    /// Of data: which parameter has its length.
    std::size_t length = 0;
    WordSpan words;
    Passing passing = Passing::Value;
    /// Of a number, in bytes.
    std::size_t width = 0;
};

/// Each is a value or an address.
using NativeArguments = std::span<const std::intptr_t>;

struct Signature {
    std::string_view name;
    std::vector<Formal> formals;
    std::int32_t (*invoke)(NativeArguments) = nullptr;
};

inline constexpr std::size_t most_parameters = 14;

std::span<const Signature> signatures();
/// By its name in upper case. Null if the library has no such intrinsic.
const Signature* signature_of(std::string_view name);
/// What a parameter is, given the arguments before it.
Formal settled(Formal formal, NativeArguments earlier);

}  // namespace nsscope::endpoint::mpe
