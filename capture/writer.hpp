// Writing captures.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "capture/common/record.hpp"

namespace nsscope::capture {

struct HostName {
    /// Of IPv4 or IPv6.
    std::vector<std::uint8_t> address;
    std::string name;
};

/// Every method throws `Error` if the file cannot take the record.
class Writer {
public:
    virtual ~Writer() = default;
    /// Only pcapng keeps a comment.
    virtual void write(const Record& record, const std::string& comment = {}) = 0;
    /// Only pcapng keeps them, at its end. No frame may follow.
    virtual void name_hosts(const std::vector<HostName>& /*names*/) {}
    /// Call last: the destructor cannot report a failure.
    virtual void flush() = 0;
};

enum class FileFormat : std::uint8_t { Pcap, Pcapng };

/// pcapng for a name that ends in ".pcapng", and otherwise pcap.
FileFormat format_for(const std::string& path);

/// Classic pcap, with times in nanoseconds, holds only `link_type`; pcapng holds any, and directions. "-" is
/// standard output. Throws `Error`.
std::unique_ptr<Writer> create(const std::string& path, FileFormat format, LinkNumber link_type);

}  // namespace nsscope::capture
