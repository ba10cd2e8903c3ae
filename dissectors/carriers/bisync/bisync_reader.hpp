// Cuts the two directions of a bisync line into units.
#pragma once

#include <functional>

#include "decoder/bisync/bisync.hpp"
#include "dissectors/carriers/bisync/dialect_finder.hpp"
#include "dissectors/context/context.hpp"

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
        return dialect_.choose(context.settings, bytes, true).unit.kind;
    }

private:
    struct Pending {
        Buffer bytes;
        Stamp last;
        /// How many of them a provisional block covered.
        std::size_t shown = 0;
    };

    void drain(Context& context, End from, Bytes more, bool whole, const Visit& visit);

    Both<End, Pending> pending_;
    DialectFinder dialect_;
};

}  // namespace nsscope
