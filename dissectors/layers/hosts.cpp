#include "dissectors/layers/hosts.hpp"

#include <fmt/format.h>

#include <cstring>

#include "dissectors/model/eviction.hpp"

namespace nsscope {
namespace {

std::uint64_t packed(const Station& station) {
    const auto* mac = std::get_if<MacAddress>(&station);
    if (mac == nullptr) return 0;
    // Six bytes copied into one word would stall the processor when it reads the word back.
    std::uint32_t head = 0;
    std::uint16_t tail = 0;
    std::memcpy(&head, mac->octets.data(), sizeof head);
    std::memcpy(&tail, &mac->octets[sizeof head], sizeof tail);
    return std::uint64_t{tail} << 32U | head;
}

MacAddress unpacked(std::uint64_t word) {
    const auto head = static_cast<std::uint32_t>(word);
    const auto tail = static_cast<std::uint16_t>(word >> 32U);
    MacAddress mac;
    std::memcpy(mac.octets.data(), &head, sizeof head);
    std::memcpy(&mac.octets[sizeof head], &tail, sizeof tail);
    return mac;
}

bool is_hp(const Station& station) {
    const auto* mac = std::get_if<MacAddress>(&station);
    return mac != nullptr && mac->octets[0] == 0x08 && mac->octets[1] == 0x00 && mac->octets[2] == 0x09;
}

template <typename Map>
auto& used_entry(Context& context, Map& map, const typename Map::key_type& key) {
    if (map.size() >= limits::hosts && !map.contains(key)) {
        forget_oldest(map, limits::hosts, [](const auto& each) { return each.last; });
        context.note(Weird::HostLimit);
    }
    auto& entry = map[key];
    entry.last = context.now.frame;
    return entry;
}

bool is_on_lan(const Path& path) {
    return path.scope.depth == 0 && std::holds_alternative<MacAddress>(path.route.source);
}

}  // namespace

Hosts::Host& Hosts::host_at(Context& context, const IpAddress& address) {
    return used_entry(context, hosts_, address);
}

bool Hosts::note_frame(Context& context, const Path& path) {
    Attempts& attempts =
        used_entry(context, sent_, {packed(path.route.source), packed(path.route.destination)});
    if (attempts.count++ == 0) attempts.first = context.now;
    if (attempts.framings[code_of(path.framing)]) return false;
    attempts.framings.set(code_of(path.framing));
    return true;
}

void Hosts::ip(Context& context, const Path& path) {
    if (!is_on_lan(path) || !note_frame(context, path)) return;
    if (Host& host = host_at(context, path.ip->source); !host.station) {
        host.station = std::get<MacAddress>(path.route.source);
    }
}

void Hosts::seek(Context& context, const Path& path, const IpAddress& wanted) {
    if (!is_on_lan(path)) return;
    note_frame(context, path);
    Attempts& attempts = used_entry(context, sought_, {std::get<MacAddress>(path.route.source), wanted});
    if (attempts.count++ == 0) attempts.first = context.now;
    attempts.framings.set(code_of(path.framing));
}

void Hosts::sighting(Context& context, const Path& path, const IpAddress& address, const Station& station) {
    const auto* mac = std::get_if<MacAddress>(&station);
    if (mac == nullptr) return;
    if (context.settings.measures) {
        context.report.measures.of_ip.push_back({Metric::Sighting, {.source = station}, address});
    }
    if (!context.settings.findings) return;
    if (station == path.route.source) note_frame(context, path);
    host_at(context, address).station = *mac;
}

void Hosts::probe(Context& context, const Path& path, const probe::Message& message) {
    if (!is_on_lan(path)) return;
    note_frame(context, path);
    if (!message.report || message.report->paths.empty()) return;
    const std::vector<path_report::Path>& paths = message.report->paths;
    if (message.type == probe::Type::VnaRequest) return seek(context, path, paths.front().address);
    const auto classic = [](const path_report::Path& offered) {
        return offered.framing == LanFraming::Ieee8023;
    };
    if (!std::all_of(paths.begin(), paths.end(), classic)) return;
    for (const path_report::Path& offered : paths) {
        Host& host = host_at(context, offered.address);
        host.sign = "its path report offers only 802.3";
        judge(context, offered.address, host);
    }
}

void Hosts::tcp(Context& context, const Path& path, const tcp::Segment& segment) {
    const ip::Packet& packet = *path.ip;
    const bool syn = segment.has(tcp::Flags::Syn);
    any_classic_ |= path.framing == LanFraming::Ieee8023;
    if (any_classic_ && !syn && segment.length > 0) {
        const auto back = sent_.find({packed(path.route.destination), packed(path.route.source)});
        const auto forth = sent_.find({packed(path.route.source), packed(path.route.destination)});
        if (back != sent_.end() && forth != sent_.end()) {
            back->second.understood = forth->second.understood = true;
        }
    }
    if (!syn && packet.type_of_service == 0 && segment.options.empty() && !path.ip_on_sap) [[likely]] {
        return;
    }
    const tcp::Options options = tcp::parse_options(segment.options);
    const bool sack = !options.sack_permitted.empty() || !options.sack.empty();
    const bool scaling = !options.window_scale.empty();
    if (syn || path.ip_on_sap) {
        Host& sender = host_at(context, packet.source);
        sender.modern |= sack || scaling;
        if (path.ip_on_sap) {
            sender.sign = "it sends IP on 802.3 SAP 6";
        } else if (segment.checksum == 0 && (sender.offered_checksum || is_hp(path.route.source))) {
            sender.sign = "it sends no TCP checksum";
        }
        judge(context, packet.source, sender);
    }
    if (syn) host_at(context, packet.destination).offered_checksum = segment.checksum != 0;
    std::string what;
    const auto add = [&](std::string_view part) { what.append(what.empty() ? "" : " and ").append(part); };
    if (sack) add("SACK");
    if (scaling) add("window scaling");
    if (packet.type_of_service != 0) add("a type of service other than 0");
    if (!what.empty() && !packet.destination.is_v6()) expose(context, packet, std::move(what));
}

void Hosts::expose(Context& context, const ip::Packet& packet, std::string what) {
    Host& host = host_at(context, packet.destination);
    if (host.modern) return;
    const std::vector<CircuitId>& circuits = context.report.circuits;
    if (!host.exposure) {
        host.exposure =
            Exposure{context.now, circuits.empty() ? std::nullopt : std::optional(circuits.front()),
                     packet.source, std::move(what)};
    }
    ++host.exposure->count;
    judge(context, packet.destination, host);
}

void Hosts::judge(Context& context, const IpAddress& address, Host& host) {
    if (!host.exposure) return;
    using System = NetworkFile::System;
    const System system =
        context.directory.empty() ? System::Unknown : context.directory.system_of(to_string(address));
    if (system == System::Other || (system == System::Unknown && (host.modern || host.sign.empty()))) return;
    const Exposure exposure = *std::exchange(host.exposure, std::nullopt);
    const bool known = system == System::MpeV;
    context.find(
        {.fault = &faults::fragile_options,
         .at = exposure.first,
         .text = fmt::format(
             "{} sent {} to {}, which {}{}.", context.directory.label(exposure.sender), exposure.what,
             context.directory.label(address),
             known ? "the network file says is MPE V" : "looks like MPE V: ", known ? "" : host.sign),
         .own_severity = known ? Severity::Error : Severity::Warning,
         .subject = to_string(exposure.sender) + " " + to_string(address),
         .circuit = exposure.circuit,
         .count = exposure.count});
}

bool Hosts::has_found(MacAddress asker, const IpAddress& address) const {
    const auto host = hosts_.find(address);
    return host != hosts_.end() && host->second.station &&
           sent_.contains({packed(asker), packed(*host->second.station)});
}

std::string Hosts::label_of(const Context& context, MacAddress station) const {
    const auto found = std::find_if(hosts_.begin(), hosts_.end(),
                                    [&](const auto& entry) { return entry.second.station == station; });
    return found != hosts_.end() ? context.directory.label(found->first) : to_string(station);
}

void Hosts::check_framings(Context& context) const {
    std::map<MacAddress, Framings> used;
    std::map<std::pair<MacAddress, MacAddress>, Attempts> pairs;
    for (const auto& [key, attempts] : sent_) {
        used[unpacked(key.first)] |= attempts.framings;
        pairs[{unpacked(key.first), unpacked(key.second)}] = attempts;
    }
    for (const auto& [key, attempts] : sought_) {
        const auto host = hosts_.find(key.second);
        if (host == hosts_.end() || !host->second.station) continue;
        Attempts& all = pairs[{key.first, *host->second.station}];
        if (all.count == 0 || attempts.first.frame < all.first.frame) all.first = attempts.first;
        all.framings |= attempts.framings;
        all.count += attempts.count;
    }
    std::size_t reported = 0;
    for (const auto& [stations, attempts] : pairs) {
        const auto peer = used.find(stations.second);
        if (attempts.understood || peer == used.end() || stations.second == MacAddress{} ||
            (peer->second & attempts.framings).any()) {
            continue;
        }
        // One more than the limit stands for all the rest.
        if (reported++ > limits::subjects_of_a_finding && context.settings.findings) {
            context.report.findings.back().count += attempts.count;
            continue;
        }
        const bool classic = attempts.framings[code_of(LanFraming::Ieee8023)];
        const auto& [low, high] = std::minmax(stations.first, stations.second);
        context.find(
            {.fault = &faults::framing_mismatch,
             .at = attempts.first,
             .text = fmt::format("{} tries to reach {} in {} frames, but that node only ever uses {}.",
                                 label_of(context, stations.first), label_of(context, stations.second),
                                 to_string(classic ? LanFraming::Ieee8023 : LanFraming::EthernetII),
                                 to_string(classic ? LanFraming::EthernetII : LanFraming::Ieee8023)),
             .subject = to_string(low) + to_string(high),
             .count = attempts.count});
    }
}

}  // namespace nsscope
