#include "dissectors/services/ds_guess.hpp"

#include "decoder/ds/ds_header.hpp"
#include "dissectors/circuit/consumer.hpp"

namespace nsscope {
namespace {

/// Shows the DS header in messages where all its checks hold.
class DsGuess final : public CopyableConsumer<DsGuess> {
public:
    [[nodiscard]] Secrecy secrets_in(const Data& /*data*/) const override { return {}; }

    std::string data(Context& context, CircuitInfo& circuit, const Data& data) override {
        if (data.send_length == 0) return {};
        const std::vector<ds::Message> messages = ds::parse(data.bytes);
        const auto answers = [&](const ds::Message& message) {
            const auto& asked = requests_[other(data.side)];
            return !message.reply ||
                   std::find(asked.begin(), asked.end(),
                             std::pair(message.to_process, message.from_process)) != asked.end();
        };
        if (!std::all_of(messages.begin(), messages.end(), answers)) return {};
        for (const ds::Message& message : messages) {
            circuit.identify(services::ds, Evidence::Guess);
            if (!message.reply) remember(requests_[data.side], {message.from_process, message.to_process});
            if (context.fields != nullptr) ds::describe(message, *context.fields);
            if (context.summary != nullptr) context.summary->headline(protocols::ds, ds::summary(message));
        }
        return {};
    }

private:
    /// The sending and the receiving process.
    using Processes = std::pair<std::uint8_t, std::uint8_t>;

    static void remember(std::vector<Processes>& requests, Processes processes) {
        constexpr std::size_t most = 64;
        std::erase(requests, processes);
        if (requests.size() == most) requests.erase(requests.begin());
        requests.push_back(processes);
    }

    Both<Side, std::vector<Processes>> requests_;
};

}  // namespace

namespace services {

extern const ServiceInfo ds{.name = "ds",
                            .protocol = &protocols::ds,
                            .make = make_consumer<DsGuess>,
                            .traits = {.may_use_netipc = false}};

}  // namespace services
}  // namespace nsscope
