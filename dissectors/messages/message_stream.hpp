// One service's messages from the reports, each with its kind and the request that it answers. The first
// traffic is held back until it has shown the service's habits, so a pipe is read only once.
#pragma once

#include <list>
#include <set>

#include "dissectors/filter/selection.hpp"
#include "dissectors/messages/habits.hpp"

namespace nsscope {

class MessageStream {
public:
    using Sink = absl::FunctionRef<void(const Message&)>;

    explicit MessageStream(Settings settings) : settings_(std::move(settings)) {}

    void add(const Report& report, const Selection& selection, Sink sink);
    /// For input that has paused: gives what is held back, if that is enough to go by.
    void pause(Sink sink);
    /// At the end of the input.
    void settle(Sink sink);

    // Once it has settled.
    [[nodiscard]] const Habits& habits() const { return habits_; }
    [[nodiscard]] MessageCutter::Fit fit(Side side) const {
        return cutter_ ? cutter_->fit()[side] : MessageCutter::Fit{};
    }
    [[nodiscard]] std::uint64_t circuits() const { return circuits_; }
    /// What the user should know, with no capital or period.
    [[nodiscard]] std::vector<std::string> notes() const;

private:
    struct Dialogue {
        std::list<Message::Request> waiting;
        Both<Side, std::uint64_t> messages;
    };

    void take(Happening happening, Sink sink);
    void cut(const Happening& happening, Sink sink);
    void pass_on(Message& message, Sink sink);
    void pair(Message& message, Dialogue& dialogue);
    void forget(Dialogue& dialogue, std::size_t most_left);

    Settings settings_;
    std::vector<Happening> held_;
    std::size_t held_bytes_ = 0;
    Habits habits_;
    /// None until it has settled.
    std::optional<MessageCutter> cutter_;
    std::set<CircuitId> open_;
    absl::node_hash_map<CircuitId, Dialogue> dialogues_;
    std::size_t waiting_bytes_ = 0;

    std::uint64_t circuits_ = 0;
    std::uint64_t messages_ = 0;
    std::uint64_t problems_ = 0;
    std::string first_problem_;
    std::uint64_t unpaired_ = 0;
    /// The services that nsscope decodes itself.
    std::set<std::string_view> passed_over_;
};

}  // namespace nsscope
