// The services, callers and findings of two captures, side by side.
#pragma once

#include <map>
#include <set>

#include "dissectors/network/inventory.hpp"

namespace nsscope {

enum class Era : std::uint8_t { Before, After };

/// A node, or a port of one.
struct Location {
    std::string node;
    /// The TCP port or X.25 socket address. In a `Move`, 0 stands for all.
    std::uint16_t port = 0;

    auto operator<=>(const Location&) const = default;
};

/// Which new address stands for which old one.
struct Move {
    Location from;
    Location to;

    /// From "OLD=NEW". Throws `std::invalid_argument`.
    static Move parse(std::string_view text);
};

/// What `Comparison` needs of one capture.
class Census {
public:
    /// The findings of one kind at one service.
    struct Trouble {
        /// The node is empty if they are of no circuit.
        Location place;
        std::string socket_name;
        std::string_view id;
        std::optional<netipc::Sockerr> sockerr;

        auto operator<=>(const Trouble&) const = default;
    };

    /// The analysis must have findings.
    void add(const Report& report, Selection& selection);
    /// After the last report.
    void finish();

    [[nodiscard]] const Inventory& inventory() const { return inventory_; }
    /// The worst of each, with the count of all.
    [[nodiscard]] const std::map<Trouble, Finding>& troubles() const { return troubles_; }

private:
    Inventory inventory_;
    std::map<Trouble, Finding> troubles_;
    /// Of open circuits, whose socket's name may yet be learnt.
    absl::flat_hash_map<CircuitId, std::map<Trouble, Finding>> pending_;
};

class Comparison {
public:
    enum class Change : std::uint8_t {
        Vanished,
        Stayed,  ///< an old address that has moved, and is still called
        Appeared,
        Kept,
    };

    using Uses = Both<Era, Inventory::Use>;

    struct Service {
        /// As it was first seen.
        Location place;
        std::string service;
        std::string socket_name;
        /// Where it is afterwards, if that is elsewhere.
        std::optional<Location> new_place;
        bool is_left_behind = false;
        Uses uses;
        /// By the caller's old address.
        std::map<std::string, Uses> callers;

        [[nodiscard]] Change change() const { return change_of(uses); }
        [[nodiscard]] Change change_of(const Uses& some) const;
    };

    struct Trouble {
        /// An index of `services`.
        std::optional<std::size_t> service;
        /// The worst of the later capture, if that has any.
        Finding example;
        Both<Era, std::uint64_t> counts;

        [[nodiscard]] Change change() const;
    };

    Comparison(const Census& before, const Census& after, std::vector<Move> moves);

    [[nodiscard]] const std::vector<Service>& services() const { return services_; }
    /// The new ones first, and the worst of them first.
    [[nodiscard]] const std::vector<Trouble>& troubles() const { return troubles_; }
    /// The addresses of moves that their capture does not have, which are likely mistakes.
    [[nodiscard]] std::vector<std::pair<Era, Location>> unseen() const;

private:
    void add(const Census& census, Era era);
    /// Makes it if it is new.
    std::size_t service_at(const Location& seen, const std::string& socket_name, Era era);
    /// The move to or from `place`; that of its port goes before that of its node.
    [[nodiscard]] const Move* move_of(const Location& place, Location Move::*end) const;

    std::vector<Move> moves_;
    std::vector<Service> services_;
    std::vector<Trouble> troubles_;
    std::map<std::pair<bool, Location>, std::size_t> by_place_;
    /// A named socket gets another port each time that its server starts.
    std::map<std::tuple<bool, std::string, std::string>, std::size_t> by_name_;
    std::map<std::tuple<std::optional<std::size_t>, std::string_view, std::optional<netipc::Sockerr>>,
             std::size_t>
        trouble_index_;
    Both<Era, std::set<Location>> seen_;
};

std::string_view to_string(Comparison::Change change);
std::string to_string(const Location& place);

}  // namespace nsscope
