// Keeps some of any number of messages, in bounded memory, with the rare kinds and sizes among them.
#pragma once

#include <absl/functional/function_ref.h>

#include <map>
#include <random>

#include "dissectors/inference/alphabet.hpp"
#include "dissectors/model/circuit_info.hpp"

namespace nsscope::inference {

/// A message in which any password is masked.
struct Specimen {
    /// At most its first `limits::sampled_message` bytes.
    Buffer bytes;
    std::size_t size = 0;
    /// The same of the request that it answers. The size is 0 if it answers none.
    Buffer request;
    std::size_t request_size = 0;
    CircuitId circuit = 0;
    /// Among its side's messages: on its circuit, and on all.
    std::uint64_t index = 0;
    std::uint64_t ordinal = 0;
};

class Sample {
public:
    struct Entry {
        const Specimen* specimen = nullptr;
        /// How many messages it stands for, and which others stand for the same.
        double weight = 1;
        std::size_t stratum = 0;
    };

    /// `group` keeps messages of one size apart that are known to differ. `make` is called only if it is
    /// kept.
    void add(const std::string& group, std::size_t size, absl::FunctionRef<Specimen()> make);

    /// In the order in which they came.
    [[nodiscard]] std::vector<Entry> entries() const;
    [[nodiscard]] std::uint64_t count() const { return count_; }

private:
    /// It keeps its first messages, in which counters show, and as many of the rest by chance.
    struct Stratum {
        std::vector<Specimen> kept;
        std::uint64_t count = 0;
    };

    void shrink();

    std::map<std::pair<std::size_t, std::string>, Stratum> strata_;
    std::size_t most_kept_ = 1024;
    std::size_t bytes_ = 0;
    std::uint64_t count_ = 0;
    // NOLINTNEXTLINE(cert-msc32-c, cert-msc51-cpp): the same capture must give the same answer.
    std::minstd_rand chance_;
};

/// At most `most` of them: the first half, and the rest evenly spread.
template <typename Value>
std::vector<Value> some_of(std::vector<Value> all, std::size_t most) {
    if (all.size() <= most) return all;
    const std::size_t first = most / 2;
    for (std::size_t i = first; i < most; ++i)
        all[i] = all[first + (i - first) * (all.size() - first) / (most - first)];
    all.resize(most);
    return all;
}

}  // namespace nsscope::inference
