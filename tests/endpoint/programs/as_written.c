/* Calls through netipc_mpe.h, with itself as the peer. It needs a running node, and prints what is not as
 * expected. */
#include <mpe.h>
#include <stdio.h>
#include <string.h>

#pragma intrinsic IPCCREATE

static int faults = 0;

static void expect(long got, long wanted, int line) {
    if (got == wanted) return;
    printf("line %d: %ld, not %ld\n", line, got, wanted);
    ++faults;
}
#define EXPECT(got, wanted) expect((long)(got), wanted, __LINE__)

/* The bytes of the first option in a record, as a number. */
static long option_bytes(const void* opt, int size) {
    unsigned char bytes[8] = {0};
    short code = 0;
    short length = sizeof bytes;
    long value = 0;
    int i = 0;
    READOPT(opt, 0, &code, &length, bytes);
    EXPECT(length, size);
    for (i = 0; i < length; ++i) value = value << 8 | bytes[i];
    return value;
}

static void option_data(void) {
    short opt[20];
    short word = 0x1234;
    unsigned short words[2] = {0x0102, 0x0304};
    const int number = 0x01020304;
    int small = 31000;
    unsigned long wide = 0x80000010UL;
    float real = 1.0F;
    char bytes[2] = {0x12, 0x34};
    short code = 0;
    int length = 0;

#define ADDED(size, data) (INITOPT(opt, 1), ADDOPT(opt, 0, 99, size, data), opt)
    EXPECT(option_bytes(ADDED(2, &word), 2), 0x1234);
    EXPECT(option_bytes(ADDED(4, words), 4), 0x01020304);
    EXPECT(option_bytes(ADDED(4, &number), 4), 0x01020304);
    EXPECT(option_bytes(ADDED(2, &small), 2), 31000);
    EXPECT(option_bytes(ADDED(4, &real), 4), 0x3F800000);
    EXPECT(option_bytes(ADDED(2, bytes), 2), 0x1234);
    EXPECT(option_bytes(ADDED(2, "AB"), 2), 0x4142);
    EXPECT(option_bytes(ADDED(4, &wide), 4), 0x80000010L);
    EXPECT(option_bytes(ADDED(sizeof wide, &wide), 4), 0x80000010L);
    EXPECT(word, 0x1234);

    wide = ~0UL;
    length = sizeof wide;
    READOPT(opt, 0, &code, &length, &wide);
    EXPECT(wide, 0x80000010L);
    EXPECT(length, 4);
    READOPT(opt, 0, &code, &length, words);
    EXPECT(words[0] + words[1], 0x8010);
    EXPECT(OPTOVERHEAD(2), 20);
}

static void nowait_outputs_reach_a_long(void) {
    short opt[20];
    short port = 31000;
    int timeout = 1;
    long call = -1;
    long dest = -1;
    long caller = -1;
    long called = -1;
    long result = -1;
    unsigned long flags = 0;
    short count = 0;
    short length = 8;
    char data[8];

    initopt(opt, 1);
    addopt(opt, 0, 128, 2, &port);
    ipccreate(3, , , opt, &call, &result);
    EXPECT(result, 0);
    port = 0;
    GETPRIVMODE();
    IPCCONTROL(call, 514, , , &port);
    EXPECT(port, 31000);
    IPCCONTROL(call, 1);
    IPCRECVCN(call, &called, , , &result);
    IPCDEST(3, NULL, 0, 4, &port, sizeof port, 0, 0, &dest);
    IPCCONNECT(, dest, , , &caller);
    EXPECT(called, -1);
    EXPECT(IOWAIT(), call);
    EXPECT(called > 0, 1);
    IPCRECV(caller, , , , , &result);
    EXPECT(ccode(), CCE);

    IPCCONTROL(called, 256);
    IPCRECV(called, data, &length, &flags);
    IPCSEND(caller, "hello", 5);
    EXPECT(IOWAIT(, , &count), called);
    EXPECT(count, 5);
    EXPECT(flags, 0x20);

    IPCCONTROL(caller, 3, &timeout, sizeof timeout);
    length = 8;
    IPCRECV(caller, data, &length, , , &result);
    EXPECT(result, 59);
    EXPECT(ccode(), CCL);
}

static void x25_events_are_vs_or_xls(void) {
    short opt[40];
    short address = 31001;
    int call = 0;
    int dest = 0;
    int caller = 0;
    int called = 0;
    int defer = 0x2000;
    int length = 0;
    unsigned char read[40];

    INITOPT(opt, 2);
    ADDOPT(opt, 0, 128, 2, &address);
    ADDOPT(opt, 1, 140, 6, "X25NET");
    IPCCREATE(3, 2, , opt, &call);
    IPCDEST(3, , , 2, &address, 2, , , &dest);
    IPCCONNECT(call, dest, , , &caller);
    IPCRECVCN(call, &called, &defer);
    /* An opt record in an array of shorts stays bytes, and knows its own length. */
    INITOPT(opt, 1);
    ADDOPT(opt, 0, 2, 2, "hi");
    EXPECT(IPCCONTROL(called, 9, opt), 0);
    INITOPT(opt, 1);
    ADDOPT(opt, 0, 5, 2, "  ");
    EXPECT(IPCRECV(caller, , , , opt), 0);
    EXPECT(option_bytes(opt, 2), 0x6869);

    EXPECT(IPCCONTROL(caller, 11, "!"), 0);
    length = sizeof read;
    EXPECT(IPCRECV(called, read, &length), 156);
    length = 4;
    IPCCONTROL(called, 12, , , read, &length);
    EXPECT(memcmp(read, "\014!\0\0", 4), 0);
    length = sizeof read;
    IPCCONTROL(called, 12, , , read, &length);
    EXPECT(length == 5 && memcmp(read, "\014\001\0\0!", 5) == 0, 1);
}

int main(void) {
    option_data();
    nowait_outputs_reach_a_long();
    x25_events_are_vs_or_xls();
    return faults;
}
