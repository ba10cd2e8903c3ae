#include "endpoint/library/remote/remotes.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "endpoint/library/node_client.hpp"
#include "endpoint/library/remote/command.hpp"

namespace nsscope::endpoint {

ServiceChannel::ServiceChannel(const Refusal& if_down) : if_down_(if_down.code) {
    try {
        const auto settings = process().settings();
        channel_ = reach_node(*settings);
    } catch (const Failure& failure) {
        throw Refusal(if_down_, failure.what());
    }
}

void ServiceChannel::tell(wire::Message message) { send_on(channel_, wire::encode(std::move(message))); }

bool ServiceChannel::has_closed() const { return is_gone(channel_); }

wire::Message ServiceChannel::exchange(const wire::Message& message, Time deadline) {
    if (!std::holds_alternative<std::monostate>(message)) tell(message);
    for (ChannelMessage answer;;) {
        const Transfer transfer = receive_on(channel_, answer);
        if (transfer == Transfer::Done) return std::move(answer.message);
        require(transfer != Transfer::Gone, if_down_, "the node has stopped, or has closed this connection");
        if (Clock::now() >= deadline) {
            // A late answer would be taken for that of the next request.
            shutdown(channel_.get(), SHUT_RDWR);
            throw Refusal(if_down_, "the node does not answer. Is nsnode suspended?");
        }
        std::vector<pollfd> watched{{channel_.get(), POLLIN, 0}};
        waiting::poll_until(watched, Clock::now(), deadline, waiting::Scope::Watched);
    }
}

Message ServiceChannel::ask(const wire::Message& request, Time deadline) {
    const std::unique_lock turn = waiting::unlocked([this] { return std::unique_lock(turn_); });
    if (opening_) reply_to(*opening_, deadline);
    opening_.reset();
    return reply_to(request, deadline);
}

Message ServiceChannel::reply_to(const wire::Message& request, Time deadline) {
    for (wire::Message answer = exchange(request, deadline);; answer = exchange({}, deadline)) {
        const auto* given = std::get_if<wire::ServiceMessage>(&answer);
        require(given != nullptr, if_down_, "the node is older than this program's library");
        const auto message = reference::parse(given->frame);
        require(static_cast<bool>(message), DsError::Malformed);
        if (message->result().is_error()) {
            throw Refusal(message->result().code, printable(message->bytes(Parameter::Reason)));
        }
        if (message->operation != Operation::ChildEnded) return *message;
    }
}

Message ServiceChannel::ask(const Message& request) {
    // A slave and a logon may take any time. For the rest, the node's own limits come well before this.
    const bool is_open_ended = reference::service_of(request.operation) == reference::Service::Ptop ||
                               request.operation == Operation::RpmCreate;
    return ask(wire::ServiceMessage{reference::encode(request)},
               is_open_ended ? never : Clock::now() + std::chrono::minutes(30));
}

OpenLine::OpenLine(std::string name) : channel(Refusal(DsError::LineShut)), device(std::move(name)) {}

Remotes& remotes() {
    if (!process().remotes) {
        process().remotes = std::make_shared<Remotes>();
        run_earlier_commands();
    }
    return *process().remotes;
}

std::string node_of_environment(const std::string& location) {
    const auto line = remotes().line_named(location);
    return line && !line->node.empty() ? line->node : location;
}

std::shared_ptr<OpenLine> Remotes::line_at(const void* name) const {
    constexpr std::size_t full = 8;
    std::shared_ptr<OpenLine> found = line_named(name_at(name, full));
    for (std::size_t length = full;; ++length) {
        const std::string start = upper_case(name_at(name, length));
        if (start.size() < length) return found;
        if (auto line = line_named(start)) found = std::move(line);
        const auto goes_on = [&](const auto& each) {
            return each->device.size() > length && each->device.starts_with(start);
        };
        if (std::none_of(lines.begin(), lines.end(), goes_on)) return found;
    }
}

std::shared_ptr<OpenLine> Remotes::line_named(std::string_view device) const {
    const auto found =
        std::find_if(lines.begin(), lines.end(),
                     [name = upper_case(device)](const auto& each) { return each->device == name; });
    return found != lines.end() ? *found : nullptr;
}

std::shared_ptr<OpenLine> Remotes::line_numbered(std::int32_t number) const {
    const auto found =
        std::find_if(lines.begin(), lines.end(), [&](const auto& each) { return each->number == number; });
    return found != lines.end() ? *found : nullptr;
}

ServiceChannel* Remotes::parent() {
    if (parent_) return &*parent_;
    const char* value = secure_getenv("NETIPC_PARENT");
    const std::string_view text = value != nullptr ? value : "";
    const auto number = static_cast<int>(parse_number(text.substr(0, text.find(':'))).value_or(0));
    struct stat status {};
    if (number == 0 || fstat(number, &status) != 0 || !S_ISSOCK(status.st_mode) ||
        parse_number(text.substr(text.find(':') + 1)) != status.st_ino) {
        return nullptr;
    }
    fcntl(number, F_SETFD, FD_CLOEXEC);
    return &parent_.emplace(Handle(number), Refusal(DsError::Disconnected));
}

std::int32_t run_service(std::int32_t internal, const std::function<void()>& body) {
    const std::lock_guard lock(waiting::mutex());
    std::optional<Refusal> refusal;
    try {
        body();
    } catch (const Refusal& thrown) {
        refusal = thrown;
    } catch (const std::exception& error) {
        refusal.emplace(internal, error.what());
    }
    thread_status().condition = refusal ? Condition::Less : Condition::Equal;
    thread_status().reason = refusal ? refusal->reason : "";
    return refusal ? refusal->code : 0;
}

std::string name_at(const void* text, std::size_t most) {
    std::string name;
    for (const auto* letter = static_cast<const char*>(text);
         text != nullptr && name.size() < most && *letter != ' ' && *letter != '\0'; ++letter) {
        name += *letter;
    }
    return name;
}

}  // namespace nsscope::endpoint
