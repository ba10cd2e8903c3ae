#include "endpoint/library/mpe/argument.hpp"

#include <bit>

namespace nsscope::endpoint::mpe {

Argument Argument::as_number(std::size_t width) const {
    Argument number = *this;
    if (form == Form::Bytes) {
        number.form = Form::Number;
        number.size = size != 0 ? std::min(size, width) : width;
    }
    return number;
}

std::uint8_t& Argument::byte_of(std::size_t index, std::size_t significance) const {
    const bool high_first = is_big_endian || std::endian::native == std::endian::big;
    return address[index * size + (high_first ? size - 1 - significance : significance)];
}

std::int64_t Argument::load(std::size_t index) const {
    if (form != Form::Number) return value;
    std::uint64_t number = is_signed && byte_of(index, size - 1) > INT8_MAX ? UINT64_MAX : 0;
    for (std::size_t left = size; left > 0; --left) number = number << 8U | byte_of(index, left - 1);
    return static_cast<std::int64_t>(number);
}

void Argument::store(std::int64_t number, std::size_t index) const {
    for (std::size_t i = 0; form == Form::Number && i < size; ++i, number >>= 8) {
        byte_of(index, i) = static_cast<std::uint8_t>(number);
    }
}

Buffer Argument::image(std::size_t length) const {
    // On MPE V an int had 16 bits.
    const std::size_t width = length == 2 && size > 2 && is_small() ? 2 : size_on_mpe();
    Buffer bytes(length);
    for (std::size_t i = 0; i < length; ++i) bytes[i] = byte_of(i / width, width - 1 - i % width);
    return bytes;
}

void Argument::take_image(Bytes image) const {
    const std::size_t width = image.size() == 2 && size > 2 ? 2 : size_on_mpe();
    for (std::size_t i = 0; i < image.size(); ++i) {
        if (width < size && i % width == 0) store(0, i / width);
        byte_of(i / width, width - 1 - i % width) = image[i];
    }
}

}  // namespace nsscope::endpoint::mpe
