/* A price server, written as for MPE XL. It listens, gives each connection away, and has RPM start a copy of
 * itself, which collects the connection and answers. docs/porting.md builds and runs it. */
#include <mpe.h>
#include <stdio.h>
#include <string.h>

#pragma intrinsic INITOPT, ADDOPT, NSINFO, RPMCREATE, RPMGETSTRING
#pragma intrinsic IPCCREATE, IPCCONTROL, IPCRECVCN, IPCGIVE, IPCGET, IPCRECV, IPCSEND, IPCSHUTDOWN, IPCERRMSG

#define GIVE_NAME 8
#define PART 20
#define REPLY 2000

static int failed(const char* call, long result) {
    char text[80];
    long length = 0;
    long ignored = 0;
    if (result == 0) return 0;
    IPCERRMSG(result, text, &length, &ignored);
    printf("%s: %.*s (%ld)\n", call, (int)length, text, result);
    return 1;
}

/* The child. Its info string is the name under which its connection waits. */
static int answer(const char* name) {
    char part[PART];
    char currency[4] = "";
    char reply[REPLY];
    long vc = 0;
    long flags = 0;
    long result = 0;
    long length = 3;
    long got = 0;

    IPCGET(name, GIVE_NAME, &flags, &vc, &result);
    if (failed("IPCGET", result)) return 1;
    RPMGETSTRING(currency, &length, &result);
    for (;;) {
        for (got = 0; got < PART; got += length) {
            length = PART - got;
            IPCRECV(vc, part + got, &length, , , &result);
            if (ccode() != CCE) break;
        }
        if (result != 0) break;
        memset(reply, ' ', REPLY);
        reply[sprintf(reply, "%.20s %s %6.2f", part, currency, (unsigned char)part[0] / 8.0)] = ' ';
        IPCSEND(vc, reply, REPLY, , , &result);
    }
    IPCSHUTDOWN(vc);
    /* 64 is how a NetIPC client says goodbye. */
    return result != 64;
}

static void hand_over(long vc) {
    short opt[32];
    short name_length = GIVE_NAME;
    short node_length = 0;
    short status = 0;
    char name[GIVE_NAME];
    char node[52];
    char descriptor[16];
    unsigned long flags = 0;
    long result = 0;

    IPCGIVE(vc, name, 0, &flags, &result);
    if (failed("IPCGIVE", result)) return;
    NSINFO(, , , &status, 18, &node_length, 19, node);
    INITOPT(opt, 3, &status);
    ADDOPT(opt, 0, 22011, GIVE_NAME, name, &status);
    ADDOPT(opt, 1, 22012, sizeof name_length, &name_length, &status);
    ADDOPT(opt, 2, 20000, 3, "USD", &status);
    /* Bits 0 and 30: this logon and no other, in a session that the children share. */
    flags = 1UL << 31 | 1UL << 1;
    RPMCREATE("PRICES.PUB.SALES", 16, node, node_length, "CLERK.SALES", 11, , , &flags, opt, descriptor,
              &result);
    if (result == 0) return;
    printf("RPMCREATE: error %ld\n", result);
    flags = 0;
    IPCGET(name, GIVE_NAME, &flags, &vc, &result);
    IPCSHUTDOWN(vc);
}

int main(int argc, char* argv[]) {
    short opt[16];
    short port = 31767;
    short size = 2048;
    short timeout = 0;
    short status = 0;
    long call = 0;
    long vc = 0;
    long result = 0;

    if (argc > 1) return answer(argv[1]);
    INITOPT(opt, 1, &status);
    ADDOPT(opt, 0, 128, 2, &port, &status);
    IPCCREATE(3, 4, , opt, &call, &result);
    if (failed("IPCCREATE", result)) return 1;
    IPCCONTROL(call, 3, &timeout, 2, , , , &result);
    INITOPT(opt, 2, &status);
    ADDOPT(opt, 0, 3, 2, &size, &status);
    ADDOPT(opt, 1, 4, 2, &size, &status);
    printf("listening on port %d\n", port);
    for (;;) {
        (void)fflush(stdout);
        IPCRECVCN(call, &vc, , opt, &result);
        if (failed("IPCRECVCN", result)) return 1;
        hand_over(vc);
    }
}
