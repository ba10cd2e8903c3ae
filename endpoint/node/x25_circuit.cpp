#include "endpoint/node/x25_circuit.hpp"

#include <fmt/format.h>

#include "endpoint/node/x25_switch.hpp"

namespace nsscope::endpoint {
namespace {

using MachineState = X25Machine::State;

constexpr std::chrono::seconds wait_for_first_packet(60);
/// How long a connection stays after its circuit, a leaving program's data may stand still, and two PVC
/// setups may take to cross.
constexpr std::chrono::seconds grace(2);

}  // namespace

X25Circuit::X25Circuit(Loop& loop, X25Switch& owner, const x25::Network& network,
                       std::unique_ptr<Stream> stream)
    : loop_(loop),
      owner_(owner),
      stream_(std::move(stream)),
      machine_(network, Clock::now()),
      timer_(loop, [this] { step([] {}); }) {
    stream_->serve([this] { step([] {}); });
}

/// Every change goes through here, so that the machine knows the time and its output is passed on.
template <typename Work>
void X25Circuit::step(Work work) {
    // The switch may call back in the middle of a step.
    if (std::exchange(stepping_, true)) return work();
    const auto self = shared_from_this();
    now_ = Clock::now();
    machine_.advance(now_);
    work();
    read_packets();
    settle();
    stepping_ = false;
}

void X25Circuit::idle(Idle kind) {
    idle_ = kind;
    deadline_ = now_ + (kind == Idle::New ? wait_for_first_packet : grace);
    if (kind == Idle::Closing) stream_->finish_writing();
    // The next call may have been read already.
    timer_.set(now_);
}

void X25Circuit::call(std::shared_ptr<Program> program, const x25::Addresses& addresses,
                      const x25::FacilitySet& facilities, const wire::Dial& request) {
    step([&] {
        outgoing_ = true;
        opened_ = {addresses.calling, addresses.called,    false,
                   facilities.d_bit,  machine_.patience(), call_facilities(facilities, request.facilities)};
        program->send(opened_);
        attach(std::move(program), Hold::Attached);
        machine_.call(addresses, facilities, request.user_data, request.facilities);
    });
}

void X25Circuit::set_up_pvc(const x25::Pvc& pvc, const xot::PvcSetup& setup,
                            std::shared_ptr<Program> program) {
    step([&] {
        outgoing_ = true;
        pvc_ = &pvc;
        deadline_ = now_ + network().timers.call;
        stream_->write(xot::encode(xot::encode(setup)));
        attach_to_pvc(std::move(program));
    });
}

void X25Circuit::attach_to_pvc(std::shared_ptr<Program> program) {
    step([&] {
        opened_ = {"", pvc_->name, true, pvc_->facilities.d_bit, machine_.patience()};
        program->send(opened_);
        attach(std::move(program), Hold::Attaching);
        if (machine_.is_open()) begin_pvc();
    });
}

void X25Circuit::begin_pvc() {
    deadline_ = never;
    machine_.set_inactivity_limit({});
    // With or without a program, a reset says that the PVC is up (RFC 1613 section 6.5).
    machine_.reset({});
}

void X25Circuit::answer_pvc(const xot::PvcSetup& reply) {
    stream_->write(xot::encode(xot::encode(reply)));
    if (reply.status != xot::PvcStatus::Connected) idle(Idle::Closing);
}

void X25Circuit::join_pvc(const x25::Pvc& pvc, std::uint16_t channel, X25Circuit* loser) {
    idle_.reset();
    pvc_ = &pvc;
    machine_.start_permanent(channel, pvc.facilities);
    if (loser != nullptr) {
        loser->step([&] {
            if (loser->hold_ == Hold::Attaching) {
                attachment_ = std::exchange(loser->attachment_, std::nullopt);
                hold_ = Hold::Attaching;
                serve_program();
            }
            loser->stream_->give_up("the peer has set the PVC up anew");
        });
    }
    begin_pvc();
}

bool X25Circuit::has_just_set_up() const {
    return outgoing_ && (set_up_at_ == never || Clock::now() < set_up_at_ + grace);
}

void X25Circuit::offer_to(Program& call_socket) {
    step([&] {
        auto [ours, theirs] = channel_pair();
        if (!ours) return refuse({Cause::Busy, Diagnostic::CallProblem});
        attach(std::make_shared<Program>(loop_, std::move(ours)), Hold::Offered);
        std::vector<Handle> handles;
        handles.push_back(std::move(theirs));
        call_socket.send(opened_, std::move(handles));
    });
}

void X25Circuit::refuse(Objection objection) {
    step([&] { machine_.clear(objection.reason()); });
}

void X25Circuit::restart() {
    step([&] {
        if (!idle_) machine_.restart();
    });
}

void X25Circuit::stop() {
    step([&] {
        if (idle_) return stream_->give_up("it has no circuit");
        machine_.abandon({}, {{Sockerr::TransportStopping, Pmerr::StoppingInTransfer, "the node has stopped"},
                              wire::Event::NetworkStopped});
    });
}

void X25Circuit::attach(std::shared_ptr<Program> program, Hold hold) {
    attachment_.emplace(std::move(program));
    parting_ = {};
    hold_ = hold;
    serve_program();
}

void X25Circuit::serve_program() {
    attachment_->program().serve(
        [this](ChannelMessage& received) { step([&] { take_message(received.message); }); },
        [this] {
            step([this] {
                attachment_.reset();
                leave({});
            });
        });
}

void X25Circuit::take_message(wire::Message& message) {
    Attachment& attachment = *attachment_;
    std::visit(Cases{[&](wire::Data& data) {
                         if (attachment.take_data(data) && hold_ == Hold::Attached) {
                             machine_.send(std::move(data));
                         }
                     },
                     [&](wire::Credit& credit) { attachment.take_credit(credit); },
                     [&](wire::Delivered& delivered) {
                         if (attachment.is_current(delivered.epoch)) machine_.confirm_delivery();
                     },
                     [&](wire::Answer& answer) { take_answer(answer); },
                     [&](wire::Request& request) { take_request(request); },
                     [&](wire::Inactivity& inactivity) { machine_.set_inactivity_limit(inactivity.limit); },
                     [](auto& /*other*/) {}},
               message);
}

void X25Circuit::take_answer(const wire::Answer& answer) {
    hold_ = Hold::Attached;
    if (answer.kind == wire::Answer::Kind::Accept) machine_.accept(answer.user_data, answer.facilities);
    if (answer.kind == wire::Answer::Kind::Reject) {
        machine_.clear(no_taker.reason(), answer.user_data, answer.facilities);
    }
}

void X25Circuit::take_request(const wire::Request& request) {
    switch (request.kind) {
        case wire::Request::Kind::Reset: return machine_.reset(request.reason);
        case wire::Request::Kind::Interrupt:
            return machine_.interrupt(request.user_data.empty() ? Buffer{request.interrupt_byte}
                                                                : request.user_data);
        case wire::Request::Kind::Shutdown: return leave(request);
    }
}

void X25Circuit::leave(const wire::Request& request) {
    if (hold_ == Hold::Leaving || hold_ == Hold::Left) return;
    leaving_ = request;
    if (machine_.state() == MachineState::Called && request.reason.diagnostic.value_or(0) == 0) {
        leaving_.reason = no_taker.reason();
    }
    hold_ = Hold::Leaving;
    deadline_ = now_ + grace;
}

void X25Circuit::finish_leaving() {
    if (machine_.queued_cost() > 0) {
        parting_ = {Sockerr::TimedOut, Pmerr::None,
                    "the peer took no more data, so the last messages were dropped"};
    }
    hold_ = Hold::Left;
    deadline_ = never;
    machine_.set_inactivity_limit({});
    if (pvc_ != nullptr && machine_.is_open()) return machine_.reset({});
    if (pvc_ == nullptr) return machine_.clear(leaving_.reason, leaving_.user_data);
    if (stream_) stream_->give_up("the program gave up");
}

void X25Circuit::read_packets() {
    while (stream_ && stream_->unread().size() >= xot::header_size &&
           machine_.state() != MachineState::Ended) {
        const auto length = xot::record_length(stream_->unread());
        if (!length) return stream_->give_up("it does not speak XOT: " + std::string(length.error().reason));
        // RFC 1613 section 4.1.
        if (*length < xot::header_size + xot::shortest_packet)
            return stream_->give_up("it sent less than an X.25 header");
        if (*length > stream_->unread().size()) return;
        const Bytes packet = slice(stream_->unread(), xot::header_size, *length - xot::header_size);
        stream_->take(*length);
        if (idle_) {
            take_first_packet(packet);
        } else if (pvc_ != nullptr && machine_.state() == MachineState::Ready) {
            take_pvc_reply(packet);
        } else {
            machine_.receive(packet);
        }
    }
}

void X25Circuit::take_first_packet(Bytes packet) {
    if (idle_ == Idle::Closing) return;
    if (xot::is_pvc_setup(packet)) {
        const auto setup = xot::parse_pvc_setup(packet);
        return setup ? owner_.take_pvc_setup(*this, *setup)
                     : stream_->give_up(std::string(setup.error().reason));
    }
    if (const auto call = x25::parse(packet); call && call->addresses) {
        machine_ = X25Machine(owner_.network_of(call->addresses->called), now_);
    }
    machine_.receive(packet);
    if (machine_.state() == MachineState::Ready) return;
    idle_.reset();
    deadline_ = never;
}

void X25Circuit::take_pvc_reply(Bytes packet) {
    const auto reply = xot::parse_pvc_setup(packet);
    if (!xot::is_pvc_setup(packet) || !reply) return stream_->give_up("it did not answer the PVC setup");
    if (xot::means_success(reply->status)) {
        set_up_at_ = now_;
        machine_.start_permanent(reply->initiator_channel, pvc_->facilities);
        return begin_pvc();
    }
    stream_->give_up("it refused the PVC: " +
                     names::xot_pvc_statuses.name_or("status", code_of(reply->status)));
    if (reply->status == xot::PvcStatus::NoSuchPvc) {
        take_event(wire::Notice{{Sockerr::NoSuchPvc, Pmerr::NoSuchPvc, stream_->failure()}});
    }
}

void X25Circuit::take_event(wire::Message event) {
    if (auto* opened = std::get_if<wire::Opened>(&event)) {
        opened_ = std::move(*opened);
        hold_ = Hold::Queued;
        if (machine_.state() == MachineState::Called) owner_.route(shared_from_this());
        return;
    }
    if (!attachment_) return;
    const auto* notice = std::get_if<wire::Notice>(&event);
    const auto* confirmed = std::get_if<wire::Confirmed>(&event);
    const bool ends_reset =
        pvc_ != nullptr && confirmed != nullptr && confirmed->kind == wire::Request::Kind::Reset;
    if (hold_ == Hold::Attaching && ends_reset) {
        hold_ = Hold::Attached;
        attachment_->forward(confirmed->outcome.is_ok()
                                 ? wire::Message(wire::Connected{})
                                 : wire::Notice{{Sockerr::ConnectFailed, confirmed->outcome.pmerr,
                                                 "the peer did not confirm the PVC's reset"}});
    } else if (hold_ == Hold::Left && ends_reset) {
        attachment_->forward(
            wire::Confirmed{wire::Request::Kind::Shutdown, parting_.is_ok() ? confirmed->outcome : parting_});
    } else if ((notice != nullptr && notice->is_fatal()) || hold_ == Hold::Attached ||
               hold_ == Hold::Offered) {
        attachment_->forward(std::move(event));
    }
}

void X25Circuit::settle() {
    if (attachment_ && attachment_->is_out_of_hand() && !attachment_->knows_of_end()) {
        machine_.abandon({Cause::Dte, Diagnostic::ResourceConstraint},
                         {{Sockerr::AbortedHere, Pmerr::None, "the program left too many events unread"}});
    }
    if (stream_ && hold_ != Hold::Leaving && deadline_ <= now_) stream_->give_up("no answer in time");
    for (bool active = true; active;) {
        machine_.set_busy(attachment_ && hold_ == Hold::Attached && attachment_->is_behind());
        X25Machine::Output output = machine_.take_output();
        active = !output.events.empty();
        if (stream_) {
            for (const Buffer& packet : output.packets) stream_->write(xot::encode(packet));
            stream_->flush();
        }
        for (wire::Message& event : output.events) take_event(std::move(event));
        if (hold_ == Hold::Leaving && output.has_data) deadline_ = now_ + grace;
        if (hold_ == Hold::Leaving && (machine_.queued_cost() == 0 || deadline_ <= now_)) {
            finish_leaving();
            active = true;
        }
        if (stream_ && !stream_->failure().empty() && machine_.state() != MachineState::Ended) {
            machine_.lose_link(stream_->failure());
            active = true;
        }
    }
    if (attachment_) attachment_->return_credit(machine_.queued_cost());
    if (machine_.state() == MachineState::Ended) end_tunnel();
    timer_.set(std::min(deadline_, machine_.deadline()));
    if (!stream_ && !attachment_) owner_.retire(*this);
}

void X25Circuit::end_tunnel() {
    deadline_ = never;
    idle_.reset();
    if (attachment_ && hold_ == Hold::Left) {
        attachment_->forward(wire::Confirmed{wire::Request::Kind::Shutdown, parting_});
    }
    if (stream_ && stream_->failure().empty()) {
        owner_.keep_idle(std::move(stream_), outgoing_ || pvc_ != nullptr ? Idle::Closing : Idle::Reusable);
    }
    stream_.reset();
}

std::string X25Circuit::status() const {
    if (idle_ || !stream_) return {};
    constexpr std::array<std::string_view, 8> states{"setting up", "calling",  "called",     "open",
                                                     "resetting",  "clearing", "restarting", "ended"};
    const std::string far = opened_.remote_address.empty() ? "" : opened_.remote_address + " at ";
    const std::string what =
        pvc_ != nullptr ? "PVC " + pvc_->name + " with " : (outgoing_ ? "SVC to " : "SVC from ") + far;
    return fmt::format("{}{}, {}", what, to_string(stream_->peer()), states.at(code_of(machine_.state())));
}

}  // namespace nsscope::endpoint
