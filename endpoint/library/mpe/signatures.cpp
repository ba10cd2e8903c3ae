#include "endpoint/library/mpe/signatures.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <type_traits>
#include <utility>

#include "endpoint/include/netipc.h"

namespace nsscope::endpoint::mpe {
namespace {

template <typename Type>
void take_type(Formal& formal) {
    using Target = std::remove_pointer_t<Type>;
    if constexpr (std::is_void_v<Target>) {
        formal.passing = Passing::Bytes;
    } else if constexpr (std::is_pointer_v<Type>) {
        formal.passing = std::is_const_v<Target> ? Passing::NumberIn : Passing::NumberOut;
        formal.width = sizeof(Target);
    }
    if (formal.role == Role::Words) formal.passing = Passing::Bytes;
}

template <typename Type>
Type native(std::intptr_t argument) {
    if constexpr (std::is_pointer_v<Type>) {
        return std::bit_cast<Type>(argument);
    } else {
        return static_cast<Type>(argument);
    }
}

template <auto Intrinsic, typename = decltype(Intrinsic)>
struct Prototype;

template <auto Intrinsic, typename... Types>
struct Prototype<Intrinsic, std::int32_t (*)(Types...)> {
    static_assert(sizeof...(Types) <= most_parameters);
    using Formals = std::array<Formal, sizeof...(Types)>;

    static std::int32_t invoke([[maybe_unused]] NativeArguments arguments) {
        return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
            return Intrinsic(native<Types>(arguments[Index])...);
        }(std::index_sequence_for<Types...>());
    }
    static void take_types(Formals& formals) {
        [[maybe_unused]] auto formal = formals.begin();
        (take_type<Types>(*formal++), ...);
    }
};

/// The count of the parameters and how each is passed come from netipc.h, so the two cannot differ.
template <auto Intrinsic>
Signature row(std::string_view name, typename Prototype<Intrinsic>::Formals formals) {
    Prototype<Intrinsic>::take_types(formals);
    return {name, {formals.begin(), formals.end()}, Prototype<Intrinsic>::invoke};
}

std::vector<Signature> all_signatures() {
    using enum Role;
    // A control block's words are the library's own business.
    const Formal idcb("idcb", WordSpan{});
    const Formal icr("icr", WordSpan{0, 1});
    return {
        row<IPCCREATE>("IPCCREATE", {{"socketkind", "protocol", "flags", "opt", "calldesc", "result"}}),
        row<IPCNAME>("IPCNAME", {{"calldesc", "socketname", "nlen", "result"}}),
        row<IPCNAMERASE>("IPCNAMERASE", {{"socketname", "nlen", "result"}}),
        row<IPCLOOKUP>("IPCLOOKUP", {{"socketname", "nlen", "location", "loclen", "flags", "destdesc",
                                      "protocol", "socketkind", "result"}}),
        row<IPCDEST>("IPCDEST", {{"socketkind",
                                  "location",
                                  "locationlen",
                                  "protocol",
                                  {"protoaddr", DataIn, 5},
                                  "protolen",
                                  "flags",
                                  "opt",
                                  "destdesc",
                                  "result"}}),
        row<IPCCONNECT>("IPCCONNECT", {{"calldesc", "destdesc", "flags", "opt", "vcdesc", "result"}}),
        row<IPCRECVCN>("IPCRECVCN",
                       {{"calldesc", {"vcdesc", Deferred}, {"flags", Deferred}, "opt", "result"}}),
        row<IPCSEND>("IPCSEND", {{"vcdesc", "data", "dlen", "flags", "opt", "result"}}),
        row<IPCRECV>("IPCRECV", {{"vcdesc", "data", "dlen", {"flags", Deferred}, "opt", "result"}}),
        row<IPCCONTROL>("IPCCONTROL", {{"descriptor",
                                        "request",
                                        {"wrtdata", DataIn, 3},
                                        "wlen",
                                        {"readdata", DataOut, 5},
                                        "rlen",
                                        "flags",
                                        "result"}}),
        row<IPCSHUTDOWN>("IPCSHUTDOWN", {{"descriptor", "flags", "opt", "result"}}),
        row<IPCGIVE>("IPCGIVE", {{"descriptor", "givename", "nlen", "flags", "result"}}),
        row<IPCGET>("IPCGET", {{"givename", "nlen", "flags", "descriptor", "result"}}),
        row<IPCCHECK>("IPCCHECK", {{"descriptor", "ipcerr", "pmerr", "result"}}),
        row<IPCERRMSG>("IPCERRMSG", {{"ipcerr", "msg", "len", "result"}}),
        row<INITOPT>("INITOPT", {{"opt", "eventualentries", "result"}}),
        row<ADDOPT>("ADDOPT",
                    {{"opt", "entrynum", "optioncode", "datalength", {"data", DataIn, 3}, "result"}}),
        row<READOPT>("READOPT",
                     {{"opt", "entrynum", "optioncode", "datalength", {"data", DataOut, 3}, "result"}}),
        row<OPTOVERHEAD>("OPTOVERHEAD", {{"eventualentries", "result"}}),
        row<IOWAIT>("IOWAIT", {{"filenum", "target", "tcount", "cstation"}}),
        row<IODONTWAIT>("IODONTWAIT", {{"filenum", "target", "tcount", "cstation"}}),
        row<NETIPCWATCH>("NETIPCWATCH", {{"fd", "descriptor", "result"}}),
        row<NSINFO>("NSINFO", {{"envid",
                                "envidlength",
                                "envnum",
                                "status",
                                "itemnum1",
                                {"item1", ByItem},
                                "itemnum2",
                                {"item2", ByItem},
                                "itemnum3",
                                {"item3", ByItem},
                                "itemnum4",
                                {"item4", ByItem},
                                "itemnum5",
                                {"item5", ByItem}}}),
        row<RPMCREATE>("RPMCREATE", {{"progname", "namelen", "location", "loclen", "login", "loginlen",
                                      "password", "passwdlen", "flags", "opt", "pd", "result"}}),
        row<RPMGETSTRING>("RPMGETSTRING", {{"rpmstring", "rpmstringlen", "result"}}),
        row<RPMCONTROL>("RPMCONTROL", {{"pd", "location", "loclen", "reqcode", "wrtdata", "wrtlen",
                                        "readdata", "readlen", "flags", "result"}}),
        row<RPMKILL>("RPMKILL", {{"pd", "location", "loclen", "result"}}),
        row<COMMAND>("COMMAND", {{"comimage", "error", "parm"}}),
        row<POPEN>("POPEN", {{"dsdevice", "progname", "itag", "entryname", "param", "flags", "stacksize",
                              "dlsize", "maxdata", "bufsize"}}),
        row<PREAD>("PREAD", {{"dsnum", "target", "tcount", "itag"}}),
        row<PWRITE>("PWRITE", {{"dsnum", "target", "tcount", "itag"}}),
        row<PCONTROL>("PCONTROL", {{"dsnum", "itag"}}),
        row<PCLOSE>("PCLOSE", {{"dsnum"}}),
        row<PCHECK>("PCHECK", {{"dsnum"}}),
        row<GET>("GET", {{"itag", "il", "ionumber"}}),
        row<ACCEPT>("ACCEPT", {{"itag", "target", "tcount"}}),
        row<REJECT>("REJECT", {{"itag"}}),
        row<FINIS>("FINIS", {}),
        row<DAPOS>("DAPOS", {{idcb, "ierr", "irec", "irb", "ioff"}}),
        row<DCLOS>("DCLOS", {{idcb, "ierr", "itrun"}}),
        row<DCONT>("DCONT", {{idcb, "ierr", "icon1", "icon2"}}),
        row<DCRET>("DCRET", {{idcb, "ierr", "name", {"isize", WordSpan{0, 2}}, "itype", "isecu", icr}}),
        row<DLOCF>("DLOCF", {{idcb, "ierr", "irec", "irb", "ioff", "jsec", "jlu", "jty", "jrec"}}),
        row<DNAME>("DNAME", {{idcb, "ierr", "name", "nname", "isecu", icr}}),
        row<DOPEN>("DOPEN", {{idcb, "ierr", "name", "ioptn", "isecu", icr}}),
        row<DPOSN>("DPOSN", {{idcb, "ierr", "nur", "ir"}}),
        row<DPURG>("DPURG", {{idcb, "ierr", "name", "isecu", icr}}),
        row<DREAD>("DREAD", {{idcb, "ierr", "ibuf", "il", "len", "num"}}),
        row<DSTAT>("DSTAT", {{{"istat", WordSpan{0, 125}}, "ierr", "idest"}}),
        row<DWIND>("DWIND", {{idcb, "ierr"}}),
        row<DWRIT>("DWRIT", {{idcb, "ierr", "ibuf", "il", "num"}}),
        row<DEXEC>("DEXEC", {{{"idest", WordSpan{4, 1}},
                              "icode",
                              {"p1", ByIcode},
                              {"p2", ByIcode},
                              {"p3", ByIcode},
                              {"p4", ByIcode},
                              {"p5", ByIcode},
                              {"p6", ByIcode}}}),
        row<GETPRIVMODE>("GETPRIVMODE", {}),
        row<GETUSERMODE>("GETUSERMODE", {}),
    };
}

}  // namespace

std::span<const Signature> signatures() {
    // Never destroyed, since other threads may be in a call when the process ends.
    static const auto* const table = new std::vector(all_signatures());
    return *table;
}

const Signature* signature_of(std::string_view name) {
    const auto table = signatures();
    const auto found =
        std::find_if(table.begin(), table.end(), [&](const Signature& each) { return each.name == name; });
    return found != table.end() ? &*found : nullptr;
}

Formal settled(Formal formal, NativeArguments earlier) {
    enum Icode : std::int16_t {
        Read = 1,
        Write = 2,
        Schedule = 10,
        Time = 11,
        TimedSchedule = 12,
        Status = 13
    };
    constexpr std::intptr_t node_name_length = 18;
    const auto word = [&](Passing passing) {
        formal.passing = passing;
        formal.width = sizeof(std::int16_t);
        return formal;
    };
    if (formal.role == Role::ByItem)
        return earlier.back() == node_name_length ? word(Passing::NumberOut) : formal;
    if (formal.role != Role::ByIcode) return formal;
    const std::intptr_t icode = earlier[1];
    const std::size_t index = earlier.size() - 2;
    if (icode == Time) {
        formal.role = Role::Words;
        formal.words = {0, index == 0 ? 5U : 0U};
        return formal;
    }
    const bool is_name = index == 0 && (icode == Schedule || icode == TimedSchedule);
    const bool is_buffer = index == 1 && (icode == Read || icode == Write);
    return is_name || is_buffer ? formal
                                : word(icode == Status && index > 0 ? Passing::NumberOut : Passing::NumberIn);
}

}  // namespace nsscope::endpoint::mpe
