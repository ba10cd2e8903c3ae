// HP's services that are known by their ports alone, since their messages are not public. The ports are from
// a SOCKINFO listing of an HP 3000.
#include "dissectors/model/service.hpp"

namespace nsscope::services {

constexpr auto nft_ports = std::to_array<PortRange>({{1536}});
extern const ServiceInfo nft{.name = "nft", .tcp_ports = nft_ports};

constexpr auto reverse_vt_ports = std::to_array<PortRange>({{1538}});
extern const ServiceInfo reverse_vt{.name = "reverse-vt", .tcp_ports = reverse_vt_ports};

constexpr auto ptop_ports = std::to_array<PortRange>({{1540}});
extern const ServiceInfo ptop{.name = "ptop", .tcp_ports = ptop_ports};

}  // namespace nsscope::services
