#include <gtest/gtest.h>

#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"

namespace nsscope::test {
namespace {

/// Puts `stack` after the Ethernet header of each frame.
Trace labelled(Trace trace, std::string_view stack) {
    const Buffer inserted = hex("88 47 " + std::string(stack));
    for (auto& frame : trace.frames) {
        frame.bytes.erase(frame.bytes.begin() + 12, frame.bytes.begin() + 14);
        frame.bytes.insert(frame.bytes.begin() + 12, inserted.begin(), inserted.end());
        frame.length = static_cast<std::uint32_t>(frame.bytes.size());
    }
    return trace;
}

Trace dialogue() {
    Trace trace;
    TcpDialogue(trace, host(1), 4000, host(2), 31000).open().send(Caller, text("hello")).reset(Caller);
    return trace;
}

TEST(Mpls, LabelsChangeNothingAboveThem) {
    const Trace trace = labelled(dialogue(), "00 01 DA 40  FF FF F1 FF");
    EXPECT_EQ(analyze(trace).stream[Caller], "hello");
    EXPECT_EQ(analyze(trace).calls, analyze(dialogue()).calls);
    EXPECT_EQ(nsscope({"packets", save(trace), "-Y", "mpls.label == 29 && frame.number == 1", "-e",
                       "mpls.label", "-e", "mpls.exp", "-e", "mpls.bottom", "-e", "mpls.ttl"})
                  .out,
              "29,1048575\t5,0\t0,1\t64,255\n");
}

TEST(Mpls, WhatIsNotIpIsLeftUndecoded) {
    const Analysis analysis = analyze(labelled(dialogue(), "00 01 D1 40  00 00 00 00"));
    EXPECT_TRUE(analysis.circuits.empty());
    EXPECT_TRUE(contains(analysis.summaries.at(0), "Label 29, not IP"));
}

TEST(Mpls, AStackThatNeverEndsIsReported) {
    for (const std::size_t depth : {1U, 300U}) {
        Trace trace;
        trace.add_ethernet(host(1), host(2).mac, EtherType::Mpls, Buffer(depth * 4 + 2, 0x10));
        trace.frames[0].bytes.resize(14 + depth * 4 + 2);
        trace.frames[0].length = static_cast<std::uint32_t>(trace.frames[0].bytes.size());
        EXPECT_TRUE(analyze(trace).weirds.contains(depth == 1 ? Weird::MalformedPacket : Weird::LayerLimit));
    }
}

}  // namespace
}  // namespace nsscope::test
