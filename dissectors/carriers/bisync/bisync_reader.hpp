// Cuts the two directions of a bisync line into units, and works out the line's code and kind of check.
#pragma once

#include <functional>

#include "decoder/bisync/bisync.hpp"
#include "dissectors/circuit/context.hpp"

namespace nsscope {

class BisyncReader {
public:
    struct Arrival {
        End from = End::A;
        Stamp origin;
        bisync::Code code = bisync::Code::Ebcdic;
        /// A block that ends a stream's bytes so far, and whose check may or may not follow. It will be given
        /// again.
        bool provisional = false;
        /// It was given before, and nothing has been added to it since.
        bool repeated = false;
    };
    using Visit = std::function<void(const bisync::Unit&, const Arrival&)>;

    /// `whole` says that `bytes` end a transmission. Otherwise only the peer's turn shows that.
    void feed(Context& context, End from, Stamp origin, Bytes bytes, bool whole, const Visit& visit);
    /// Ends `from`'s transmission.
    void flush(Context& context, End from, const Visit& visit);
    /// The first unit in `bytes`, as this line would read it.
    [[nodiscard]] bisync::Kind peek(const Context& context, Bytes bytes) const {
        return choose(context, bytes, true).unit.kind;
    }

private:
    struct Pending {
        Buffer bytes;
        Stamp last;
        /// How many of them a provisional block covered.
        std::size_t shown = 0;
    };
    struct Reading {
        bisync::Unit unit;
        bisync::Code code = bisync::Code::Ebcdic;
        bool provisional = false;
    };

    void drain(Context& context, End from, Bytes more, bool whole, const Visit& visit);
    [[nodiscard]] Reading choose(const Context& context, Bytes bytes, bool whole) const;
    [[nodiscard]] Reading read_as(const Context& context, Bytes bytes, bisync::Code code, bool whole) const;

    Both<End, Pending> pending_;
    bisync::Code code_ = bisync::Code::Ebcdic;
    /// How many units have borne the code out.
    std::uint8_t confidence_ = 0;
    /// The kind of check that last held.
    std::optional<bisync::Check> check_;
    bool checked_ = false;
};

}  // namespace nsscope
