#include "tui/loader.hpp"

#include "capture/common/signals.hpp"
#include "dissectors/results/input_notes.hpp"

namespace nsscope::tui {
namespace {

Settings for_replay(Settings settings) {
    settings.calls = CallScope::None;
    settings.findings = settings.replayed = settings.framing_hints = true;
    return settings;
}

}  // namespace

Loader::Loader(Input input, Settings settings)
    : input_(std::move(input)),
      settings_(for_replay(std::move(settings))),
      analyzer_(settings_),
      history_(*input_.source, analyzer_),
      tally_(history_, {}),
      thread_([this](const std::stop_token& stop) {
          capture::block_signals_in_this_thread();
          std::string failure;
          try {
              read(stop);
              if (input_.recorder) input_.recorder->finish();
          } catch (const std::exception& error) {
              failure = error.what();
          }
          publish(std::move(failure), true);
          history_.complete();
          analyzer_ = Analyzer(settings_);
      }) {}

void Loader::stop() {
    thread_.request_stop();
    if (thread_.joinable()) thread_.join();
}

void Loader::read(const std::stop_token& stop) {
    tally_.begin(analyzer_);
    Pacer pacer;
    capture::Record record;
    FrameNumber published = UINT64_MAX;
    while (analyzer_.frames() != input_.count && (!stop.stop_requested() || input_.source->wind_down())) {
        const capture::Status status = input_.source->next(record);
        if (status == capture::Status::End) return;
        if (status == capture::Status::Frame) {
            if (input_.recorder) input_.recorder->write(record);
            tally_.frame(analyzer_, record);
            history_.add(record, analyzer_);
            if (analyzer_.frames() % 64 != 0 && input_.source->can_reread()) continue;
        }
        if (published == analyzer_.frames()) continue;
        pacer.now_and_then([&] {
            publish({}, false);
            published = analyzer_.frames();
        });
    }
}

std::vector<std::string> Loader::notes() const {
    const auto latest = results();
    std::vector<std::string> all = input_notes(state().remarks, latest->clock);
    for (std::string& note : latest->notes.sentences(capture::link_type_name)) all.push_back(std::move(note));
    return all;
}

void Loader::publish(std::string error, bool ended) {
    tally_.publish(analyzer_, ended);
    state_.set({input_.source->progress(), input_.source->drops(), std::move(error), ended,
                input_.source->remarks()});
}

}  // namespace nsscope::tui
