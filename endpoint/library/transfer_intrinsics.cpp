// Moving data: IPCSEND, IPCRECV, and IOWAIT and IODONTWAIT, which end their nowait forms.
#include "endpoint/library/connection.hpp"
#include "endpoint/library/invocation.hpp"
#include "endpoint/library/options.hpp"
#include "endpoint/library/vectors.hpp"
#include "endpoint/library/watched_file.hpp"

namespace nsscope::endpoint {
namespace {

Parts parts_of(const void* data, std::int32_t length, const Flags& flags, const Options& options) {
    mandatory(data);
    const auto offset = options.word(NETIPC_OPT_OFFSET, 0, INT16_MAX, Sockerr::BadOffsetOption);
    insist(!offset || !flags.has(NETIPC_VECTORED), Sockerr::BadOffsetOption,
           "option 8 cannot go with vectors");
    auto* start = static_cast<std::uint8_t*>(const_cast<void*>(data)) + offset.value_or(0);
    const Parts parts = flags.has(NETIPC_VECTORED)
                            ? vectored_parts(bytes_at(data, length))
                            : Parts{{std::span(start, static_cast<std::size_t>(std::max(length, 0)))}};
    insist(parts.size() > 0 && parts.size() <= netipc::longest_message, Sockerr::BadLength);
    return parts;
}

/// Where the first IPCRECV of a circuit puts what it learns. Those that are null are not wanted.
struct VerdictOutputs {
    std::int32_t* dlen = nullptr;
    std::uint32_t* flags = nullptr;
    Flags given;
    Options options;
};

Socket::Attempt verdict_attempt(Connection& connection, VerdictOutputs outputs) {
    outputs.options.expect_room(NETIPC_OPT_USER_DATA, 1, SIZE_MAX, Sockerr::BadUserDataLength);
    return [&connection, outputs = std::move(outputs)](Readiness ready, Deed& deed) {
        deed.remark = "the verdict on the call";
        std::optional<wire::Connected> answer;
        const Outcome outcome = outcome_of([&] { answer = connection.link().verdict(ready); });
        if (outcome.result == Sockerr::Refused && !connection.is_tcp()) {
            answer = {connection.x25().last_event().user_data};
        }
        if (answer && !connection.is_tcp()) {
            const bool fitted = outputs.options.write_setup(answer->user_data, answer->facilities);
            store(outputs.flags, outputs.given.with(NETIPC_DISCARDED, !fitted));
        } else if (answer) {
            outputs.options.write(NETIPC_OPT_USER_DATA, {});
        }
        if (!outcome.is_ok()) throw Failure(outcome);
        if (!answer) return false;
        connection.state.phase = Connection::Phase::Open;
        store(outputs.dlen, 0);
        return true;
    };
}

/// The next socket after `last` that has a request to collect, so that none starves the others.
std::optional<std::pair<std::shared_ptr<Socket>, Deed>> collect_any(Socket* only) {
    static std::int32_t last = 0;
    bool any = false;
    const Process::Sockets& sockets = process().sockets();
    auto entry = only != nullptr ? sockets.find(only->descriptor) : sockets.upper_bound(last);
    for (std::size_t left = only != nullptr ? 1 : sockets.size(); left > 0; --left, ++entry) {
        if (entry == sockets.end()) entry = sockets.begin();
        if (!entry->second->has_nowait_request()) continue;
        any = true;
        if (auto deed = entry->second->collect()) {
            last = entry->first;
            return std::pair(entry->second, std::move(*deed));
        }
    }
    insist(any, Sockerr::WrongWaitMode, "no nowait request is pending");
    return std::nullopt;
}

std::int32_t complete(std::int16_t filenum, std::int16_t* tcount, std::uint16_t* cstation, bool waits) {
    const std::lock_guard lock(waiting::mutex());
    std::int32_t descriptor = 0;
    thread_status().set(contained([&] {
        const auto only = filenum != 0 ? process().socket(filenum, Sockerr::NotCallSocket) : nullptr;
        auto done = collect_any(only.get());
        for (bool again = true; !done && again; again = waits) {
            process().wait(only.get(), Process::Purpose::NowaitRequests, waits ? never : Time{});
            if (only) only->check_not_closed();
            done = collect_any(only.get());
            insist(done || !waiting::interrupted, Sockerr::TimedOut, "interrupted");
        }
        if (!done) return;
        auto& [socket, deed] = *done;
        const bool sent = deed.intrinsic == Intrinsic::IpcSend;
        if (!deed.outcome.is_ok()) deed.count = 0;
        socket->record(deed);
        descriptor = thread_status().last_socket = socket->descriptor;
        store(tcount, sent ? 0 : deed.count);
        store(cstation, sent ? NETIPC_SEND_DONE : 0);
        // Another thread's IOWAIT may now have nothing left to wait for.
        waiting::wake(socket->handle());
        if (!deed.outcome.is_ok()) throw Failure(deed.outcome);
    }));
    return descriptor;
}

}  // namespace

extern "C" {

int32_t IPCSEND(int32_t vcdesc, const void* data, int32_t dlen, const uint32_t* flags, const void* opt,
                int32_t* result) {
    return Invocation::run(Intrinsic::IpcSend, result, [&](Invocation& invocation) {
        auto& connection = invocation.use<Connection>(vcdesc);
        connection.check_open();
        const bool tcp = connection.is_tcp();
        const Options options(opt, {NETIPC_OPT_OFFSET, NETIPC_OPT_FLAGS});
        const std::uint32_t bits = options.protocol_flags(tcp ? NETIPC_URGENT : NETIPC_D_BIT | NETIPC_Q_BIT);
        Sending sending{
            .marks = {(bits & NETIPC_URGENT) != 0, (bits & NETIPC_Q_BIT) != 0, (bits & NETIPC_D_BIT) != 0}};
        Outcome checked =
            outcome_of([&] { sending.parts = parts_of(data, dlen, Flags(flags, NETIPC_VECTORED), options); });
        if (!tcp && checked.result == Sockerr::BadLength) checked.pmerr = Pmerr::SendLength;
        if (!checked.is_ok()) throw Failure(checked);
        if (sending.marks.confirmed && !connection.x25().call().d_bit) {
            fail(Sockerr::NoDBit, "", Pmerr::NoDBit);
        }
        connection.send(invocation.deed, sending);
    });
}

int32_t IPCRECV(int32_t vcdesc, void* data, int32_t* dlen, uint32_t* flags, void* opt, int32_t* result) {
    return Invocation::run(Intrinsic::IpcRecv, result, [&](Invocation& invocation) {
        auto& connection = invocation.use<Connection>(vcdesc);
        const Flags given(flags, NETIPC_NO_OUTPUT | NETIPC_DISCARDED | NETIPC_MORE_DATA | NETIPC_DESTROY |
                                     NETIPC_PREVIEW | NETIPC_VECTORED);
        const bool nowait = connection.modes.nowait_receives;
        const bool has_outputs = !nowait || !given.has(NETIPC_NO_OUTPUT);
        // A nowait receive gives its length through IOWAIT, so dlen need not outlive the call.
        std::int32_t* const length = nowait ? nullptr : dlen;
        if (connection.state.phase == Connection::Phase::Connecting) {
            Options options(
                opt, {NETIPC_OPT_USER_DATA, NETIPC_OPT_OFFSET, NETIPC_OPT_FLAGS, NETIPC_OPT_FACILITIES});
            return connection.receive(
                invocation.deed, verdict_attempt(connection, {length, has_outputs ? flags : nullptr, given,
                                                              std::move(options)}));
        }
        connection.check_open();
        insist(!given.has(NETIPC_PREVIEW) || !given.has(NETIPC_DESTROY), Sockerr::FlagsConflict);
        Options options(opt, {NETIPC_OPT_OFFSET, NETIPC_OPT_FLAGS});
        options.expect_room(NETIPC_OPT_FLAGS, 4, 4, Sockerr::BadProtocolFlags);
        Receiving receiving{parts_of(data, *mandatory(dlen), given, options), given.has(NETIPC_PREVIEW),
                            given.has(NETIPC_DESTROY)};
        const bool can_tell_urgency =
            connection.is_tcp() && (flags != nullptr || options.has(NETIPC_OPT_FLAGS));
        if (!nowait && !can_tell_urgency && process().may_block()) {
            receiving.may_block = connection.modes.receive_timeout;
        }
        store(length, 0);
        connection.receive(invocation.deed, [=, &connection, options = std::move(options)](
                                                Readiness ready, Deed& deed) mutable {
            const auto received = connection.link().receive(receiving, ready);
            receiving.may_block.reset();
            if (!received) return false;
            deed.parts = receiving.parts;
            deed.count = received->count;
            store(length, received->count);
            if (has_outputs) store(flags, given.with(NETIPC_MORE_DATA, received->more) & ~NETIPC_DISCARDED);
            if (const Marks marks = received->marks; has_outputs && options.has(NETIPC_OPT_FLAGS)) {
                options.write(NETIPC_OPT_FLAGS, Writer()
                                                    .u32(bit_if(marks.urgent, NETIPC_URGENT) |
                                                         bit_if(marks.qualified, NETIPC_Q_BIT) |
                                                         bit_if(marks.confirmed, NETIPC_D_BIT))
                                                    .finish());
            }
            return true;
        });
    });
}

int32_t IOWAIT(int16_t filenum, void* /*target*/, int16_t* tcount, uint16_t* cstation) {
    return complete(filenum, tcount, cstation, true);
}

int32_t IODONTWAIT(int16_t filenum, void* /*target*/, int16_t* tcount, uint16_t* cstation) {
    return complete(filenum, tcount, cstation, false);
}

int32_t NETIPCWATCH(int32_t fd, int32_t* descriptor, int32_t* result) {
    return Invocation::run(Intrinsic::Unknown, result, [&](Invocation& invocation) {
        mandatory(descriptor);
        const auto file = std::make_shared<WatchedFile>(fd);
        *descriptor = invocation.adopt(file);
        waiting::wake(file->handle());
    });
}

}  // extern "C"
}  // namespace nsscope::endpoint
