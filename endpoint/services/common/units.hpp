// Logical units, as RTE has them: each reads lines from one file that the settings name, and writes to
// another.
#pragma once

#include <fstream>
#include <map>

#include "endpoint/services/common/settings.hpp"

namespace nsscope::endpoint {

/// Every method throws `Refusal` with an `RteError`.
class Equipment {
public:
    explicit Equipment(const ServiceSettings::Unit& unit) : settings(unit), down(unit.down) {}

    /// A line, or with `binary` the next bytes. Nothing at the end of the input.
    std::optional<Buffer> read(std::size_t most, bool binary);
    void write(Bytes data, bool binary);
    /// The function is in bits 6 to 10 of the control word.
    void control(std::int32_t control_word, std::int32_t parameter);
    /// Words 4 and 5 of an equipment table entry.
    [[nodiscard]] std::uint16_t configuration_word() const;
    [[nodiscard]] std::uint16_t status_word() const;

    const ServiceSettings::Unit& settings;
    bool down;
    /// In tens of milliseconds. It is kept and shown; a file never times out.
    std::int32_t timeout = 0;

private:
    void check_up() const;

    std::streamoff position_ = 0;
    bool at_end_ = false;
};

class Units {
public:
    explicit Units(const std::vector<ServiceSettings::Unit>& units);

    /// The unit is in the low 6 bits. Throws `Refusal`.
    Equipment& at(std::int32_t control_word);
    /// Null if there is none.
    Equipment* equipment(std::int32_t number);
    Equipment* with_file_name(const std::string& name);

    /// From logical unit to equipment.
    std::map<std::int32_t, std::int32_t> assignments;

private:
    std::map<std::int32_t, Equipment> equipment_;
};

}  // namespace nsscope::endpoint
