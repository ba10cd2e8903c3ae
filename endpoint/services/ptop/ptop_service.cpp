#include "endpoint/services/ptop/ptop_service.hpp"

#include <csignal>

namespace nsscope::endpoint {

class PtopService::Slave {
public:
    explicit Slave(Child& child) : child_(&child) {
        child.on_message = [this](wire::Message& received) { take(received); };
        child.on_end = [this](const Child::End& end) {
            child_ = nullptr;
            refuse_all(end.signal != 0 ? "it was ended by signal " + std::to_string(end.signal)
                                       : "it ended with status " + std::to_string(end.status));
        };
    }
    ~Slave() { stop(SIGKILL); }
    Slave(const Slave&) = delete;
    Slave& operator=(const Slave&) = delete;

    void ask(const Message& request, const Respond& respond) {
        require(is_running(), DsError::SlaveEnded);
        require(queue_.size() < 256, DsError::NoProcessNumber, "too many requests wait for this slave");
        queue_.emplace_back(request, respond);
        pass_on();
    }

    /// With signal 0 the process goes on, outside PTOP.
    void stop(int signal) {
        if (Child* child = std::exchange(child_, nullptr)) {
            child->on_end = {};
            child->on_message = {};
            child->signal(signal);
        }
        refuse_all(signal != 0 ? "a master closed it" : "it called FINIS");
    }

    [[nodiscard]] bool is_running() const { return child_ != nullptr; }

private:
    void take(wire::Message& received) {
        const auto* answer = std::get_if<wire::ServiceMessage>(&received);
        if (std::holds_alternative<wire::Await>(received)) {
            getting_ = true;
        } else if (answer == nullptr) {
            return stop(0);
        } else if (const auto reply = reference::parse(answer->frame);
                   reply && std::exchange(answering_, false)) {
            const Respond respond = std::move(queue_.front().second);
            queue_.pop_front();
            respond(*reply);
        }
        pass_on();
    }

    void pass_on() {
        if (!getting_ || answering_ || queue_.empty()) return;
        getting_ = false;
        answering_ = true;
        child_->channel->send(wire::ServiceMessage{reference::encode(queue_.front().first)});
    }

    void refuse_all(const std::string& reason) {
        for (const auto& [request, respond] : std::exchange(queue_, {})) {
            respond(Refusal(DsError::SlaveEnded, reason).reply_to(request));
        }
    }

    Child* child_;
    std::deque<std::pair<Message, Respond>> queue_;
    /// It is in GET.
    bool getting_ = false;
    /// It has the first request of the queue.
    bool answering_ = false;
};

void PtopService::open(const Message& request, Link& link, std::int32_t line_buffer) {
    require(!link.slave || !link.slave->is_running(), DsError::SecondOpen);
    const std::int32_t wanted = request.get(Parameter::BufferSize);
    require(wanted >= 0 && bytes_in(wanted) <= longest_ptop_transfer, DsError::TooMuchData,
            "BUFSIZE is at most 4096 words");
    const bool on_x25 = line_buffer == x25_line_buffer;
    require(!on_x25 || wanted == 0 || wanted == x25_line_buffer, DsError::TooMuchData,
            "BUFSIZE must be 138 on X.25");
    const ServiceSettings::Program* program =
        settings_.program(request.text(Parameter::Program), Offer::Ptop);
    require(program != nullptr, DsError::NoSuchSlave, "the node does not list it for PTOP");

    std::shared_ptr<Slave> slave = slaves_[program->name].lock();
    if (!slave || !slave->is_running()) {
        slave = std::make_shared<Slave>(children_.start({*program}, DsError::NoProcessNumber));
    }
    slaves_[program->name] = slave;
    link = {std::move(slave),
            bytes_in(wanted == 0 || on_x25 ? line_buffer : std::max(wanted, smallest_line_buffer))};
}

void PtopService::serve(const Message& request, Link& link, std::int32_t line_buffer,
                        const Respond& respond) {
    require(!request.has(Parameter::Tag) || request.bytes(Parameter::Tag).size() == tag_size,
            DsError::Malformed);
    if (request.operation == Operation::POpen) open(request, link, line_buffer);
    require(link.slave != nullptr, DsError::NotOpen);
    if (request.operation == Operation::PClose) {
        std::exchange(link, {}).slave->stop(SIGKILL);
        return respond({});
    }
    const std::size_t size = bytes_in(request.get(Parameter::Count));
    if (size > link.largest_transfer) {
        throw Refusal(DsError::TooMuchData,
                      "this POPEN allows " + counted(link.largest_transfer / 2, "word"));
    }
    require(request.operation != Operation::PWrite || request.bytes(Parameter::Data).size() == size,
            DsError::Malformed);
    link.slave->ask(request, respond);
}

}  // namespace nsscope::endpoint
