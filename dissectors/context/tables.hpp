// What the analyzer remembers from frame to frame. Each table is a value, so a copy of them all is a
// checkpoint. table_list.hpp lists them.
#pragma once

#include <array>
#include <concepts>
#include <stdexcept>

namespace nsscope {

struct Context;

/// - `advance` runs after each frame, and when time passes without one. It lets go of what is too old, or too
///   much, and must be quick when there is nothing to do.
/// - `finish` reports all that is still open, at the end of the input.
/// - `weight` is roughly the bytes that a copy takes, apart from those in the `HeldBytes`.
template <typename Candidate>
concept Table = std::copyable<Candidate> && requires(Candidate table, Context& context) {
    table.advance(context);
    table.finish(context);
    { table.weight() } -> std::same_as<std::size_t>;
};

/// What an entry takes besides its own size, with its strings and its consumer. It is a guess, on the high
/// side.
inline constexpr std::size_t entry_overhead = 256;

/// Finds a table by its type, so that a dissector needs to know only the tables that it uses.
class TableIndex {
public:
    template <Table Kind>
    void add(Kind& table) {
        tables_.at(slot<Kind>) = &table;
    }

    template <typename Kind>
    [[nodiscard]] Kind& get() const {
        void* table = tables_[slot<Kind>];
        if (table == nullptr) missing();
        return *static_cast<Kind*>(table);
    }

private:
    static constexpr std::size_t most_tables = 64;

    [[noreturn]] static void missing() {
        throw std::logic_error("a table is missing from the list in table_list.hpp");
    }
    static std::size_t next_slot() noexcept {
        static std::size_t used = 0;
        return used++;
    }
    /// Each type gets its own as the program starts.
    template <typename Kind>
    static inline const std::size_t slot = next_slot();

    std::array<void*, most_tables> tables_{};
};

}  // namespace nsscope
