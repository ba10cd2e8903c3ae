// RPMCREATE, RPMGETSTRING, RPMCONTROL and RPMKILL.
#include "endpoint/library/node_client.hpp"
#include "endpoint/library/options.hpp"
#include "endpoint/library/remote/terminal_relay.hpp"

namespace nsscope::endpoint {
namespace {

using reference::CreateFlag;

constexpr std::int32_t descriptor_size = 16;

std::int32_t run_rpm(std::int32_t* result, const std::function<void()>& body) {
    const std::int32_t code = run_service(code_of(RpmError::NoMemory), body);
    store(result, code);
    return code;
}

std::string text_at(const void* text, std::int32_t length, std::int32_t most) {
    require(length >= 0 && length <= most, RpmError::BadNameLength);
    require(length == 0 || text != nullptr, RpmError::MissingParameter);
    return trimmed(bytes_at(text, length));
}

std::shared_ptr<ServiceChannel> call_service(const std::string& location) {
    // An environment that DSLINE has named stands for its node.
    const auto line = remotes().line_named(location);
    require(!line || !line->node.empty(), RpmError::BadNode,
            "RPM runs over TCP, and the services file gives this line no node");
    auto channel = std::make_shared<ServiceChannel>(Refusal(RpmError::NotStarted));
    channel->ask(wire::OpenRpm{line ? line->node : location}, Clock::now() + std::chrono::minutes(5));
    return channel;
}

/// An existing session comes first, then DSLINE's logon, then the call's own.
void add_logon(Message& request, const std::string& location, std::string logon, std::string password) {
    const auto line = remotes().line_named(location);
    const bool ignores_line = request.has(CreateFlag::IgnoreDsline);
    if (line && !line->ticket.empty()) {
        request.add(Parameter::Ticket, line->ticket);
        return;
    }
    if (line && !line->logon.empty() && !ignores_line) {
        logon = line->logon;
        password = line->password;
    }
    const char* own_logon = secure_getenv("NETIPC_LOGON");
    if (location.empty() && own_logon != nullptr && upper_case(logon) == own_logon) return;
    const char* session = secure_getenv("NETIPC_SESSION");
    request.add_if_set(Parameter::Password, password).add_if_set(Parameter::Logon, logon);
    if (request.has(CreateFlag::Shared)) {
        request.add(Parameter::Origin, session != nullptr ? session : std::to_string(getsid(0)));
    }
}

void add_options(Message& request, const void* opt) {
    opt::Record record;
    if (const Outcome outcome = outcome_of([&] { record = opt != nullptr ? record_at(opt) : record; });
        !outcome.is_ok()) {
        throw Refusal(RpmError::MalformedOpt, outcome.reason);
    }
    for (const opt::Entry& entry : record.entries) {
        if (entry.code == 0 && entry.data.empty()) continue;
        const reference::ParameterInfo* info = reference::find(Parameter{entry.code});
        const std::string name = "option " + std::to_string(entry.code);
        if (info == nullptr || entry.code >= code_of(Parameter::Result)) {
            throw Refusal(RpmError::BadOption, name);
        }
        if (info->code != Parameter::RpmString && request.has(info->code)) {
            throw Refusal(RpmError::MalformedOpt, name + " comes twice");
        }
        request.add(info->code, entry.data);
    }
    if (const auto stray = request.stray_parameter()) {
        throw Refusal(RpmError::BadOptionValue,
                      "option " + std::to_string(code_of(*stray)) + " has the wrong size");
    }
    require(request.body_size() <= reference::largest_body, RpmError::TooLong);
}

void await_end(ServiceChannel& channel, std::optional<TerminalRelay>& terminal) {
    const wire::Message received = channel.exchange({});
    const auto* given = std::get_if<wire::ServiceMessage>(&received);
    const auto message = reference::parse(given != nullptr ? given->frame : Buffer{});
    require(message && message->operation == Operation::ChildEnded, RpmError::TransportDown,
            "the connection was lost before the child ended");
    if (terminal) terminal->finish();
    if (message->has(Parameter::Signal)) {
        throw Refusal(RpmError::ChildAborted,
                      "it was ended by signal " + std::to_string(message->get(Parameter::Signal)));
    }
}

void ask_about_child(Message request, const void* pd, const void* location, std::int32_t loclen) {
    require(pd != nullptr, RpmError::MissingParameter);
    const Bytes bytes = bytes_at(pd, descriptor_size);
    const Buffer descriptor(bytes.begin(), bytes.end());
    request.add(Parameter::Descriptor, descriptor);
    const auto own = remotes().children.find(descriptor);
    if (own == remotes().children.end()) {
        call_service(text_at(location, loclen, 50))->ask(request);
        return;
    }
    try {
        std::shared_ptr(own->second)->ask(request);
    } catch (const Refusal& refusal) {
        // Its connection ends when it does.
        const bool is_lost =
            refusal.code == code_of(RpmError::TransportDown) || refusal.code == code_of(RpmError::NotStarted);
        throw is_lost ? Refusal(RpmError::UnknownDescriptor, "the child has ended") : refusal;
    }
}

}  // namespace

extern "C" {

int32_t RPMCREATE(const void* progname, int32_t namelen, const void* location, int32_t loclen,
                  const void* login, int32_t loginlen, const void* password, int32_t passwdlen,
                  const uint32_t* flags, const void* opt, void* pd, int32_t* result) {
    return run_rpm(result, [&] {
        require(progname != nullptr, RpmError::MissingParameter);
        const std::string program = text_at(progname, namelen, 256);
        require(!program.empty(), RpmError::BadNameLength);
        const std::string node = text_at(location, loclen, 50);
        Message request{Operation::RpmCreate};
        request.add(Parameter::Program, program).add_if_set(Parameter::Flags, flags != nullptr ? *flags : 0);
        add_logon(request, node, text_at(login, loginlen, 64), text_at(password, passwdlen, 64));
        add_options(request, opt);

        std::optional<TerminalRelay> terminal;
        if (request.has(Parameter::Ticket) &&
            !(request.has(Parameter::Stdin) && request.has(Parameter::Stdlist))) {
            request.add_if_set(Parameter::Terminal, chars_of(terminal.emplace(call_service(node)).ticket()));
        }
        const auto channel = call_service(node);
        const Message reply = channel->ask(request);
        if (terminal) terminal->start();
        const Bytes descriptor = slice(reply.bytes(Parameter::Descriptor), 0, descriptor_size);
        if (pd != nullptr) std::copy(descriptor.begin(), descriptor.end(), static_cast<std::uint8_t*>(pd));
        if (request.has(CreateFlag::Wait)) return await_end(*channel, terminal);
        std::erase_if(remotes().children, [](const auto& each) { return each.second->has_closed(); });
        const bool in_own_session = !request.has(Parameter::Logon) && !request.has(Parameter::Ticket);
        if (request.has(CreateFlag::Dependent) || in_own_session) {
            remotes().children[{descriptor.begin(), descriptor.end()}] = channel;
        }
    });
}

int32_t RPMGETSTRING(void* rpmstring, int32_t* rpmstringlen, int32_t* result) {
    return run_rpm(result, [&] {
        static bool has_had_one = false;
        require(rpmstring != nullptr && rpmstringlen != nullptr, RpmError::MissingParameter);
        require(*rpmstringlen >= 0, RpmError::NegativeLength);
        const auto room = static_cast<std::size_t>(std::exchange(*rpmstringlen, 0));
        ServiceChannel* parent = remotes().parent();
        wire::Message answer;
        try {
            if (parent != nullptr) {
                answer = parent->exchange(wire::NextString{}, Clock::now() + node_patience);
            }
        } catch (const Refusal& refusal) {
            throw Refusal(RpmError::NotStarted, refusal.reason);
        }
        const auto* string = std::get_if<wire::Data>(&answer);
        if (string == nullptr) return require(!has_had_one, RpmError::NoStringLeft);
        has_had_one = true;
        store(rpmstringlen, chars_of(string->bytes).copy(static_cast<char*>(rpmstring), room));
    });
}

int32_t RPMCONTROL(const void* pd, const void* location, int32_t loclen, int32_t reqcode,
                   const void* /*wrtdata*/, int32_t /*wrtlen*/, void* /*readdata*/, int32_t* readlen,
                   const uint32_t* flags, int32_t* result) {
    return run_rpm(result, [&] {
        store(readlen, 0);
        require(flags == nullptr || *flags == 0, RpmError::BadFlag);
        require(reqcode == RPM_SUSPEND || reqcode == RPM_RESUME, RpmError::BadOption,
                "the requests are 20001 and 20002");
        require(process().privileged, RpmError::NoCapability, "RPMCONTROL needs GETPRIVMODE");
        ask_about_child(Message{Operation::RpmControl}.add(Parameter::Request, reqcode), pd, location,
                        loclen);
    });
}

int32_t RPMKILL(const void* pd, const void* location, int32_t loclen, int32_t* result) {
    return run_rpm(result, [&] { ask_about_child({Operation::RpmKill}, pd, location, loclen); });
}

}  // extern "C"
}  // namespace nsscope::endpoint
