// IPCCHECK, IPCERRMSG, the condition code and privilege.
#include "decoder/fields/field_table.hpp"
#include "endpoint/library/invocation.hpp"

namespace nsscope::endpoint {
namespace {

std::int32_t set_privilege(bool privileged) {
    return Invocation::run(Intrinsic::Unknown, nullptr,
                           [&](Invocation& /*invocation*/) { process().privileged = privileged; });
}

}  // namespace

extern "C" {

int32_t IPCCHECK(int32_t descriptor, int32_t* ipcerr, int32_t* pmerr, int32_t* result) {
    bool released = false;
    std::string reason;
    const std::int32_t code = Invocation::run(Intrinsic::Unknown, result, [&](Invocation& /*invocation*/) {
        insist(process().has_descriptors(), Sockerr::NothingToCheck);
        const std::int32_t meant = descriptor != 0 ? descriptor : thread_status().last_socket;
        released = descriptor == 0 && !process().sockets().contains(meant);
        const Outcome& last = process().socket(meant, Sockerr::NotCallSocket)->last_outcome();
        store(ipcerr, code_of(last.result));
        store(pmerr, code_of(last.pmerr));
        reason = last.reason;
    });
    if (released) thread_status().condition = Condition::Greater;
    if (code == 0) thread_status().reason = std::move(reason);
    return code;
}

int32_t IPCERRMSG(int32_t ipcerr, void* msg, int32_t* len, int32_t* result) {
    return run_unlocked(result, [&] {
        auto* target = static_cast<char*>(mandatory(msg));
        *mandatory(len) = 0;
        const ValueName* entry = names::sockerrs.find(static_cast<std::uint32_t>(ipcerr));
        insist(entry != nullptr, Sockerr::UnknownError);
        const std::string text = std::string(entry->name) + " (SOCKERR " + std::to_string(ipcerr) + ")";
        store(len, text.copy(target, 80));
    });
}

int32_t GETPRIVMODE() { return set_privilege(true); }
int32_t GETUSERMODE() { return set_privilege(false); }
int32_t CCODE() { return code_of(thread_status().condition); }
const char* NETIPCREASON() { return thread_status().reason.c_str(); }

}  // extern "C"
}  // namespace nsscope::endpoint
