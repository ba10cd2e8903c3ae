// Remote File Access: DAPOS to DWRIT.
#include <cstring>

#include "endpoint/library/remote/remotes.hpp"

namespace nsscope::endpoint {
namespace {

/// The four words that a program keeps for an open file.
struct ControlBlock {
    static constexpr std::int16_t own_mark = 0x4E53;
    std::int16_t mark = 0;
    std::int16_t line = 0;
    std::int16_t handle = 0;
    std::int16_t unused = 0;

    static ControlBlock at(const std::int16_t* idcb) {
        require(idcb != nullptr, DsError::TooFewParameters);
        const std::span words(idcb, 4);
        return words[0] == own_mark ? ControlBlock{words[0], words[1], words[2], words[3]} : ControlBlock{};
    }
    void put(std::int16_t* idcb) const { std::memcpy(idcb, this, sizeof *this); }
};

/// A file's error comes with CCE, since DS worked. `body` gives IERR for a call that went well.
std::int32_t run_rfa(std::int16_t* ierr, const std::function<std::int32_t()>& body) {
    std::int32_t value = 0;
    const std::int32_t error = run_service(code_of(DsError::Internal), [&] { value = body(); });
    if (error < 0) thread_status().condition = Condition::Equal;
    store(ierr, error != 0 ? error : value);
    return error != 0 ? error : value;
}

Message ask_about_file(std::int16_t* idcb, Message request) {
    const ControlBlock block = ControlBlock::at(idcb);
    const auto line = remotes().line_numbered(block.line);
    require(line && line->files.contains(block.handle), FileError::NotOpen);
    if (request.operation == Operation::DClos) line->files.erase(block.handle);
    return line->channel.ask(request.add(Parameter::Handle, block.handle));
}

std::int32_t tell_file(std::int16_t* idcb, std::int16_t* ierr, const Message& request) {
    return run_rfa(ierr, [&] {
        ask_about_file(idcb, request);
        return 0;
    });
}

/// A blank name means the line of the control block, or else the last one opened.
std::shared_ptr<OpenLine> line_for(const void* device, std::int16_t former) {
    const std::string name = name_at(device, 8);
    auto line = name.empty() ? remotes().line_numbered(former) : remotes().line_named(name);
    if (!line && name.empty() && !remotes().lines.empty()) line = remotes().lines.back();
    require(line != nullptr, DsError::InvalidLine, "open the line first, with DSLINE");
    return line;
}

/// For the calls that name a file. Each first closes whatever the control block had open.
Message ask_by_name(Message request, std::int16_t* idcb, const void* name, std::int16_t isecu,
                    const void* icr) {
    ControlBlock block = ControlBlock::at(idcb);
    require(name != nullptr, DsError::TooFewParameters);
    if (const auto former = remotes().line_numbered(block.line);
        former && former->files.contains(block.handle)) {
        ask_about_file(idcb, {Operation::DClos});
    }
    std::int16_t cartridge = 0;
    if (icr != nullptr) std::memcpy(&cartridge, icr, sizeof cartridge);
    const auto line =
        line_for(icr != nullptr ? static_cast<const char*>(icr) + sizeof cartridge : nullptr, block.line);
    Message named{request.operation};
    named.add(Parameter::File, name_at(name, 6))
        .add_if_set(Parameter::Security, isecu)
        .add_if_set(Parameter::Cartridge, cartridge);
    named.values.insert(named.values.end(), request.values.begin(), request.values.end());
    Message reply = line->channel.ask(named);
    block = {ControlBlock::own_mark, line->number, static_cast<std::int16_t>(reply.get(Parameter::Handle))};
    if (block.handle != 0) line->files.insert(block.handle);
    block.put(idcb);
    return reply;
}

}  // namespace

extern "C" {

int32_t DAPOS(int16_t* idcb, int16_t* ierr, int16_t irec, int16_t irb, int16_t ioff) {
    return tell_file(idcb, ierr,
                     Message{Operation::DAPos}
                         .add(Parameter::Record, irec)
                         .add(Parameter::Block, irb)
                         .add(Parameter::Offset, ioff));
}

int32_t DCLOS(int16_t* idcb, int16_t* ierr, int16_t itrun) {
    return tell_file(idcb, ierr, Message{Operation::DClos}.add_if_set(Parameter::Blocks, itrun));
}

int32_t DCONT(int16_t* idcb, int16_t* ierr, int16_t icon1, int16_t icon2) {
    return tell_file(
        idcb, ierr,
        Message{Operation::DCont}.add(Parameter::ControlWord, icon1).add_if_set(Parameter::Argument, icon2));
}

int32_t DCRET(int16_t* idcb, int16_t* ierr, const void* name, const int16_t* isize, int16_t itype,
              int16_t isecu, const void* icr) {
    return run_rfa(ierr, [&] {
        require(isize != nullptr, DsError::TooFewParameters);
        Message request{Operation::DCret};
        request.add(Parameter::FileType, itype)
            .add(Parameter::Blocks, isize[0])
            .add_if_set(Parameter::RecordLength, itype == 2 ? isize[1] : 0);
        return ask_by_name(request, idcb, name, isecu, icr).get(Parameter::Sectors);
    });
}

int32_t DLOCF(int16_t* idcb, int16_t* ierr, int16_t* irec, int16_t* irb, int16_t* ioff, int16_t* jsec,
              int16_t* jlu, int16_t* jty, int16_t* jrec) {
    return run_rfa(ierr, [&] {
        require(irec != nullptr, DsError::TooFewParameters);
        const Message reply = ask_about_file(idcb, {Operation::DLocF});
        require(std::max(reply.get(Parameter::Record), reply.get(Parameter::Block)) <= INT16_MAX,
                FileError::TooLarge, "the position does not fit 16 bits");
        using enum Parameter;
        for (const auto& [output, parameter] : {std::pair(irec, Record),
                                                {irb, Block},
                                                {ioff, Offset},
                                                {jsec, Sectors},
                                                {jlu, Disc},
                                                {jty, FileType},
                                                {jrec, RecordLength}}) {
            store(output, reply.get(parameter));
        }
        return 0;
    });
}

int32_t DNAME(int16_t* idcb, int16_t* ierr, const void* name, const void* nname, int16_t isecu,
              const void* icr) {
    return run_rfa(ierr, [&] {
        require(nname != nullptr, DsError::TooFewParameters);
        return ask_by_name(Message{Operation::DName}.add(Parameter::NewName, name_at(nname, 6)), idcb, name,
                           isecu, icr)
            .result()
            .code;
    });
}

int32_t DOPEN(int16_t* idcb, int16_t* ierr, const void* name, int16_t ioptn, int16_t isecu, const void* icr) {
    return run_rfa(ierr, [&] {
        return ask_by_name(Message{Operation::DOpen}.add_if_set(Parameter::OpenOptions, ioptn), idcb, name,
                           isecu, icr)
            .get(Parameter::FileType);
    });
}

int32_t DPOSN(int16_t* idcb, int16_t* ierr, int16_t nur, int16_t ir) {
    return tell_file(
        idcb, ierr,
        Message{Operation::DPosN}.add(Parameter::Record, nur).add_if_set(Parameter::Absolute, ir));
}

int32_t DPURG(int16_t* idcb, int16_t* ierr, const void* name, int16_t isecu, const void* icr) {
    return run_rfa(ierr,
                   [&] { return ask_by_name({Operation::DPurg}, idcb, name, isecu, icr).result().code; });
}

int32_t DREAD(int16_t* idcb, int16_t* ierr, void* ibuf, int16_t il, int16_t* len, int16_t num) {
    return run_rfa(ierr, [&] {
        require(ibuf != nullptr, DsError::TooFewParameters);
        require(il >= 0 && bytes_in(il) <= longest_record, FileError::BadLength,
                "a record has at most 512 words");
        const Message reply = ask_about_file(
            idcb, Message{Operation::DRead}.add(Parameter::Count, il).add_if_set(Parameter::Record, num));
        chars_of(reply.bytes(Parameter::Data)).copy(static_cast<char*>(ibuf), bytes_in(il));
        store(len, std::min<std::int32_t>(reply.get(Parameter::Count), il));
        return 0;
    });
}

int32_t DSTAT(int16_t* istat, int16_t* ierr, const void* idest) {
    return run_rfa(ierr, [&] {
        require(istat != nullptr, DsError::TooFewParameters);
        const Message reply = line_for(idest, 0)->channel.ask(Message{Operation::DStat});
        Reader reader(reply.bytes(Parameter::Data));
        for (std::int16_t& word : std::span(istat, 125)) word = static_cast<std::int16_t>(reader.u16());
        return 0;
    });
}

int32_t DWIND(int16_t* idcb, int16_t* ierr) { return tell_file(idcb, ierr, {Operation::DWind}); }

int32_t DWRIT(int16_t* idcb, int16_t* ierr, const void* ibuf, int16_t il, int16_t num) {
    return run_rfa(ierr, [&] {
        require(ibuf != nullptr || il <= 0, DsError::TooFewParameters);
        require(il >= -1 && bytes_in(il) <= longest_record, FileError::BadLength,
                "a record has at most 512 words");
        ask_about_file(idcb, Message{Operation::DWrit}
                                 .add(Parameter::Count, il)
                                 .add_if_set(Parameter::Record, num)
                                 .add(Parameter::Data, bytes_at(ibuf, 2 * il)));
        return 0;
    });
}

}  // extern "C"
}  // namespace nsscope::endpoint
