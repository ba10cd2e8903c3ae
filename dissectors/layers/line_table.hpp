// Serial lines and links of one kind, which live until there are too many.
#pragma once

#include <map>

#include "dissectors/context/context.hpp"
#include "dissectors/model/eviction.hpp"

namespace nsscope {

template <typename Key, typename Line>
class LineTable {
public:
    /// `make` gives a line that is not known yet.
    template <typename Make>
    Line& line_at(Context& context, const Key& key, Make make) {
        if (const auto found = lines_.find(key); found != lines_.end()) return found->second;
        if (lines_.size() >= limits::lines) {
            context.note(Weird::LineLimit);
            const auto oldest = oldest_in(lines_, [](const Line& line) { return line.last_frame(); });
            oldest->second.finish(context);
            lines_.erase(oldest);
        }
        return lines_.emplace(key, make()).first->second;
    }

    /// Silence ends no circuit.
    static void advance(Context& /*context*/) {}
    void finish(Context& context) {
        for (auto& [key, line] : lines_) line.finish(context);
        lines_.clear();
    }
    [[nodiscard]] std::size_t weight() const { return lines_.size() * (sizeof(Line) + entry_overhead); }

protected:
    std::map<Key, Line>& lines() { return lines_; }

private:
    std::map<Key, Line> lines_;
};

}  // namespace nsscope
