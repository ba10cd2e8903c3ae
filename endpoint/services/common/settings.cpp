#include "endpoint/services/common/settings.hpp"

#include <unistd.h>

#include "decoder/settings/network_file.hpp"
#include "decoder/settings/toml_reading.hpp"

namespace nsscope::toml_reading {
namespace {

using endpoint::Offer;
using endpoint::ServiceSettings;

std::set<Offer> offers_in(const toml::table& table) {
    std::set<Offer> offers;
    for (const toml::node* value : values_of(table, "services")) {
        offers.insert(static_cast<Offer>(choice_of(*value, "a service", endpoint::offer_names)));
    }
    return offers;
}

std::string id_of(const toml::node& value) {
    std::string id = text_of(value);
    if (!bisync::is_station_id(id)) {
        fail(value, "an ID has 1 to 16 ASCII characters");
    }
    return id;
}

class ServicesReader {
public:
    explicit ServicesReader(std::filesystem::path folder) : folder_(std::move(folder)) {}

    ServiceSettings read_all(const toml::table& root) {
        check_keys(root, {"services", "directory", "guests", "line_buffer", "children", "connections",
                          "greeting_timeout", "user", "program", "unit", "cartridge", "line"});
        settings_.offers = offers_in(root);
        settings_.directory = path_in(root, "directory");
        if (std::error_code error; (settings_.serves(Offer::Rfa) || root.contains("directory")) &&
                                   !is_directory(settings_.directory, error)) {
            fail(root.contains("directory") ? required(root, "directory") : required(root, "services"),
                 "directory must name a folder that exists, for RFA's files");
        }
        read(root, "guests", settings_.guests);
        read(root, "line_buffer", settings_.line_buffer, endpoint::largest_line_buffer,
             endpoint::smallest_line_buffer);
        read(root, "children", settings_.most_children, 4096);
        read(root, "connections", settings_.most_connections, 4096);
        read(root, "greeting_timeout", settings_.greeting_timeout);
        for (const toml::table* entry : entries_of(root, "user")) read_user(*entry);
        for (const toml::table* entry : entries_of(root, "program")) read_program(*entry);
        for (const toml::table* entry : entries_of(root, "unit")) read_unit(*entry);
        for (const toml::table* entry : entries_of(root, "cartridge")) read_cartridge(*entry);
        for (const toml::table* entry : entries_of(root, "line")) read_line(*entry);
        if (settings_.cartridges.empty()) settings_.cartridges.emplace_back();
        return std::move(settings_);
    }

private:
    [[nodiscard]] std::filesystem::path path_in(const toml::table& table, std::string_view key) const {
        const toml::node* value = table.get(key);
        return value != nullptr ? absolute(folder_ / text_of(*value)) : std::filesystem::path();
    }

    void read_user(const toml::table& entry) {
        check_keys(entry, {"name", "hash", "no_password"});
        ServiceSettings::User user{new_name(entry, settings_.users, 26)};
        bool no_password = false;
        read(entry, "no_password", no_password);
        if (no_password == entry.contains("hash")) {
            fail(entry, "a user has either a hash, from `nsnode hash`, or no_password = true");
        }
        read(entry, "hash", user.hash);
        if (!no_password && !user.hash.starts_with("$argon2")) {
            fail(required(entry, "hash"), "hash is what `nsnode hash` prints, not the password itself");
        }
        settings_.users.push_back(std::move(user));
    }

    void read_program(const toml::table& entry) {
        check_keys(entry, {"name", "path", "arguments", "services", "environment", "info_argument"});
        ServiceSettings::Program program{
            new_name(entry, settings_.programs, 35), path_in(entry, "path"), {}, offers_in(entry)};
        if (access(program.path.c_str(), X_OK) != 0) {
            fail(required(entry, "path"), program.path.native() + " is not a program that can be run");
        }
        if (program.offers.empty()) {
            fail(entry, R"(say which services may start it, as in services = ["rpm"])");
        }
        if (program.offers.erase(Offer::Remote) > 0) program.offers.insert(Offer::Dexec);
        if (program.name.size() > 5 && program.offers != std::set{Offer::Rpm}) {
            fail(required(entry, "name"), "PTOP and DEXEC take names of up to 5 characters");
        }
        for (const toml::node* value : values_of(entry, "arguments")) {
            program.arguments.push_back(text_of(*value));
        }
        for (const toml::node* value : values_of(entry, "environment")) {
            program.environment.push_back(text_of(*value));
        }
        if (entry.contains("info_argument")) read(entry, "info_argument", program.info_argument.emplace());
        settings_.programs.push_back(std::move(program));
    }

    void read_unit(const toml::table& entry) {
        check_keys(entry, {"number", "equipment", "select_code", "driver", "buffered", "down", "input",
                           "output", "file"});
        ServiceSettings::Unit unit{.input = path_in(entry, "input"), .output = path_in(entry, "output")};
        unit.equipment = unit.number =
            static_cast<std::uint8_t>(number_of(required(entry, "number"), "number", 63));
        read(entry, "equipment", unit.equipment, 255);
        read(entry, "select_code", unit.select_code, 63);
        if (const toml::node* value = entry.get("driver")) unit.driver = name_of(*value, 5);
        if (const toml::node* value = entry.get("file")) unit.file = upper_case(name_of(*value, 6));
        read(entry, "buffered", unit.buffered);
        read(entry, "down", unit.down);
        for (const ServiceSettings::Unit& other : settings_.units) {
            if (other.number == unit.number || other.equipment == unit.equipment) {
                fail(entry, "another unit has this number or this equipment");
            }
        }
        settings_.units.push_back(std::move(unit));
    }

    void read_cartridge(const toml::table& entry) {
        check_keys(entry, {"number", "unit", "blocks", "locked"});
        if (settings_.cartridges.size() == 31) fail(entry, "DSTAT has room for 31 cartridges");
        ServiceSettings::Cartridge cartridge{
            static_cast<std::int32_t>(number_of(required(entry, "number"), "number", INT16_MAX)),
            static_cast<std::int32_t>(settings_.cartridges.size()) + 2};
        read(entry, "unit", cartridge.unit, 63);
        read(entry, "blocks", cartridge.blocks, 1 << 22);
        read(entry, "locked", cartridge.locked);
        for (const ServiceSettings::Cartridge& other : settings_.cartridges) {
            if (other.number == cartridge.number || other.unit == cartridge.unit) {
                fail(entry, "another cartridge has this number or this unit");
            }
        }
        settings_.cartridges.push_back(cartridge);
    }

    void read_line(const toml::table& entry) {
        using Line = ServiceSettings::Line;
        Line line{new_name(entry, settings_.lines, 8)};
        required(entry, "carrier");
        read(entry, "carrier", line.carrier,
             {{"tcp", Line::Carrier::Tcp}, {"x25", Line::Carrier::X25}, {"bisync", Line::Carrier::Bisync}});
        read(entry, "shut", line.shut);
        read(entry, "node", line.node);
        if (line.carrier == Line::Carrier::Bisync) {
            read_bisync(entry, line);
        } else {
            check_keys(entry, {"name", "carrier", "node", "network", "shut"});
            required(entry, "node");
            read(entry, "network", line.x25_network);
        }
        settings_.lines.push_back(std::move(line));
    }

    void read_bisync(const toml::table& entry, ServiceSettings::Line& line) const {
        using enum ServiceSettings::Line::Mode;
        check_keys(entry, {"name", "carrier", "node", "shut", "mode", "connect", "listen", "device", "speed",
                           "code", "check", "primary", "local_id", "remote_ids", "retries", "timeout",
                           "block_size", "record", "corrupt"});
        if (const toml::node* value = entry.get("connect")) line.connect = socket_of(*value, bisync::port);
        if (const toml::node* value = entry.get("listen")) line.listen = socket_of(*value, bisync::port);
        line.device = path_in(entry, "device");
        if (values_of(entry, "connect").size() + values_of(entry, "listen").size() +
                values_of(entry, "device").size() !=
            1) {
            fail(entry, "a bisync line has one of connect, listen and device");
        }
        line.mode = line.listen ? Slave : Master;
        read(entry, "mode", line.mode, {{"master", Master}, {"slave", Slave}, {"both", Both}});
        endpoint::StationSettings& station = line.station;
        station.primary = line.connect || (!line.listen && line.mode == Master);
        station.speed = line.device.empty() ? 0 : 9600;
        read(entry, "primary", station.primary);
        read(entry, "speed", station.speed, 4'000'000, 50);
        read(entry, "code", station.dialect.code,
             {{"ascii", bisync::Code::Ascii}, {"ebcdic", bisync::Code::Ebcdic}});
        read(entry, "check", station.dialect.check,
             {{"crc16", bisync::Check::Crc16}, {"none", bisync::Check::None}});
        if (const toml::node* value = entry.get("local_id")) station.local_id = id_of(*value);
        for (const toml::node* value : values_of(entry, "remote_ids")) {
            station.remote_ids.push_back(id_of(*value));
        }
        read(entry, "retries", station.retries, 255, 0);
        read(entry, "timeout", station.timeout);
        read(entry, "block_size", station.block_size, 8192, 256);
        read(entry, "corrupt", line.corrupt, 1'000'000, 2);
        line.record = path_in(entry, "record");
    }

    std::filesystem::path folder_;
    ServiceSettings settings_;
};

}  // namespace
}  // namespace nsscope::toml_reading

namespace nsscope::endpoint {

ServiceSettings parse_service_settings(std::string_view text, const std::filesystem::path& folder) {
    return toml_reading::ServicesReader(folder).read_all(toml_reading::parse(text));
}

bool ServiceSettings::is_own_file(const std::filesystem::path& path) const {
    std::vector<std::filesystem::path> own = sources;
    for (const Unit& unit : units) own.insert(own.end(), {unit.input, unit.output});
    for (const Line& line : lines) own.push_back(line.record);
    for (const Program& each : programs) {
        own.push_back(each.path);
        // One of them may be its script.
        own.insert(own.end(), each.arguments.begin(), each.arguments.end());
    }
    return std::any_of(own.begin(), own.end(), [&](const std::filesystem::path& each) {
        std::error_code ignored;
        return std::filesystem::equivalent(path, each, ignored);
    });
}

const ServiceSettings::Program* ServiceSettings::program(const std::string& name, Offer offer) const {
    const Program* found = find_named(programs, name);
    return found != nullptr && found->offers.contains(offer) ? found : nullptr;
}

}  // namespace nsscope::endpoint
