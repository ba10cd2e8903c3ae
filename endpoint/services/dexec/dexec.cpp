#include <sys/time.h>

#include "endpoint/services/dexec/rte.hpp"

namespace nsscope::endpoint {
namespace {

RteProgram& program_of(Rte& rte, const Message& request) {
    const auto found = rte.programs.find(upper_case(request.text(Parameter::Program)));
    require(found != rte.programs.end(), RteError::NoSuchProgram, "the node does not list it for DEXEC");
    return found->second;
}

Message transfer(Equipment& unit, const Message& request) {
    const std::int32_t count = request.get(Parameter::Count);
    const bool binary = (request.get(Parameter::ControlWord) & 0x40) != 0;
    require(bytes_in(count) <= longest_record, RteError::BadLength);
    Message reply;
    std::size_t moved = bytes_in(count);
    if (request.operation == Operation::ExecWrite) {
        require(request.bytes(Parameter::Data).size() == moved, RteError::BadLength);
        unit.write(request.bytes(Parameter::Data), binary);
    } else {
        Buffer data = unit.read(moved, binary).value_or(Buffer{});
        if (count > 0 && data.size() % 2 != 0) data.push_back(binary ? 0 : ' ');
        moved = data.size();
        reply.add(Parameter::Data, data);
    }
    return reply.add(Parameter::RegisterA, unit.status_word())
        .add(Parameter::RegisterB, in_unit_of(count, moved));
}

}  // namespace

Rte::Rte(Loop& loop, const ServiceSettings& settings, Children& children) : units(settings.units) {
    for (const ServiceSettings::Program& program : settings.programs) {
        if (program.offers.contains(Offer::Dexec)) {
            programs.try_emplace(upper_case(program.name), loop, children, program);
        }
    }
}

RteTime RteTime::now() {
    timeval time{};
    gettimeofday(&time, nullptr);
    std::tm local{};
    localtime_r(&time.tv_sec, &local);
    return {local.tm_year + 1900, local.tm_yday + 1, local.tm_hour,
            local.tm_min,         local.tm_sec,      static_cast<int>(time.tv_usec / 10000)};
}

Message serve_dexec(Rte& rte, const Message& request) {
    const std::int32_t control_word = request.get(Parameter::ControlWord);
    Message reply;
    switch (request.operation) {
        case Operation::ExecRead:
        case Operation::ExecWrite: return transfer(rte.units.at(control_word), request);
        case Operation::ExecControl:
            rte.units.at(control_word).control(control_word, request.get(Parameter::Argument));
            return reply.add(Parameter::RegisterA, rte.units.at(control_word).status_word());
        case Operation::ExecStatus:
            return reply.add(Parameter::Argument, rte.units.at(control_word).status_word())
                .add(Parameter::Argument, rte.units.at(control_word).configuration_word());
        case Operation::ExecSchedule:
            require(request.numbers(Parameter::Argument).size() <= 5, RteError::BadTime);
            return reply.add(
                Parameter::RegisterA,
                code_of(program_of(rte, request).schedule(request.numbers(Parameter::Argument))));
        case Operation::ExecTimedSchedule: {
            RteProgram& program = program_of(rte, request);
            const std::int32_t offset = request.get(Parameter::Delay);
            require(offset < 0 && offset >= INT16_MIN, RteError::BadTime,
                    "the first delay is given as a negative number");
            program.set_interval({request.get(Parameter::Resolution), request.get(Parameter::Multiple)});
            program.run_after(-offset);
            return reply;
        }
        default: {
            const RteTime time = RteTime::now();
            for (const int part : {time.centisecond, time.second, time.minute, time.hour, time.day}) {
                reply.add(Parameter::Argument, part);
            }
            return reply;
        }
    }
}

}  // namespace nsscope::endpoint
