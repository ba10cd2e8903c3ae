// Statements 1 to 42 (see docs/conformance.md): options, sockets, names and
// connecting. Numbers are literal, so that a slip in netipc.h shows.
#include "tests/endpoint/support/program.hpp"

namespace nsscope::test::ipc {
namespace {

TEST_F(Checklist, Statement1BitZeroIsTheTopBitAndUndefinedBitsAreRefused) {
    GETPRIVMODE();
    for (unsigned bit = 0; bit < 32; ++bit) {
        EXPECT_EQ(create({}, 4, 0x80000000U >> bit).result, bit == 0 ? 0 : 7) << bit;
    }
    EXPECT_EQ(CCODE(), 1);
    EXPECT_EQ(create().result, 0);
    EXPECT_EQ(CCODE(), 2);
}

TEST_F(Netipc, Statement2OptOverhead) {
    EXPECT_EQ(OPTOVERHEAD(0, nullptr), 4);
    EXPECT_EQ(OPTOVERHEAD(3, nullptr), 28);
}

TEST_F(Netipc, Statement3RecordLayout) {
    Opt opt{{128, word(31001)}, {140, "X25NET\0\0"s}};
    EXPECT_EQ(std::string(static_cast<char*>(opt.get()), 30),
              from_hex("001A0002 0080001400020000 008C001600080000 7919 5832354E45540000"));
    // Filling an entry again does not grow the record.
    EXPECT_EQ(ADDOPT(opt.get(), 0, 128, 2, word(31767).data(), nullptr), 0);
    EXPECT_EQ(std::string(static_cast<char*>(opt.get()), 22),
              from_hex("001A0002 0080001400020000 008C001600080000 7C17"));
}

TEST_F(Netipc, Statement4ReadOptGivesWhatWasAdded) {
    Opt opt{{20000, "odd"}, {7, "second"}};
    std::array<char, 10> data{};
    std::int16_t code = 0;
    std::int16_t length = 10;
    EXPECT_EQ(READOPT(opt.get(), 0, &code, &length, data.data(), nullptr), 0);
    EXPECT_EQ(std::tuple(code, length, std::string(data.data())), std::tuple(20000, 3, "odd"));
    EXPECT_EQ(opt.read(1), "second");
}

TEST_F(Netipc, Statement5ShortBufferGetsNothing) {
    std::string data = "....";
    std::int16_t code = 0;
    std::int16_t length = 4;
    std::int16_t result = 0;
    READOPT(Opt{{7, "second"}}.get(), 0, &code, &length, data.data(), &result);
    EXPECT_EQ(result, 127);
    EXPECT_EQ(data, "....");
}

TEST_F(Netipc, Statement6BadNumbersForTheOptRoutines) {
    Opt opt{{7, "x"}};
    EXPECT_EQ(ADDOPT(opt.get(), 1, 7, 1, "x", nullptr), 124);
    EXPECT_EQ(ADDOPT(opt.get(), -1, 7, 1, "x", nullptr), 124);
    EXPECT_EQ(ADDOPT(opt.get(), 0, 7, -1, "x", nullptr), 125);
    EXPECT_EQ(INITOPT(opt.get(), -1, nullptr), 126);
}

TEST_F(Netipc, Statement7BadRecords) {
    EXPECT_EQ(create({{999, "x"}}).result, 8);
    EXPECT_EQ(create({{6, word(1)}, {6, word(2)}}).result, 21);
    Descriptor call = 0;
    for (const char* record : {"0008 0002 0006000C00020000", "000A 0001 0006000D00020000 0001",
                               "000A 0001 0006000200020000 0001"}) {
        EXPECT_EQ(IPCCREATE(3, 4, nullptr, from_hex(record).data(), &call, nullptr), 18) << record;
    }
}

TEST_F(Netipc, Statement8MissingParameters) {
    const auto [caller, called] = tcp_pair();
    Descriptor made = 0;
    std::array<char, 4> data{};
    EXPECT_EQ(IPCCREATE(3, 4, nullptr, nullptr, nullptr, nullptr), 27);
    EXPECT_EQ(IPCDEST(3, nullptr, 0, 4, nullptr, 2, nullptr, nullptr, &made, nullptr), 27);
    EXPECT_EQ(IPCLOOKUP(nullptr, 4, nullptr, 0, nullptr, &made, nullptr, nullptr, nullptr), 27);
    EXPECT_EQ(IPCCONNECT(-1, *dest("", 31000), nullptr, nullptr, nullptr, nullptr), 27);
    EXPECT_EQ(IPCRECVCN(*create(), nullptr, nullptr, nullptr, nullptr), 27);
    EXPECT_EQ(IPCSEND(caller, nullptr, 1, nullptr, nullptr, nullptr), 27);
    EXPECT_EQ(IPCRECV(called, data.data(), nullptr, nullptr, nullptr, nullptr), 27);
    EXPECT_EQ(control(called, 3), 27);
    EXPECT_EQ(INITOPT(nullptr, 1, nullptr), 27);
}

TEST_F(Netipc, Statement9ProtocolZeroOrFourIsTcp) {
    for (const int protocol : {0, 4}) {
        const Descriptor call = *create({{128, word(31000)}}, protocol);
        const PlainSocket peer = PlainSocket::connect(here, 31000);
        EXPECT_EQ(accept(call).result, 0);
        EXPECT_EQ(shut(call), 0);
    }
}

TEST_F(Netipc, Statement10UnknownKindAndProtocol) {
    Descriptor call = 0;
    EXPECT_EQ(IPCCREATE(4, 4, nullptr, nullptr, &call, nullptr), 5);
    EXPECT_EQ(create({}, 6).result, 6);
}

TEST_F(Netipc, Statement11AddressesWithoutPrivilege) {
    EXPECT_EQ(create_at(30767).result, 0);
    EXPECT_EQ(create_at(32767).result, 0);
    EXPECT_EQ(create_at(30766).result, 14);
    GETPRIVMODE();
    EXPECT_EQ(create_at(30766).result, 0);
}

TEST_F(Netipc, Statement12DestinationsWithoutPrivilege) {
    EXPECT_EQ(dest("", 30766).result, 164);
    EXPECT_EQ(dest("", 32768).result, 164);
    EXPECT_EQ(dest("", 30767).result, 0);
    GETPRIVMODE();
    EXPECT_EQ(dest("", 23).result, 0);
}

TEST_F(Checklist, Statement13AddressInUse) {
    EXPECT_EQ(create_at(31000).result, 0);
    EXPECT_EQ(create_at(31000).result, 106);
    EXPECT_EQ(create_x25(31000).result, 0);
    EXPECT_EQ(create_x25(31000).result, 106);
}

TEST_F(Checklist, Statement14SixtyFourSocketsWithThoseGiven) {
    Descriptor last = 0;
    for (int i = 0; i < 64; ++i) last = *create();
    EXPECT_EQ(create().result, 15);
    EXPECT_EQ(give(last, "GIFT"), 0);
    EXPECT_EQ(create().result, 15);
    EXPECT_EQ(other_program("IPCGET GIFT").status, 0);
    EXPECT_EQ(create().result, 0);
}

TEST_F(Netipc, Statement15DestinationLimit) {
    for (int i = 0; i < 261; ++i) ASSERT_EQ(dest("", 31000).result, 0);
    EXPECT_EQ(dest("", 31000).result, 41);
}

TEST_F(Checklist, Statement16ProtectionNeedsPrivilege) {
    EXPECT_EQ(create({}, 4, 0x80000000).result, 7);
    GETPRIVMODE();
    const Descriptor call = *create({}, 4, 0x80000000);
    EXPECT_EQ(name(call, "SECRET"), 0);
    EXPECT_EQ(lookup("SECRET").result, 0);
    GETUSERMODE();
    EXPECT_EQ(lookup("SECRET").result, 37);
    EXPECT_EQ(shut(call), 29);
}

TEST_F(Netipc, Statement17WrongSortOfDescriptor) {
    const Descriptor call = *create();
    const Descriptor destination = *dest("", 31000);
    EXPECT_EQ(connect(call, call).result, 51);
    EXPECT_EQ(connect(destination, destination).result, 54);
    EXPECT_EQ(accept(tcp_pair().caller).result, 54);
    EXPECT_EQ(send(call, "x"), 66);
    EXPECT_EQ(receive(destination).result, 66);
    EXPECT_EQ(shut(9999), 29);
}

TEST_F(Checklist, Statement18LookupOfARegisteredName) {
    const Descriptor call = *create();
    ASSERT_EQ(name(call, "Ralph"), 0);
    Descriptor found = 0;
    std::int32_t protocol = 0;
    std::int32_t kind = 0;
    EXPECT_EQ(IPCLOOKUP("RALPH", 5, nullptr, 0, nullptr, &found, &protocol, &kind, nullptr), 0);
    EXPECT_EQ(std::pair(protocol, kind), std::pair(4, 3));
    EXPECT_EQ(verdict(*connect(-1, found)), 0);
    EXPECT_EQ(accept(call).result, 0);
}

TEST_F(Checklist, Statement19LookupOfAnAbsentName) { EXPECT_EQ(lookup("NOBODY").result, 37); }

TEST_F(Checklist, Statement20NameLengths) {
    const Descriptor call = *create();
    EXPECT_EQ(name(call, std::string(16, 'A')), 0);
    EXPECT_EQ(name(call, std::string(17, 'B')), 28);
    EXPECT_EQ(lookup(std::string(17, 'B')).result, 28);
}

TEST_F(Checklist, Statement21GeneratedNames) {
    const Descriptor call = *create();
    std::string made(9, '.');
    EXPECT_EQ(IPCNAME(call, made.data(), 0, nullptr), 0);
    EXPECT_EQ(made.find('.'), 8);
    EXPECT_EQ(lookup(made.substr(0, 8)).result, 0);
    made.assign(9, '.');
    EXPECT_EQ(IPCGIVE(call, made.data(), 0, nullptr, nullptr), 0);
    EXPECT_EQ(made.find('.'), 8);
    EXPECT_EQ(get(made.substr(0, 8)).result, 0);
}

TEST_F(Checklist, Statement22NamesThatAreRefused) {
    const Descriptor call = *create();
    for (const char* each : {"A", "B", "C", "D"}) EXPECT_EQ(name(call, each), 0);
    EXPECT_EQ(name(call, "E"), 35);
    EXPECT_EQ(name(*create(), "a"), 31);
    EXPECT_EQ(name(tcp_pair().caller, "F"), 30);
}

TEST_F(Checklist, Statement23NamesGoWithErasureOrTheirSocket) {
    const Descriptor call = *create();
    ASSERT_EQ(first_failure({name(call, "A"), name(call, "B")}), 0);
    EXPECT_EQ(erase("A"), 0);
    EXPECT_EQ(lookup("A").result, 37);
    EXPECT_EQ(lookup("B").result, 0);
    EXPECT_EQ(shut(call), 0);
    EXPECT_EQ(lookup("B").result, 37);
}

TEST_F(Checklist, Statement24OnlyTheOwnerErases) {
    const auto owner = start_program("call = IPCCREATE\nIPCNAME call THEIRS");
    EXPECT_EQ(erase("THEIRS"), 38);
    EXPECT_EQ(lookup("THEIRS").result, 0);
}

TEST_F(Checklist, Statement25NodeNames) {
    for (const char* malformed : {"1ST", "A..B", "A.B.C.D", "SEVENTEEN_LETTERS", "A B", "A."}) {
        EXPECT_EQ(lookup("X", malformed).result, 39) << malformed;
        EXPECT_EQ(dest(malformed, 31000, 2).result, 39) << malformed;
    }
    EXPECT_EQ(lookup("X", "NOWHERE.SHOP.ORG").result, 40);
    EXPECT_EQ(dest("NOWHERE", 31000).result, 40);
    EXPECT_EQ(dest("NOWHERE", 31000, 2).result, 40);
    EXPECT_EQ(dest("there.shop   ", 31000).result, 0);
}

TEST_F(Checklist, Statement26AGivenCircuitKeepsItsData) {
    for (const Pair& pair : {tcp_pair(), x25_pair()}) {
        ASSERT_EQ(send(pair.caller, "before"), 0);
        EXPECT_EQ(receive(pair.called, 2).data, "be");
        EXPECT_EQ(give(pair.called, "GIFT"), 0);
        EXPECT_EQ(send(pair.called, "x"), 29);
        ASSERT_EQ(send(pair.caller, "meanwhile"), 0);
        const auto collector = start_program(
            "vc = IPCGET GIFT\nIPCRECV vc 13 exactly => 0 data=foremeanwhile\nIPCSEND vc thanks");
        EXPECT_EQ(receive(pair.caller).data, "thanks");
    }
}

TEST_F(Checklist, Statement27AGiveNameServesOnce) {
    const Descriptor call = *create();
    ASSERT_EQ(name(call, "KEPT"), 0);
    EXPECT_EQ(give(call, "GIFT"), 0);
    EXPECT_EQ(lookup("GIFT").result, 37);
    EXPECT_EQ(other_program("IPCGET GIFT\nIPCLOOKUP KEPT\nIPCNAMERASE KEPT\nIPCGET GIFT => 37").status, 0);
    EXPECT_EQ(get("GIFT").result, 37);
}

TEST_F(Checklist, Statement28AGiftDiesWithItsGiver) {
    const Descriptor call = *create_at(31000);
    const auto giver =
        start_program("dest = IPCDEST HERE 31000\nvc = IPCCONNECT dest\nIPCRECV vc\nIPCGIVE vc GIFT");
    const Descriptor vc = *accept(call);
    EXPECT_EQ(giver->finish().status, 0);
    EXPECT_EQ(get("GIFT").result, 37);
    EXPECT_EQ(receive(vc).result, 64);
}

TEST_F(Checklist, Statement29ConnectDoesNotWait) {
    const Descriptor call = *create_x25(31000);
    const Descriptor vc = *connect(call, *dest("", 31000, 2));
    ASSERT_EQ(control(vc, 3, word(1)), 0);
    EXPECT_EQ(verdict(vc), 59);
    // The peer's queue is full, so its kernel leaves the SYN unanswered.
    ASSERT_EQ(create({{128, word(31000)}, {6, word(1)}}).result, 0);
    // On TCP it has room for two at least.
    const std::array waiting{PlainSocket::connect(here, 31000), PlainSocket::connect(here, 31000)};
    const Descriptor second = *connect(-1, *dest("", 31000));
    ASSERT_EQ(control(second, 3, word(1)), 0);
    EXPECT_EQ(verdict(second), 59);
}

TEST_F(Netipc, Statement30NoCallSocketIsNeededOnTcp) {
    const PlainSocket listener = PlainSocket::listen(there, 31000);
    for (const Descriptor call : {-1, 0}) EXPECT_EQ(verdict(*connect(call, *dest(there, 31000))), 0);
}

TEST_F(Netipc, Statement31SourcePort) {
    const PlainSocket listener = PlainSocket::listen(there, 31000);
    ASSERT_EQ(connect(-1, *dest(there, 31000), {{128, word(31555)}}).result, 0);
    EXPECT_EQ(listener.accept().peer_port(), 31555);
}

TEST_F(Netipc, Statement32TheFirstReceiveGivesOnlyTheVerdict) {
    const PlainSocket listener = PlainSocket::listen(there, 31000);
    const Descriptor vc = *connect(-1, *dest(there, 31000));
    const PlainSocket peer = listener.accept();
    peer.send("early");
    const Got first = receive(vc, 4096);
    EXPECT_EQ(std::pair(first.result, first.data), std::pair(0, ""s));
    EXPECT_EQ(receive(vc).data, "early");
    EXPECT_EQ(verdict(*connect(-1, *dest(there, 31001))), 158);
}

TEST_F(Netipc, Statement33NoSendBeforeTheVerdict) {
    const PlainSocket listener = PlainSocket::listen(there, 31000);
    const Descriptor vc = *connect(-1, *dest(there, 31000));
    EXPECT_EQ(send(vc, "x"), 62);
    EXPECT_EQ(control(vc, 3, word(0)), 0);
    EXPECT_EQ(verdict(vc), 0);
}

TEST_F(Checklist, Statement34EarlyFreesDoNoHarm) {
    for (const int protocol : {4, 2}) {
        const Descriptor server = protocol == 4 ? *create_at(31000) : *create_x25(31000);
        const Descriptor call = protocol == 4 ? *create() : *create_x25(31001);
        const Descriptor destination = *dest("", 31000, protocol);
        const Descriptor vc = *connect(call, destination);
        EXPECT_EQ(first_failure({shut(call), shut(destination)}), 0);
        const Descriptor called = *accept(server);
        EXPECT_EQ(first_failure({verdict(vc), send(vc, "alive")}), 0);
        EXPECT_EQ(receive(called).data, "alive");
    }
}

TEST_F(Checklist, Statement35ProtocolsMustAgree) {
    EXPECT_EQ(connect(*create(), *dest("", 31000, 2)).result, 52);
    EXPECT_EQ(connect(*create_x25(31000), *dest("", 31000)).result, 52);
}

TEST_F(Checklist, Statement36QueueDepth) {
    for (const auto& [opt, depth] :
         {std::pair(Opt{{128, word(31000)}}, 7), std::pair(Opt{{128, word(31000)}, {6, word(2)}}, 2)}) {
        const Descriptor call = *create(opt);
        std::vector<PlainSocket> callers;
        for (int i = 0; i <= depth; ++i) {
            callers.push_back(PlainSocket::start_connecting(here, 31000));
            EXPECT_EQ(callers.back().is_ready(POLLOUT, i < depth ? 5000 : 200), i < depth) << i;
        }
        ASSERT_EQ(shut(call), 0);
    }
    ASSERT_EQ(create_x25(31000).result, 0);
    std::vector<PlainSocket> callers;
    for (int i = 0; i <= 7; ++i) {
        callers.push_back(PlainSocket::connect(here, 1998));
        callers.back().send_packet("10010B 00 00 FCAA7918");
        EXPECT_EQ(callers.back().is_ready(POLLIN, i < 7 ? 50 : 5000), i == 7) << i;
    }
}

TEST_F(Netipc, Statement37TheCallersPortAndAddress) {
    const Descriptor call = *create_at(31000);
    Opt wrong{{141, std::string(6, ' ')}};
    EXPECT_EQ(accept(call, 0, &wrong).result, 144);
    const PlainSocket peer = PlainSocket::connect(here, 31000);
    Opt opt{{141, std::string(8, ' ')}};
    EXPECT_EQ(accept(call, 0, &opt).result, 0);
    EXPECT_EQ(opt.read(0).substr(0, 6),
              word(static_cast<unsigned>(peer.local_port())) + from_hex("7F000001"));
}

TEST_F(Checklist, Statement38ADeferredCircuitCarriesNothing) {
    for (const int protocol : {4, 2}) {
        const Descriptor call = protocol == 4 ? *create_at(31000) : *create_x25(31000);
        const Descriptor caller = *connect(call, *dest("", 31000, protocol));
        const Descriptor called = *accept(call, 0x2000);
        EXPECT_EQ(send(called, "x"), 63);
        EXPECT_EQ(receive(called).result, 63);
        EXPECT_EQ(control(called, 9), 0);
        EXPECT_EQ(first_failure({send(called, "now"), verdict(caller)}), 0);
        EXPECT_EQ(receive(caller).data, "now");
    }
}

TEST_F(Checklist, Statement39Reject) {
    for (const int protocol : {4, 2}) {
        const Descriptor call = protocol == 4 ? *create_at(31000) : *create_x25(31000);
        const Descriptor caller = *connect(call, *dest("", 31000, protocol));
        const Descriptor called = *accept(call, 0x2000);
        EXPECT_EQ(control(called, 15), 0);
        EXPECT_EQ(shut(called), 29);
        EXPECT_EQ(verdict(caller), protocol == 4 ? 64 : 158);
        EXPECT_EQ(shut(caller), 0);
    }
}

TEST_F(Netipc, Statement39SubstituteOnTcpALateRejectComesWithTheNextReceive) {
    const Descriptor call = *create_at(31000);
    const Descriptor caller = *connect(-1, *dest("", 31000));
    EXPECT_EQ(verdict(caller), 0);
    EXPECT_EQ(control(*accept(call, 0x2000), 15), 0);
    EXPECT_EQ(receive(caller).result, 64);
}

TEST_F(Netipc, Statement40OnlyADeferredCircuitIsAnswered) {
    const auto [caller, called] = tcp_pair();
    EXPECT_EQ(control(called, 9), 166);
    EXPECT_EQ(control(caller, 15), 166);
}

TEST_F(Netipc, Statement41TransferSizes) {
    const Descriptor call = *create_at(31000);
    const Descriptor destination = *dest("", 31000);
    for (const int code : {3, 4}) {
        for (const std::string& size : {word(0), word(30001), "x"s}) {
            EXPECT_EQ(connect(-1, destination, {{code, size}}).result, 19);
        }
    }
    const Descriptor caller = *connect(-1, destination, {{3, word(1)}});
    const Descriptor called = *accept(call);
    EXPECT_EQ(first_failure({verdict(caller), send(caller, std::string(1024, 'x'))}), 0);
    EXPECT_EQ(receive(called, 1024).data.size(), 1024);
    // They are hints, as on MPE XL.
    EXPECT_EQ(send(caller, std::string(30000, 'y')), 0);
    const Got first = receive(called, 30000);
    EXPECT_GT(first.data.size(), 1024);
    EXPECT_EQ(first.data + receive_all(called, 30000 - first.data.size()), std::string(30000, 'y'));
}

// Statement 42 needs a real link, and is in scenarios_test.cpp.

}  // namespace
}  // namespace nsscope::test::ipc
