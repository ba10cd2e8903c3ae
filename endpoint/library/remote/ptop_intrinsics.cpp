// PTOP: the master's five calls, the slave's four, and PCHECK.
#include "endpoint/library/remote/remotes.hpp"

namespace nsscope::endpoint {
namespace {

/// Gives the status, which it also keeps for PCHECK. `body` says on which line, once it knows, and gives
/// whether the slave rejected.
std::int32_t run_ptop(const std::function<bool(std::shared_ptr<OpenLine>&)>& body) {
    std::shared_ptr<OpenLine> line;
    bool rejected = false;
    std::int32_t status = run_service(code_of(DsError::Internal), [&] { rejected = body(line); });
    if (rejected) {
        status = code_of(DsError::Rejected);
        thread_status().condition = Condition::Greater;
    }
    const std::lock_guard lock(waiting::mutex());
    (line ? line->ptop_status : remotes().ptop_status) = status;
    return status;
}

std::shared_ptr<OpenLine> line_with_slave(std::int16_t dsnum) {
    auto line = remotes().line_numbered(dsnum);
    require(line && line->has_slave,
            remotes().parent() != nullptr && !line ? DsError::MasterCallBySlave : DsError::NotOpen);
    return line;
}

void copy_tag(const Message& from, void* itag) {
    const Bytes tag = slice(from.bytes(Parameter::Tag), 0, tag_size);
    if (itag != nullptr) std::copy(tag.begin(), tag.end(), static_cast<std::uint8_t*>(itag));
}

Message ask_slave(OpenLine& line, Message request, void* itag) {
    if (itag != nullptr) request.add(Parameter::Tag, bytes_at(itag, tag_size));
    Message reply = line.channel.ask(request);
    copy_tag(reply, itag);
    return reply;
}

std::size_t checked_size(const void* target, std::int16_t tcount) {
    require(target != nullptr || tcount == 0, DsError::BadFunction, "TARGET is missing");
    require(bytes_in(tcount) <= longest_ptop_transfer, DsError::TooMuchData,
            "a transfer has at most 4096 words");
    return bytes_in(tcount);
}

ServiceChannel& own_master(DsError otherwise) {
    ServiceChannel* parent = remotes().parent();
    require(parent != nullptr, otherwise);
    return *parent;
}

/// The request that ACCEPT or REJECT answers.
Message& request_in_hand() {
    own_master(DsError::SlaveCallByMaster);
    require(remotes().got.has_value(), DsError::SlaveCallOutOfOrder, "GET must come first");
    return *remotes().got;
}

void answer_master(Message reply, const void* itag) {
    if (itag != nullptr) reply.add(Parameter::Tag, bytes_at(itag, tag_size));
    remotes().got.reset();
    own_master(DsError::SlaveCallByMaster).tell(wire::ServiceMessage{reference::encode(reply)});
}

}  // namespace

extern "C" {

int32_t POPEN(const void* dsdevice, const void* progname, void* itag, const void* entryname, int16_t param,
              uint16_t flags, int16_t stacksize, int16_t dlsize, int16_t maxdata, int16_t bufsize) {
    std::int32_t dsnum = 0;
    run_ptop([&](std::shared_ptr<OpenLine>& opened) {
        const auto line = remotes().line_at(dsdevice);
        require(line != nullptr, DsError::NoLine, "open the line first, with DSLINE");
        Message request{Operation::POpen};
        request.add(Parameter::Program, name_at(progname, 5))
            .add_if_set(Parameter::BufferSize, bufsize)
            .add_if_set(Parameter::Entry, name_at(entryname, 16));
        request.add_if_set(Parameter::Parm, param)
            .add_if_set(Parameter::LoadFlags, flags)
            .add_if_set(Parameter::Stack, stacksize);
        request.add_if_set(Parameter::DlSize, dlsize).add_if_set(Parameter::MaxData, maxdata);
        if (itag == nullptr) request.add(Parameter::Tag, Buffer(tag_size));
        const bool rejected = ask_slave(*line, request, itag).reject;
        // A slave that rejects is still there.
        line->has_slave = true;
        dsnum = line->number;
        opened = line;
        return rejected;
    });
    return dsnum;
}

int32_t PREAD(int16_t dsnum, void* target, int16_t tcount, void* itag) {
    std::size_t length = 0;
    run_ptop([&](std::shared_ptr<OpenLine>& line) {
        line = line_with_slave(dsnum);
        const std::size_t room = checked_size(target, tcount);
        const Message reply = ask_slave(*line, Message{Operation::PRead}.add(Parameter::Count, tcount), itag);
        length = chars_of(reply.bytes(Parameter::Data)).copy(static_cast<char*>(target), room);
        return reply.reject;
    });
    return in_unit_of(tcount, length);
}

int32_t PWRITE(int16_t dsnum, const void* target, int16_t tcount, void* itag) {
    return run_ptop([&](std::shared_ptr<OpenLine>& line) {
        line = line_with_slave(dsnum);
        const Bytes data = bytes_at(target, static_cast<std::int32_t>(checked_size(target, tcount)));
        return ask_slave(*line,
                         Message{Operation::PWrite}.add(Parameter::Count, tcount).add(Parameter::Data, data),
                         itag)
            .reject;
    });
}

int32_t PCONTROL(int16_t dsnum, void* itag) {
    return run_ptop([&](std::shared_ptr<OpenLine>& line) {
        line = line_with_slave(dsnum);
        return ask_slave(*line, {Operation::PControl}, itag).reject;
    });
}

int32_t PCLOSE(int16_t dsnum) {
    return run_ptop([&](std::shared_ptr<OpenLine>& line) {
        line = line_with_slave(dsnum);
        line->has_slave = false;
        line->channel.ask(Message{Operation::PClose});
        return false;
    });
}

int32_t PCHECK(int16_t dsnum) {
    std::int32_t status = 0;
    std::string reason = thread_status().reason;
    const std::int32_t error = run_service(code_of(DsError::Internal), [&] {
        const auto line = remotes().line_numbered(dsnum);
        require(dsnum == 0 || line, DsError::InvalidLine);
        status = line ? line->ptop_status : remotes().ptop_status;
    });
    if (error == 0) thread_status().reason = std::move(reason);
    return error != 0 ? error : status;
}

int32_t GET(void* itag, int16_t* il, int16_t* ionumber) {
    std::int32_t function = 0;
    run_ptop([&](std::shared_ptr<OpenLine>& /*none*/) {
        ServiceChannel& master = own_master(DsError::NotASlave);
        require(!remotes().got, DsError::SlaveCallOutOfOrder, "the last request awaits ACCEPT or REJECT");
        const wire::Message received = master.exchange(wire::Await{});
        const auto* given = std::get_if<wire::ServiceMessage>(&received);
        require(given != nullptr, DsError::NotASlave);
        const Message& request = remotes().got.emplace(*reference::parse(given->frame));
        if (itag != nullptr) std::fill_n(static_cast<std::uint8_t*>(itag), tag_size, 0);
        copy_tag(request, itag);
        store(il, in_unit_of(1, bytes_in(request.get(Parameter::Count))));
        store(ionumber, 0);
        // The operations are numbered as GET's values are.
        function = bits(code_of(request.operation), 0xFF);
        return false;
    });
    return function;
}

int32_t ACCEPT(const void* itag, void* target, int16_t tcount) {
    return run_ptop([&](std::shared_ptr<OpenLine>& /*none*/) {
        const Message& request = request_in_hand();
        const std::size_t asked = bytes_in(request.get(Parameter::Count));
        const std::size_t size =
            target == nullptr ? 0 : (tcount == 0 ? asked : std::min(asked, bytes_in(tcount)));
        Message reply = request.answer();
        if (request.operation == Operation::PRead) {
            reply.add(Parameter::Data, bytes_at(target, static_cast<std::int32_t>(size)));
        }
        if (request.operation == Operation::PWrite) {
            chars_of(request.bytes(Parameter::Data)).copy(static_cast<char*>(target), size);
        }
        answer_master(std::move(reply), itag);
        return false;
    });
}

int32_t REJECT(const void* itag) {
    return run_ptop([&](std::shared_ptr<OpenLine>& /*none*/) {
        Message reply = Refusal(DsError::Rejected).reply_to(request_in_hand());
        reply.reject = true;
        answer_master(std::move(reply), itag);
        return false;
    });
}

int32_t FINIS() {
    return run_ptop([&](std::shared_ptr<OpenLine>& /*none*/) {
        remotes().got.reset();
        own_master(DsError::SlaveCallByMaster).tell(wire::Finish{});
        return false;
    });
}

}  // extern "C"
}  // namespace nsscope::endpoint
