// Hosts and services as numbers, since each packet looks its sender up.
#pragma once

#include "dissectors/model/circuit_info.hpp"

namespace nsscope {

/// A hash of the address, which is the same in every run.
enum class WatchKey : std::uint64_t {};

inline WatchKey extended(WatchKey key, std::uint64_t word) {
    const std::uint64_t mixed = (code_of(key) ^ word) * 0x9E3779B97F4A7C15U;
    return static_cast<WatchKey>(mixed ^ mixed >> 32U);
}

inline WatchKey host_key(const IpAddress& address) {
    std::array<std::uint64_t, 2> words{};
    std::memcpy(words.data(), address.octets.data(), sizeof words);
    return extended(extended({}, words[0]), words[1]);
}

inline WatchKey host_key(const Endpoint& end) {
    if (end.socket && end.address.empty()) return host_key(end.socket->address);
    return static_cast<WatchKey>(std::hash<std::string>()(end.address.empty() ? end.place : end.address));
}

inline WatchKey service_key(const CircuitInfo& circuit) {
    return extended(host_key(circuit.ends[Side::Called]), circuit.called_address() + 1U);
}

}  // namespace nsscope
