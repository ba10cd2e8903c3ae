#include "endpoint/services/carriers/conversation.hpp"

namespace nsscope::endpoint {

/// One for each user of a line, who waits for its reply.
constexpr std::size_t most_in_service = 256;
constexpr std::chrono::seconds time_to_close(5);

Conversation::Conversation(Loop& loop, std::string peer, std::function<void(Conversation&)> on_retire)
    : peer_(std::move(peer)), on_retire_(std::move(on_retire)), timer_(loop, [this] { expire(); }) {}

void Conversation::attach(std::unique_ptr<Carrier> carrier) {
    if (!is_up()) return;
    carrier_ = std::move(carrier);
    carrier_->start({[this] { greet(); }, [this](Bytes frame) { take_frame(frame); },
                     [this](const Refusal& trouble) { fail(trouble); }});
    if (!awaiting_.empty()) carrier_->hail();
}

void Conversation::offer(Message greeting, std::function<std::shared_ptr<Server>()> make_server) {
    own_greeting_ = std::move(greeting);
    make_server_ = std::move(make_server);
}

void Conversation::greet() {
    if (!make_server_ || !is_up()) return;
    ++caller_;
    in_service_ = 0;
    body_.clear();
    server_.reset();
    server_ = make_server_();
    if (server_) send(own_greeting_);
}

void Conversation::await_greeting(Duration limit, std::function<void(const Refusal*)> callback) {
    if (heard_ && is_up()) return callback(nullptr);
    awaiting_.push_back(std::move(callback));
    if (awaiting_.size() > 1 || !is_up()) return;
    timer_.set(Clock::now() + limit);
    if (carrier_) carrier_->hail();
}

void Conversation::request(Message message, Duration patience, Respond on_reply) {
    if (!heard_ || !is_up()) {
        return on_reply(trouble_.value_or(Refusal(DsError::Disconnected)).reply_to(message));
    }
    do {
        message.number = ++last_number_;
    } while (message.number == 0 || pending_.contains(message.number));
    send(message);
    pending_[message.number] = {
        {message.operation, false, false, message.number}, patience, std::move(on_reply)};
    restart_timer();
}

void Conversation::restart_timer() {
    if (!is_up() || !awaiting_.empty()) return;
    Duration shortest = Duration::max();
    for (const auto& [number, each] : pending_) shortest = std::min(shortest, each.patience);
    timer_.set(shortest == Duration::max() ? never : Clock::now() + shortest);
}

void Conversation::send(const Message& message) {
    if (trouble_ || !carrier_) return;
    if (monitor) monitor(message, true);
    for (Buffer& frame : reference::encode(message, largest_frame_)) carrier_->send(std::move(frame));
}

void Conversation::take_frame(Bytes bytes) {
    if (!is_up()) return;
    const auto frame = reference::parse_frame(bytes);
    if (!frame) {
        return fail({DsError::Malformed, peer_ + " is no nsnode: " + std::string(frame.error().reason)});
    }
    append(body_, frame->body);
    if (body_.size() > reference::largest_body) {
        return fail({DsError::Malformed, peer_ + " sent a message that is too long"});
    }
    if (!frame->continued) {
        const auto message = reference::parse(*frame, std::exchange(body_, {}));
        if (!message) {
            return fail(
                {DsError::Malformed, peer_ + " sent a bad message: " + std::string(message.error().reason)});
        }
        take(*message);
    }
    restart_timer();
}

void Conversation::take(const Message& message) {
    if (monitor) monitor(message, false);
    if (message.operation == Operation::Greeting) {
        heard_ = message;
        for (const auto& callback : std::exchange(awaiting_, {})) callback(nullptr);
    } else if (reference::is_notice(message.operation)) {
        if (on_notice) on_notice(message);
    } else if (!message.reply) {
        serve(message);
    } else if (const auto found = pending_.find(message.number);
               found != pending_.end() && found->second.request.operation == message.operation) {
        pending_.extract(found).mapped().on_reply(message);
    } else {
        fail({DsError::OutOfSequence, peer_ + " answered a request that was not made"});
    }
}

void Conversation::serve(const Message& request) {
    if (!server_) {
        return send(
            Refusal(DsError::MessageRejected, "this node serves nothing on this line").reply_to(request));
    }
    if (in_service_ == most_in_service) {
        return fail({DsError::OutOfSequence, peer_ + " has too many requests under way"});
    }
    const Respond respond = [weak = weak_from_this(), caller = caller_,
                             blank = request.answer()](Message reply) {
        const auto self = weak.lock();
        if (!self || self->caller_ != caller || self->trouble_) return;
        reply.operation = blank.operation;
        reply.reply = true;
        reply.number = blank.number;
        self->carrier_->set_busy(--self->in_service_ >= most_in_service / 2);
        self->send(reply);
    };
    carrier_->set_busy(++in_service_ >= most_in_service / 2);
    try {
        server_->serve(request, respond);
    } catch (const Refusal& refusal) {
        respond(refusal.reply_to(request));
    } catch (const std::exception& error) {
        // A fault in one request must not end the node, and every other user's work with it.
        respond(Refusal(DsError::Internal, error.what()).reply_to(request));
    }
}

void Conversation::close() {
    if (!is_up()) return;
    if (!carrier_) return fail({DsError::Disconnected});
    closing_ = true;
    carrier_->close();
    timer_.set(Clock::now() + time_to_close);
}

void Conversation::fail(const Refusal& trouble) {
    if (trouble_) return;
    trouble_ = trouble;
    timer_.set(Time{});
}

void Conversation::expire() {
    const auto self = shared_from_this();
    if (!trouble_) {
        trouble_ =
            awaiting_.empty()
                ? Refusal(DsError::ReceiveTimeout, peer_ + " has stopped answering")
                : Refusal(DsError::NoAnswer,
                          peer_ +
                              " did not greet, so nothing was sent to it. Only an nsnode with this service "
                              "turned on does; HP's own services speak another format.");
    }
    const Refusal trouble = *trouble_;
    if (on_down) std::exchange(on_down, {})(trouble);
    for (const auto& callback : std::exchange(awaiting_, {})) callback(&trouble);
    for (const auto& [number, each] : std::exchange(pending_, {})) {
        each.on_reply(trouble.reply_to(each.request));
    }
    server_.reset();
    carrier_.reset();
    on_retire_(*this);
}

}  // namespace nsscope::endpoint
