#include "endpoint/services/rpm/rpm_service.hpp"

#include <fcntl.h>

#include <bit>
#include <csignal>

#include "endpoint/include/netipc.h"
#include "endpoint/services/common/plain_file.hpp"

namespace nsscope::endpoint {
namespace {

using reference::CreateFlag;

Duration logon_limit(const Message& request) {
    // Given both, the earlier entry counts.
    for (const auto& [parameter, value] : request.values) {
        if (parameter != Parameter::LogonSeconds && parameter != Parameter::LogonMilliseconds) continue;
        const std::uint32_t bits = Reader(value).u32();
        const double seconds = parameter == Parameter::LogonSeconds
                                   ? double{std::bit_cast<float>(bits)}
                                   : static_cast<std::int32_t>(bits) / 1000.0;
        require(seconds > 0 && seconds <= 86400, RpmError::BadOptionValue,
                "a logon timeout is above zero and at most a day");
        return std::chrono::duration_cast<Duration>(std::chrono::duration<double>(seconds));
    }
    return std::chrono::seconds(120);
}

/// Those that mean nothing on Linux too.
void check_options(const Message& request) {
    constexpr std::uint32_t defined_flags = 0xF0000003;
    constexpr std::int32_t reserved_load_flags = 0x0981;
    constexpr std::int32_t library_bits = 0x0030;
    require((static_cast<std::uint32_t>(request.get(Parameter::Flags)) & ~defined_flags) == 0,
            RpmError::BadFlag);
    require(!request.has(CreateFlag::OldProtocol) ||
                !(request.has(CreateFlag::NewProtocolOnly) || request.has(CreateFlag::Shared)),
            RpmError::BadFlag, "the old protocol has neither flag 3 nor flag 30");
    const std::int32_t load = request.get(Parameter::LoadFlags);
    require((load & reserved_load_flags) == 0 && (load & library_bits) != library_bits,
            RpmError::BadOptionValue, "option 22003 has a reserved bit");
    for (const Parameter size : {Parameter::Stack, Parameter::DlSize, Parameter::MaxData}) {
        require(request.get(size) >= 0, RpmError::BadOptionValue, "a size is negative");
    }
    const std::string priority = request.text(Parameter::Priority);
    require(!request.has(Parameter::Priority) ||
                (priority.size() == 2 && priority[0] >= 'A' && priority[0] <= 'E' && priority[1] == 'S'),
            RpmError::BadOptionValue, "a priority is AS, BS, CS, DS or ES");
    require(!request.has(Parameter::Entry) || request.text(Parameter::Entry).ends_with(' '),
            RpmError::BadOptionValue, "an entry label ends with a blank");
    require(
        request.has(Parameter::Info) == request.has(Parameter::InfoLength) &&
            request.get(Parameter::InfoLength) >= 0 &&
            std::cmp_less_equal(request.get(Parameter::InfoLength), request.bytes(Parameter::Info).size()),
        RpmError::BadOptionValue, "option 22012 goes with 22011, and is at most its length");
    logon_limit(request);
}

std::string info_in(const Message& request) {
    const std::string info = request.text(Parameter::Info);
    return info.substr(
        0, std::min(info.find('\0'), static_cast<std::size_t>(request.get(Parameter::InfoLength))));
}

/// Unless the file says so, a caller can neither give the program an option nor add to the listed arguments.
std::string argument_for(const ServiceSettings::Program& program, const Message& request) {
    const std::string info = info_in(request);
    return program.info_argument.value_or(program.arguments.empty() && !info.starts_with('-')) ? info : "";
}

std::map<std::string, std::string> environment_for(const Message& request, const Session& session) {
    std::map<std::string, std::string> environment{{"NETIPC_SESSION", "S" + std::to_string(session.number)},
                                                   {"NETIPC_LOGON", session.logon}};
    const std::string entry = request.text(Parameter::Entry);
    if (!entry.empty()) environment["NETIPC_ENTRY"] = entry.substr(0, entry.find(' '));
    if (request.has(Parameter::Parm)) {
        environment["NETIPC_PARM"] = std::to_string(request.get(Parameter::Parm));
    }
    if (request.has(Parameter::Info)) environment["NETIPC_INFO"] = info_in(request);
    return environment;
}

}  // namespace

class RpmService::Caller final : public Server, public std::enable_shared_from_this<Caller> {
public:
    Caller(RpmService& service, Conversation& own, bool is_local)
        : conversation(own),
          local(is_local),
          service_(service),
          logon_timer_(service.loop_, [this] { conclude_logon({RpmError::LogonTimedOut}); }) {}
    Caller(const Caller&) = delete;
    Caller& operator=(const Caller&) = delete;

    ~Caller() override {
        if (const auto own = service_.terminals_.find(terminal_); own != service_.terminals_.end()) {
            own->second->creator_left();
            service_.terminals_.erase(own);
        }
        for (auto& [descriptor, entry] : service_.entries_) {
            if (entry.creator != this) continue;
            entry.creator = nullptr;
            if (entry.dependent) entry.child->signal(SIGKILL);
        }
    }

    void serve(const Message& request, const Respond& respond) override {
        require(reference::service_of(request.operation) == reference::Service::Rpm &&
                    reference::find(request.operation) != nullptr,
                RpmError::OptionUnsupported, "this port serves only RPM");
        if (const auto stray = request.stray_parameter()) {
            throw Refusal(
                reference::find(*stray) != nullptr ? RpmError::BadOptionValue : RpmError::OptionUnsupported,
                "option " + std::to_string(code_of(*stray)));
        }
        if (request.operation == Operation::RpmCreate) return create(request, respond);
        if (request.operation >= Operation::OpenTerminal) return respond(work_terminal(request));
        Entry& entry = service_.entry_for(request, *this);
        if (request.operation == Operation::RpmKill) {
            entry.killers.push_back(respond);
            return entry.child->signal(SIGKILL);
        }
        const std::int32_t wanted = request.get(Parameter::Request);
        require(wanted == RPM_SUSPEND || wanted == RPM_RESUME, RpmError::BadOption);
        entry.child->signal(wanted == RPM_SUSPEND ? SIGSTOP : SIGCONT);
        respond({});
    }

    [[nodiscard]] bool is_in_use() const override {
        return (!terminal_.empty() && service_.terminals_.at(terminal_)->is_taken()) ||
               std::any_of(service_.entries_.begin(), service_.entries_.end(),
                           [this](const auto& each) { return each.second.creator == this; });
    }

    Conversation& conversation;
    const bool local;

private:
    Message work_terminal(const Message& request) {
        require(terminal_.empty() == (request.operation == Operation::OpenTerminal),
                RpmError::OptionUnsupported, "a connection opens one terminal, and then works it");
        if (request.operation == Operation::OpenTerminal) {
            terminal_ = random_token();
            service_.terminals_[terminal_] = std::make_shared<ChildTerminal>(service_.loop_, conversation);
            return Message().add(Parameter::Terminal, terminal_);
        }
        ChildTerminal& terminal = *service_.terminals_.at(terminal_);
        if (request.operation == Operation::Stdlist) return terminal.take_output();
        terminal.type(request.bytes(Parameter::Typed));
        return {};
    }

    void create(const Message& request, const Respond& respond) {
        check_options(request);
        if (auto session = request.has(Parameter::Ticket)
                               ? service_.logons_.find(request.bytes(Parameter::Ticket))
                               : nullptr) {
            return respond(service_.create(request, *this, std::move(session), false));
        }
        if (!request.has(Parameter::Logon)) {
            require(local, RpmError::LogonRefused, "there is no logon, and no session");
            return respond(service_.create(request, *this, service_.logons_.open_session(""), true));
        }
        require(!logging_on_, RpmError::LogonInUse, "a logon is under way on this connection");
        logging_on_ = respond;
        logon_timer_.set(Clock::now() + logon_limit(request));
        attempt_ = std::make_shared<std::monostate>();
        service_.logons_.log_on(conversation.peer(), request.text(Parameter::Logon),
                                request.text(Parameter::Password), attempt_,
                                [weak = weak_from_this(), request,
                                 attempt = std::weak_ptr(attempt_)](std::shared_ptr<Session> session) {
                                    const auto self = weak.lock();
                                    if (self && !attempt.expired())
                                        self->logged_on(request, std::move(session));
                                });
    }

    void logged_on(const Message& request, std::shared_ptr<Session> session) {
        try {
            require(session != nullptr, RpmError::LogonRefused);
            Message reply = service_.create(
                request, *this, service_.session_to_join(request, *this, std::move(session)), false);
            logon_timer_.set(never);
            std::exchange(logging_on_, {})(std::move(reply));
        } catch (const Refusal& refusal) {
            conclude_logon(refusal);
        }
    }

    void conclude_logon(const Refusal& refusal) {
        attempt_.reset();
        logon_timer_.set(never);
        std::exchange(logging_on_, {})(refusal.reply_to({}));
    }

    RpmService& service_;
    Timer logon_timer_;
    Respond logging_on_;
    Buffer terminal_;
    /// Lives for as long as the logon is waited for.
    std::shared_ptr<std::monostate> attempt_;
};

std::shared_ptr<Server> RpmService::server_for(Conversation& conversation, bool local) {
    return std::make_shared<Caller>(*this, conversation, local);
}

std::shared_ptr<Session> RpmService::session_to_join(const Message& request, const Caller& caller,
                                                     std::shared_ptr<Session> own) {
    if (!request.has(CreateFlag::Shared)) return own;
    const std::string creators = caller.conversation.peer() + ' ' + request.text(Parameter::Origin);
    if (auto shared = logons_.find(
            [&](const Session& each) { return each.shared_by == creators && each.logon == own->logon; })) {
        return shared;
    }
    own->shared_by = creators;
    return own;
}

std::shared_ptr<ChildTerminal> RpmService::terminal_for(const Message& request,
                                                        const Session& session) const {
    const Bytes ticket = request.bytes(Parameter::Terminal);
    const auto found = terminals_.find({ticket.begin(), ticket.end()});
    if (found == terminals_.end() || found->second->is_taken()) return nullptr;
    return logons_.find(request.bytes(Parameter::Ticket)).get() == &session ? found->second : nullptr;
}

Handle RpmService::open_standard_file(const Message& request, Parameter parameter, int flags) const {
    std::string name = request.text(parameter);
    name.erase(name.find_last_not_of(" \r") + 1);
    if (name.empty() || upper_case(name) == "$NULL") return {};
    require(static_cast<bool>(directory_), RpmError::OptionUnsupported,
            "the node has no directory for its children's files");
    // RFA's files start with a digit.
    const auto fits = [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
    };
    const bool is_plain = name.size() <= 64 && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
                          std::all_of(name.begin(), name.end(), fits);
    require(!is_plain || !settings_.is_own_file(settings_.directory / name), RpmError::BadOptionValue,
            "that file belongs to the node's configuration");
    Handle file = is_plain ? open_plain(directory_, name, flags) : Handle();
    require(static_cast<bool>(file), RpmError::BadOptionValue,
            "a standard file is a plain file in the node's directory, named by a letter and then letters, "
            "digits, dots and dashes");
    return file;
}

Message RpmService::create(const Message& request, Caller& caller, std::shared_ptr<Session> session,
                           bool in_local_session) {
    const ServiceSettings::Program* program = settings_.program(request.text(Parameter::Program), Offer::Rpm);
    require(program != nullptr, RpmError::ProgramNotFound, "the node does not list it for RPM");
    const bool shares = request.has(CreateFlag::Shared);
    require(session->children == 0 || (shares && session->all_share), RpmError::LogonInUse);
    const bool dependent = request.has(CreateFlag::Dependent);
    const auto terminal = terminal_for(request, *session);
    const auto standard_file = [&](Parameter parameter, int flags) {
        return terminal && !request.has(parameter) ? terminal->device()
                                                   : open_standard_file(request, parameter, flags);
    };
    Child& child = children_.start(
        {*program, environment_for(request, *session), standard_file(Parameter::Stdin, O_RDONLY),
         standard_file(Parameter::Stdlist, O_WRONLY | O_CREAT), !dependent, argument_for(*program, request)},
        RpmError::NoResources);
    if (terminal) terminal->child_started(child.id());
    for (const auto& [parameter, value] : request.values) {
        if (parameter == Parameter::RpmString) child.strings.push_back(value);
    }
    const Buffer descriptor = random_token();
    child.on_end = [this, descriptor](const Child::End& how) { end(descriptor, how); };
    ++session->children;
    session->all_share = shares;
    Message reply = Message().add(Parameter::Descriptor, descriptor).add(Parameter::Session, session->number);
    entries_[descriptor] = {&child, std::move(session), &caller, dependent, in_local_session, {}, terminal};
    return reply;
}

RpmService::Entry& RpmService::entry_for(const Message& request, const Caller& caller) {
    const Bytes descriptor = request.bytes(Parameter::Descriptor);
    const auto found = entries_.find({descriptor.begin(), descriptor.end()});
    require(found != entries_.end(), RpmError::UnknownDescriptor);
    require(!found->second.in_local_session || found->second.creator == &caller, RpmError::UnknownDescriptor,
            "a child in its creator's own session answers only to its creator");
    return found->second;
}

void RpmService::end(const Buffer& descriptor, const Child::End& end) {
    const Entry entry = std::move(entries_.extract(descriptor).mapped());
    --entry.session->children;
    if (entry.terminal) entry.terminal->child_ended();
    for (const Respond& respond : entry.killers) respond({});
    if (entry.creator == nullptr) return;
    entry.creator->conversation.notify(Message{Operation::ChildEnded}
                                           .add(Parameter::Descriptor, descriptor)
                                           .add(Parameter::ExitStatus, end.status)
                                           .add_if_set(Parameter::Signal, end.signal));
}

}  // namespace nsscope::endpoint
