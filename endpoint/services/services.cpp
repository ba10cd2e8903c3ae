#include "endpoint/services/services.hpp"

#include <fmt/format.h>

#include "endpoint/common/locations.hpp"

namespace nsscope::endpoint {

Services::Services(Loop& loop, const NodeSettings& node, ServiceSettings settings,
                   std::function<Handle()> open_channel)
    : host_(loop, node, std::move(settings), std::move(open_channel)) {
    const auto stream_of = [&loop](Handle socket, const SocketAddress& caller) {
        return std::make_unique<Stream>(loop, inet::Connecting{std::move(socket)}, caller);
    };
    if (host_.settings.serves(Offer::Rpm)) {
        rpm_port_.emplace(loop, inet::listen_at({node.address, reference::rpm_port}, SOMAXCONN),
                          [=, this](Handle socket, const SocketAddress& caller) {
                              serve_rpm(stream_of(std::move(socket), caller), to_string(caller.address),
                                        false);
                          });
    }
    if (host_.settings.serves_lines()) {
        line_port_.emplace(
            loop, inet::listen_at({node.address, reference::line_port}, SOMAXCONN),
            [=, this](Handle socket, const SocketAddress& caller) {
                serve_line(tcp_carrier(host_.loop, stream_of(std::move(socket), caller), Role::Server),
                           to_string(caller.address), false);
            });
        for (const x25::Network& network : node.network.x25_networks) listen_on(network.name);
    }
    for (const ServiceSettings::Line& line : host_.settings.lines) {
        lines_.try_emplace(upper_case(line.name), host_, line);
    }
}

void Services::serve_rpm(std::unique_ptr<Stream> stream, const std::string& peer, bool local) {
    const auto conversation = host_.admit(peer);
    if (!conversation) return;
    conversation->set_line_buffer(reference::largest_body);
    conversation->offer(host_.greeting("RPM"),
                        [this, &own = *conversation, local] { return host_.rpm.server_for(own, local); });
    conversation->attach(tcp_carrier(host_.loop, std::move(stream), Role::Server));
}

void Services::serve_line(std::unique_ptr<Carrier> carrier, const std::string& peer, bool on_x25) {
    const auto conversation = host_.admit(peer);
    if (!conversation) return;
    conversation->offer(LineServer::greeting(host_), [this, &own = *conversation, on_x25] {
        return std::make_shared<LineServer>(host_, own, on_x25);
    });
    conversation->attach(std::move(carrier));
}

void Services::listen_on(const std::string& x25_network) {
    Program& socket = *x25_sockets_.emplace_back(std::make_shared<Program>(host_.loop, host_.channel()));
    socket.serve(
        [this, &socket](ChannelMessage& received) {
            socket.send(wire::Await{});
            auto* call = std::get_if<wire::Opened>(&received.message);
            // A caller can claim any X.121 address, so all of them share one penalty for failed logons.
            if (call != nullptr && !received.handles.empty()) {
                serve_line(x25_server(host_.loop, std::move(received.handles[0]), std::move(*call)), "X.25",
                           true);
            }
        },
        [] {});
    socket.send(wire::Listen{x25_network, reference::line_port, false, 64});
}

void Services::call_rpm(const std::shared_ptr<Program>& program, const wire::OpenRpm& request) {
    const bool local = means_here(request.location, host_.node.own.name);
    require(!local || host_.settings.serves(Offer::Rpm), RpmError::NotStarted,
            "this node does not serve RPM");
    const auto conversation = host_.converse(local ? host_.node.own.name : request.location);
    conversation->set_line_buffer(reference::largest_body);
    if (std::array<int, 2> ends{}; !local) {
        host_.call(conversation, request.location, reference::rpm_port);
    } else if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends.data()) == 0) {
        const auto stream_on = [this](int end) {
            return std::make_unique<Stream>(host_.loop, inet::Connecting{Handle(end)}, SocketAddress{});
        };
        conversation->attach(tcp_carrier(host_.loop, stream_on(ends[0]), Role::Caller));
        serve_rpm(stream_on(ends[1]), "this node", true);
    }
    const auto& call = rpm_calls_[program.get()] = std::make_shared<RpmCall>(program, conversation);
    call->start(host_.settings.greeting_timeout, [this, key = program.get()] { rpm_calls_.erase(key); });
}

DsLine& Services::line_for(const std::string& device) {
    if (const auto found = lines_.find(upper_case(device)); found != lines_.end()) return found->second;
    require(netipc::is_node_name(device) || IpAddress::parse(device), DsError::LineUnavailable,
            "that is neither a line of this node nor another node's name");
    std::erase_if(lines_, [this](const auto& each) {
        return each.second.is_unused() && find_named(host_.settings.lines, each.first) == nullptr;
    });
    return lines_
        .try_emplace(upper_case(device), host_,
                     ServiceSettings::Line{.name = upper_case(device), .node = device})
        .first->second;
}

bool Services::take(const std::shared_ptr<Program>& program, const wire::Message& received) {
    const auto* rpm = std::get_if<wire::OpenRpm>(&received);
    const auto* line = std::get_if<wire::OpenLine>(&received);
    const auto* control = std::get_if<wire::LineControl>(&received);
    if (rpm == nullptr && line == nullptr && control == nullptr) return false;
    const Message blank{rpm != nullptr ? Operation::RpmCreate : Operation::OpenLine};
    try {
        if (rpm != nullptr) call_rpm(program, *rpm);
        if (line != nullptr) line_for(line->device).open(program, *line);
        if (control != nullptr) {
            require(find_named(host_.settings.lines, control->device) != nullptr, DsError::ControlBadDevice,
                    "the services file has no such line");
            program->send(wire::ServiceMessage{reference::encode(
                blank.answer().add(Parameter::Output, line_for(control->device).control(*control)))});
        }
    } catch (const Refusal& refusal) {
        program->send(wire::ServiceMessage{reference::encode(refusal.reply_to(blank))});
    }
    return true;
}

std::string Services::summary() const {
    std::string text;
    if (rpm_port_) {
        text += fmt::format("serves   RPM at {}, in nsscope's reference format\n",
                            to_string(rpm_port_->address()));
    }
    if (line_port_) {
        text +=
            fmt::format("serves   {} at {} and X.25 socket {}, in nsscope's reference format{}\n",
                        LineServer::greeting(host_).text(Parameter::Offers), to_string(line_port_->address()),
                        reference::line_port, host_.settings.guests ? ", with no logon" : "");
    }
    for (const ServiceSettings::User& user : host_.settings.users) {
        if (user.hash.empty()) text += "user     " + user.name + " needs no password\n";
    }
    for (const auto& [name, line] : lines_) text += line.status();
    return text;
}

}  // namespace nsscope::endpoint
