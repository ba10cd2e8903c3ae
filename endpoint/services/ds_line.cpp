#include "endpoint/services/ds_line.hpp"

#include <fmt/format.h>

namespace nsscope::endpoint {
namespace {

using Mode = ServiceSettings::Line::Mode;
using CarrierKind = ServiceSettings::Line::Carrier;

/// Of silence from a peer that owes a reply. A slave may take any time.
constexpr std::chrono::seconds reply_patience(120);

}  // namespace

DsLine::DsLine(Host& host, Settings settings)
    : host_(host), settings_(std::move(settings)), reopen_(host.loop, [this] {
          try {
              open_device();
          } catch (const Refusal&) {
              reopen_.set(Clock::now() + std::chrono::seconds(2));
          }
      }) {
    if (!settings_.record.empty()) recorder_->start(settings_.record);
    if (!settings_.device.empty()) open_device();
    if (!settings_.listen) return;
    acceptor_.emplace(
        host.loop, inet::listen_at(*settings_.listen, 4), [this](Handle socket, const SocketAddress& caller) {
            // It is a line to one station.
            if (settings_.shut || (is_up() && own_users().users + remote_users().users > 0)) {
                return host_.node.log(settings_.name + " is busy or shut, so " + to_string(caller) +
                                      " was refused");
            }
            adopt(host_.converse(to_string(caller.address)));
            attach_station(std::make_unique<Stream>(host_.loop, inet::Connecting{std::move(socket)}, caller));
        });
}

DsLine::~DsLine() {
    if (conversation_) conversation_->on_down = {};
}

void DsLine::open_device() {
    Handle port = open_serial(settings_.device, settings_.station.speed);
    adopt(host_.converse(settings_.device));
    attach_station(std::make_unique<Stream>(host_.loop, inet::Connecting{std::move(port)}, SocketAddress{}));
}

void DsLine::adopt(const std::shared_ptr<Conversation>& conversation) {
    if (conversation_) {
        conversation_->on_down = {};
        conversation_->close();
    }
    conversation_ = conversation;
    conversation->on_down = [this](const Refusal& trouble) {
        for (auto& [number, user] : users_) user.trouble = user.trouble.value_or(trouble);
        if (!users_.empty() || trouble.code != code_of(DsError::Disconnected)) {
            host_.node.log(settings_.name + " is down: " + trouble.reason);
        }
        conversation_.reset();
        if (!settings_.device.empty()) reopen_.set(Clock::now() + std::chrono::milliseconds(100));
    };
    if (settings_.carrier != CarrierKind::Bisync || !host_.settings.serves_lines()) return;
    conversation->offer(LineServer::greeting(host_),
                        [this, &own = *conversation]() -> std::shared_ptr<Server> {
                            if (settings_.mode == Mode::Master) return nullptr;
                            return std::make_shared<LineServer>(host_, own, false, [this] {
                                require(!settings_.shut && settings_.mode != Mode::Master, DsError::LineShut,
                                        "the remote operator has shut the line");
                                return own_users();
                            });
                        });
}

void DsLine::attach_station(std::unique_ptr<Stream> stream) {
    conversation_->attach(std::make_unique<BisyncCarrier>(host_.loop, std::move(stream), settings_.station,
                                                          recorder_, settings_.corrupt));
}

Station* DsLine::station() const {
    auto* carrier = is_up() ? dynamic_cast<BisyncCarrier*>(conversation_->carrier()) : nullptr;
    return carrier != nullptr ? &carrier->station() : nullptr;
}

Occupancy DsLine::own_users() const {
    Occupancy occupancy;
    for (const auto& [number, user] : users_) {
        if (user.trouble || user.program->has_closed()) continue;
        ++occupancy.users;
        occupancy.exclusive |= user.exclusive;
    }
    return occupancy;
}

Occupancy DsLine::remote_users() const {
    const auto* server = is_up() ? dynamic_cast<const LineServer*>(conversation_->server()) : nullptr;
    return server != nullptr ? server->occupancy() : Occupancy{};
}

void DsLine::dial(const wire::OpenLine& request) {
    if (settings_.carrier == CarrierKind::Tcp) {
        adopt(host_.converse(settings_.node));
        return host_.call(conversation_, settings_.node, reference::line_port);
    }
    if (settings_.carrier == CarrierKind::X25) {
        const std::string& network = settings_.x25_network.empty()
                                         ? host_.node.network.x25_networks.front().name
                                         : settings_.x25_network;
        adopt(host_.converse(settings_.node));
        conversation_->set_line_buffer(x25_line_buffer);
        return conversation_->attach(
            x25_caller(host_.loop, host_.channel(),
                       {network, settings_.node, "", netipc::encode({reference::line_port})}));
    }
    require(settings_.connect.has_value(), DsError::NoAnswer, "no station is connected to the line");
    auto stream = host_.connect(settings_.connect.value_or(SocketAddress{}), NetworkFile::System::Unknown);
    adopt(host_.converse(to_string(stream->peer())));
    attach_station(std::move(stream));
    station()->set_ids(request.local_id, request.remote_ids);
}

void DsLine::open(const std::shared_ptr<Program>& program, const wire::OpenLine& request) {
    require(!settings_.shut, DsError::LineShut, "open it with DSCONTROL");
    require(settings_.mode != Mode::Slave, DsError::LineShut, "it is open only for incoming requests");
    // A program that has just ended must not keep the line from the next.
    for (auto user = users_.begin(); user != users_.end();) {
        const auto current = user++;
        if (current->second.program->has_closed()) leave(current->first);
    }
    own_users().check_room(request.exclusive);
    remote_users().check_room(request.exclusive);
    if (!is_up()) {
        dial(request);
    } else if (station() != nullptr && conversation_->greeting() == nullptr &&
               own_users().users + remote_users().users == 0) {
        station()->set_ids(request.local_id, request.remote_ids);
    }
    const std::int32_t number = last_user_ = last_user_ % INT32_MAX + 1;
    users_[number] = {program, request.exclusive};
    program->serve([this, number](ChannelMessage& received) { pass_on(number, received); },
                   [this, number] { leave(number); });
    // A station has its own retries to use up first.
    const Duration bidding = station() != nullptr
                                 ? settings_.station.timeout * (settings_.station.retries + 1) /
                                       (settings_.station.primary ? 3 : 1)
                                 : Duration{};
    conversation_->await_greeting(host_.settings.greeting_timeout + bidding,
                                  [this, number, request, alive = Owner(program)](const Refusal* trouble) {
                                      if (!alive.expired()) announce(number, request, trouble);
                                  });
}

void DsLine::announce(std::int32_t number, const wire::OpenLine& request, const Refusal* trouble) {
    Message message{Operation::OpenLine};
    if (trouble != nullptr) return answer(number, trouble->reply_to(message));
    const auto& ids = request.remote_ids;
    if (station() != nullptr && !ids.empty() &&
        std::find(ids.begin(), ids.end(), station()->remote_id()) == ids.end()) {
        return answer(number,
                      Refusal(DsError::Unexpected, "the line is connected to a station with another ID")
                          .reply_to(message));
    }
    users_.at(number).announced = true;
    message.add(Parameter::User, number)
        .add(Parameter::LineBuffer,
             request.line_buffer != 0 ? request.line_buffer : host_.settings.line_buffer);
    conversation_->request(message.add_if_set(Parameter::Exclusive, request.exclusive ? 1 : 0),
                           reply_patience,
                           [this, number, alive = Owner(users_.at(number).program)](Message reply) {
                               if (alive.expired()) return;
                               const std::int32_t granted = reply.get(Parameter::LineBuffer);
                               users_.at(number).announced = reply.result().code == 0;
                               if (is_up() && granted >= x25_line_buffer) {
                                   conversation_->set_line_buffer(granted);
                               }
                               answer(number, reply.add(Parameter::Node, settings_.node));
                           });
}

void DsLine::answer(std::int32_t number, const Message& reply) {
    User& user = users_.at(number);
    user.waiting = false;
    user.program->send(wire::ServiceMessage{reference::encode(reply)});
    if (reply.operation == Operation::OpenLine && reply.result().code != 0) {
        user.trouble = Refusal(reply.result().code);
    }
}

void DsLine::pass_on(std::int32_t number, const ChannelMessage& received) {
    User& user = users_.at(number);
    const auto* given = std::get_if<wire::ServiceMessage>(&received.message);
    const auto parsed = reference::parse(given != nullptr ? given->frame : Buffer{});
    if (!parsed || user.waiting || user.program->is_swamped()) return leave(number);
    Message request = *parsed;
    if (user.trouble || !is_up()) {
        return answer(number, user.trouble.value_or(Refusal(DsError::Disconnected)).reply_to(request));
    }
    if (monitored_) {
        host_.node.tell(settings_.name + ": " +
                        (reference::find(request.operation) != nullptr
                             ? reference::find(request.operation)->title()
                             : "?") +
                        ' ' + reference::parameters_text(request, Masking()));
    }
    user.waiting = true;
    user.announced = request.operation != Operation::CloseLine;
    request.remove(Parameter::User);
    const bool is_ptop = reference::service_of(request.operation) == reference::Service::Ptop;
    conversation_->request(request.add(Parameter::User, number), is_ptop ? Duration::max() : reply_patience,
                           [this, number, alive = Owner(user.program)](const Message& reply) {
                               if (!alive.expired()) answer(number, reply);
                           });
}

void DsLine::leave(std::int32_t number) {
    const User user = std::move(users_.extract(number).mapped());
    if (!user.announced || user.trouble || !is_up()) return hang_up_if_idle();
    ++closing_;
    conversation_->request(Message{Operation::CloseLine}.add(Parameter::User, number), reply_patience,
                           [this](const Message& /*reply*/) {
                               --closing_;
                               hang_up_if_idle();
                           });
}

void DsLine::hang_up_if_idle() {
    const bool dialled = settings_.carrier != CarrierKind::Bisync || settings_.connect;
    if (is_up() && own_users().users + remote_users().users + closing_ == 0 && (dialled || settings_.shut)) {
        conversation_->close();
    }
}

void DsLine::trace(const wire::LineControl& request) {
    require(settings_.carrier == CarrierKind::Bisync, DsError::ControlDeviceState,
            "only a bisync line is traced; capture the others with nsscope -i");
    if (request.trace == false) return recorder_->stop();
    const std::string name =
        request.trace_file.empty() ? "DSTRC" + upper_case(settings_.name) + ".pcapng" : request.trace_file;
    std::error_code ignored;
    // The node may have rights that the program lacks.
    require(name.find('/') == std::string::npos && name != "-" &&
                !exists(std::filesystem::symlink_status(name, ignored)),
            DsError::TraceFile, "a trace is a new file in the node's current folder");
    recorder_->start(name);
}

std::string DsLine::control(const wire::LineControl& request) {
    using Function = wire::LineControl::Function;
    std::string text;
    if (request.function == Function::Shut) {
        settings_.shut = true;
        // Bisync lets its users finish.
        if (is_up() && settings_.carrier != CarrierKind::Bisync) {
            conversation_->fail({DsError::LineShut, "the operator shut the line"});
        }
        hang_up_if_idle();
        text += "shut\n";
    } else if (request.function != Function::None) {
        if (request.speed != 0 && !settings_.device.empty())
            set_serial_speed(settings_.device, 8 * request.speed);
        settings_.shut = false;
        settings_.mode = request.function == Function::OpenMaster
                             ? Mode::Master
                             : (request.function == Function::OpenSlave ? Mode::Slave : Mode::Both);
        if (request.speed != 0) settings_.station.speed = 8 * request.speed;
        text += settings_.mode == Mode::Both
                    ? "open for master and slave\n"
                    : (settings_.mode == Mode::Master ? "open for master only\n" : "open for slave only\n");
    }
    if (request.trace) {
        trace(request);
        text += *request.trace ? "trace on\n" : "trace off\n";
    }
    if (request.monitor) {
        monitored_ = *request.monitor;
        text += monitored_ ? "monitor on\n" : "monitor off\n";
    }
    if (request.retries) {
        settings_.station.retries = *request.retries;
        if (station() != nullptr) station()->set_retries(*request.retries);
        text += fmt::format("retry count {}\n", *request.retries);
    }
    return text;
}

std::string DsLine::status() const {
    constexpr std::array<std::string_view, 3> carriers{"TCP", "X.25", "bisync"};
    return fmt::format("line     {}, {}{}, {}{}, {} here and {} there\n", settings_.name,
                       carriers.at(code_of(settings_.carrier)),
                       settings_.node.empty() ? "" : " to " + settings_.node,
                       is_up() ? "connected" : "not connected", settings_.shut ? ", shut" : "",
                       counted(own_users().users, "user"), remote_users().users);
}

}  // namespace nsscope::endpoint
