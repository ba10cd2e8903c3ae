// How well `nsscope infer` finds the fields of made-up protocols, whose records GnuCOBOL writes.
//
//     bench-infer [FIRST_SEED COUNT [FOLDER]]
//
// Seeds below 1000 are for tuning, so the default is 100 seeds from 1000. With a folder, it lists each
// mistake, and leaves each protocol's capture and copybook there.
#include <fmt/format.h>

#include <fstream>

#include "tests/support/protocols.hpp"

int main(int argc, char** argv) try {
    using namespace nsscope::test;
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    const std::uint64_t first = arguments.size() >= 2 ? std::stoul(arguments[0]) : 1000;
    const std::uint64_t count = arguments.size() >= 2 ? std::stoul(arguments[1]) : 100;
    InferenceScore score;
    for (std::uint64_t seed = first; seed < first + count; ++seed) {
        const MadeProtocol protocol = make_protocol(seed);
        const std::vector<std::string> mistakes = score.add(protocol);
        if (arguments.size() < 3) continue;
        for (const std::string& mistake : mistakes) fmt::print("seed {}: {}\n", seed, mistake);
        protocol.trace.save(fmt::format("{}/{}.pcap", arguments[2], seed));
        std::ofstream(fmt::format("{}/{}.cpy", arguments[2], seed)) << protocol.copybook;
    }
    fmt::print("{} protocols, {} boundaries: precision {:.3f}, recall {:.3f}\n", count, score.true_boundaries,
               score.precision(), score.recall());
    fmt::print("types: right for {} of the {} varying fields that were found exactly\n", score.right_types,
               score.fields);
    fmt::print("of {} sides: framing right for {} and wrong for {}; kinds and their counts right for {}\n",
               score.sides, score.right_framings, score.wrong_framings, score.right_kinds);
    fmt::print("drafts: {} of {} compile, and they decode {} of {} messages\n", score.compiled, score.drafts,
               score.decoded, score.messages);
    return 0;
} catch (const std::exception& error) {
    (void)std::fputs(error.what(), stderr);
    return 1;
}
