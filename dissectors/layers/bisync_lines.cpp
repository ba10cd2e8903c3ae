#include "dissectors/layers/bisync_lines.hpp"

namespace nsscope {
namespace {

Took dissect_bisync(Context& context, const Path& path, Bytes bytes) {
    BisyncLine& line = context.tables.get<BisyncLines>().line_at(context, path.route.interface, [&] {
        CircuitInfo blank{.transport = Transport::Bisync, .route = {Medium::Bisync, path.route.interface}};
        blank.ends[Side::Caller].place = source_name(blank.route);
        blank.ends[Side::Called].place = source_name(blank.route.reversed());
        return BisyncLine(std::move(blank));
    });
    const End from = path.direction == Direction::Inbound ? End::B : End::A;
    line.frame(context, path.direction == Direction::Unknown ? std::nullopt : std::optional(from), bytes,
               path.captured());
    return Took::Packet;
}

}  // namespace

namespace layers {

constexpr auto bisync_keys = std::to_array<LayerKey>({LinkType::Bisync});
extern const LayerInfo bisync{&protocols::bisync, bisync_keys, dissect_bisync};

}  // namespace layers
}  // namespace nsscope
