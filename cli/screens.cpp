// nsscope FILE, nsscope -i INTERFACE
#include <malloc.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "cli/settings.hpp"
#include "tui/app.hpp"

namespace nsscope::cli {

namespace {

void run_calls(Options options) {
    const Views views = all_views();
    options.view =
        *std::find_if(views.begin(), views.end(), [](const ViewInfo* view) { return view->name == "calls"; });
    run_view(options);
}

}  // namespace

void run_screens(const Options& options) {
    if (isatty(STDOUT_FILENO) == 0 || options.format != Format::Text) return run_calls(options);
    if (!tui::Terminal::is_usable()) {
        tell("this terminal cannot show the screens, so these are the calls. Check TERM.");
        return run_calls(options);
    }
    tui::Terminal::adopt_locale();
    // With a heap for each thread, what the loader has freed would be of no use to a filter.
    mallopt(M_ARENA_MAX, 1);
    Settings settings = settings_for(options);
    settings.finds_secrets = !options.recording.path.empty();
    const Criteria criteria = criteria_for(options);

    tui::Input input{.source = open_source(options, capture::Access::Random),
                     .name = input_title(options),
                     .count = options.count};
    input.recorder = open_recorder(options, *input.source);
    tui::Loader loader(std::move(input), std::move(settings));
    tui::run(loader, criteria);
    const bool early = !loader.state().ended;
    loader.stop();
    if (early && options.interface.empty() && loader.input().recorder) {
        tell("interrupted, so " + options.recording.path + " has only the first " +
             counted(loader.results()->frames, "frame"));
    }
    const tui::Loader::State state = loader.state();
    for (const std::string& note : loader.notes()) tell(note);
    if (const auto secret = loader.results()->secret_circuit; secret && loader.input().recorder)
        tell(secret_written_note(options.recording.path, *secret));
    tell_drops(loader.results()->frames, state.drops);
    if (!state.error.empty()) throw capture::Error(state.error);
}

}  // namespace nsscope::cli
