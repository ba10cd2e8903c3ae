// Statements 73 to 93: X.25, against a peer that sends and expects literal packets. Statement 90 takes a
// minute, and shares it with 58.
#include "tests/endpoint/support/xot_peer.hpp"

namespace nsscope::test::ipc {
namespace {

const std::string call_start = squeezed("10010B 55 3110231101 06 420707 430202");

TEST_F(Checklist, Statement73TheNetworkNameIsNeeded) {
    EXPECT_EQ(create({{128, word(31000)}}, 2).result, 141);
    EXPECT_EQ(create_x25(31000, "OTHER").result, 141);
    EXPECT_EQ(create_x25(31000, "X25net\0\0"s).result, 0);
    EXPECT_EQ(create_x25(31001, "X25NET  ").result, 0);
}

TEST_F(XotPeer, Statement74CallUserData) {
    start();
    EXPECT_EQ(call_out().packet, call_start + "fcaa7919");
    EXPECT_EQ(call_out({{2, std::string(12, 'a')}}).packet, call_start + "fcaa7919" + filler(12));
}

TEST_F(XotPeer, Statement75NoAddress) {
    start();
    const Descriptor destination = *dest("THERE", 31001, 2);
    EXPECT_EQ(call_out({{2, std::string(16, 'a')}, {144, long_word(0x4000)}}).packet,
              call_start + filler(16));
    EXPECT_EQ(connect(call, destination, {{2, std::string(17, 'a')}, {144, long_word(0x4000)}}).result, 142);
    EXPECT_EQ(connect(call, destination, {{2, std::string(13, 'a')}}).result, 142);
}

Made create_catch_all() { return create({{140, "X25NET"}, {144, long_word(0x20000000)}}, 2); }

TEST_F(XotPeer, Statement76TheCatchAllTakesTheRest) {
    start();
    GETPRIVMODE();
    const Descriptor catch_all = *create_catch_all();
    for (const auto& [data, taker] : {std::pair("FCAA7918", call),
                                      {"FCAA7919", catch_all},
                                      {"FCAA", catch_all},
                                      {"AAAA7918", catch_all}}) {
        const PlainSocket peer = call_in("00"s + data);
        Opt opt{{5, std::string(16, ' ')}};
        EXPECT_EQ(accept(taker, 0, &opt).result, 0);
        EXPECT_EQ(opt.read(0), from_hex(data));
    }
}

TEST_F(XotPeer, Statement77ACallWithNoTaker) {
    start();
    EXPECT_EQ(call_in("00 FCAA7919").packet(), "1001130040");
    const Descriptor vc = *connect(call, *dest("HERE", 31001, 2));
    EXPECT_EQ(verdict(vc), 158);
    EXPECT_EQ(check(vc), "158/18");
    EXPECT_EQ(event(vc), "0a000040");
}

TEST_F(Checklist, Statement78OneCatchAll) {
    EXPECT_EQ(create_catch_all().result, 155);
    GETPRIVMODE();
    const Descriptor first = *create_catch_all();
    EXPECT_EQ(create_catch_all().result, 153);
    EXPECT_EQ(first_failure({shut(first), create_catch_all().result}), 0);
}

TEST_F(XotPeer, Statement79Reject) {
    start("role = 'dce'");
    const PlainSocket peer = call_in();
    EXPECT_EQ(control(*accept(call, 0x2000), 15), 0);
    EXPECT_EQ(peer.packet(), "1001130040");
}

TEST_F(XotPeer, Statement80UserDataThatDoesNotFit) {
    start();
    const auto flags_with = [&](Opt& opt, const std::string& data) {
        const PlainSocket peer = call_in("00" + data);
        std::uint32_t flags = 0;
        EXPECT_EQ(accept(call, 0, &opt, &flags).result, 0);
        return flags;
    };
    Opt none;
    Opt opt{{5, std::string(6, ' ')}};
    EXPECT_EQ(flags_with(none, "FCAA7918"), 0x40);
    EXPECT_EQ(flags_with(opt, "FCAA7918"), 0);
    // The shorter data did not shrink the room.
    EXPECT_EQ(flags_with(opt, "FCAA7918 0102"), 0);
    EXPECT_EQ(flags_with(opt, "FCAA7918 010203"), 0x40);
    EXPECT_EQ(opt.read(0), from_hex("FCAA7918 0102"));
}

TEST_F(XotPeer, Statement81TheCallingAddress) {
    start();
    GETPRIVMODE();
    const Descriptor catch_all = *create_catch_all();
    const auto outputs = [&](const std::string& packet) {
        const PlainSocket peer = PlainSocket::connect(here, 1998);
        peer.send_packet(packet);
        Opt opt{{141, std::string(8, ' ')}, {144, long_word(0)}};
        EXPECT_EQ(accept(catch_all, 0, &opt).result, 0);
        return to_hex(bytes_of(opt.read(0).substr(0, 4) + opt.read(1)));
    };
    EXPECT_EQ(outputs("10010B 70 12345670 00"), squeezed("71234567 00008000"));
    EXPECT_EQ(outputs("10010B 00 00"), squeezed("00000000 00000000"));
    EXPECT_EQ(outputs("10010B 70 12345670 00 01000000"), squeezed("00000000 00020000"));
}

TEST_F(XotPeer, Statement82AReceiveKeepsToOneMessage) {
    start();
    const Call open = open_out();
    open.peer.send_packet("100110" + filler(128));
    open.peer.send_packet("100102 6263");
    const auto next = [&](std::int32_t length, std::uint32_t flags = 0) {
        const Got got = receive(open.vc, length, flags);
        return std::pair(got.data, got.more);
    };
    EXPECT_EQ(next(127), std::pair(std::string(127, 'a'), true));
    // The window is two packets.
    if (const std::string first = open.peer.packet(true); first != "100141") {
        ASSERT_EQ(first, "100121");
        ASSERT_EQ(open.peer.packet(true), "100141");
    }
    open.peer.send_packet("100104 646566");
    open.peer.send_packet("100106 67");
    EXPECT_EQ(next(100), std::pair("abc"s, false));
    EXPECT_EQ(next(1, 0x4), std::pair("d"s, false));
    EXPECT_EQ(next(100), std::pair("g"s, false));
}

TEST_F(XotPeer, Statement83TheQBit) {
    start();
    const Call open = open_out();
    EXPECT_EQ(send(open.vc, std::string(130, 'a'), 0x1000), 0);
    EXPECT_EQ(open.peer.packet(), "900110" + filler(128));
    EXPECT_EQ(open.peer.packet(), "900102" + filler(2));
    // From a Cisco router.
    open.peer.send_packet("90 01 00 04");
    EXPECT_EQ(receive(open.vc).marks, 0x1000);
}

TEST_F(XotPeer, Statement84TheDBit) {
    start();
    const Call open = open_out();
    auto sending = meanwhile([&] { return send(open.vc, std::string(130, 'a'), 0x2000); });
    EXPECT_EQ(open.peer.packet(), "100110" + filler(128));
    EXPECT_EQ(open.peer.packet(), "500102" + filler(2));
    open.peer.send_packet("100121");
    EXPECT_TRUE(is_waiting(sending));
    open.peer.send_packet("100141");
    EXPECT_EQ(sending.get(), 0);

    open.peer.send_packet("500140 61");
    EXPECT_FALSE(open.peer.is_ready(POLLIN, 200));
    EXPECT_EQ(receive(open.vc).marks, 0x2000);
    EXPECT_EQ(open.peer.packet(true), "100121");

    const Call without = open_out({{142, "NOD"}});
    EXPECT_EQ(send(without.vc, "x", 0x2000), 159);
    EXPECT_EQ(check(without.vc), "159/22");
}

TEST_F(XotPeer, Statement85AnInterruptInMidMessage) {
    start();
    const Call open = open_out();
    open.peer.send_packet("100110" + filler(128));
    open.peer.send_packet("100123 2A");
    open.peer.send_packet("100102 62");
    EXPECT_EQ(open.peer.packet(), "100127");
    EXPECT_EQ(receive(open.vc).result, 156);
    EXPECT_EQ(check(open.vc), "156/12");
    EXPECT_EQ(event(open.vc), "0c2a0000");
    EXPECT_EQ(receive(open.vc).data, std::string(128, 'a') + "b");
}

TEST_F(XotPeer, Statement86AResetInMidMessage) {
    start();
    const Call open = open_out();
    open.peer.send_packet("100110" + filler(128));
    open.peer.send_packet("10011B 07 21");
    EXPECT_EQ(open.peer.packet(), "10011f");
    open.peer.send_packet("100100 62");
    EXPECT_EQ(receive(open.vc).result, 146);
    EXPECT_EQ(check(open.vc), "146/11");
    EXPECT_EQ(event(open.vc), "0b000721");
    EXPECT_EQ(receive(open.vc).data, "b");
}

TEST_F(XotPeer, Statement87RequestsWaitForConfirmation) {
    start();
    const Call open = open_out();
    auto resetting = meanwhile([&] { return control(open.vc, 10, "\x05\x09"); });
    EXPECT_EQ(open.peer.packet(), "10011b0009");
    EXPECT_TRUE(is_waiting(resetting));
    EXPECT_EQ(send(open.vc, "x"), 160);
    EXPECT_EQ(check(open.vc), "160/24");
    open.peer.send_packet("10011F");
    EXPECT_EQ(resetting.get(), 0);
    auto interrupting = meanwhile([&] { return control(open.vc, 11, "!"); });
    EXPECT_EQ(open.peer.packet(), "10012321");
    EXPECT_TRUE(is_waiting(interrupting));
    open.peer.send_packet("100127");
    EXPECT_EQ(interrupting.get(), 0);
}

TEST_F(XotPeer, Statement87WithoutConfirmation) {
    start("reset_timer = 0.05\ninterrupt_timer = 0.05");
    for (const auto& [request, codes] : {std::pair(10, "59/33"), std::pair(11, "59/34")}) {
        const Call open = open_out();
        EXPECT_EQ(control(open.vc, request), 59);
        EXPECT_EQ(check(open.vc), codes);
    }
}

TEST_F(XotPeer, Statement88ShutdownClears) {
    start();
    const Call open = open_out();
    ASSERT_EQ(send(open.vc, std::string(257, 'a')), 0);
    auto clearing = meanwhile([&] { return shut(open.vc, 0, {{143, "\x09\x64"}}); });
    EXPECT_EQ(joined({open.peer.packet(), open.peer.packet()}),
              "100110" + filler(128) + "100112" + filler(128));
    open.peer.send_packet("100141");
    EXPECT_EQ(open.peer.packet(), "10010461");
    EXPECT_EQ(open.peer.packet(), "1001130064");
    EXPECT_TRUE(is_waiting(clearing));
    open.peer.send_packet("100117");
    EXPECT_EQ(clearing.get(), 0);
    EXPECT_EQ(open.peer.ending(), "FIN");
}

TEST_F(XotPeer, Statement89AClearIsConfirmedWithoutTheProgram) {
    start();
    const Call open = open_out();
    open.peer.send_packet("100100 61");
    // From a Cisco router.
    open.peer.send_packet("10 01 13 0D 40");
    EXPECT_EQ(open.peer.packet(), "100117");
    EXPECT_EQ(receive(open.vc).data, "a");
    EXPECT_EQ(receive(open.vc).result, 67);
    EXPECT_EQ(check(open.vc), "67/2");
    EXPECT_EQ(event(open.vc), "0a000d40");
    EXPECT_EQ(shut(open.vc), 0);
}

TEST_F(XotPeer, Statement91Restart) {
    start();
    const Call first = open_out();
    EXPECT_EQ(event(first.vc), "00000000");
    first.peer.send_packet("1000FB 07 00");
    EXPECT_EQ(first.peer.packet(), "1000ff");
    EXPECT_EQ(receive(first.vc).result, 168);
    EXPECT_EQ(check(first.vc), "168/43");
    EXPECT_EQ(event(first.vc), "12000700");

    const Call second = open_out();
    EXPECT_EQ(run({program_path("nsnode"), "restart"}).status, 0);
    EXPECT_EQ(second.peer.packet(), "1001130000");
    EXPECT_EQ(receive(second.vc).result, 168);
    EXPECT_EQ(check(second.vc), "168/44");
    EXPECT_EQ(event(second.vc), "0f000000");
}

TEST_F(XotPeer, Statement92Pvc) {
    start("",
          "[[node]]\nname = 'THIRD'\n[[pvc]]\nname = 'LEASED'\nfrom = 'HERE.SHOP.ORG'\nto = "
          "'THERE.SHOP.ORG'\nfrom_channel = 3\n"
          "to_channel = 4\nto_interface = 'S1'\n[[pvc]]\nname = 'THEIRS'\nfrom = 'THIRD'\nto = "
          "'THERE.SHOP.ORG'\n");
    EXPECT_EQ(connect(call, *dest("THEIRS", 31000, 2)).result, 162);
    const std::string rest = "07 0003 02 0004 02 02 07 07 53657269616c30 5331";
    const Call unknown = call_out({}, "LEASED");
    EXPECT_EQ(unknown.packet, squeezed("1003F5 81 00" + rest));
    unknown.peer.send_packet("1003F5 81 16" + rest);
    EXPECT_EQ(verdict(unknown.vc), 162);

    const Call open = call_out({}, "LEASED");
    open.peer.send_packet("1003F5 81 12" + rest);
    EXPECT_EQ(open.peer.packet(), "10031b0000");
    open.peer.send_packet("10031F");
    EXPECT_EQ(verdict(open.vc), 0);
    EXPECT_EQ(connect(call, *dest("LEASED", 31000, 2)).result, 163);
    EXPECT_EQ(check(call), "163/32");
    auto leaving = meanwhile([&] { return shut(open.vc); });
    EXPECT_EQ(open.peer.packet(), "10031b0000");
    open.peer.send_packet("10031F");
    EXPECT_EQ(leaving.get(), 0);

    // The node keeps the tunnel for the next program.
    const Descriptor again = *connect(call, *dest("LEASED", 31000, 2));
    EXPECT_EQ(open.peer.packet(), "10031b0000");
    open.peer.send_packet("10031F");
    EXPECT_EQ(verdict(again), 0);
}

TEST_F(XotPeer, Statement93FastSelect) {
    start();
    const auto record = [](Opt opt) { return std::string(static_cast<char*>(opt.get()), 1024); };
    Opt opt{{144, long_word(0)}, {145, std::string(109, ' ')}, {5, std::string(128, ' ')}};
    const PlainSocket unrestricted = call_in("04 0180 02AA FCAA7918" + filler(124));
    const Descriptor first = *accept(call, 0x2000, &opt);
    EXPECT_EQ(opt.read(0), long_word(0x01008000));
    EXPECT_EQ(opt.read(1), from_hex("0180 02AA"));
    EXPECT_EQ(opt.read(2).size(), 128);
    EXPECT_EQ(control(first, 9, record({{2, std::string(128, 'a')}})), 0);
    EXPECT_EQ(unrestricted.packet(), squeezed("10010F 00 06 420707 430202") + filler(128));

    const PlainSocket restricted = call_in("02 01C0 FCAA7918");
    const Descriptor second = *accept(call, 0, &opt);
    EXPECT_EQ(opt.read(0), long_word(0x01808000));
    EXPECT_EQ(control(second, 9), 160);
    EXPECT_EQ(control(second, 15, record({{2, "no"}})), 0);
    EXPECT_EQ(restricted.packet(), squeezed("100113 0040 00 00 6e6f"));
}

}  // namespace
}  // namespace nsscope::test::ipc
