// Wireshark's headers, and the rule for calling it.
//
// Wireshark's exceptions are longjmp, so a function that calls it holds no object with a destructor; and no
// C++ exception may reach it. The plugin therefore works in two steps: C++ fills `Capture` behind `guarded`,
// and then plain loops hand that to Wireshark.
#pragma once

#include <epan/expert.h>
#include <epan/funnel.h>
#include <epan/packet.h>
#include <epan/prefs.h>
#include <epan/stat_tap_ui.h>
#include <epan/tap.h>
#include <wsutil/report_message.h>

#include <array>
#include <exception>

#include "capture/wireshark/versions.hpp"

namespace nsscope::plugin {

/// Runs C++ on Wireshark's behalf, and tells the user if it throws. Returns whether it did not.
template <typename Work>
bool guarded(Work work) {
    std::array<char, 512> message{};
    try {
        work();
        return true;
    } catch (const std::exception& error) {
        g_strlcpy(message.data(), error.what(), message.size());
    }
    report_failure("NetIPC: %s", message.data());
    return false;
}

}  // namespace nsscope::plugin
