#include "endpoint/node/node.hpp"

#include <fmt/format.h>

#include "endpoint/common/locations.hpp"

namespace nsscope::endpoint {

Node::Node(Loop& loop, NodeSettings settings)
    : loop_(loop),
      settings_(std::move(settings)),
      x25_(loop, settings_),
      probe_(start_probe()),
      pxp_(loop, settings_, probe_ != nullptr,
           [this](const std::string& name) { return registered(name, false); }) {}

std::unique_ptr<ProbeAgent> Node::start_probe() {
    if (settings_.own.interface.empty() || !settings_.answers_lookups) return nullptr;
    insist(
        !inet::is_loopback(settings_.address), Sockerr::NoPathEntry,
        "a node with an interface needs its IP address there: give it with --listen, or in the network file");
    try {
        return std::make_unique<ProbeAgent>(loop_, settings_);
    } catch (const Failure& failure) {
        if (failure.outcome().result != Sockerr::ProtocolDown) throw;
        return nullptr;
    }
}

void Node::take_channel(Handle channel) {
    const auto program = std::make_shared<Program>(loop_, std::move(channel));
    Program* const key = program.get();
    programs_.emplace(key, program);
    program->serve(
        [this, key](ChannelMessage& received) {
            const ProgramPointer asker = key->shared_from_this();
            if (Outcome outcome = outcome_of([&] { answer(asker, received); }); !outcome.is_ok()) {
                asker->send(std::move(outcome));
            }
            if (asker->is_swamped()) forget(*asker);
        },
        [this, key] { forget(*key); });
}

Handle Node::open_channel() {
    auto [ours, theirs] = channel_pair();
    insist(static_cast<bool>(ours), Sockerr::NoDescriptorSlot);
    take_channel(std::move(ours));
    return std::move(theirs);
}

void Node::forget(const Program& program) {
    registry_.forget(program);
    gifts_.forget(program);
    x25_.forget(program);
    programs_.erase(&program);
}

void Node::answer(const ProgramPointer& program, ChannelMessage& received) {
    if (take_for_services && take_for_services(program, received.message)) return forget(*program);
    const auto done = [&] { program->send(wire::Done{}); };
    std::visit(Cases{[&](wire::Describe& /*request*/) {
                         program->send(wire::Description{settings_.own.name, settings_.address});
                     },
                     [&](wire::Status& /*request*/) {
                         program->send(wire::Description{settings_.own.name, settings_.address, status()});
                     },
                     [&](wire::Locate& question) { locate(program, question); },
                     [&](wire::Register& request) {
                         registry_.add(request.name, {program, request.is_protected, request.address});
                         done();
                     },
                     [&](wire::Erase& request) {
                         erase_name(*program, request.name);
                         done();
                     },
                     [&](wire::Gift& gift) {
                         insist(!received.handles.empty(), Sockerr::NameTableFull,
                                "the node is out of file descriptors");
                         gifts_.add(gift.name, {program,
                                                gift.is_protected,
                                                {std::move(gift.state), std::move(received.handles)}});
                         done();
                     },
                     [&](wire::Get& request) { hand_over(*program, request); },
                     [&](wire::Listen& request) {
                         x25_.listen(program, request);
                         done();
                     },
                     [&](wire::Await& /*request*/) { x25_.await(*program); },
                     [&](wire::CheckLocation& request) {
                         x25_.check_location(request);
                         done();
                     },
                     [&](wire::Dial& request) {
                         x25_.dial(program, request);
                         forget(*program);
                     },
                     [&](wire::Restart& request) {
                         x25_.restart(request.network);
                         done();
                     },
                     [](auto& /*other*/) {
                         fail(Sockerr::SoftwareFault, "the node is older than this program's library");
                     }},
               received.message);
}

void Node::erase_name(const Program& program, const std::string& name) {
    const auto* entry = registry_.find(name, true);
    insist(entry != nullptr, Sockerr::NameNotFound);
    insist(entry->owner.lock().get() == &program, Sockerr::NotOwner);
    registry_.erase(name);
}

void Node::hand_over(Program& program, const wire::Get& request) {
    auto* entry = gifts_.find(request.name, request.privileged);
    insist(entry != nullptr, Sockerr::NameNotFound);
    Offered offered = std::move(entry->value);
    // The giver's channel closes first, so that it has its place back by the time that anyone can know.
    forget(*entry->owner.lock());
    program.send(wire::Gift{request.name, false, std::move(offered.state)}, std::move(offered.handles));
}

std::optional<SocketAddress> Node::registered(const std::string& name, bool privileged) {
    const auto* entry = registry_.find(name, privileged);
    if (entry == nullptr) return std::nullopt;
    return entry->value.address == IpAddress{} ? SocketAddress{settings_.address, entry->value.port}
                                               : entry->value;
}

wire::Message Node::locate_here(const wire::Locate& question) {
    const auto socket = question.socket_name.empty() ? SocketAddress{settings_.address}
                                                     : registered(question.socket_name, question.privileged);
    if (!socket) return wire::Done{Sockerr::NameNotFound};
    return wire::Peer{*socket, NetworkFile::System::Other};
}

void Node::locate(const ProgramPointer& program, const wire::Locate& question) {
    const OnLocated reply = [this, asker = Owner(program)](wire::Message answer) {
        if (auto* peer = std::get_if<wire::Peer>(&answer);
            peer != nullptr && peer->address.address != settings_.address) {
            peer->system =
                inet::either(peer->system, inet::system_at(settings_.network, peer->address.address));
        }
        if (const auto waiting = asker.lock()) waiting->send(std::move(answer));
    };
    const OnLocated with_node = [this, question, reply](wire::Message answer) {
        auto* node = std::get_if<wire::Peer>(&answer);
        if (node == nullptr) return reply(std::move(answer));
        if (node->address.address == settings_.address) return reply(locate_here(question));
        // The file may know the name without its address.
        const NetworkFile::Node* entry = settings_.network.find(question.location);
        node->system =
            inet::either(node->system, entry != nullptr ? entry->system : NetworkFile::System::Unknown);
        node->system = inet::either(node->system, inet::system_at(settings_.network, node->address.address));
        if (question.socket_name.empty()) return reply(*node);
        Outcome outcome = outcome_of([&] { pxp_.look_up(*node, question.socket_name, reply); });
        if (!outcome.is_ok()) reply(std::move(outcome));
    };

    const auto known =
        locate_in(settings_.network, {settings_.own.name, settings_.address}, question.location);
    if (known) return with_node(*known);
    search_for(question.location, with_node);
}

void Node::search_for(const std::string& location, const OnLocated& on_located) {
    const NetworkFile::Node* entry = settings_.network.find(location);
    const std::string name = entry != nullptr ? entry->name : location;
    if (!probe_ || (entry == nullptr && !netipc::is_node_name(name))) {
        return dns_.locate(name,
                           {.reason = "the node's network file has no IP address for " + location +
                                      (probe_ ? "" : ", and the node does not speak Probe")},
                           on_located);
    }
    probe_->locate(name, [this, name, on_located](wire::Message answer) {
        const auto* failure = std::get_if<wire::Done>(&answer);
        if (failure == nullptr || failure->result != Sockerr::NodeUnresolved)
            return on_located(std::move(answer));
        dns_.locate(name, *failure, on_located);
    });
}

std::string Node::summary() const {
    std::string networks;
    for (const x25::Network& network : settings_.network.x25_networks) {
        const std::string address = settings_.own.x121_address(network.prefix);
        add_part(networks, ", ", network.name + (address.empty() ? "" : " as " + address));
    }
    std::string lookups = fmt::format("PXP in UDP port {}, which only nsnodes speak", pxp::udp_port);
    if (probe_) lookups = fmt::format("Probe and PXP on {}; also {}", settings_.own.interface, lookups);
    if (!probe_ && !settings_.own.interface.empty()) {
        lookups += ". Probe on " + settings_.own.interface + " needs root, or: setcap cap_net_raw+ep nsnode";
    }
    return fmt::format("node     {} at {}\nlookups  {}\nX.25     {}, over XOT at {}\n", settings_.own.name,
                       to_string(settings_.address), lookups, networks, to_string(x25_.address())) +
           (summary_of_services ? summary_of_services() : "");
}

std::string Node::status() const {
    constexpr std::size_t longest = 100'000;
    std::string text = summary();
    for (const auto& [name, entry] : registry_.entries()) {
        text += fmt::format("name     {} at {}\n", printable(bytes_of(name)), to_string(entry.value));
    }
    for (const auto& [name, entry] : gifts_.entries()) text += "given    " + printable(bytes_of(name)) + '\n';
    text += x25_.status();
    return text.size() <= longest ? text : text.substr(0, text.rfind('\n', longest)) + "\nand more\n";
}

}  // namespace nsscope::endpoint
