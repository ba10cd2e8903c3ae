// The services file: what a node serves, to whom, and its DS lines. docs/services.md has the format.
#pragma once

#include <filesystem>
#include <set>

#include "decoder/core/address.hpp"
#include "endpoint/machines/bisync/station.hpp"

namespace nsscope::endpoint {

enum class Offer : std::uint8_t { Rpm, Ptop, Rfa, Dexec, Remote };
/// In lower case, as the file has them.
inline constexpr std::array<std::string_view, 5> offer_names{"rpm", "ptop", "rfa", "dexec", "remote"};

struct ServiceSettings {
    struct User {
        std::string name;
        /// From `nsnode hash`. Empty for a user who has no password.
        std::string hash;
    };
    struct Program {
        std::string name;
        std::filesystem::path path;
        std::vector<std::string> arguments;
        /// DEXEC's stands for REMOTE too.
        std::set<Offer> offers;
        /// Each is `NAME=VALUE`, or the name of one of the node's own variables.
        std::vector<std::string> environment;
        /// Whether RPM's info string is an argument too. Unset, it is if there is no other and it looks like
        /// no option.
        std::optional<bool> info_argument;
    };
    struct Unit {
        std::uint8_t number = 0;
        std::uint8_t equipment = 0;
        std::uint8_t select_code = 0;
        std::string driver = "DVR00";
        bool buffered = true;
        bool down = false;
        std::filesystem::path input;
        std::filesystem::path output;
        /// Its name as a type 0 file.
        std::string file;
    };
    struct Cartridge {
        std::int32_t number = 1;
        std::int32_t unit = 2;
        /// Of 128 words.
        std::int32_t blocks = INT16_MAX;
        bool locked = false;
    };
    struct Line {
        enum class Carrier : std::uint8_t { Tcp, X25, Bisync };
        /// Which way requests may go: out, in, or both.
        enum class Mode : std::uint8_t { Master, Slave, Both };

        std::string name;
        Carrier carrier = Carrier::Tcp;
        /// At its far end.
        std::string node;
        std::string x25_network;
        Mode mode = Mode::Master;
        bool shut = false;
        // A bisync line has one of these three.
        std::optional<SocketAddress> connect;
        std::optional<SocketAddress> listen;
        std::filesystem::path device;
        StationSettings station;
        std::filesystem::path record;
        /// For testing a peer: damage one outgoing block in so many.
        unsigned corrupt = 0;
    };

    std::set<Offer> offers;
    /// RFA's files, and those that RPM's children read and write.
    std::filesystem::path directory;
    /// The DS services need no REMOTE HELLO.
    bool guests = false;
    /// In words.
    std::int32_t line_buffer = 1024;
    std::size_t most_children = 64;
    std::size_t most_connections = 256;
    /// How long a caller waits to be greeted.
    Duration greeting_timeout = std::chrono::seconds(10);

    std::vector<User> users;
    std::vector<Program> programs;
    std::vector<Unit> units;
    std::vector<Cartridge> cartridges;
    std::vector<Line> lines;
    /// The files that the node's settings came from.
    std::vector<std::filesystem::path> sources;

    /// Whether it is one of those, or one that they name.
    [[nodiscard]] bool is_own_file(const std::filesystem::path& path) const;
    [[nodiscard]] bool serves(Offer offer) const { return offers.contains(offer); }
    [[nodiscard]] bool serves_lines() const { return offers.size() > offers.count(Offer::Rpm); }
    /// Null unless it is listed for that service.
    [[nodiscard]] const Program* program(const std::string& name, Offer offer) const;
};

/// Relative paths start from `folder`. Throws `SettingsError`.
ServiceSettings parse_service_settings(std::string_view text, const std::filesystem::path& folder);

}  // namespace nsscope::endpoint
