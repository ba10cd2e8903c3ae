// A circuit as its carrier drives it. Each event goes to its one service and to each of its taps, and it
// knows none of them by name.
#pragma once

#include "dissectors/circuit/consumer.hpp"
#include "dissectors/circuit/tap_list.hpp"

namespace nsscope {

class Circuit {
public:
    /// Numbers the circuit. `info` says what its carrier knows of it.
    Circuit(Context& context, CircuitInfo info);

    [[nodiscard]] const CircuitInfo& info() const { return info_; }
    [[nodiscard]] bool is_closed() const { return closed_; }
    [[nodiscard]] bool is_finished() const { return finished_; }
    /// Null unless it is a tunnel with circuits of its own.
    Multiplexer* multiplexer() { return consumer_ ? consumer_->multiplexer() : nullptr; }

    /// Names the service and starts decoding it.
    void identify(const ServiceInfo& service, Evidence evidence);
    /// Starts decoding a service that only its data can confirm.
    void try_service(const ServiceInfo& service);
    void name_socket(std::string name) { info_.socket_name = std::move(name); }
    /// For a station that gives its ID.
    void name_end(Side side, std::string id);
    void set_charset(Charset charset) { info_.charset = charset; }
    /// For a circuit joined midway whose call turns up after all.
    void note_call() { info_.start = Start::Call; }
    /// For one whose caller was guessed wrong.
    void swap_sides(Context& context);
    /// For an X.25 call that is captured after its answer. `call` is the circuit as the call describes it.
    void complete_call(const CircuitInfo& call);
    /// For a refused call that was made again and accepted.
    void reopen() {
        closed_ = false;
        info_.ending = Ending::Open;
    }

    /// Call for each packet of the circuit.
    void touch(Context& context, Stamp origin) {
        if (origin.frame >= info_.last.frame) info_.last = origin;
        auto& touched = context.report.circuits;
        if (touched.empty() || touched.back() != info_.id) touched.push_back(info_.id);
        if (!info_.socket_name.empty()) context.report.socket_name = info_.socket_name;
    }

    void data(Context& context, const Data& data);
    void gap(Context& context, const Gap& gap);
    /// The next data answers something from `side` that has not been delivered.
    void overtaken(Context& context, Side side) {
        if (consumer_) consumer_->overtaken(context, side);
        unseen(context, side);
    }
    /// Its peer has acknowledged more than has been delivered from `side`.
    void unseen(Context& context, Side side) {
        for_each_tap([&](auto& tap) { tap.unseen(context, info_, side); });
    }
    /// The same for those who read its events, also where the capture may have lost that.
    void answers_unseen() { std::get<EventTap>(taps_).answers_unseen(); }
    /// Takes back that much of earlier gaps.
    void refill(std::uint64_t length) { info_.missing_bytes -= std::min(length, info_.missing_bytes); }
    void signal(Context& context, const Signal& signal);
    /// `side` has said whether it can take data.
    void flow(Context& context, Side side, bool ready) {
        if (!closed_) for_each_tap([&](auto& tap) { tap.flow(context, info_, side, ready); });
    }
    /// `side` has sent something again.
    void resend(Context& context, Side side);
    void measure(Context& context, Metric metric, Side side, std::uint64_t amount = 1) {
        for_each_tap([&](auto& tap) { tap.measure(context, info_, metric, side, amount); });
    }
    /// The first closing counts. Late packets may follow it.
    void close(Context& context, const Closing& closing);
    /// Reports the circuit. Call once, after `close`.
    void finish(Context& context);

    /// For an event that must wait for earlier data: puts its call among this frame's fields.
    void announce(Context& context, const Data& data) const;
    void announce(Context& context, const Signal& signal) const;
    void announce(Context& context, const Closing& closing) const;
    /// For data that will be delivered later: lets the service describe it on this frame.
    void describe_early(Context& context, const Data& data) const;

    /// `text` is called only if findings are wanted, with the labels of `side` and its peer.
    template <typename Text>
    void find(Context& context, Finding finding, Side side, Text text) const {
        if (!context.settings.findings) return;
        finding.circuit = info_.id;
        finding.text = text(node_label(context, info_, side), node_label(context, info_, other(side)));
        context.find(std::move(finding));
    }

private:
    template <typename Visit>
    void for_each_tap(Visit visit) {
        std::apply([&](auto&... tap) { (visit(tap), ...); }, taps_);
    }
    template <typename Visit>
    void for_each_tap(Visit visit) const {
        std::apply([&](const auto&... tap) { (visit(tap), ...); }, taps_);
    }

    /// The service that this data shows to be running, whatever the port; or null.
    [[nodiscard]] const ServiceInfo* sniff(const Context& context, const Data& data) const;
    /// Keeps the counters up to date with what the consumer holds.
    void account(Context& context);

    CircuitInfo info_;
    ConsumerBox consumer_;
    std::size_t held_ = 0;
    StreamMasker masker_;
    Taps taps_;
    /// Of the consumer, whose service may not be confirmed yet.
    bool only_describes_ = false;
    bool has_terminal_ = false;
    bool closed_ = false;
    bool finished_ = false;
};

}  // namespace nsscope
