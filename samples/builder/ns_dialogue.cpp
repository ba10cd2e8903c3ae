#include "samples/builder/ns_dialogue.hpp"

#include "decoder/ns/pxp.hpp"

namespace nsscope::builder {

void add_probe(Trace& trace, const Host& from, MacAddress to, const probe::Message& message) {
    const auto [type, payload] = probe::on_lan(message, from.framing);
    trace.add_ethernet(from, to, type, payload);
}

NsDialogue& NsDialogue::ask_node(std::string_view name) {
    add_probe(*trace_, asker_, probe::multicast, {probe::Type::NameRequest, number_, bytes_of(name)});
    return *this;
}

NsDialogue& NsDialogue::answer_node() {
    const path_report::Report report{{{target_.ip, {}, target_.framing, target_.mac}}};
    add_probe(*trace_, target_, asker_.mac, {probe::Type::NameReply, number_++, {}, report});
    return *this;
}

NsDialogue& NsDialogue::ask_socket(std::string_view name) { return send({.name = bytes_of(name)}); }

NsDialogue& NsDialogue::answer_socket(std::uint16_t port) {
    return send({.type = registry::Type::Reply, .report = path_report::Report{{{target_.ip, port}}}});
}

NsDialogue& NsDialogue::deny_socket(registry::Result result) { return send({registry::Type::Reply, result}); }

NsDialogue& NsDialogue::send(const registry::Message& message) {
    constexpr std::uint16_t own_port = 1025;
    const bool reply = message.type == registry::Type::Reply;
    const Buffer bytes = pxp::encode({reply ? registry::port : own_port, reply ? own_port : registry::port,
                                      number_, reply, false, registry::encode(message)});
    trace_->add_ip(reply ? target_ : asker_, reply ? asker_ : target_,
                   {.protocol = ip::Protocol::Pxp, .payload = bytes});
    if (reply) ++number_;
    return *this;
}

VtDialogue& VtDialogue::exchange(vt::Operation operation, const Buffer& request,
                                 const std::optional<Buffer>& response) {
    connection_->send(Side::Called, vt::encode(operation, false, ++number_, request));
    if (response) connection_->send(Side::Caller, vt::encode(operation, true, number_, *response));
    return *this;
}

VtDialogue& VtDialogue::write(std::string_view text) {
    return exchange(vt::Operation::Write,
                    Writer().u32(0).u32(0).u16(text.size()).bytes(bytes_of(text)).finish(), std::nullopt);
}

VtDialogue& VtDialogue::read(std::string_view typed) {
    return exchange(vt::Operation::Read, hex("0000 0050 0000 0000 0000"),
                    hex("8000 8000") + Writer().u16(typed.size()).bytes(bytes_of(typed)).finish());
}

VtDialogue& VtDialogue::read_key(char key) {
    return exchange(vt::Operation::Read, hex("2000 0001 0000 0000 0000"),
                    hex("8000 8000 0001") + text({&key, 1}));
}

VtDialogue& VtDialogue::read_block(std::string_view block) {
    return exchange(
        vt::Operation::Read, hex("0000 1000 0000 0000 0000"),
        hex("4000 0008") + Writer().u16(block.size() + 1).bytes(bytes_of(block)).u8(0x1E).finish());
}

VtDialogue& VtDialogue::block_mode(bool on) {
    return exchange(vt::Operation::SetDriver,
                    hex(on ? "3000 0000 0200 1e00 00000000" : "3000 0000 0100 0000 00000000"),
                    hex("8000 8000"));
}

VtDialogue& VtDialogue::echo(vt::Echo setting) {
    return exchange(vt::Operation::SetDriver, hex("8000") + Buffer{code_of(setting)} + Buffer(9),
                    hex("8000 8000"));
}

VtDialogue& VtDialogue::terminate() { return exchange(vt::Operation::Terminate, Buffer(4), Buffer(2)); }

}  // namespace nsscope::builder
