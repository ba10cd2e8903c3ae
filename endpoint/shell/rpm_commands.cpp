#include "decoder/ds/reference.hpp"
#include "endpoint/common/opt_builder.hpp"
#include "endpoint/shell/commands.hpp"
#include "endpoint/shell/netipc_parameters.hpp"
#include "endpoint/shell/service_replies.hpp"

namespace nsscope::shell {
namespace {

Reply rpm_reply(std::int32_t result) { return service_reply(reference::Service::Rpm, result); }

/// The keys are the names that nsscope shows the options by.
OptBuilder rpm_options(const Arguments& arguments) {
    using reference::Parameter;
    OptBuilder options = options_of(arguments);
    for (const reference::ParameterInfo& info : reference::parameters) {
        if (info.code >= Parameter::Result) continue;
        for (const Word& word : arguments.all(info.name())) {
            const std::size_t size = reference::size_of(info.form);
            Buffer value =
                size == 0
                    ? word.bytes(arguments.variables())
                    : Writer().u32(static_cast<std::uint32_t>(word.number(arguments.variables()))).finish();
            if (info.code == Parameter::Entry) value.push_back(' ');
            options.bytes(code_of(info.code), size == 0 ? value : Bytes(value).last(size));
            if (info.code == Parameter::Info) options.word(code_of(Parameter::InfoLength), value.size());
        }
    }
    return options;
}

Reply create_process(const Arguments& arguments) {
    const Buffer program = arguments.bytes("program");
    const Buffer node = arguments.bytes("node");
    const Buffer logon = arguments.bytes("logon");
    const Buffer password = arguments.bytes("password");
    const std::uint32_t flags = flags_of(arguments) | bit_if(arguments.has("dependent"), RPM_DEPENDENT) |
                                bit_if(arguments.has("wait"), RPM_WAIT) |
                                bit_if(arguments.has("shared"), RPM_SHARED) |
                                bit_if(arguments.has("nodsline"), RPM_IGNORE_DSLINE);
    Buffer descriptor(16);
    Reply reply = rpm_reply(RPMCREATE(program.data(), length_of(program), node.data(), length_of(node),
                                      logon.data(), length_of(logon), password.data(), length_of(password),
                                      &flags, rpm_options(arguments).get(), descriptor.data(), nullptr));
    return reply.is_ok() ? reply.add("pd", descriptor) : reply;
}

Buffer descriptor_of(const Arguments& arguments) {
    Word word = *arguments.find("pd");
    if (word.form == Word::Form::Bare) word.form = Word::Form::Variable;
    Buffer descriptor = word.bytes(arguments.variables());
    if (descriptor.size() != 16) throw LineError("PD is the 16 bytes that RPMCREATE gave");
    return descriptor;
}

}  // namespace

Commands rpm_commands() {
    return {
        {"RPMCREATE",
         "program [node] logon= password= string= parm= info= entry= priority= stdin= stdlist= load_flags= "
         "stack= dl_size= max_data= logon_ms= flags= opt= "
         "+dependent +wait +shared +nodsline",
         "Start a program that the node lists. string= may repeat.", create_process},
        {"RPMGETSTRING", "[length]", "In a child, give the next string that its creator passed.",
         [](const Arguments& arguments) {
             Buffer text(INT16_MAX);
             std::int32_t length = arguments.word("length", INT16_MAX);
             Reply reply = rpm_reply(RPMGETSTRING(text.data(), &length, nullptr));
             return reply.is_ok() ? reply.add("string", slice(text, 0, static_cast<std::size_t>(length)))
                                        .add("length", length)
                                  : reply;
         }},
        {"RPMCONTROL", "pd request [node]", "REQUEST is suspend or resume.",
         [](const Arguments& arguments) {
             const Buffer node = arguments.bytes("node");
             const std::int32_t request =
                 arguments.number("request", 0, {{"suspend", RPM_SUSPEND}, {"resume", RPM_RESUME}});
             return rpm_reply(RPMCONTROL(descriptor_of(arguments).data(), node.data(), length_of(node),
                                         request, nullptr, 0, nullptr, nullptr, nullptr, nullptr));
         }},
        {"RPMKILL", "pd [node]", "End a child. NODE is needed unless it is this shell's dependent one.",
         [](const Arguments& arguments) {
             const Buffer node = arguments.bytes("node");
             return rpm_reply(
                 RPMKILL(descriptor_of(arguments).data(), node.data(), length_of(node), nullptr));
         }},
    };
}

}  // namespace nsscope::shell
