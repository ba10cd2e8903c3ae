#include "endpoint/library/vectors.hpp"

#include <cstring>

#include "endpoint/library/invocation.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::int16_t native_type = 4;
/// A type and a length of 16 bits each, and an address of 64.
constexpr std::size_t native_size = 12;

/// COBOL does not align its records.
template <typename Value>
Value value_at(Bytes bytes, std::size_t offset) {
    Value value{};
    std::memcpy(&value, &bytes[offset], sizeof value);
    return value;
}

/// The numbers of a native descriptor are in whichever byte order makes its type 4: COBOL's are big-endian.
/// In C the address has padding before it, and so stands where `netipc_vector` has its own.
netipc_vector vector_in(Bytes bytes) {
    Reader reader(bytes);
    const bool is_big_endian = reader.u16() == native_type;
    const std::int32_t length =
        is_big_endian ? static_cast<std::int16_t>(reader.u16()) : value_at<std::int16_t>(bytes, 2);
    const bool is_native = is_big_endian || value_at<std::int16_t>(bytes, 0) == native_type;
    if (bytes.size() == sizeof(netipc_vector) && (!is_native || length == 0))
        return value_at<netipc_vector>(bytes, 0);
    insist(is_native, Sockerr::BadVectorType, "a vector of 12 bytes has type 4");
    return {native_type, length, value_at<void*>(bytes, bytes.size() == native_size ? 4 : 8)};
}

}  // namespace

Parts vectored_parts(Bytes descriptors) {
    const std::size_t size =
        descriptors.size() % sizeof(netipc_vector) == 0 ? sizeof(netipc_vector) : native_size;
    insist(!descriptors.empty() && descriptors.size() % size == 0, Sockerr::BadLength,
           "with vectors, dlen is the size of one or two of them");
    Parts parts;
    insist(descriptors.size() / size <= parts.spans.size(), Sockerr::TooManyVectors);
    for (std::size_t i = 0; i < descriptors.size() / size; ++i) {
        const netipc_vector vector = vector_in(slice(descriptors, i * size, size));
        insist(vector.type == 0 || vector.type == native_type ||
                   (process().privileged && (vector.type == 1 || vector.type == 2)),
               Sockerr::BadVectorType);
        insist(vector.length >= 0 && std::cmp_less_equal(vector.length, netipc::longest_message),
               Sockerr::BadVectorCount);
        parts.spans.at(i) = {static_cast<std::uint8_t*>(mandatory(vector.address)),
                             static_cast<std::size_t>(vector.length)};
    }
    return parts;
}

}  // namespace nsscope::endpoint
