// An opt record in a program's memory, as an intrinsic reads it and writes its outputs.
#pragma once

#include "decoder/ns/opt.hpp"
#include "endpoint/common/outcome.hpp"
#include "endpoint/include/netipc.h"

namespace nsscope::endpoint {

/// Only its own header says how long it is. Throws `Failure`.
opt::Record record_at(const void* memory);
/// The entry's data with the room after it, up to the next entry's. An output that was shorter than its room
/// therefore does not shrink it for the next call.
std::span<std::uint8_t> room_of(const opt::Record& record, std::size_t index);
/// Puts `data` into that room, which must hold it.
void refill(const opt::Record& record, std::size_t index, Bytes data);
void put_word(std::uint8_t* place, std::size_t value);

/// Each accessor throws `error` if the option is there and wrong.
class Options {
public:
    /// `memory` may be null. Throws unless each option is among `allowed`, and there once.
    Options(const void* memory, std::initializer_list<netipc_option> allowed);

    [[nodiscard]] bool has(netipc_option code) const { return index_of(code).has_value(); }
    [[nodiscard]] std::optional<Bytes> bytes(netipc_option code, std::size_t least, std::size_t most,
                                             Sockerr error) const;
    [[nodiscard]] std::optional<std::uint16_t> word(netipc_option code, unsigned least, unsigned most,
                                                    Sockerr error) const;
    /// Option 145 as an input: whole facilities, to follow the node's own. Empty if there is none.
    [[nodiscard]] Buffer facilities() const;
    /// Option 2, of at most `most` bytes. Empty if there is none.
    [[nodiscard]] Buffer user_data(std::size_t most = 128) const;
    /// Option 144, or 0.
    [[nodiscard]] std::uint32_t protocol_flags(std::uint32_t defined) const;

    /// Checks that an output has room for this much.
    void expect_room(netipc_option code, std::size_t least, std::size_t most, Sockerr error) const;
    /// Writes options 5 and 145. False if the call or its answer brought something that they have no room
    /// for.
    [[nodiscard]] bool write_setup(Bytes user_data, Bytes facilities) const;
    /// Writes what fits of an output. False if that is not all, or it was not asked for.
    bool write(netipc_option code, Bytes data) const;

private:
    [[nodiscard]] std::optional<std::size_t> index_of(netipc_option code) const;

    opt::Record record_;
};

}  // namespace nsscope::endpoint
