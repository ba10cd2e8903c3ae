#include "endpoint/services/common/units.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::uintmax_t largest_unit_output = std::uintmax_t{64} << 20U;

enum class UnitFunction : std::uint8_t { Clear = 0, EndOfFile = 1, Rewind = 4, Status = 6, Space = 9 };

}  // namespace

void Equipment::check_up() const {
    require(!down, RteError::DriverRefused, "the unit is down; REMOTE UP brings it up");
}

std::optional<Buffer> Equipment::read(std::size_t most, bool binary) {
    check_up();
    std::error_code ignored;
    // A pipe or a terminal would hold the whole node up.
    require(is_regular_file(settings.input, ignored), RteError::DriverRefused, "the unit has no input file");
    std::ifstream file(settings.input, std::ios::binary);
    file.seekg(position_);
    Buffer data;
    at_end_ = file.peek() == EOF;
    for (char letter = 0; (!binary || data.size() < most) && file.get(letter);) {
        ++position_;
        if (!binary && letter == '\n') break;
        if (data.size() < most && (binary || letter != '\r')) {
            data.push_back(static_cast<std::uint8_t>(letter));
        }
    }
    return at_end_ ? std::nullopt : std::optional(data);
}

void Equipment::write(Bytes data, bool binary) {
    check_up();
    require(!settings.output.empty(), RteError::DriverRefused, "the unit has no output file");
    std::error_code unknown;
    require(!is_fifo(settings.output, unknown), RteError::DriverRefused, "the unit's output is a pipe");
    const std::uintmax_t size = file_size(settings.output, unknown);
    require(size < largest_unit_output || unknown, RteError::DriverRefused, "the unit's output file is full");
    std::ofstream file(settings.output, std::ios::binary | std::ios::app);
    file << chars_of(data) << (binary ? "" : "\n") << std::flush;
    if (file.good()) return;
    const std::string why = error_text();
    // No part of a refused record stays.
    file.close();
    resize_file(settings.output, unknown ? 0 : size, unknown);
    throw Refusal(RteError::DriverRefused, "the unit's output file cannot be written: " + why);
}

void Equipment::control(std::int32_t control_word, std::int32_t parameter) {
    check_up();
    switch (UnitFunction{bits(static_cast<std::uint32_t>(control_word), 0x7C0)}) {
        case UnitFunction::Clear:
        case UnitFunction::Status: return;
        case UnitFunction::EndOfFile: return write(bytes_of("\f"), true);
        case UnitFunction::Space:
            return write(parameter < 0 ? Buffer{'\f'}
                                       : Buffer(static_cast<std::size_t>(std::min(parameter, 55)), '\n'),
                         true);
        case UnitFunction::Rewind:
            position_ = 0;
            at_end_ = false;
            return;
    }
    throw Refusal(RteError::DriverRefused, "the functions are 0, 1, 4, 6 and 9");
}

std::uint16_t Equipment::configuration_word() const {
    return static_cast<std::uint16_t>(bit_if(settings.buffered, 0x4000) | settings.select_code);
}

std::uint16_t Equipment::status_word() const {
    // A driver's name ends with its type, in octal.
    const std::uint64_t type =
        parse_number('%' + settings.driver.substr(std::max<std::size_t>(settings.driver.size(), 2) - 2))
            .value_or(0);
    return static_cast<std::uint16_t>(bit_if(down, 0x4000) | type << 8U | bit_if(at_end_, 0x80));
}

Units::Units(const std::vector<ServiceSettings::Unit>& units) {
    for (const ServiceSettings::Unit& unit : units) {
        assignments[unit.number] = unit.equipment;
        equipment_.try_emplace(unit.equipment, unit);
    }
}

Equipment& Units::at(std::int32_t control_word) {
    const auto found = assignments.find(control_word & 0x3F);
    require(found != assignments.end(), RteError::BadUnit);
    require(found->second != 0, RteError::UnitNotAssigned);
    return equipment_.at(found->second);
}

Equipment* Units::equipment(std::int32_t number) {
    const auto found = equipment_.find(number);
    return found != equipment_.end() ? &found->second : nullptr;
}

Equipment* Units::with_file_name(const std::string& name) {
    const auto found = std::find_if(equipment_.begin(), equipment_.end(),
                                    [&](const auto& each) { return each.second.settings.file == name; });
    return found != equipment_.end() ? &found->second : nullptr;
}

}  // namespace nsscope::endpoint
