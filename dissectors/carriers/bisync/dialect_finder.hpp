// Works out a bisync line's code and kind of check, which nothing on the line states.
#pragma once

#include "dissectors/results/settings.hpp"

namespace nsscope {

class DialectFinder {
public:
    struct Reading {
        bisync::Unit unit;
        bisync::Dialect dialect;
        /// A block that ends a stream's bytes so far, and whose check may or may not follow.
        bool provisional = false;
    };

    /// The unit at the start of `bytes`. `whole` says that they end a transmission.
    [[nodiscard]] Reading choose(const Settings& settings, Bytes bytes, bool whole) const;
    /// For each reading that is final.
    void learn(const Reading& reading);

private:
    [[nodiscard]] Reading read_as(const Settings& settings, Bytes bytes, bisync::Code code, bool whole) const;

    bisync::Code code_ = bisync::Code::Ebcdic;
    /// How many units have borne the code out.
    std::uint8_t confidence_ = 0;
    /// The kind of check that last held.
    std::optional<bisync::Check> check_;
    bool checked_ = false;
};

}  // namespace nsscope
