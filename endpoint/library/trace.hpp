// The file into which IPCCONTROL 259 records a socket's calls.
#pragma once

#include <memory>
#include <string>

#include "decoder/ns/call_trace.hpp"

struct pcap_dumper;

namespace nsscope::endpoint {

class Trace {
public:
    struct Limits {
        std::size_t records = 1024;
        /// Of each call's data.
        std::size_t bytes = 2000;
        bool with_transport = false;
    };

    /// With no path, it makes up a name. It never replaces a file. Throws `Failure`.
    Trace(std::string path, Limits limits);

    /// The record goes to the kernel at once, so the program's crash loses nothing.
    void write(call_trace::Record record);
    /// Throws `Failure` if a record could not be written. The trace has ended there, and no call failed for
    /// that.
    void check() const;
    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] const Limits& limits() const { return limits_; }

private:
    std::string path_;
    Limits limits_;
    std::size_t written_ = 0;
    int error_ = 0;
    std::unique_ptr<pcap_dumper, void (*)(pcap_dumper*)> file_;
};

/// From the kernel's random numbers.
std::string random_text(std::size_t length, std::string_view alphabet);

}  // namespace nsscope::endpoint
