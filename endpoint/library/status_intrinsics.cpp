// IPCCHECK, IPCERRMSG, NSINFO, the condition code and privilege.
#include "decoder/fields/field_table.hpp"
#include "endpoint/library/invocation.hpp"
#include "endpoint/library/node_client.hpp"

namespace nsscope::endpoint {
namespace {

std::int32_t set_privilege(bool privileged) {
    return Invocation::run(Intrinsic::Unknown, nullptr,
                           [&](Invocation& /*invocation*/) { process().privileged = privileged; });
}

enum class NsItem : std::int16_t { None = 0, NodeNameLength = 18, NodeName = 19 };

void give_item(NsItem item, void* place, const std::string& node) {
    if (item == NsItem::None) return;
    insist(item == NsItem::NodeNameLength || item == NsItem::NodeName, Sockerr::BadRequest,
           "NSINFO has only items 18 and 19, for this node's name");
    const auto length = static_cast<std::int16_t>(node.size());
    if (item == NsItem::NodeNameLength) std::memcpy(mandatory(place), &length, sizeof length);
    if (item == NsItem::NodeName) node.copy(static_cast<char*>(mandatory(place)), node.size());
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

int32_t NSINFO(void* /*envid*/, int16_t* /*envidlength*/, int16_t* /*envnum*/, int16_t* status,
               int16_t itemnum1, void* item1, int16_t itemnum2, void* item2, int16_t itemnum3, void* item3,
               int16_t itemnum4, void* item4, int16_t itemnum5, void* item5) {
    const std::int32_t code = Invocation::run(Intrinsic::Unknown, nullptr, [&](Invocation& /*invocation*/) {
        const auto settings = process().settings();
        const std::string node = waiting::unlocked([&] { return own_name(*settings); });
        for (const auto& [number, place] : {std::pair(itemnum1, item1),
                                            {itemnum2, item2},
                                            {itemnum3, item3},
                                            {itemnum4, item4},
                                            {itemnum5, item5}}) {
            give_item(NsItem{number}, place, node);
        }
    });
    store(status, code);
    return code;
}

int32_t GETPRIVMODE() { return set_privilege(true); }
int32_t GETUSERMODE() { return set_privilege(false); }
int32_t CCODE() { return code_of(thread_status().condition); }
const char* NETIPCREASON() { return thread_status().reason.c_str(); }

}  // extern "C"
}  // namespace nsscope::endpoint
