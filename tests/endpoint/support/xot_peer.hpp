// Node THERE as a plain socket that speaks XOT in literal bytes.
#pragma once

#include "tests/endpoint/support/program.hpp"

namespace nsscope::test::ipc {

class XotPeer : public Netipc {
protected:
    struct Call {
        Descriptor vc = 0;
        PlainSocket peer;
        /// The call request.
        std::string packet;
    };

    /// `keys` are those of network X25NET. `more` may add to the sets of facilities.
    void start(const std::string& keys = "", const std::string& more = "") {
        start_node("[[x25]]\nname = 'X25NET'\n" + keys + "\n[[facilities]]\nname = 'NOD'\nd_bit = false\n" +
                   more);
        call = *create_x25(31000);
    }

    /// From this program to socket 31001.
    Call call_out(Opt opt = {}, const std::string& location = "THERE") {
        Call made{*connect(call, *dest(location, 31001, 2), std::move(opt)), listener.accept()};
        made.packet = made.peer.packet();
        return made;
    }
    Call open_out(Opt opt = {}) {
        Call made = call_out(std::move(opt));
        made.peer.send_packet("10010F");
        EXPECT_EQ(verdict(made.vc), 0);
        return made;
    }
    /// From 31102, with these facilities, their length first, and user data.
    PlainSocket call_in(const std::string& rest = "00 FCAA7918") {
        PlainSocket peer = PlainSocket::connect(here, 1998);
        peer.send_packet("10010B 55 3110131102" + rest);
        return peer;
    }

    PlainSocket listener = PlainSocket::listen(there, 1998);
    Descriptor call = 0;
};

/// `count` bytes of this value, in hex.
inline std::string filler(std::size_t count, char letter = 'a') {
    return to_hex(bytes_of(std::string(count, letter)));
}

}  // namespace nsscope::test::ipc
