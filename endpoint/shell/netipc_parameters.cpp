#include "endpoint/shell/netipc_parameters.hpp"

#include "decoder/core/address.hpp"
#include "decoder/fields/field_table.hpp"
#include "decoder/ns/sockerr.hpp"

namespace nsscope::shell {
namespace {

struct NamedBit {
    std::string_view name;
    std::uint32_t bit;
};
constexpr auto flag_switches = std::to_array<NamedBit>({{"protected", NETIPC_PROTECTED},
                                                        {"graceful", NETIPC_GRACEFUL},
                                                        {"defer", NETIPC_DEFER},
                                                        {"checksum", NETIPC_CHECKSUM},
                                                        {"destroy", NETIPC_DESTROY},
                                                        {"preview", NETIPC_PREVIEW},
                                                        {"transport", NETIPC_TRACE_TRANSPORT}});
constexpr auto protocol_bits = std::to_array<NamedBit>({{"catchall", NETIPC_CATCH_ALL},
                                                        {"fastselect", NETIPC_FAST_SELECT},
                                                        {"restricted", NETIPC_RESTRICTED},
                                                        {"pad", NETIPC_FROM_PAD},
                                                        {"noaddress", NETIPC_NO_ADDRESS},
                                                        {"d", NETIPC_D_BIT},
                                                        {"q", NETIPC_Q_BIT},
                                                        {"urgent", NETIPC_URGENT}});

struct NamedOption {
    std::string_view name;
    netipc_option code;
    bool is_word;
};
constexpr auto named_options = std::to_array<NamedOption>({
    {"cud", NETIPC_OPT_SEND_USER_DATA, false},
    {"maxsend", NETIPC_OPT_MAX_SEND, true},
    {"maxrecv", NETIPC_OPT_MAX_RECEIVE, true},
    {"queue", NETIPC_OPT_QUEUE, true},
    {"address", NETIPC_OPT_ADDRESS, true},
    {"file", NETIPC_OPT_TRACE_FILE, false},
    {"records", NETIPC_OPT_TRACE_RECORDS, true},
    {"bytes", NETIPC_OPT_TRACE_BYTES, true},
    {"network", NETIPC_OPT_NETWORK, false},
    {"facilities", NETIPC_OPT_FACILITY_SET, false},
    {"reason", NETIPC_OPT_REASON, true},
    {"field", NETIPC_OPT_FACILITIES, false},
});

std::uint32_t bits_of(const Arguments& arguments, std::span<const NamedBit> switches) {
    std::uint32_t value = 0;
    for (const NamedBit& each : switches) value |= bit_if(arguments.has(each.name), each.bit);
    return value;
}

std::string caller_text(Bytes field, bool tcp) {
    Reader reader(field);
    if (!tcp) return to_hex(field).substr(1, bits(reader.u8(), 0xF0));
    const std::uint16_t port = reader.u16();
    return to_string(SocketAddress{IpAddress::read_v4(reader), port});
}

}  // namespace

std::uint32_t flags_of(const Arguments& arguments) {
    return static_cast<std::uint32_t>(arguments.number("flags")) | bits_of(arguments, flag_switches);
}

OptBuilder options_of(const Arguments& arguments) {
    OptBuilder options;
    if (arguments.has("opt")) {
        options.record() = arguments.bytes("opt");
        if (options.record().size() < opt::record_length(options.record())) {
            throw LineError("opt= takes a whole record, as in: o = INITOPT 1, then ADDOPT, then opt=$o");
        }
    }
    for (const NamedOption& each : named_options) {
        if (!arguments.has(each.name)) continue;
        if (each.is_word) options.word(each.code, static_cast<std::uint16_t>(arguments.word(each.name)));
        if (!each.is_word) options.bytes(each.code, arguments.bytes(each.name));
    }
    if (const std::uint32_t value = bits_of(arguments, protocol_bits); value != 0) {
        options.flags(NETIPC_OPT_FLAGS, value);
    }
    return options;
}

Reply reply_to(std::int32_t result) {
    Reply reply{std::to_string(result)};
    if (result == 0) return reply;
    const ValueName* entry = names::sockerrs.find(static_cast<std::uint32_t>(result));
    reply.title = "SOCKERR " + reply.result + (entry != nullptr ? ", " + std::string(entry->name) : "");
    reply.advice = NETIPCREASON();
    if (reply.advice.empty()) reply.advice = netipc::sockerr_meaning(static_cast<netipc::Sockerr>(result));
    return reply;
}

Reply reply_to(std::int32_t result, std::int32_t descriptor) {
    Reply reply = reply_to(result);
    std::int32_t recorded = 0;
    std::int32_t pmerr = 0;
    if (result != 0 && IPCCHECK(descriptor, &recorded, &pmerr, nullptr) == 0 && recorded == result &&
        pmerr != 0) {
        reply.add("pmerr", pmerr);
    }
    return reply;
}

void add_outputs(const OptBuilder& options, bool tcp, Reply& reply) {
    if (const auto field = options.find(NETIPC_OPT_CALLER)) {
        reply.add("caller", bytes_of(caller_text(*field, tcp)));
    }
    if (const auto field = options.find(NETIPC_OPT_USER_DATA); field && !field->empty()) {
        reply.add("cud", *field);
    }
    if (const auto field = options.find(NETIPC_OPT_FACILITIES)) reply.add("facilities", *field);
    const std::uint32_t value = Reader(options.find(NETIPC_OPT_FLAGS).value_or(Bytes{})).u32();
    for (const NamedBit& each : protocol_bits) {
        if ((value & each.bit) != 0) reply.add(std::string(each.name), 1);
    }
}

}  // namespace nsscope::shell
