// What the reader and the writer that use libwiretap share.
#pragma once

#include <wsutil/wslog.h>

#include <mutex>

#include "capture/wireshark/conversion.hpp"

namespace nsscope::capture {

inline void initialize_wiretap() {
    static std::once_flag once;
    std::call_once(once, [] {
        ws_log_set_level(LOG_LEVEL_ERROR);
        wtap_init(FALSE);
    });
}

/// Takes over the detail text, which libwiretap allocates.
inline std::string error_text(int error, gchar* detail) {
    std::string text = detail != nullptr ? detail : wtap_strerror(error);
    g_free(detail);
    for (char& letter : text) {
        if (letter < ' ' || letter > '~') letter = '?';  // The detail can quote the file.
    }
    return text;
}

}  // namespace nsscope::capture
