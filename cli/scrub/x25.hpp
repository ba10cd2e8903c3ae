// What stays of X.25, and of the LAPB or XOT that carries it.
#pragma once

#include "cli/scrub/services.hpp"
#include "decoder/x25/x25.hpp"

namespace nsscope::scrub {

class X25Line {
public:
    /// `scrub_ip` is for the datagrams of circuits that carry IP.
    X25Line(Policy& policy, std::function<void(Sheet&)> scrub_ip)
        : policy_(policy), scrub_ip_(std::move(scrub_ip)) {}

    void lapb_frame(Sheet& sheet, End from, Bytes bytes);
    void packet(Sheet& sheet, End from, Bytes bytes);
    /// The sheet is one record.
    void xot_record(Sheet& sheet, End from);

private:
    /// One direction of a virtual circuit.
    struct Flow {
        struct Sent {
            std::uint8_t number = 0;
            std::uint64_t offset = 0;
            std::size_t hash = 0;
        };
        std::shared_ptr<Stream> stream;
        std::uint8_t next = 0;
        /// The latest packets, which the link may send again.
        std::vector<Sent> recent;
    };
    struct Channel {
        /// Nothing unless its call was captured.
        std::optional<End> caller;
        const ServiceInfo* service = &services::unknown;
        std::optional<std::uint16_t> socket_address;
        Both<End, Flow> flows;
    };

    void scrub_set_up(Sheet& sheet, End from, const x25::Packet& packet);
    void scrub_addresses(Sheet& sheet, const x25::Packet& packet) const;
    void scrub_data(Sheet& sheet, End from, const x25::Packet& packet);
    void open_flow(const Channel& channel, End from, Flow& flow);
    static void end_flows(Channel& channel);

    Policy& policy_;
    std::function<void(Sheet&)> scrub_ip_;
    Modulo link_modulo_ = Modulo::Eight;
    std::map<std::uint16_t, Channel> channels_;
};

std::unique_ptr<Syntax> xot_syntax(std::shared_ptr<X25Line> line, End from, Start start);

}  // namespace nsscope::scrub
