// IPCCONTROL.
#include "endpoint/library/call_socket.hpp"
#include "endpoint/library/invocation.hpp"
#include "endpoint/library/node_client.hpp"
#include "endpoint/library/options.hpp"

namespace nsscope::endpoint {
namespace {

void give_back_to(void* readdata, std::int32_t* rlen, Bytes bytes) {
    insist(rlen == nullptr || std::cmp_greater_equal(*rlen, bytes.size()), Sockerr::BadLength,
           "rlen is too small");
    std::copy(bytes.begin(), bytes.end(), static_cast<std::uint8_t*>(mandatory(readdata)));
    store(rlen, bytes.size());
}

class Control {
public:
    Control(Socket& socket, Bytes written, void* readdata, std::int32_t* rlen)
        : socket_(socket), written_(written), readdata_(readdata), rlen_(rlen) {}

    void perform(std::int32_t request, const Flags& flags) {
        switch (request) {
            case NETIPC_NOWAIT_ON: return set_modes(true, true);
            case NETIPC_NOWAIT_OFF: return set_modes(false, false);
            case NETIPC_NOWAIT_RECEIVES: return set_modes(true, false);
            case NETIPC_NOWAIT_SENDS: return set_modes(false, true);
            case NETIPC_CANCEL_RECEIVES: return socket_.cancel_receive();
            case NETIPC_RECEIVE_TIMEOUT: socket_.modes.receive_timeout = timeout(); return;
            case NETIPC_SEND_TIMEOUT: connection().modes.send_timeout = timeout(); return;
            case NETIPC_ACCEPT: return answer(wire::Answer::Kind::Accept);
            case NETIPC_REJECT: return answer(wire::Answer::Kind::Reject);
            case NETIPC_RESET: return signal(wire::Request::Kind::Reset);
            case NETIPC_INTERRUPT: return signal(wire::Request::Kind::Interrupt);
            case NETIPC_LAST_EVENT: return explain_event(Release::MpeV);
            case NETIPC_LAST_EVENT_DATA: return explain_event(Release::MpeXl);
            case NETIPC_INACTIVITY: return set_inactivity();
            case NETIPC_TRACE_ON: return start_trace(flags.has(NETIPC_TRACE_TRANSPORT));
            case NETIPC_TRACE_OFF:
                insist(socket_.trace != nullptr, Sockerr::TraceOff);
                return std::exchange(socket_.trace, nullptr)->check();
            case NETIPC_ACKNOWLEDGE_AT_ONCE:
                insist(socket_.is_tcp(), Sockerr::BadRequest, "that request is for TCP only");
                return connection().tcp().acknowledge_at_once();
            case NETIPC_GET_ADDRESS: return report_address();
            default: fail(Sockerr::BadRequest);
        }
    }

private:
    enum class Release : std::uint8_t { MpeV, MpeXl };

    Connection& connection() {
        auto* found = dynamic_cast<Connection*>(&socket_);
        insist(found != nullptr, Sockerr::NotCircuit);
        return *found;
    }

    void give_back(Bytes bytes) { give_back_to(readdata_, rlen_, bytes); }

    /// For a request whose wrtdata is an opt record.
    [[nodiscard]] Options options(std::initializer_list<netipc_option> allowed) const {
        insist(written_.empty() || static_cast<bool>(opt::parse(written_)), Sockerr::MalformedOpt,
               "wrtdata is an opt record, and wlen its length");
        return {written_.empty() ? nullptr : written_.data(), allowed};
    }

    [[nodiscard]] std::int16_t written_count() const {
        insist(written_.empty() || written_.size() >= 2, Sockerr::BadLength);
        const auto count = static_cast<std::int16_t>(Reader(written_).u16());
        insist(count >= 0, Sockerr::BadTimeout);
        return count;
    }

    [[nodiscard]] Duration timeout() const {
        insist(!written_.empty(), Sockerr::MissingParameter);
        return std::chrono::milliseconds(100 * written_count());
    }

    void set_modes(bool receives, bool sends) {
        const bool leaves_nowait =
            (socket_.modes.nowait_receives && !receives) || (socket_.modes.nowait_sends && !sends);
        insist(!leaves_nowait || !socket_.has_nowait_request(), Sockerr::IoPending);
        socket_.modes.nowait_receives = receives;
        socket_.modes.nowait_sends = sends;
    }

    void answer(wire::Answer::Kind kind) {
        Connection& deferred = connection();
        insist(deferred.state.phase == Connection::Phase::Deferred, Sockerr::NotDeferred);
        const bool accepts = kind == wire::Answer::Kind::Accept;
        if (deferred.is_tcp()) {
            insist(!options({NETIPC_OPT_SEND_USER_DATA}).has(NETIPC_OPT_SEND_USER_DATA),
                   Sockerr::NoSetupData);
        } else {
            X25Link& link = deferred.x25();
            const Options given = options({NETIPC_OPT_SEND_USER_DATA, NETIPC_OPT_FACILITIES});
            const wire::Answer reply{kind,
                                     given.user_data(link.fast_select() == x25::FastSelect::No ? 16 : 128),
                                     given.facilities()};
            insist(!accepts || link.fast_select() != x25::FastSelect::Restricted, Sockerr::WrongState,
                   "a restricted call can only be rejected");
            if (accepts) link.check_open();
            link.tell(reply);
        }
        deferred.state.phase = Connection::Phase::Open;
        if (!accepts) process().remove(deferred.descriptor);
    }

    void signal(wire::Request::Kind kind) {
        X25Link& link = connection().x25();
        connection().check_open();
        insist(written_.size() <= (kind == wire::Request::Kind::Reset ? 2 : x25::longest_interrupt),
               Sockerr::BadLength);
        link.check_open();
        Reader reader(written_);
        const Outcome outcome = connection().request(
            {kind, {reader.u8(), reader.u8()}, Reader(written_).u8(), {written_.begin(), written_.end()}});
        if (!outcome.is_ok()) throw Failure(outcome);
    }

    /// The second byte is an interrupt's first on MPE V. On XL it counts the data, which follows.
    void explain_event(Release release) {
        const wire::Notice& notice = connection().x25().last_event();
        const bool has_data = release == Release::MpeXl;
        const std::uint8_t interrupt_byte =
            notice.event == wire::Event::Interrupt ? Reader(notice.user_data).u8() : 0;
        Writer answer;
        answer.u8(code_of(notice.event))
            .u8(has_data ? notice.user_data.size() : interrupt_byte)
            .u8(notice.reason.cause)
            .u8(notice.reason.diagnostic.value_or(0));
        // The count tells a program whose room is too small what it has missed.
        if (has_data)
            answer.bytes(
                slice(notice.user_data, 0, static_cast<std::size_t>(std::max(*mandatory(rlen_), 4) - 4)));
        give_back(answer.finish());
    }

    void set_inactivity() {
        connection().x25().tell(wire::Inactivity{std::chrono::minutes(written_count())});
    }

    void start_trace(bool with_transport) {
        insist(socket_.trace == nullptr, Sockerr::TraceOn);
        const Options given =
            options({NETIPC_OPT_TRACE_FILE, NETIPC_OPT_TRACE_RECORDS, NETIPC_OPT_TRACE_BYTES});
        const std::string path =
            trimmed(given.bytes(NETIPC_OPT_TRACE_FILE, 1, 4095, Sockerr::BadTraceFile).value_or(Bytes{}));
        insist(!given.has(NETIPC_OPT_TRACE_FILE) || (!path.empty() && path.find('\0') == std::string::npos),
               Sockerr::BadTraceFile);
        Trace::Limits limits{.with_transport = with_transport};
        if (const auto records =
                given.word(NETIPC_OPT_TRACE_RECORDS, 0, INT16_MAX, Sockerr::BadTraceCount).value_or(0);
            records != 0) {
            limits.records = records;
        }
        if (const auto bytes = given.word(NETIPC_OPT_TRACE_BYTES, 0, UINT16_MAX, Sockerr::BadTraceLength)
                                   .value_or(UINT16_MAX);
            bytes != UINT16_MAX) {
            insist(bytes <= 8192, Sockerr::BadTraceLength);
            limits.bytes = bytes;
        }
        const bool tells_name = readdata_ != nullptr;
        insist(!tells_name || std::cmp_greater_equal(*mandatory(rlen_), path.empty() ? 8 : path.size()),
               Sockerr::BadLength, "rlen is too small");
        socket_.trace = std::make_unique<Trace>(path, limits);
        if (tells_name) give_back(bytes_of(socket_.trace->path()));
    }

    void report_address() {
        insist(process().privileged, Sockerr::BadRequest, "request 514 needs GETPRIVMODE");
        if (const auto* own = dynamic_cast<const CallSocket*>(&socket_)) {
            return give_back(Writer().u16(own->state().address.port).finish());
        }
        insist(socket_.is_tcp(), Sockerr::BadRequest, "an X.25 circuit has no port");
        const TcpLink& link = connection().tcp();
        const SocketAddress remote = link.state().remote;
        give_back(connection().state.accepted
                      ? Writer().u16(remote.port).bytes(remote.address.bytes()).finish()
                      : Writer().u16(inet::local_address(link.handle()).port).finish());
    }

    Socket& socket_;
    Bytes written_;
    void* readdata_;
    std::int32_t* rlen_;
};

}  // namespace

std::int32_t usual_control_length(std::int32_t request) {
    switch (request) {
        case NETIPC_INTERRUPT: return 1;
        case NETIPC_RECEIVE_TIMEOUT:
        case NETIPC_SEND_TIMEOUT:
        case NETIPC_RESET:
        case NETIPC_INACTIVITY: return 2;
        default: return 0;
    }
}

extern "C" int32_t IPCCONTROL(int32_t descriptor, int32_t request, const void* wrtdata, int32_t wlen,
                              void* readdata, int32_t* rlen, const uint32_t* flags, int32_t* result) {
    return Invocation::run(Intrinsic::IpcControl, result, [&](Invocation& invocation) {
        if (request == NETIPC_NODE_NAME) {
            check_no_flags(flags);
            const auto settings = process().settings();
            return give_back_to(readdata, rlen,
                                bytes_of(waiting::unlocked([&] { return own_name(*settings); })));
        }
        auto& socket = invocation.use<Socket>(descriptor);
        invocation.deed.remark = "request " + std::to_string(request);
        insist(wlen >= 0, Sockerr::BadLength);
        const Flags given(flags, request == NETIPC_TRACE_ON ? NETIPC_TRACE_TRANSPORT : 0);
        Control(socket, bytes_at(wrtdata, wlen != 0 ? wlen : usual_control_length(request)), readdata, rlen)
            .perform(request, given);
    });
}

}  // namespace nsscope::endpoint
