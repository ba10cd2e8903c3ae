// From a TCP segment to its connection.
#include "dissectors/carriers/tcp/tcp_table.hpp"
#include "dissectors/layers/hosts.hpp"

namespace nsscope {
namespace {

Took dissect_tcp(Context& context, const Path& path, Bytes bytes) {
    const auto segment = tcp::parse(bytes, path.ip->payload_length);
    if (!segment) return context.malformed(protocols::tcp, segment.error(), bytes, path.captured());
    context.summarize(protocols::tcp, [&] { return tcp::summary(*segment); });
    const Took took = context.tables.get<TcpTable>().segment(context, path, *segment);
    if (context.settings.findings && took != Took::Copy)
        context.tables.get<Hosts>().tcp(context, path, *segment);
    return took;
}

}  // namespace

namespace layers {

constexpr auto tcp_keys = std::to_array<LayerKey>({ip::Protocol::Tcp});
extern const LayerInfo tcp{&protocols::tcp, tcp_keys, dissect_tcp};

}  // namespace layers
}  // namespace nsscope
