#include "decoder/ds/service_results.hpp"

#include <array>

#include "decoder/core/text.hpp"
#include "decoder/fields/reference.hpp"

namespace nsscope {
namespace reference {
namespace {

constexpr auto service_table = std::to_array<ValueName>({
    {0, "DS line"},
    {1, "RPM"},
    {2, "PTOP"},
    {3, "RFA"},
    {4, "DEXEC"},
});

constexpr auto rpm_table = std::to_array<ValueName>({
    {0, "OK"},
    {1, "Transport down"},
    {2, "Bad name length"},
    {3, "Undefined flag"},
    {4, "Undefined option"},
    {5, "Malformed opt record"},
    {6, "Logon refused"},
    {7, "Program not found"},
    {8, "Unknown program descriptor"},
    {9, "Out of process resources"},
    {10, "Out of memory"},
    {16, "Option unsupported by the remote node"},
    {17, "Request too long"},
    {18, "Bad option value"},
    {19, "Bad or unknown node name"},
    {20, "No string left"},
    {21, "Negative string length"},
    {22, "Child aborted"},
    {23, "Call not supported"},
    {100, "Out of stack"},
    {101, "Split stack"},
    {102, "Parameter out of bounds"},
    {103, "Capability missing"},
    {104, "Parameter missing"},
    {106, "Logon has a process already"},
    {107, "Logon timed out"},
    {108, "Local RPM not started"},
    {111, "Remote RPM not started"},
});

constexpr auto ds_table = std::to_array<ValueName>({
    {0, "OK"},
    {3, "Too few parameters"},
    {5, "Bad parameter address"},
    {72, "Invalid DS line"},
    {201, "Wrong remote ID"},
    {202, "Bad phone number"},
    {203, "Remote abort or resume"},
    {204, "No data segment"},
    {205, "Data segment cannot grow"},
    {206, "Slave call by a master"},
    {207, "Slave call out of order"},
    {208, "Master call by a slave"},
    {209, "No such slave program"},
    {210, "Default sizes used"},
    {211, "Rejected by the slave"},
    {212, "Not a DS line"},
    {213, "EXCLUSIVE needs capability"},
    {214, "No DSLINE or no REMOTE HELLO"},
    {215, "DSLINE back to the master"},
    {216, "Message rejected by the remote node"},
    {217, "Too little stack"},
    {218, "Invalid PTOP function"},
    {219, "Second POPEN on one line"},
    {220, "Not started by POPEN"},
    {221, "Malformed message"},
    {222, "Master call before POPEN"},
    {223, "More data than POPEN allowed"},
    {224, "File equations loop"},
    {225, "Session in break"},
    {226, "Slave ended"},
    {227, "REMOTE HELLO needed"},
    {228, "Too many channels"},
    {229, "No process number free"},
    {231, "Bad facility"},
    {232, "Remote node not obtainable"},
    {233, "No virtual circuit"},
    {234, "Request needs queueing"},
    {235, "Message out of sequence"},
    {236, "Hardware error"},
    {237, "Trace file not accessible"},
    {238, "Interface failure"},
    {239, "Interface trace fault"},
    {240, "Line not opened by the operator"},
    {241, "Line held exclusively"},
    {242, "Internal error"},
    {243, "Remote node does not answer"},
    {244, "Remote node reset the line"},
    {245, "Receive timeout"},
    {246, "Remote node disconnected"},
    {247, "Local timeout"},
    {248, "Connect timeout"},
    {249, "Connection refused"},
    {250, "Carrier lost"},
    {251, "Modem not ready"},
    {252, "Hardware failure"},
    {253, "Dial request refused"},
    {254, "Bad configuration"},
    {255, "Unexpected condition"},
    {256, "Queued behind another request"},
    {1301, "Both OPEN and CLOSE"},
    {1302, "Parameter expected"},
    {1303, "Line number not 1 to 255"},
    {1304, "That line number is not open"},
    {1305, "Unknown keyword"},
    {1306, "Keyword repeated"},
    {1307, "Value expected"},
    {1308, "Bad PHNUM"},
    {1309, "Only one element allowed"},
    {1310, "Device not open"},
    {1311, "ID lacks its opening mark"},
    {1312, "ID lacks its parenthesis"},
    {1313, "ID lacks its closing quote"},
    {1314, "ID number not 1 to 255"},
    {1315, "LINEBUF not 304 to 4096"},
    {1316, "Remote command not completed"},
    {1317, "Line not available"},
    {1318, "EXCLUSIVE needs capability"},
    {1319, "Line in use by a program"},
    {1322, "@ not valid here"},
    {1323, "Device must come first"},
    {1392, "Smaller line buffer granted"},
    {1395, "Open options ignored on close"},
    {1398, "No lines open"},
    {4100, "Device expected"},
    {4102, "No such device"},
    {4105, "Function expected"},
    {4106, "Unknown function"},
    {4118, "Syntax error"},
    {4124, "Capability missing"},
    {4136, "Wrong device state"},
    {4148, "Bad retry count"},
});

constexpr auto file_table = std::to_array<ValueName>({
    {1, "Disc down"},
    {2, "Name exists"},
    {3, "Cannot backspace"},
    {4, "Record or file too large"},
    {5, "Bad record or update length"},
    {6, "Not found, or no room"},
    {7, "Wrong security code"},
    {8, "File in use"},
    {9, "Device file cannot be positioned"},
    {10, "Parameter missing"},
    {11, "File not open"},
    {12, "Beyond the file's bounds"},
    {13, "Cartridge locked"},
    {14, "Directory full"},
    {15, "Bad name"},
    {16, "Bad type or size"},
    {17, "Device file does not allow it"},
    {18, "Node has no file service"},
    {25, "Bad function code"},
    {26, "Bad entry number"},
    {28, "Too many open files"},
    {29, "Tables invalid"},
    {53, "Bad record size"},
    {57, "System table error"},
    {59, "Bad parameter"},
});

constexpr std::uint32_t letters(std::string_view code) { return static_cast<std::uint32_t>(rte_code(code)); }

constexpr auto rte_table = std::to_array<ValueName>({
    {letters("DS03"), "Bad record size"},
    {letters("DS06"), "Illegal request"},
    {letters("DS07"), "System table error"},
    {letters("DS09"), "Bad parameter"},
    {letters("IO01"), "Bad parameter"},
    {letters("IO02"), "Bad logical unit"},
    {letters("IO03"), "Unit not assigned"},
    {letters("IO04"), "Bad buffer"},
    {letters("IO07"), "Driver refused"},
    {letters("IO12"), "Unit not in this session"},
    {letters("SC01"), "Parameter missing"},
    {letters("SC02"), "Bad parameter"},
    {letters("SC03"), "Cannot be scheduled"},
    {letters("SC05"), "Program not defined"},
    {letters("SC06"), "No resolution"},
});

}  // namespace

std::string Result::number() const {
    return is_rte_error() ? printable(Writer().u32(static_cast<std::uint32_t>(code)).finish())
                          : std::to_string(code);
}

std::string_view Result::name() const {
    const auto magnitude = static_cast<std::uint64_t>(std::abs(std::int64_t{code}));
    if (code < 0) return names::file_errors.name(magnitude);
    if (is_rte_error()) return names::rte_errors.name(magnitude);
    return (service == Service::Rpm ? names::rpm_results : names::ds_errors).name(magnitude);
}

std::string Result::text() const {
    return code == 0 || name().empty() ? number() : number() + " " + std::string(name());
}

}  // namespace reference

const ValueNames names::reference_services{reference::service_table};
const ValueNames names::rpm_results{reference::rpm_table};
const ValueNames names::ds_errors{reference::ds_table};
const ValueNames names::rte_errors{reference::rte_table};
const ValueNames names::file_errors{reference::file_table};

}  // namespace nsscope
