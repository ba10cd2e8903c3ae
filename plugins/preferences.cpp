#include "plugins/preferences.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <fstream>

#include "dissectors/protocols.hpp"
#include "plugins/fields.hpp"
#include "plugins/record_fields.hpp"

namespace nsscope::plugin {
namespace {

using PreferenceFlag = wireshark::PointeeOf<prefs_register_bool_preference, 4>;

constexpr gint detected = -1;

/// Wireshark writes to these.
struct Preferences {
    PreferenceFlag show_secrets{};
    PreferenceFlag all_calls{};
    PreferenceFlag user0 = TRUE;
    const char* network = "";
    const char* code_page = "";
    const char* layout = "";
    const char* rules = "";
    const char* framing = "";
    const char* sync = "";
    gint charset = detected;
    gint code = detected;
    gint check = detected;
};
Preferences preferences;

constexpr auto charsets = std::to_array<enum_val_t>({
    {"auto", "A bisync line's own, or Roman-8", detected},
    {"ascii", "ASCII", code_of(Charset::Ascii)},
    {"roman8", "HP Roman-8", code_of(Charset::Roman8)},
    {"ebcdic", "EBCDIC", code_of(Charset::Ebcdic)},
    {},
});
constexpr auto codes = std::to_array<enum_val_t>({
    {"auto", "Detect", detected},
    {"ebcdic", "EBCDIC", code_of(bisync::Code::Ebcdic)},
    {"ascii", "ASCII", code_of(bisync::Code::Ascii)},
    {},
});
constexpr auto checks = std::to_array<enum_val_t>({
    {"auto", "Detect", detected},
    {"none", "None", code_of(bisync::Check::None)},
    {"crc16", "CRC-16", code_of(bisync::Check::Crc16)},
    {"lrc", "LRC", code_of(bisync::Check::Lrc)},
    {},
});

template <typename Choice>
std::optional<Choice> chosen(gint value) {
    return value == detected ? std::nullopt : std::optional(static_cast<Choice>(value));
}

/// A filter can name a record's fields only once they are registered, which is before any capture is open.
void apply_layout() {
    try {
        if (const auto plan = plan_from_preferences()) prepare_record_fields(*plan);
    } catch (const std::exception&) {
        // The user is told when a capture is opened.
    }
    register_record_fields();
}

}  // namespace

void register_preferences() {
    module_t* netipc = prefs_register_protocol(protocol_id("netipc"), apply_layout);
    prefs_register_bool_preference(netipc, "show_secrets", "Show passwords",
                                   "Do not mask passwords in decoded text. The bytes are never masked.",
                                   &preferences.show_secrets);
    prefs_register_bool_preference(netipc, "all", "Calls on every circuit",
                                   "Infer calls also where there is no evidence of NetIPC.",
                                   &preferences.all_calls);
    prefs_register_filename_preference(netipc, "network", "Network file",
                                       "Node names, addresses and line speeds, in TOML.",
                                       &preferences.network, FALSE);
    prefs_register_enum_preference(netipc, "charset", "Character set", "Of payload text.",
                                   &preferences.charset, charsets.data(), FALSE);

    prefs_register_string_preference(netipc, "code_page", "EBCDIC code page",
                                     "Such as IBM273. It goes before the character set.",
                                     &preferences.code_page);

    prefs_register_filename_preference(netipc, "layout", "COBOL copybook", "Decode the programs' data by it.",
                                       &preferences.layout, FALSE);
    prefs_register_string_preference(netipc, "records", "Which record goes where",
                                     "Rules as for nsscope's --record, with semicolons between.",
                                     &preferences.rules);
    prefs_register_string_preference(netipc, "framing", "Framing on TCP", "As for nsscope's --framing.",
                                     &preferences.framing);
    prefs_register_string_preference(netipc, "sync", "Boundary of SYNC", "16, 32 or natural.",
                                     &preferences.sync);

    module_t* line = prefs_register_protocol(protocol_id("bisync"), nullptr);
    prefs_register_bool_preference(line, "user0", "Take link type 147 (USER0)",
                                   "Turn this off to use the DLT_USER table for it.", &preferences.user0);
    prefs_register_enum_preference(line, "character_code", "Code", "Of every line.", &preferences.code,
                                   codes.data(), FALSE);
    prefs_register_enum_preference(line, "block_check", "Block check", "Of every line.", &preferences.check,
                                   checks.data(), FALSE);
}

bool takes_user0() { return static_cast<bool>(preferences.user0); }

Settings settings_from_preferences(std::span<const PortService> choices) {
    Settings settings{
        .charset = chosen<Charset>(preferences.charset),
        .bisync_code = chosen<bisync::Code>(preferences.code),
        .bisync_check = chosen<bisync::Check>(preferences.check),
        .masking = Masking(static_cast<bool>(preferences.show_secrets)),
        .calls = static_cast<bool>(preferences.all_calls) ? CallScope::All : CallScope::WithEvidence};
    // Port preferences and Decode As both end up in this table. Looking into it cannot throw.
    dissector_table_t ports = find_dissector_table("tcp.port");
    const PortMap usual(all_services(), {});
    std::vector<PortRule>& rules = settings.port_rules;
    for (std::uint32_t number = 1; number <= UINT16_MAX; ++number) {
        const auto port = static_cast<std::uint16_t>(number);
        dissector_handle_t handle = dissector_get_uint_handle(ports, port);
        const auto ours = std::find_if(choices.begin(), choices.end(), [&](const PortService& each) {
            return each.handle == handle && handle != nullptr;
        });
        const ServiceInfo* service = ours != choices.end() ? ours->service : &services::unknown;
        const ServiceInfo* known = &usual.service_at(port);
        // Only the services that have a dissector on their port lose it by being taken off it.
        const bool changed = service != &services::unknown || known->protocol != nullptr ||
                             handle != dissector_get_default_uint_handle("tcp.port", port);
        if (!changed || service == known) continue;
        if (!rules.empty() && rules.back().service == service && rules.back().ports.last + 1 == port) {
            rules.back().ports.last = port;
        } else {
            rules.push_back({{port}, service});
        }
    }
    return settings;
}

NetworkFile network_from_preferences() {
    if (preferences.network == nullptr || *preferences.network == '\0') return {};
    std::ifstream file(preferences.network, std::ios::binary);
    return read_network_file(file, preferences.network);
}

std::optional<Charset> code_page_from_preferences() {
    return *preferences.code_page == '\0' ? std::nullopt
                                          : std::optional(charset_named(preferences.code_page));
}

std::shared_ptr<const records::Plan> plan_from_preferences() {
    if (preferences.layout == nullptr || *preferences.layout == '\0') {
        // A framing that only a copybook gives a meaning may have been left behind by one.
        const bool is_idle =
            *preferences.framing == '\0' || records::Framing::parse(preferences.framing).needs_layout();
        return is_idle ? nullptr : records::make_plan({.framing = preferences.framing});
    }
    records::PlanRequest request{{preferences.layout}, {}, preferences.framing, preferences.sync};
    for (const absl::string_view rule : absl::StrSplit(preferences.rules, ';', absl::SkipWhitespace())) {
        request.rules.emplace_back(absl::StripAsciiWhitespace(rule));
    }
    return records::make_plan(request);
}

}  // namespace nsscope::plugin
