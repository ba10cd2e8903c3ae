#include "endpoint/node/x25_switch.hpp"

#include <fmt/format.h>

#include "endpoint/node/x25_routes.hpp"

namespace nsscope::endpoint {

constexpr std::size_t most_circuits = 8192;

X25Switch::X25Switch(Loop& loop, const NodeSettings& settings)
    : loop_(loop),
      settings_(settings),
      acceptor_(loop, inet::listen_at(settings.xot, SOMAXCONN),
                [this](Handle socket, const SocketAddress& caller) {
                    take_connection(std::move(socket), caller);
                }) {}

void X25Switch::take_connection(Handle socket, const SocketAddress& caller) {
    if (circuits_.size() >= most_circuits) {
        const auto idle = std::find_if(circuits_.begin(), circuits_.end(),
                                       [](const auto& each) { return each->is_idle(); });
        if (idle == circuits_.end()) {
            return settings_.log("refused " + to_string(caller) + ": too many circuits");
        }
        std::shared_ptr(*idle)->stop();
    }
    keep_idle(std::make_unique<Stream>(loop_, inet::Connecting{std::move(socket)}, caller),
              X25Circuit::Idle::New);
}

X25Circuit& X25Switch::add(const x25::Network& network, std::unique_ptr<Stream> stream) {
    return *circuits_.emplace_back(std::make_shared<X25Circuit>(loop_, *this, network, std::move(stream)));
}

void X25Switch::keep_idle(std::unique_ptr<Stream> stream, X25Circuit::Idle kind) {
    add(network_of(""), std::move(stream)).idle(kind);
}

void X25Switch::retire(const X25Circuit& circuit) {
    std::erase_if(circuits_, [&](const auto& each) { return each.get() == &circuit; });
}

const x25::Network& X25Switch::network_named(const std::string& name) const {
    if (const x25::Network* network = find_named(settings_.network.x25_networks, name)) return *network;
    std::string known;
    for (const x25::Network& network : settings_.network.x25_networks) known += ' ' + network.name;
    fail(Sockerr::BadNetworkName, "the node's X.25 networks are:" + known);
}

const x25::Network& X25Switch::network_of(const std::string& called) const {
    const auto fit = [&](const x25::Network& network) {
        return called.starts_with(network.prefix) ? network.prefix.size() + 1 : 0;
    };
    const auto& networks = settings_.network.x25_networks;
    return *std::max_element(networks.begin(), networks.end(),
                             [&](const auto& left, const auto& right) { return fit(left) < fit(right); });
}

X25Switch::Listener* X25Switch::listener_for(const x25::Network& network,
                                             std::optional<std::uint16_t> address) {
    const auto found = std::find_if(listeners_.begin(), listeners_.end(), [&](const Listener& each) {
        return each.network == &network &&
               (address ? each.request.address == address : each.request.catch_all) && is_alive(each.owner);
    });
    return found != listeners_.end() ? &*found : nullptr;
}

void X25Switch::listen(const std::shared_ptr<Program>& program, const wire::Listen& request) {
    const x25::Network& network = network_named(request.network);
    if (request.catch_all && listener_for(network, std::nullopt) != nullptr) {
        fail(Sockerr::CatchAllTaken, "", Pmerr::CatchAllTaken);
    }
    if (request.address && listener_for(network, request.address) != nullptr) {
        fail(Sockerr::AddressTaken, "", Pmerr::AddressTaken);
    }
    listeners_.push_back({program, &network, request});
}

void X25Switch::await(const Program& program) {
    for (Listener& listener : listeners_) {
        if (listener.owner.lock().get() != &program) continue;
        listener.wanted = true;
        offer(listener);
    }
}

void X25Switch::offer(Listener& listener) {
    const auto program = listener.owner.lock();
    for (const auto& call : std::vector(listener.calls)) {
        const auto circuit = call.lock();
        if (!listener.wanted || !program || !circuit || !circuit->is_queued()) continue;
        circuit->offer_to(*program);
        listener.wanted = !circuit->is_unanswered();
    }
}

void X25Switch::forget(const Program& program) {
    listeners_.remove_if([&](const Listener& listener) {
        if (listener.owner.lock().get() != &program) return false;
        for (const auto& call : listener.calls) {
            if (const auto circuit = call.lock(); circuit && circuit->is_queued()) {
                circuit->refuse(no_taker);
            }
        }
        return true;
    });
}

std::optional<std::pair<Objection, std::string>> X25Switch::enqueue(
    const std::shared_ptr<X25Circuit>& circuit) {
    const wire::Opened& call = circuit->opened();
    const x25::Network& network = circuit->network();
    if (const NetworkFile::Node* meant = settings_.network.find(call.local_address);
        meant != nullptr && meant->name != settings_.own.name) {
        return std::pair(Objection{Cause::NotObtainable, Diagnostic::InvalidCalledAddress},
                         "that address is " + meant->name + "'s");
    }
    const auto allows = [&](const std::string& start) { return call.remote_address.starts_with(start); };
    if (!network.callers.empty() && std::none_of(network.callers.begin(), network.callers.end(), allows)) {
        return std::pair(no_taker, "it is not among the callers of " + network.name);
    }
    const auto address =
        netipc::parse_call_user_data(call.user_data).value_or(netipc::CallUserData{}).socket_address;
    Listener* listener = listener_for(network, address);
    if (listener == nullptr) listener = listener_for(network, std::nullopt);
    if (listener == nullptr) {
        return std::pair(no_taker, address ? fmt::format("no socket has address {}", *address)
                                           : "it names no socket, and there is no catch-all");
    }
    std::erase_if(listener->calls,
                  [](const auto& each) { return each.expired() || !each.lock()->is_unanswered(); });
    if (listener->calls.size() >= listener->request.depth) {
        return std::pair(Objection{Cause::Busy, Diagnostic::CallProblem}, "the socket's queue is full");
    }
    listener->calls.push_back(circuit);
    offer(*listener);
    return std::nullopt;
}

void X25Switch::route(const std::shared_ptr<X25Circuit>& circuit) {
    const std::string call = circuit->status();
    const auto refusal = enqueue(circuit);
    if (refusal) circuit->refuse(refusal->first);
    settings_.log(refusal ? call + ", refused: " + refusal->second : call);
}

void X25Switch::check_location(const wire::CheckLocation& request) const {
    check_x25_location(settings_, request.location);
    insist(!request.must_be_pvc || pvc_at(settings_, request.location) != nullptr, Sockerr::NoSuchPvc);
}

std::unique_ptr<Stream> X25Switch::connect(const SocketAddress& gateway) const {
    insist(circuits_.size() < most_circuits, Sockerr::TablesFull);
    if (gateway != address()) {
        inet::check_peer(settings_.xot.address, gateway.address,
                         inet::system_at(settings_.network, gateway.address), settings_.peers);
    }
    return std::make_unique<Stream>(loop_, inet::start_connecting({settings_.xot.address}, gateway), gateway);
}

void X25Switch::dial(const std::shared_ptr<Program>& program, const wire::Dial& request) {
    const x25::Network& network = network_named(request.network);
    if (const x25::Pvc* pvc = pvc_at(settings_, request.location)) {
        return dial_pvc(program, network, *pvc);
    }

    x25::FacilitySet facilities = network.facilities.value_or(x25::FacilitySet{});
    if (!request.facility_set.empty()) {
        const x25::FacilitySet* named = find_named(settings_.network.facility_sets, request.facility_set);
        if (named == nullptr) fail(Sockerr::UnknownFacilitySet, "", Pmerr::NoFacilitySet);
        facilities = *named;
    }
    const Buffer field = call_facilities(facilities, request.facilities);
    insist(field.size() <= x25::longest_facility_field, Sockerr::BadOptionLength,
           "with those of the set, the facilities are longer than 109 bytes");
    const Terms terms{.fast_select = x25::parse_facilities(field).fast_select};
    insist(request.user_data.size() <= terms.longest_user_data(), Sockerr::BadUserDataLength);
    const X25Route route = route_to(settings_, network, request.location, address());
    const auto in_use = std::count_if(circuits_.begin(), circuits_.end(), [&](const auto& each) {
        return &each->network() == &network && each->uses_outgoing_channel();
    });
    if (in_use >= network.channels) fail(Sockerr::NoFreeChannel, "", Pmerr::NoFreeChannel);
    add(network, connect(route.gateway)).call(program, route.addresses, facilities, request);
    settings_.log(fmt::format("SVC to {}{}{}, calling", route.addresses.called,
                              route.addresses.called.empty() ? "" : " at ", to_string(route.gateway)));
}

X25Circuit* X25Switch::circuit_of(const x25::Pvc& pvc) const {
    const auto found = std::find_if(circuits_.begin(), circuits_.end(),
                                    [&](const auto& each) { return each->pvc() == &pvc; });
    return found != circuits_.end() ? found->get() : nullptr;
}

void X25Switch::dial_pvc(const std::shared_ptr<Program>& program, const x25::Network& network,
                         const x25::Pvc& pvc) {
    const PvcEnds ends = ends_of(settings_, pvc);
    X25Circuit* circuit = circuit_of(pvc);
    if (circuit == nullptr) return add(network, connect(ends.gateway)).set_up_pvc(pvc, ends.setup, program);
    if (circuit->has_program()) fail(Sockerr::PvcTaken, "", Pmerr::PvcTaken);
    circuit->attach_to_pvc(program);
}

void X25Switch::take_pvc_setup(X25Circuit& circuit, const xot::PvcSetup& setup) {
    xot::PvcSetup reply = setup;
    reply.status =
        setup.version == xot::PvcSetup{}.version ? xot::PvcStatus::NoSuchPvc : xot::PvcStatus::ProtocolError;
    const auto is_end = [](const x25::Pvc::End& end, Bytes interface, std::uint16_t channel) {
        return end.channel == channel && lower_case(end.interface) == lower_case(chars_of(interface));
    };
    for (const x25::Pvc& pvc : settings_.network.pvcs) {
        std::optional<PvcEnds> ends;
        outcome_of([&] { ends.emplace(ends_of(settings_, pvc)); });
        if (!ends || reply.status != xot::PvcStatus::NoSuchPvc ||
            ends->gateway.address != circuit.peer().address ||
            !is_end(ends->own, setup.responder_interface, setup.responder_channel) ||
            !is_end(ends->far, setup.initiator_interface, setup.initiator_channel)) {
            continue;
        }
        const auto flow = [](auto& each) {
            return std::tie(each.incoming_window, each.outgoing_window, each.incoming_size_log2,
                            each.outgoing_size_log2);
        };
        reply.status =
            flow(setup) == flow(ends->setup) ? xot::PvcStatus::Connected : xot::PvcStatus::FlowDiffers;
        // A refusal says which values are needed.
        flow(reply) = flow(ends->setup);
        if (reply.status != xot::PvcStatus::Connected) break;
        // When both ends set it up at once, the connection from the `from` end stays, and the other end drops
        // its own.
        X25Circuit* other = circuit_of(pvc);
        if (other != nullptr && other->has_just_set_up() && &ends->own == &pvc.from) return;
        circuit.join_pvc(pvc, setup.channel, other);
    }
    circuit.answer_pvc(reply);
    settings_.log(fmt::format("PVC setup from {}, {} channel {}: {}", to_string(circuit.peer()),
                              printable(setup.initiator_interface), setup.initiator_channel,
                              names::xot_pvc_statuses.name(code_of(reply.status))));
}

void X25Switch::restart(const std::string& network) {
    const x25::Network* only = network.empty() ? nullptr : &network_named(network);
    for (const auto& circuit : std::vector(circuits_)) {
        if (only == nullptr || &circuit->network() == only) circuit->restart();
    }
}

void X25Switch::stop() {
    for (const auto& circuit : std::vector(circuits_)) circuit->stop();
}

std::string X25Switch::status() const {
    std::string text;
    for (const Listener& listener : listeners_) {
        const auto& address = listener.request.address;
        text += fmt::format("socket   {}{}{} on {}\n", address ? std::to_string(*address) : "",
                            address && listener.request.catch_all ? " and " : "",
                            listener.request.catch_all ? "catch-all" : "", listener.network->name);
    }
    for (const auto& circuit : circuits_) {
        if (const std::string line = circuit->status(); !line.empty()) text += "circuit  " + line + '\n';
    }
    return text;
}

}  // namespace nsscope::endpoint
