// Cuts the events of any number of circuits into messages.
#pragma once

#include <absl/container/node_hash_map.h>
#include <absl/functional/function_ref.h>

#include "dissectors/records/cutter.hpp"
#include "dissectors/results/report.hpp"

namespace nsscope {

/// One thing that happens to a circuit: it begins, has an event, or has had its last.
struct Happening {
    struct Finished {
        CircuitId circuit = 0;
    };
    std::variant<std::shared_ptr<const CircuitInfo>, CircuitEvent, Finished> what;
    /// Its frame matches the filter.
    bool selected = true;

    /// Nothing unless it is data. The bytes are the event's.
    [[nodiscard]] std::optional<Data> data() const;
    [[nodiscard]] CircuitId circuit() const;
};

/// A message, or a problem in its place.
struct Message {
    /// What a reply needs of its request.
    struct Request {
        FrameNumber frame = 0;
        Duration elapsed{};
        std::optional<std::string> kind;
        Buffer start;
        std::size_t size = 0;
    };

    /// Any password in its bytes is masked. They are all asterisks if it may hold one and has no layout.
    records::Record record;
    Duration elapsed{};
    std::uint16_t port = 0;
    bool selected = true;
    /// Its carrier does not mark where messages end.
    bool is_from_stream = false;
    /// Among the whole messages of its side of the circuit.
    std::uint64_t index = 0;
    std::optional<std::string> kind;
    std::optional<Request> request;
    /// Its framing marked it off, whether or not a layout fits it.
    bool is_whole = false;
};

class MessageCutter {
public:
    using Sink = absl::FunctionRef<void(Message&&)>;
    /// Of TCP circuits on which a side sent data.
    struct Fit {
        std::uint64_t circuits = 0;
        /// Those on which it could not be cut, though the capture had all of it.
        std::uint64_t misfits = 0;
    };

    /// `given` is the user's plan, or null. `framings` are for what that does not cover.
    MessageCutter(std::shared_ptr<const records::Plan> given, const Both<Side, records::Framing>& framings,
                  std::optional<Charset> charset, Masking masking);

    void add(const Happening& happening, Sink sink);
    [[nodiscard]] const Both<Side, Fit>& fit() const { return fit_; }

private:
    struct Stream {
        records::Cutter cutter;
        bool has_secrets = false;
        /// Of its latest event.
        Stamp at;
        Duration elapsed{};
        bool selected = true;
        bool has_data = false;
        bool is_incomplete = false;
        bool is_misfit = false;
    };
    struct Open {
        std::shared_ptr<const CircuitInfo> info;
        Charset charset = Charset::Roman8;
        std::vector<Stream> streams;
    };

    void begin(std::shared_ptr<const CircuitInfo> info);
    void take(Open& open, const Happening& happening, const CircuitEvent& event, Sink sink);
    void finish(Open& open, Sink sink);
    /// Has `work(cutter, sink)` cut one side's stream.
    template <typename Work>
    void cut(Open& open, Side side, Sink sink, Work work);

    std::shared_ptr<const records::Plan> given_;
    std::shared_ptr<const records::Plan> found_;
    std::optional<Charset> charset_;
    Masking masking_;
    absl::node_hash_map<CircuitId, Open> open_;
    std::size_t held_ = 0;
    Both<Side, Fit> fit_;
};

}  // namespace nsscope
