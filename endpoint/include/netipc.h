/* NetIPC for Linux: the HP 3000's intrinsics as a C library. docs/library.md is the manual.
 *
 * Omitted parameters  Pass NULL for one by reference, and 0 for one by value.
 * Byte order          Numbers that are parameters are in this machine's order. Numbers inside a byte array
 *                     (option data, protoaddr, wrtdata, readdata) are big-endian, as on the HP 3000.
 * Vectors             With NETIPC_VECTORED, data is one or two struct netipc_vector, and dlen their size.
 *                     MPE XL's descriptors of type 4 serve too.
 * Privilege           GETPRIVMODE gives the process privileged mode and every capability.
 * Results             An intrinsic that has no value of its own returns its result, 0 or a SOCKERR number.
 *                     CCODE gives the condition code.
 *
 * For a program that was written on the HP 3000, include netipc_mpe.h in place of this file.
 */
#ifndef NETIPC_H
#define NETIPC_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Bit 0 is the top bit. */
#define NETIPC_BIT(n) (UINT32_C(0x80000000) >> (n))

enum { NETIPC_CCG = 0, NETIPC_CCL = 1, NETIPC_CCE = 2 };
enum { NETIPC_CALL_SOCKET = 3 };
enum { NETIPC_X25 = 2, NETIPC_TCP = 4 };

/* flags */
#define NETIPC_PROTECTED NETIPC_BIT(0)
#define NETIPC_NO_OUTPUT NETIPC_BIT(16)
#define NETIPC_GRACEFUL NETIPC_BIT(17)
#define NETIPC_DEFER NETIPC_BIT(18)
#define NETIPC_CHECKSUM NETIPC_BIT(21)
#define NETIPC_DISCARDED NETIPC_BIT(25)
#define NETIPC_MORE_DATA NETIPC_BIT(26)
#define NETIPC_DESTROY NETIPC_BIT(29)
#define NETIPC_PREVIEW NETIPC_BIT(30)
#define NETIPC_VECTORED NETIPC_BIT(31)
#define NETIPC_TRACE_TRANSPORT NETIPC_BIT(31)

/* The bits of option 144 */
#define NETIPC_CATCH_ALL NETIPC_BIT(2)
#define NETIPC_FAST_SELECT NETIPC_BIT(7)
#define NETIPC_RESTRICTED NETIPC_BIT(8)
#define NETIPC_FROM_PAD NETIPC_BIT(14)
#define NETIPC_HAS_CALLER NETIPC_BIT(16)
#define NETIPC_NO_ADDRESS NETIPC_BIT(17)
#define NETIPC_D_BIT NETIPC_BIT(18)
#define NETIPC_Q_BIT NETIPC_BIT(19)
#define NETIPC_URGENT NETIPC_BIT(27)

enum netipc_option {
    NETIPC_OPT_SEND_USER_DATA = 2,
    NETIPC_OPT_MAX_SEND = 3,
    NETIPC_OPT_MAX_RECEIVE = 4,
    NETIPC_OPT_USER_DATA = 5,
    NETIPC_OPT_QUEUE = 6,
    NETIPC_OPT_OFFSET = 8,
    NETIPC_OPT_DESTINATION = 16,
    NETIPC_OPT_ADDRESS = 128,
    NETIPC_OPT_TRACE_FILE = 131,
    NETIPC_OPT_TRACE_RECORDS = 132,
    NETIPC_OPT_TRACE_BYTES = 133,
    NETIPC_OPT_NETWORK = 140,
    NETIPC_OPT_CALLER = 141,
    NETIPC_OPT_FACILITY_SET = 142,
    NETIPC_OPT_REASON = 143,
    NETIPC_OPT_FLAGS = 144,
    NETIPC_OPT_FACILITIES = 145
};

enum netipc_request {
    NETIPC_NOWAIT_ON = 1,
    NETIPC_NOWAIT_OFF = 2,
    NETIPC_RECEIVE_TIMEOUT = 3,
    NETIPC_ACCEPT = 9,
    NETIPC_RESET = 10,
    NETIPC_INTERRUPT = 11,
    NETIPC_LAST_EVENT = 12,
    NETIPC_INACTIVITY = 13,
    NETIPC_NODE_NAME = 14,
    NETIPC_REJECT = 15,
    NETIPC_NOWAIT_RECEIVES = 256,
    NETIPC_NOWAIT_SENDS = 257,
    NETIPC_CANCEL_RECEIVES = 258,
    NETIPC_TRACE_ON = 259,
    NETIPC_TRACE_OFF = 260,
    NETIPC_ACKNOWLEDGE_AT_ONCE = 261,
    NETIPC_SEND_TIMEOUT = 262,
    NETIPC_GET_ADDRESS = 514,
    /* Not HP's number: request 12 as MPE XL answers it, with the length of the data and the data. */
    NETIPC_LAST_EVENT_DATA = 1012
};

/* IOWAIT's cstation after a send */
enum { NETIPC_SEND_DONE = 0x4000 };

struct netipc_vector {
    /* 0. Types 1 and 2 need privilege, and mean the same. */
    int32_t type;
    int32_t length;
    void* address;
};

int32_t IPCCREATE(int32_t socketkind, int32_t protocol, const uint32_t* flags, const void* opt,
                  int32_t* calldesc, int32_t* result);
int32_t IPCNAME(int32_t calldesc, void* socketname, int32_t nlen, int32_t* result);
int32_t IPCNAMERASE(const void* socketname, int32_t nlen, int32_t* result);
int32_t IPCLOOKUP(const void* socketname, int32_t nlen, const void* location, int32_t loclen,
                  const uint32_t* flags, int32_t* destdesc, int32_t* protocol, int32_t* socketkind,
                  int32_t* result);
int32_t IPCDEST(int32_t socketkind, const void* location, int32_t locationlen, int32_t protocol,
                const void* protoaddr, int32_t protolen, const uint32_t* flags, const void* opt,
                int32_t* destdesc, int32_t* result);
int32_t IPCCONNECT(int32_t calldesc, int32_t destdesc, const uint32_t* flags, const void* opt,
                   int32_t* vcdesc, int32_t* result);
int32_t IPCRECVCN(int32_t calldesc, int32_t* vcdesc, uint32_t* flags, void* opt, int32_t* result);
int32_t IPCSEND(int32_t vcdesc, const void* data, int32_t dlen, const uint32_t* flags, const void* opt,
                int32_t* result);
int32_t IPCRECV(int32_t vcdesc, void* data, int32_t* dlen, uint32_t* flags, void* opt, int32_t* result);
int32_t IPCCONTROL(int32_t descriptor, int32_t request, const void* wrtdata, int32_t wlen, void* readdata,
                   int32_t* rlen, const uint32_t* flags, int32_t* result);
int32_t IPCSHUTDOWN(int32_t descriptor, const uint32_t* flags, const void* opt, int32_t* result);
int32_t IPCGIVE(int32_t descriptor, void* givename, int32_t nlen, const uint32_t* flags, int32_t* result);
int32_t IPCGET(const void* givename, int32_t nlen, const uint32_t* flags, int32_t* descriptor,
               int32_t* result);
int32_t IPCCHECK(int32_t descriptor, int32_t* ipcerr, int32_t* pmerr, int32_t* result);
/* msg needs room for 80 bytes, and gets no final NUL. */
int32_t IPCERRMSG(int32_t ipcerr, void* msg, int32_t* len, int32_t* result);

/* opt needs room for OPTOVERHEAD(eventualentries) bytes and for the data that ADDOPT will add. */
int32_t INITOPT(void* opt, int16_t eventualentries, int16_t* result);
int32_t ADDOPT(void* opt, int16_t entrynum, int16_t optioncode, int16_t datalength, const void* data,
               int16_t* result);
int32_t READOPT(const void* opt, int16_t entrynum, int16_t* optioncode, int16_t* datalength, void* data,
                int16_t* result);
int32_t OPTOVERHEAD(int16_t eventualentries, int16_t* result);

/* Each returns the descriptor whose request has ended, or 0. */
int32_t IOWAIT(int16_t filenum, void* target, int16_t* tcount, uint16_t* cstation);
int32_t IODONTWAIT(int16_t filenum, void* target, int16_t* tcount, uint16_t* cstation);
/* Not HP's: makes a descriptor that those two return whenever a read of the Linux file descriptor fd would
 * not wait. IPCSHUTDOWN frees it. */
int32_t NETIPCWATCH(int32_t fd, int32_t* descriptor, int32_t* result);

/* Knows items 18 and 19: the length of this node's name in 16 bits, and the name. An item number of 0 is
 * none. */
int32_t NSINFO(void* envid, int16_t* envidlength, int16_t* envnum, int16_t* status, int16_t itemnum1,
               void* item1, int16_t itemnum2, void* item2, int16_t itemnum3, void* item3, int16_t itemnum4,
               void* item4, int16_t itemnum5, void* item5);

/* RPM and the DS services; docs/services.md is their manual. They need a node, and reach only other nsnodes.
 * Counts and the like are 16-bit numbers in this machine's order. Data and tags are bytes. */

#define RPM_IGNORE_DSLINE NETIPC_BIT(0)
#define RPM_WAIT NETIPC_BIT(1)
#define RPM_OLD_PROTOCOL NETIPC_BIT(2)
#define RPM_NEW_PROTOCOL_ONLY NETIPC_BIT(3)
#define RPM_SHARED NETIPC_BIT(30)
#define RPM_DEPENDENT NETIPC_BIT(31)
enum { RPM_OPT_STRING = 20000, RPM_SUSPEND = 20001, RPM_RESUME = 20002 };

/* pd has 16 bytes. */
int32_t RPMCREATE(const void* progname, int32_t namelen, const void* location, int32_t loclen,
                  const void* login, int32_t loginlen, const void* password, int32_t passwdlen,
                  const uint32_t* flags, const void* opt, void* pd, int32_t* result);
int32_t RPMGETSTRING(void* rpmstring, int32_t* rpmstringlen, int32_t* result);
int32_t RPMCONTROL(const void* pd, const void* location, int32_t loclen, int32_t reqcode, const void* wrtdata,
                   int32_t wrtlen, void* readdata, int32_t* readlen, const uint32_t* flags, int32_t* result);
int32_t RPMKILL(const void* pd, const void* location, int32_t loclen, int32_t* result);

/* Runs DSLINE, REMOTE or DSCONTROL, and prints its output. comimage ends with a carriage return or NUL. */
int32_t COMMAND(const void* comimage, int16_t* error, int16_t* parm);

/* A tag has 40 bytes. A name ends with a blank or NUL, unless it has its full 8 or 5 characters. */
int32_t POPEN(const void* dsdevice, const void* progname, void* itag, const void* entryname, int16_t param,
              uint16_t flags, int16_t stacksize, int16_t dlsize, int16_t maxdata, int16_t bufsize);
int32_t PREAD(int16_t dsnum, void* target, int16_t tcount, void* itag);
int32_t PWRITE(int16_t dsnum, const void* target, int16_t tcount, void* itag);
int32_t PCONTROL(int16_t dsnum, void* itag);
int32_t PCLOSE(int16_t dsnum);
int32_t PCHECK(int16_t dsnum);
int32_t GET(void* itag, int16_t* il, int16_t* ionumber);
int32_t ACCEPT(const void* itag, void* target, int16_t tcount);
int32_t REJECT(const void* itag);
int32_t FINIS(void);

/* idcb has 4 words, name 6 characters and isize 2 words. icr is a word and then a line's 8 characters. */
int32_t DAPOS(int16_t* idcb, int16_t* ierr, int16_t irec, int16_t irb, int16_t ioff);
int32_t DCLOS(int16_t* idcb, int16_t* ierr, int16_t itrun);
int32_t DCONT(int16_t* idcb, int16_t* ierr, int16_t icon1, int16_t icon2);
int32_t DCRET(int16_t* idcb, int16_t* ierr, const void* name, const int16_t* isize, int16_t itype,
              int16_t isecu, const void* icr);
int32_t DLOCF(int16_t* idcb, int16_t* ierr, int16_t* irec, int16_t* irb, int16_t* ioff, int16_t* jsec,
              int16_t* jlu, int16_t* jty, int16_t* jrec);
int32_t DNAME(int16_t* idcb, int16_t* ierr, const void* name, const void* nname, int16_t isecu,
              const void* icr);
int32_t DOPEN(int16_t* idcb, int16_t* ierr, const void* name, int16_t ioptn, int16_t isecu, const void* icr);
int32_t DPOSN(int16_t* idcb, int16_t* ierr, int16_t nur, int16_t ir);
int32_t DPURG(int16_t* idcb, int16_t* ierr, const void* name, int16_t isecu, const void* icr);
int32_t DREAD(int16_t* idcb, int16_t* ierr, void* ibuf, int16_t il, int16_t* len, int16_t num);
int32_t DSTAT(int16_t* istat, int16_t* ierr, const void* idest);
int32_t DWIND(int16_t* idcb, int16_t* ierr);
int32_t DWRIT(int16_t* idcb, int16_t* ierr, const void* ibuf, int16_t il, int16_t num);

/* Returns the A register in its high half and B in its low one. What the six parameters are depends on icode.
 * Each is by reference, and all six must be passed, NULL if omitted. idest is a line's 8 characters and a
 * word. */
int32_t DEXEC(void* idest, int16_t icode, void* p1, void* p2, void* p3, void* p4, void* p5, void* p6);

int32_t GETPRIVMODE(void);
int32_t GETUSERMODE(void);
/* Of this thread's last intrinsic. */
int32_t CCODE(void);
/* Not HP's: what is known of why this thread's last intrinsic failed, beyond its number. Never NULL. */
const char* NETIPCREASON(void);

#ifdef __cplusplus
}
#endif
#endif
