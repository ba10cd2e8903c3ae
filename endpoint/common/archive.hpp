// Turns a struct that lists its `fields()` into bytes and back. A field that the bytes end before keeps its
// default, and bytes beyond the last field are ignored, so a struct may grow at its end.
#pragma once

#include <string>
#include <tuple>
#include <variant>

#include "decoder/core/address.hpp"
#include "decoder/core/text.hpp"
#include "decoder/x25/x25.hpp"

namespace nsscope::endpoint::archive {

inline auto fields_of(IpAddress& address) {
    return std::tie(address.octets[0], address.octets[1], address.octets[2], address.octets[3]);
}
inline auto fields_of(SocketAddress& socket) { return std::tie(socket.address, socket.port); }
inline auto fields_of(x25::Reason& reason) { return std::tie(reason.cause, reason.diagnostic); }
template <typename Struct>
auto fields_of(Struct& value) -> decltype(value.fields()) {
    return value.fields();
}

template <typename Value>
concept Scalar = std::is_integral_v<Value> || std::is_enum_v<Value>;
template <typename Value>
concept Octets = std::is_same_v<Value, std::string> || std::is_same_v<Value, Buffer>;
template <typename Value>
concept Optional = requires(Value value) { value.has_value(); };
template <typename Value>
concept List = !Octets<Value> && requires(Value value) { value.emplace_back(); };

template <typename Value>
void put(Writer& writer, Value& value);
template <typename Value>
void get(Reader& reader, Value& value);

template <typename Struct>
void put_fields(Writer& writer, Struct& value) {
    if constexpr (!std::is_empty_v<Struct>) {
        std::apply([&](auto&... field) { (put(writer, field), ...); }, fields_of(value));
    }
}

template <typename Struct>
void get_fields(Reader& reader, Struct& value) {
    if constexpr (!std::is_empty_v<Struct>) {
        std::apply([&](auto&... field) { (get(reader, field), ...); }, fields_of(value));
    }
}

template <typename Value>
void put(Writer& writer, Value& value) {
    if constexpr (Scalar<Value>) {
        static_assert(sizeof(Value) <= 4);
        writer.u32(static_cast<std::uint32_t>(value));
    } else if constexpr (std::is_same_v<Value, Duration>) {
        writer.u32(static_cast<std::uint64_t>(std::chrono::ceil<std::chrono::milliseconds>(value).count()));
    } else if constexpr (Octets<Value>) {
        writer.u32(value.size()).bytes({reinterpret_cast<const std::uint8_t*>(value.data()), value.size()});
    } else if constexpr (Optional<Value>) {
        writer.u8(value.has_value() ? 1 : 0);
        if (value) put(writer, *value);
    } else {
        Writer inner;
        if constexpr (List<Value>) {
            for (auto& each : value) put(inner, each);
        } else {
            put_fields(inner, value);
        }
        writer.u32(inner.size()).bytes(inner.finish());
    }
}

template <typename Value>
void get(Reader& reader, Value& value) {
    if (reader.at_end()) return;
    if constexpr (Scalar<Value>) {
        value = static_cast<Value>(reader.u32());
    } else if constexpr (std::is_same_v<Value, Duration>) {
        value = std::chrono::milliseconds(reader.u32());
    } else if constexpr (Octets<Value>) {
        const Bytes bytes = reader.take(reader.u32());
        value.assign(bytes.begin(), bytes.end());
    } else if constexpr (Optional<Value>) {
        value.reset();
        if (reader.u8() != 0) get(reader, value.emplace());
    } else if constexpr (List<Value>) {
        for (Reader inner(reader.take(reader.u32())); !inner.at_end();) get(inner, value.emplace_back());
    } else {
        Reader inner(reader.take(reader.u32()));
        get_fields(inner, value);
    }
}

template <typename Struct>
Buffer pack(Struct& value) {
    Writer writer;
    put_fields(writer, value);
    return writer.finish();
}

template <typename Struct>
Struct unpack(Bytes bytes) {
    Struct value{};
    Reader reader(bytes);
    get_fields(reader, value);
    return value;
}

}  // namespace nsscope::endpoint::archive
