#pragma once

#include <unistd.h>

#include <string>
#include <utility>

namespace nsscope::capture {

/// Owns a file descriptor.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int number) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor() {
        if (number_ >= 0) ::close(number_);
    }

    explicit operator bool() const { return number_ >= 0; }
    [[nodiscard]] int get() const { return number_; }
    int release() { return std::exchange(number_, -1); }
    /// A name for libraries that open files only by name.
    [[nodiscard]] std::string path() const { return "/dev/fd/" + std::to_string(number_); }

private:
    int number_ = -1;
};

}  // namespace nsscope::capture
