// What the first traffic of a service shows of how it frames, tells apart and answers its messages.
#pragma once

#include <map>

#include "dissectors/inference/kinds.hpp"
#include "dissectors/messages/message_cutter.hpp"
#include "dissectors/results/settings.hpp"

namespace nsscope {

struct Habits {
    enum class Basis : std::uint8_t {
        Unneeded,  ///< it sent nothing on TCP
        Given,
        Found,
        Unknown,  ///< so it is cut where a message most likely ends
    };
    struct OfSide {
        Basis basis = Basis::Unneeded;
        records::Framing framing{records::Framing::Kind::Push};
        /// Why, with no capital or period.
        std::string reason;
        inference::KindKey key;
        /// By kind, where several messages with no framing were seen to come as one.
        std::map<std::string, std::size_t> sizes;

        /// The messages that it is made of; or itself, if that cannot be said.
        [[nodiscard]] std::vector<Bytes> parts_of(Bytes message, Charset code) const;
    };

    Both<Side, OfSide> sides;
    /// Given, or found.
    std::optional<Charset> charset;
    /// Each request has one reply, so requests that are sent ahead are answered in order. Otherwise a reply
    /// answers the latest request.
    bool answers_in_order = true;

    [[nodiscard]] MessageCutter cutter(const Settings& settings) const {
        return {settings.plan, {sides.first.framing, sides.second.framing}, charset, settings.masking};
    }
};

Habits study_habits(std::span<const Happening> happenings, const Settings& settings);

}  // namespace nsscope
