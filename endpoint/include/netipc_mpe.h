/* The intrinsics as a C program called them on the HP 3000. docs/porting.md is the guide.
 *
 * Omitted parameters  Leave any of them empty, and leave the last ones off: IPCRECV(vc,,,,,&result).
 * Numbers             A parameter by reference may be a short, an int or a long, whatever its size on MPE.
 * Data                Option data, protoaddr, wrtdata and readdata may be plain variables or arrays of those
 * types, and of float. Anything else is bytes, in which numbers are big-endian: arrays of char, structs, and
 * whatever is cast to char* or void*. Condition codes     ccode() gives CCE, CCL or CCG.
 *
 * It needs GCC 8 or Clang 12, in any of their C dialects. C++ gets only what netipc.h has.
 */
#ifndef NETIPC_MPE_H
#define NETIPC_MPE_H

#include "netipc.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What the macros pass for each argument. Any other kind is the size of the number that the value points to,
 * and negative if that has a sign. */
enum { NETIPC_MPE_OMITTED = 0, NETIPC_MPE_VALUE = 100, NETIPC_MPE_BYTES = 101 };
struct netipc_argument {
    intptr_t value;
    int32_t kind;
};
int32_t MPECALLC(const char* intrinsic, int32_t count, const struct netipc_argument* arguments);

#ifdef __cplusplus
}
#else

/* For #pragma intrinsic. */
#pragma GCC diagnostic ignored "-Wunknown-pragmas"
#pragma GCC system_header

enum { CCG = NETIPC_CCG, CCL = NETIPC_CCL, CCE = NETIPC_CCE };
#define ccode() CCODE()

/* clang-format off */
#define NETIPC_MPE_POINTS_TO(type, size) type*: size, const type*: size, volatile type*: size
#define NETIPC_MPE_INTEGER(type) NETIPC_MPE_POINTS_TO(type, -(int)sizeof(type)), NETIPC_MPE_POINTS_TO(unsigned type, (int)sizeof(type))
#define NETIPC_MPE_KIND(x) _Generic((x), NETIPC_MPE_INTEGER(short), NETIPC_MPE_INTEGER(int), NETIPC_MPE_INTEGER(long), \
    NETIPC_MPE_POINTS_TO(float, (int)sizeof(float)), \
    default: __builtin_classify_type(x) == __builtin_classify_type("") ? NETIPC_MPE_BYTES : NETIPC_MPE_VALUE)
#define NETIPC_MPE_FIRST(first, ...) first
#define NETIPC_MPE_ARGUMENT(...) {NETIPC_MPE_FIRST(__VA_OPT__((intptr_t)(__VA_ARGS__),) 0, 0), \
    NETIPC_MPE_FIRST(__VA_OPT__((NETIPC_MPE_KIND((__VA_ARGS__))),) NETIPC_MPE_OMITTED, 0)}

#define NETIPC_MPE_1(first) NETIPC_MPE_ARGUMENT(first)
#define NETIPC_MPE_2(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_1(__VA_ARGS__)
#define NETIPC_MPE_3(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_2(__VA_ARGS__)
#define NETIPC_MPE_4(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_3(__VA_ARGS__)
#define NETIPC_MPE_5(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_4(__VA_ARGS__)
#define NETIPC_MPE_6(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_5(__VA_ARGS__)
#define NETIPC_MPE_7(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_6(__VA_ARGS__)
#define NETIPC_MPE_8(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_7(__VA_ARGS__)
#define NETIPC_MPE_9(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_8(__VA_ARGS__)
#define NETIPC_MPE_10(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_9(__VA_ARGS__)
#define NETIPC_MPE_11(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_10(__VA_ARGS__)
#define NETIPC_MPE_12(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_11(__VA_ARGS__)
#define NETIPC_MPE_13(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_12(__VA_ARGS__)
#define NETIPC_MPE_14(first, ...) NETIPC_MPE_ARGUMENT(first), NETIPC_MPE_13(__VA_ARGS__)
#define NETIPC_MPE_FIFTEENTH(a, b, c, d, e, f, g, h, i, j, k, l, m, n, fifteenth, ...) fifteenth
#define NETIPC_MPE_COUNT(...) NETIPC_MPE_FIFTEENTH(__VA_ARGS__, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)
#define NETIPC_MPE_LIST(name, count, ...) \
    (__extension__ MPECALLC(name, count, (const struct netipc_argument[]){NETIPC_MPE_##count(__VA_ARGS__)}))
#define NETIPC_MPE_COUNTED(name, count, ...) NETIPC_MPE_LIST(name, count, __VA_ARGS__)
#define NETIPC_MPE(name, ...) NETIPC_MPE_COUNTED(name, NETIPC_MPE_COUNT(__VA_ARGS__), __VA_ARGS__)
/* clang-format on */

#define IPCCREATE(...) NETIPC_MPE("IPCCREATE", __VA_ARGS__)
#define IPCNAME(...) NETIPC_MPE("IPCNAME", __VA_ARGS__)
#define IPCNAMERASE(...) NETIPC_MPE("IPCNAMERASE", __VA_ARGS__)
#define IPCLOOKUP(...) NETIPC_MPE("IPCLOOKUP", __VA_ARGS__)
#define IPCDEST(...) NETIPC_MPE("IPCDEST", __VA_ARGS__)
#define IPCCONNECT(...) NETIPC_MPE("IPCCONNECT", __VA_ARGS__)
#define IPCRECVCN(...) NETIPC_MPE("IPCRECVCN", __VA_ARGS__)
#define IPCSEND(...) NETIPC_MPE("IPCSEND", __VA_ARGS__)
#define IPCRECV(...) NETIPC_MPE("IPCRECV", __VA_ARGS__)
#define IPCCONTROL(...) NETIPC_MPE("IPCCONTROL", __VA_ARGS__)
#define IPCSHUTDOWN(...) NETIPC_MPE("IPCSHUTDOWN", __VA_ARGS__)
#define IPCGIVE(...) NETIPC_MPE("IPCGIVE", __VA_ARGS__)
#define IPCGET(...) NETIPC_MPE("IPCGET", __VA_ARGS__)
#define IPCCHECK(...) NETIPC_MPE("IPCCHECK", __VA_ARGS__)
#define IPCERRMSG(...) NETIPC_MPE("IPCERRMSG", __VA_ARGS__)
#define INITOPT(...) NETIPC_MPE("INITOPT", __VA_ARGS__)
#define ADDOPT(...) NETIPC_MPE("ADDOPT", __VA_ARGS__)
#define READOPT(...) NETIPC_MPE("READOPT", __VA_ARGS__)
#define OPTOVERHEAD(...) NETIPC_MPE("OPTOVERHEAD", __VA_ARGS__)
#define IOWAIT(...) NETIPC_MPE("IOWAIT", __VA_ARGS__)
#define IODONTWAIT(...) NETIPC_MPE("IODONTWAIT", __VA_ARGS__)
#define NETIPCWATCH(...) NETIPC_MPE("NETIPCWATCH", __VA_ARGS__)
#define NSINFO(...) NETIPC_MPE("NSINFO", __VA_ARGS__)
#define RPMCREATE(...) NETIPC_MPE("RPMCREATE", __VA_ARGS__)
#define RPMGETSTRING(...) NETIPC_MPE("RPMGETSTRING", __VA_ARGS__)
#define RPMCONTROL(...) NETIPC_MPE("RPMCONTROL", __VA_ARGS__)
#define RPMKILL(...) NETIPC_MPE("RPMKILL", __VA_ARGS__)
#define COMMAND(...) NETIPC_MPE("COMMAND", __VA_ARGS__)
#define POPEN(...) NETIPC_MPE("POPEN", __VA_ARGS__)
#define PREAD(...) NETIPC_MPE("PREAD", __VA_ARGS__)
#define PWRITE(...) NETIPC_MPE("PWRITE", __VA_ARGS__)
#define PCONTROL(...) NETIPC_MPE("PCONTROL", __VA_ARGS__)
#define PCLOSE(...) NETIPC_MPE("PCLOSE", __VA_ARGS__)
#define PCHECK(...) NETIPC_MPE("PCHECK", __VA_ARGS__)
#define GET(...) NETIPC_MPE("GET", __VA_ARGS__)
#define ACCEPT(...) NETIPC_MPE("ACCEPT", __VA_ARGS__)
#define REJECT(...) NETIPC_MPE("REJECT", __VA_ARGS__)
#define DAPOS(...) NETIPC_MPE("DAPOS", __VA_ARGS__)
#define DCLOS(...) NETIPC_MPE("DCLOS", __VA_ARGS__)
#define DCONT(...) NETIPC_MPE("DCONT", __VA_ARGS__)
#define DCRET(...) NETIPC_MPE("DCRET", __VA_ARGS__)
#define DLOCF(...) NETIPC_MPE("DLOCF", __VA_ARGS__)
#define DNAME(...) NETIPC_MPE("DNAME", __VA_ARGS__)
#define DOPEN(...) NETIPC_MPE("DOPEN", __VA_ARGS__)
#define DPOSN(...) NETIPC_MPE("DPOSN", __VA_ARGS__)
#define DPURG(...) NETIPC_MPE("DPURG", __VA_ARGS__)
#define DREAD(...) NETIPC_MPE("DREAD", __VA_ARGS__)
#define DSTAT(...) NETIPC_MPE("DSTAT", __VA_ARGS__)
#define DWIND(...) NETIPC_MPE("DWIND", __VA_ARGS__)
#define DWRIT(...) NETIPC_MPE("DWRIT", __VA_ARGS__)
#define DEXEC(...) NETIPC_MPE("DEXEC", __VA_ARGS__)

/* MPE's compiler took them in lower case too. PTOP's would hide the C library's popen, pread and accept. */
#define ipccreate(...) IPCCREATE(__VA_ARGS__)
#define ipcname(...) IPCNAME(__VA_ARGS__)
#define ipcnamerase(...) IPCNAMERASE(__VA_ARGS__)
#define ipclookup(...) IPCLOOKUP(__VA_ARGS__)
#define ipcdest(...) IPCDEST(__VA_ARGS__)
#define ipcconnect(...) IPCCONNECT(__VA_ARGS__)
#define ipcrecvcn(...) IPCRECVCN(__VA_ARGS__)
#define ipcsend(...) IPCSEND(__VA_ARGS__)
#define ipcrecv(...) IPCRECV(__VA_ARGS__)
#define ipccontrol(...) IPCCONTROL(__VA_ARGS__)
#define ipcshutdown(...) IPCSHUTDOWN(__VA_ARGS__)
#define ipcgive(...) IPCGIVE(__VA_ARGS__)
#define ipcget(...) IPCGET(__VA_ARGS__)
#define ipccheck(...) IPCCHECK(__VA_ARGS__)
#define ipcerrmsg(...) IPCERRMSG(__VA_ARGS__)
#define initopt(...) INITOPT(__VA_ARGS__)
#define addopt(...) ADDOPT(__VA_ARGS__)
#define readopt(...) READOPT(__VA_ARGS__)
#define optoverhead(...) OPTOVERHEAD(__VA_ARGS__)
#define iowait(...) IOWAIT(__VA_ARGS__)
#define iodontwait(...) IODONTWAIT(__VA_ARGS__)
#define nsinfo(...) NSINFO(__VA_ARGS__)
#define rpmcreate(...) RPMCREATE(__VA_ARGS__)
#define rpmgetstring(...) RPMGETSTRING(__VA_ARGS__)
#define rpmcontrol(...) RPMCONTROL(__VA_ARGS__)
#define rpmkill(...) RPMKILL(__VA_ARGS__)
#define getprivmode(...) GETPRIVMODE(__VA_ARGS__)
#define getusermode(...) GETUSERMODE(__VA_ARGS__)

#endif
#endif
