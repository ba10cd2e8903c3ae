#include "dissectors/views/view.hpp"

namespace nsscope {

namespace views {
extern const ViewInfo calls;
extern const ViewInfo circuits;
extern const ViewInfo diagnose;
extern const ViewInfo infer;
extern const ViewInfo inventory;
extern const ViewInfo log;
extern const ViewInfo maps;
extern const ViewInfo messages;
extern const ViewInfo paths;
extern const ViewInfo probe;
extern const ViewInfo records;
extern const ViewInfo screens;
extern const ViewInfo sessions;
extern const ViewInfo stats;
}  // namespace views

Views all_views() {
    // `nsscope --help` and the report have them in this order.
    static constexpr std::array list{
        &views::circuits, &views::calls,    &views::diagnose, &views::inventory, &views::sessions,
        &views::screens,  &views::maps,     &views::paths,    &views::stats,     &views::probe,
        &views::log,      &views::messages, &views::infer,    &views::records,
    };
    return list;
}

}  // namespace nsscope
