#include "endpoint/services/common/plain_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

namespace nsscope::endpoint {

Handle open_plain(const Handle& folder, const std::string& name, int flags) {
    if (name.find('/') != std::string::npos) return {};
    // Without O_NONBLOCK a named pipe would hang the node.
    Handle file(openat(folder.get(), name.c_str(), flags | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC | O_NOCTTY,
                       S_IRUSR | S_IWUSR));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_nlink != 1) {
        return {};
    }
    return file;
}

}  // namespace nsscope::endpoint
