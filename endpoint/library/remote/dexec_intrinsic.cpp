// DEXEC.
#include <cstring>

#include "endpoint/library/remote/remotes.hpp"

namespace nsscope::endpoint {
namespace {

using ExecParameters = std::array<void*, 6>;

std::int16_t word_at(const void* place) {
    require(place != nullptr, DsError::TooFewParameters);
    std::int16_t word = 0;
    std::memcpy(&word, place, sizeof word);
    return word;
}

void put_word_at(void* place, std::size_t index, std::int32_t value) {
    const auto word = static_cast<std::int16_t>(value);
    if (place != nullptr) std::memcpy(static_cast<char*>(place) + index * sizeof word, &word, sizeof word);
}

/// Up to the last that is there, with 0 for any left out before it.
void add_arguments(Message& request, std::span<void* const> given) {
    while (!given.empty() && given.back() == nullptr) given = given.first(given.size() - 1);
    for (const void* each : given) request.add(Parameter::Argument, each != nullptr ? word_at(each) : 0);
}

Message exec_request(std::int16_t icode, const ExecParameters& given) {
    const auto operation =
        static_cast<Operation>(code_of(reference::Service::Dexec) << 8U | static_cast<std::uint8_t>(icode));
    require(icode > 0 && icode <= UINT8_MAX && reference::find(operation) != nullptr,
            RteError::IllegalRequest, "ICODE is 1, 2, 3, 10, 11, 12 or 13");
    require(given[0] != nullptr && (given[1] != nullptr || operation != Operation::ExecStatus),
            DsError::TooFewParameters);
    Message request{operation};
    if (operation == Operation::ExecTime) return request;
    if (operation == Operation::ExecSchedule || operation == Operation::ExecTimedSchedule) {
        request.add(Parameter::Program, name_at(given[0], 5));
    } else {
        request.add(Parameter::ControlWord, word_at(given[0]));
    }
    if (operation == Operation::ExecRead || operation == Operation::ExecWrite) {
        const std::int16_t count = word_at(given[2]);
        require(given[1] != nullptr, DsError::TooFewParameters);
        require(bytes_in(count) <= longest_record, RteError::BadLength, "a transfer has at most 512 words");
        request.add(Parameter::Count, count);
        if (operation == Operation::ExecWrite) {
            request.add(Parameter::Data, bytes_at(given[1], static_cast<std::int32_t>(bytes_in(count))));
        }
        add_arguments(request, std::span(given).subspan(3, 2));
    }
    if (operation == Operation::ExecControl || operation == Operation::ExecSchedule) {
        add_arguments(request, std::span(given).subspan(1, operation == Operation::ExecControl ? 1 : 5));
    }
    if (operation == Operation::ExecTimedSchedule) {
        request.add(Parameter::Resolution, word_at(given[1]))
            .add(Parameter::Multiple, word_at(given[2]))
            .add(Parameter::Delay, word_at(given[3]));
    }
    return request;
}

void store_outputs(const Message& request, const Message& reply, const ExecParameters& given) {
    std::vector<std::int32_t> words = reply.numbers(Parameter::Argument);
    words.resize(5);
    if (request.operation == Operation::ExecRead) {
        chars_of(reply.bytes(Parameter::Data))
            .copy(static_cast<char*>(given[1]), bytes_in(request.get(Parameter::Count)));
    } else if (request.operation == Operation::ExecTime) {
        for (std::size_t i = 0; i < words.size(); ++i) put_word_at(given[0], i, words[i]);
    } else if (request.operation == Operation::ExecStatus) {
        put_word_at(given[1], 0, words[0]);
        put_word_at(given[2], 0, words[1]);
    }
}

}  // namespace

extern "C" int32_t DEXEC(void* idest, int16_t icode, void* p1, void* p2, void* p3, void* p4, void* p5,
                         void* p6) {
    std::uint32_t registers = 0;
    const std::int32_t error = run_service(code_of(DsError::Internal), [&] {
        require(idest != nullptr, DsError::TooFewParameters);
        const auto line = remotes().line_named(name_at(idest, 8));
        require(line != nullptr, DsError::InvalidLine, "open the line first, with DSLINE");
        put_word_at(idest, 4, line->number);
        const ExecParameters given{p1, p2, p3, p4, p5, p6};
        const Message request = exec_request(icode, given);
        const Message reply = line->channel.ask(request);
        store_outputs(request, reply, given);
        registers = static_cast<std::uint32_t>(reply.get(Parameter::RegisterA)) << 16U |
                    static_cast<std::uint16_t>(reply.get(Parameter::RegisterB));
    });
    if (reference::Result{reference::Service::Dexec, error}.is_rte_error()) {
        thread_status().condition = Condition::Greater;
    }
    return error != 0 ? error : static_cast<std::int32_t>(registers);
}

}  // namespace nsscope::endpoint
