// What Wireshark looks for in a plugin.
#include "plugins/dissectors.hpp"
#include "plugins/fields.hpp"
#include "plugins/preferences.hpp"
#include "plugins/views.hpp"

#pragma GCC visibility push(default)
extern "C" {

// Wireshark refuses a plugin that was built for another minor version, and names both.
extern const char plugin_version[] = NSSCOPE_VERSION;
extern const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
extern const int plugin_want_minor = WIRESHARK_VERSION_MINOR;

/// What `tshark -G plugins` lists it as, from 4.4 on: a dissector.
std::uint32_t plugin_describe() { return 1; }

void plugin_register() {
    using namespace nsscope::plugin;
    static constexpr proto_plugin plugin{[] {
                                             register_fields();
                                             register_preferences();
                                             register_dissectors();
                                             register_views();
                                         },
                                         attach_dissectors};
    proto_register_plugin(&plugin);
}
}
#pragma GCC visibility pop
