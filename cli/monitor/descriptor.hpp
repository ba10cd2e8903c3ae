#pragma once

#include <unistd.h>

#include <utility>

namespace nsscope::monitor {

/// Owns a file descriptor, or -1.
class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(Descriptor&& source) noexcept : number_(std::exchange(source.number_, -1)) {}
    Descriptor& operator=(Descriptor&& source) noexcept {
        std::swap(number_, source.number_);
        return *this;
    }
    ~Descriptor() {
        if (number_ >= 0) close(number_);
    }

    [[nodiscard]] int get() const { return number_; }

private:
    int number_;
};

}  // namespace nsscope::monitor
