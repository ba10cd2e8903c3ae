// DSLINE, REMOTE, DSCONTROL and DEXEC.
#include "endpoint/common/refusal.hpp"
#include "endpoint/library/remote/command.hpp"
#include "endpoint/shell/commands.hpp"
#include "endpoint/shell/service_replies.hpp"

namespace nsscope::shell {
namespace {

Reply run_as_written(const std::string& name, const Arguments& arguments) {
    const endpoint::CommandResult result =
        endpoint::run_command(name + ' ' + std::string(chars_of(arguments.bytes("text"))));
    Reply reply = service_reply(reference::Service::Line, result.error);
    reply.text = result.output;
    if (result.line != 0) reply.add("line", result.line);
    if (result.warning != 0) reply.add("warning", result.warning);
    reply.hidden.emplace_back(
        "text", Buffer(result.output.begin(), result.output.end() - (result.output.empty() ? 0 : 1)));
    return reply;
}

/// The values that follow ICODE, as DEXEC takes them.
class ExecCall {
public:
    enum Code : std::int16_t {
        Read = 1,
        Write = 2,
        Control = 3,
        Schedule = 10,
        Time = 11,
        Timed = 12,
        Status = 13
    };

    ExecCall(std::int16_t code, const Arguments& arguments) : code_(code), buffer_(65536) {
        const std::vector<Word> values = arguments.all("value");
        // A buffer stands between the control word and the count.
        for (std::size_t i = 0, place = 0; i < values.size() && place < pointers_.size();
             ++i, place += place == 0 && code == Read ? 2 : 1) {
            const bool is_text =
                (place == 0 && (code == Schedule || code == Timed)) || (place == 1 && code == Write);
            if (is_text) {
                const Buffer text = values[i].bytes(arguments.variables());
                std::copy_n(text.begin(), std::min(text.size(), buffer_.size() - 1), buffer_.begin());
                words_[2] =
                    static_cast<std::int16_t>(code == Write ? -std::min(length_of(text), INT16_MAX) : 0);
            } else {
                words_.at(place) = static_cast<std::int16_t>(values[i].number(arguments.variables()));
            }
            pointers_.at(place) = is_text ? static_cast<void*>(buffer_.data()) : &words_.at(place);
        }
        if (code == Read) pointers_[1] = buffer_.data();
        if (code == Write || code == Status) pointers_[2] = &words_[2];
        if (code == Status) pointers_[1] = &words_[1];
        if (code == Time) pointers_[0] = words_.data();
    }

    Reply run(std::string line) {
        line.resize(10);
        const std::int32_t registers = DEXEC(line.data(), code_, pointers_[0], pointers_[1], pointers_[2],
                                             pointers_[3], pointers_[4], pointers_[5]);
        if (CCODE() != NETIPC_CCE) return service_reply(reference::Service::Dexec, registers);
        const auto b = static_cast<std::int16_t>(registers);
        Reply reply;
        if (code_ == Read) reply.add("data", slice(buffer_, 0, endpoint::bytes_in(words_[2] < 0 ? -b : b)));
        if (code_ == Status) {
            return reply.add("status", static_cast<std::uint16_t>(words_[1]))
                .add("configuration", static_cast<std::uint16_t>(words_[2]));
        }
        if (code_ != Time) return reply.add("a", static_cast<std::uint32_t>(registers) >> 16U).add("b", b);
        return reply.add("day", words_[4])
            .add("hour", words_[3])
            .add("minute", words_[2])
            .add("second", words_[1]);
    }

private:
    std::int16_t code_;
    Buffer buffer_;
    std::array<std::int16_t, 6> words_{};
    std::array<void*, 6> pointers_{};
};

}  // namespace

Commands line_commands() {
    return {
        {"DSLINE", "[text]",
         R"(As on MPE: DSLINE line[;LINEBUF=n][;EXCLUSIVE][;QUIET][;LOCID="id"][;REMID="id"][;LOGON=user.account/password], or DSLINE [line];CLOSE)",
         [](const Arguments& arguments) { return run_as_written("DSLINE", arguments); }},
        {"REMOTE", "[text]",
         "REMOTE [n] followed by HELLO user.account/password, BYE or an RTE command. Alone, it sends every "
         "line until a colon.",
         [](const Arguments& arguments) { return run_as_written("REMOTE", arguments); }},
        {"DSCONTROL", "[text]",
         "DSCONTROL line;OPEN[,MASTER|,SLAVE], ;SHUT, ;TRACE,ON or OFF, ;MON, ;MOFF or ;RETRY=n",
         [](const Arguments& arguments) { return run_as_written("DSCONTROL", arguments); }},
        {"DEXEC", "line icode value...",
         "ICODE and its values are: read UNIT COUNT; write UNIT DATA; control WORD [PARAMETER]; schedule "
         "PROGRAM [PARAMETER]...; time; "
         "timed PROGRAM RESOLUTION MULTIPLE OFFSET; status UNIT.",
         [](const Arguments& arguments) {
             const std::int16_t code = arguments.word("icode", 0,
                                                      {{"read", ExecCall::Read},
                                                       {"write", ExecCall::Write},
                                                       {"control", ExecCall::Control},
                                                       {"schedule", ExecCall::Schedule},
                                                       {"time", ExecCall::Time},
                                                       {"timed", ExecCall::Timed},
                                                       {"status", ExecCall::Status}});
             return ExecCall(code, arguments).run(name_in(arguments, "line", 8));
         }},
    };
}

}  // namespace nsscope::shell
