// Probe, registry and Virtual Terminal exchanges.
#pragma once

#include "decoder/ns/probe.hpp"
#include "decoder/ns/registry.hpp"
#include "decoder/ns/vt.hpp"
#include "samples/builder/tcp_dialogue.hpp"

namespace nsscope::builder {

/// In the framing of `from`.
void add_probe(Trace& trace, const Host& from, MacAddress to, const probe::Message& message);

/// One node finds another, and its sockets.
class NsDialogue {
public:
    NsDialogue(Trace& trace, Host asker, Host target)
        : trace_(&trace), asker_(std::move(asker)), target_(std::move(target)) {}

    NsDialogue& ask_node(std::string_view name);
    NsDialogue& answer_node();
    NsDialogue& ask_socket(std::string_view name);
    NsDialogue& answer_socket(std::uint16_t port);
    NsDialogue& deny_socket(registry::Result result = registry::Result::NoSuchName);

private:
    NsDialogue& send(const registry::Message& message);

    Trace* trace_;
    Host asker_;
    Host target_;
    /// Of the open question.
    std::uint16_t number_ = 1;
};

/// The called side is the host.
class VtDialogue {
public:
    explicit VtDialogue(TcpDialogue& connection) : connection_(&connection) {}

    VtDialogue& write(std::string_view text);
    /// A read, and what was typed in answer.
    VtDialogue& read(std::string_view typed);
    /// The same for a read of one character.
    VtDialogue& read_key(char key);
    /// `block` lacks its terminator.
    VtDialogue& read_block(std::string_view block);
    VtDialogue& block_mode(bool on);
    VtDialogue& echo(vt::Echo setting);
    VtDialogue& terminate();

private:
    VtDialogue& exchange(vt::Operation operation, const Buffer& request,
                         const std::optional<Buffer>& response);

    TcpDialogue* connection_;
    std::uint16_t number_ = 0;
};

}  // namespace nsscope::builder
