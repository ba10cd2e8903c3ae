// Rewrites HP COBOL II's calls of our intrinsics for GnuCOBOL, as calls of the library's MPECALL.
#pragma once

#include <string>
#include <vector>

namespace nsscope::port {

struct Remark {
    /// From 1.
    std::size_t line = 0;
    /// Safe to print.
    std::string text;
    /// Otherwise it only tells of a difference.
    bool is_unported = true;
};

struct Ported {
    std::string text;
    std::size_t calls = 0;
    /// In order of their lines.
    std::vector<Remark> remarks;
};

/// What it cannot port stays as it was, so that the compiler stops there too.
Ported port_cobol(std::string_view file);

}  // namespace nsscope::port
