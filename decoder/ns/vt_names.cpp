// The names of Virtual Terminal's codes and flags.
#include <array>

#include "decoder/fields/vt.hpp"

namespace nsscope {
namespace {

constexpr auto operations = std::to_array<ValueName>({
    {0x0000, "TM negotiate"},
    {0x0001, "AM negotiate"},
    {0x0002, "Terminate"},
    {0x0003, "Logon info"},
    {0x0200, "Read"},
    {0x0201, "Write"},
    {0x0202, "Write and read"},
    {0x0204, "Abort"},
    {0x0400, "Set break"},
    {0x0401, "Set driver"},
    {0x0600, "Break"},
    {0x0800, "MPE set"},
    {0x0801, "MPE get"},
    {0x0A00, "Device set"},
    {0x0A01, "Device get"},
});
constexpr auto codes = std::to_array<ValueName>({
    {0x8000, "success"},
    {0x4000, "other ending, or bad format"},
    {0x2000, "bad primitive"},
    {0x1000, "bad parameter"},
});
constexpr auto read_flags = std::to_array<ValueName>({
    {0x8000, "type-ahead"},
    {0x4000, "prompt"},
    {0x2000, "no CR LF echo"},
    {0x1000, "bypass type-ahead"},
    {0x0800, "flush type-ahead"},
});
constexpr auto write_flags = std::to_array<ValueName>({
    {0x8000, "carriage control"},
    {0x4000, "space first"},
    {0x2000, "prompt"},
    {0x1000, "response wanted"},
    {0x0800, "pre-emptive"},
    {0x0400, "clear flush"},
});
constexpr auto completions = std::to_array<ValueName>({
    {0x8000, "OK"},
    {0x4000, "end of file"},
    {0x2000, "end-of-file error"},
    {0x1000, "bad operation"},
    {0x0800, "timeout"},
    {0x0400, "aborted"},
    {0x0200, "data lost"},
    {0x0100, "parity error"},
    {0x0080, "device unavailable"},
    {0x0040, "unit failure"},
    {0x0020, "buffer too short"},
    {0x0008, "alternate terminator"},
    {0x0004, "end-of-record read"},
});
constexpr auto reasons = std::to_array<ValueName>({
    {0, "normal"},
    {1, "user abort"},
    {2, "control request"},
    {3, "program error"},
    {4, "negotiation failed"},
    {5, "VT service error"},
    {6, "logon failed"},
    {7, "start-up failed"},
    {8, "no device"},
});
constexpr auto echo_controls =
    std::to_array<ValueName>({{0, "any"}, {1, "not allowed"}, {2, "may switch"}, {3, "notify on switch"}});
constexpr auto delete_echoes =
    std::to_array<ValueName>({{0, "any"}, {1, "backspace"}, {2, "backslash"}, {3, "erase"}});
constexpr auto negotiate_completions = std::to_array<ValueName>(
    {{0x8000, "OK"}, {0x4000, "echo failed"}, {0x2000, "break failed"}, {0x1000, "no device"}});
constexpr auto features = std::to_array<ValueName>({
    {0x8000, "echo control"},
    {0x4000, "delete character"},
    {0x2000, "character echo"},
    {0x1000, "delete line"},
    {0x0800, "line character"},
    {0x0400, "type-ahead"},
    {0x0200, "no-break read"},
    {0x0100, "parity"},
});
constexpr auto driver_masks = std::to_array<ValueName>({
    {0x8000, "echo"},
    {0x4000, "edit mode"},
    {0x2000, "driver mode"},
    {0x1000, "terminator"},
    {0x0800, "data stream"},
    {0x0400, "delete-line echo"},
    {0x0200, "speed"},
    {0x0100, "parity"},
    {0x0080, "parity check"},
});
constexpr auto echo_settings = std::to_array<ValueName>(
    {{1, "off"}, {2, "off for the next read"}, {3, "on"}, {4, "on for the next read"}});
constexpr auto edit_modes =
    std::to_array<ValueName>({{1, "edited"}, {2, "unedited"}, {3, "binary on"}, {4, "binary off"}});
constexpr auto driver_modes = std::to_array<ValueName>({{1, "character"}, {2, "block"}, {3, "user block"}});
constexpr auto breaks = std::to_array<ValueName>({{0, "system"}, {1, "control-Y"}, {2, "console"}});
constexpr auto mpe_masks = std::to_array<ValueName>(
    {{0x8000, "terminal type"}, {0x4000, "no-op"}, {0x2000, "clear flush"}, {0x1000, "type-ahead"}});
constexpr auto mpe_completions = std::to_array<ValueName>({{0x8000, "OK"},
                                                           {0x4000, "terminal type failed"},
                                                           {0x2000, "no-op failed"},
                                                           {0x1000, "type-ahead failed"}});
constexpr auto block_modes = std::to_array<ValueName>({
    {0, "none"},
    {1, "line"},
    {2, "ATP page"},
    {3, "ATP page and line"},
    {6, "Avesta page"},
    {7, "Avesta page and line"},
    {8, "IBM 3270"},
});

}  // namespace

const ValueNames names::vt_operations{operations};
const ValueNames names::vt_codes{codes};
const ValueNames names::vt_read_flags{read_flags};
const ValueNames names::vt_write_flags{write_flags};
const ValueNames names::vt_completions{completions};
const ValueNames names::vt_reasons{reasons};
const ValueNames names::vt_echo_controls{echo_controls};
const ValueNames names::vt_delete_echoes{delete_echoes};
const ValueNames names::vt_negotiate_completions{negotiate_completions};
const ValueNames names::vt_features{features};
const ValueNames names::vt_driver_masks{driver_masks};
const ValueNames names::vt_echo_settings{echo_settings};
const ValueNames names::vt_edit_modes{edit_modes};
const ValueNames names::vt_driver_modes{driver_modes};
const ValueNames names::vt_breaks{breaks};
const ValueNames names::vt_mpe_masks{mpe_masks};
const ValueNames names::vt_mpe_completions{mpe_completions};
const ValueNames names::vt_block_modes{block_modes};

}  // namespace nsscope
