#include "decoder/ns/path_report.hpp"

#include "decoder/fields/field.hpp"
#include "decoder/link/ethernet.hpp"

namespace nsscope {
namespace path_report {
namespace {

enum class ElementId : std::uint8_t {
    Ethernet = 1,
    X25 = 2,
    Tcp = 4,
    Pxp = 6,
    Ieee802 = 7,
    Ip = 8,
    Transports = 254,
    Services = 255
};

/// Version 0 of domain 1, HPDSN: the only kind whose layout is known.
constexpr std::uint16_t known_domain = 0x0001;
constexpr std::size_t domain_header_size = 8;
constexpr std::uint16_t checksum_wanted = 0x8000;

constexpr auto element_table = std::to_array<ValueName>({
    {1, "Ethernet"},
    {2, "X.25"},
    {4, "TCP"},
    {6, "PXP"},
    {7, "IEEE 802"},
    {8, "IP"},
    {254, "Transports"},
    {255, "Services"},
});
constexpr auto service_table =
    std::to_array<ValueName>({{0x8000, "NFT"}, {registry_service, "socket registry"}, {0x0080, "loopback"}});
constexpr auto transport_table =
    std::to_array<ValueName>({{checksum_wanted, "TCP checksum"}, {0x4000, "TCP"}, {0x2000, "PXP"}});

/// Takes a part with its length, which leaves itself out. Empty if it does not fit.
Bytes take_part(Reader& reader) {
    const std::size_t start = reader.position();
    reader.skip(reader.u16());
    return reader.ok() ? reader.since(start) : Bytes{};
}

/// Returns whether the parts fill `bytes` and `visit` accepted each.
template <typename Visit>
bool for_each_part(Bytes bytes, Visit visit) {
    for (Reader reader(bytes); !reader.at_end();) {
        const Bytes part = take_part(reader);
        if (part.empty() || !visit(part)) return false;
    }
    return true;
}

struct Element {
    ElementId id{};
    Bytes data;
    Bytes whole;
};

template <typename Visit>
bool for_each_element(Bytes path, Visit visit) {
    for (Reader reader(slice(path, 2)); !reader.at_end();) {
        const std::size_t start = reader.position();
        Element element{ElementId{reader.u8()}};
        element.data = reader.take(reader.u8());
        if (!reader.ok()) return false;
        if (element.data.size() % 2 != 0 && !reader.at_end()) reader.skip(1);
        element.whole = reader.since(start);
        visit(element);
    }
    return true;
}

std::optional<IpAddress> address_of(Bytes domain) {
    Reader reader(slice(domain, 2));
    if (reader.u16() != known_domain || domain.size() < domain_header_size) return std::nullopt;
    return IpAddress::read_v4(reader);
}

std::optional<std::uint16_t> port_of(const Element& element) {
    if (element.id != ElementId::Tcp || element.data.size() < 4) return std::nullopt;
    return Reader(element.data.last(2)).u16();
}

bool is_lan(const Element& element) {
    return element.id == ElementId::Ethernet || element.id == ElementId::Ieee802;
}

std::optional<MacAddress> mac_of(const Element& element) {
    Reader reader(slice(element.data, 2));
    const MacAddress mac = MacAddress::read(reader);
    return is_lan(element) && reader.ok() ? std::optional(mac) : std::nullopt;
}

bool read_domain(Bytes domain, std::vector<Path>& paths) {
    const auto address = address_of(domain);
    if (!address) return domain.size() >= domain_header_size;
    if (domain.size() == domain_header_size) paths.push_back({*address});
    return for_each_part(slice(domain, domain_header_size), [&](Bytes bytes) {
        Path& path = paths.emplace_back(Path{*address});
        return for_each_element(bytes, [&](const Element& element) {
            if (const auto port = port_of(element)) path.tcp_port = port;
            if (!is_lan(element)) return;
            path.framing = element.id == ElementId::Ethernet ? LanFraming::EthernetII : LanFraming::Ieee8023;
            path.mac = mac_of(element);
        });
    });
}

void describe_element(const Element& element, const Layer& parent) {
    const Layer layer = parent.group("hpprobe.path.element", element.whole);
    layer.add("hpprobe.path.element.id", {0, 1}, element.id);
    Bytes rest = element.data;
    const auto word = [&](FieldId field) {
        if (rest.size() < 2) return;
        layer.add_at(field, rest.first(2), Reader(rest).u16());
        rest = rest.subspan(2);
    };
    if (element.id == ElementId::Services) word("hpprobe.path.services");
    if (element.id == ElementId::Transports) word("hpprobe.path.transports");
    if (element.id == ElementId::Ip || is_lan(element)) word("hpprobe.path.sap");
    if (const auto mac = mac_of(element)) {
        layer.add_at("hpprobe.path.mac", rest.first(MacAddress::size), *mac);
        rest = rest.subspan(MacAddress::size);
    }
    if (const auto port = port_of(element)) {
        word("hpprobe.path.transports");
        layer.add_at("hpprobe.path.port", rest.last(2), *port);
        rest = rest.first(rest.size() - 2);
    }
    layer.add_bytes("hpprobe.path.unknown", rest);
}

Buffer with_length(Bytes body) { return Writer().u16(body.size()).bytes(body).finish(); }

Buffer encode_path(const Path& path) {
    constexpr std::uint16_t ip_sap = 6;
    constexpr std::uint16_t usual_transports = 0xE000;
    Writer writer;
    const auto element = [&](ElementId id, std::size_t length) -> Writer& {
        return writer.u8(code_of(id)).u8(length);
    };
    if (path.tcp_port) {
        element(ElementId::Tcp, 4).u16(checksum_wanted).u16(*path.tcp_port);
        element(ElementId::Ip, 2).u16(ip_sap);
    } else if (path.framing) {
        element(ElementId::Services, 2).u16(path.services);
        element(ElementId::Transports, 2).u16(usual_transports);
        element(ElementId::Ip, 2).u16(0);
        const bool ethernet = path.framing == LanFraming::EthernetII;
        element(ethernet ? ElementId::Ethernet : ElementId::Ieee802, path.mac ? 8 : 2)
            .u16(ethernet ? code_of(EtherType::Ipv4) : ip_sap);
        if (path.mac) writer.bytes(path.mac->octets);
    }
    return writer.size() == 0 ? Buffer{} : with_length(writer.finish());
}

}  // namespace

Parsed<Report> parse(Bytes bytes) {
    Reader reader(bytes);
    Report report{.whole = take_part(reader)};
    const auto read = [&](Bytes domain) { return read_domain(domain, report.paths); };
    if (report.whole.empty() || !for_each_part(slice(report.whole, 2), read)) {
        return Malformed{"the lengths in a path report do not agree"};
    }
    return report;
}

Buffer encode(const Report& report) {
    Buffer domains;
    for (const Path& path : report.paths) {
        append(domains,
               with_length(
                   Writer().u16(known_domain).bytes(path.address.bytes()).bytes(encode_path(path)).finish()));
    }
    return with_length(domains);
}

void describe(const Report& report, const Layer& layer) {
    for_each_part(slice(report.whole, 2), [&](Bytes bytes) {
        const Layer domain = layer.group("hpprobe.domain", bytes);
        const auto address = address_of(bytes);
        if (!address) {
            domain.add_bytes("hpprobe.path.unknown", slice(bytes, 2));
            return true;
        }
        domain.add("hpprobe.ip", {4, 4}, *address);
        return for_each_part(slice(bytes, domain_header_size), [&](Bytes path_bytes) {
            const Layer path = domain.group("hpprobe.path", path_bytes);
            return for_each_element(path_bytes,
                                    [&](const Element& element) { describe_element(element, path); });
        });
    });
}

std::string summary(const Report& report) {
    if (report.paths.empty()) return "no known path";
    const Path& path = report.paths.front();
    return path.tcp_port ? to_string(SocketAddress{path.address, *path.tcp_port}) : to_string(path.address);
}

}  // namespace path_report

const ValueNames names::path_elements{path_report::element_table};
const ValueNames names::path_services{path_report::service_table};
const ValueNames names::path_transports{path_report::transport_table};

}  // namespace nsscope
