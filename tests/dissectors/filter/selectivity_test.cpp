// A filter computes only what it names, and indexes its sets. Neither may change what it matches.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "capture/source.hpp"
#include "dissectors/filter/filtered_step.hpp"
#include "tests/support/analysis.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random.hpp"

namespace nsscope::test {
namespace {

/// By field: the frames that have it, each with its values.
std::map<std::string_view, std::string> values_in(const std::string& path, const FieldSet& fields) {
    FilteredStep step({}, fields);
    Analyzer analyzer({.calls = step.needs().calls ? CallScope::WithEvidence : CallScope::None,
                       .findings = step.needs().findings,
                       .previews = step.needs().others,
                       .reads_terminals = step.needs().findings});
    std::map<std::string_view, std::string> all;
    const auto source = capture::open(path);
    for (capture::Record record; source->next(record) == capture::Status::Frame;) {
        step.process(analyzer, Frame::from(record), nullptr,
                     [](const Report& /*report*/, bool /*matches*/) {});
        for (const FieldTree::Node& node : step.tree().nodes())
            all[node.field->name] +=
                fmt::format("{}={} ", analyzer.frames(), to_string(node.field, node.value));
    }
    return all;
}

TEST(Selectivity, AFieldAloneHasTheValuesThatItHasAmongAll) {
    std::size_t compared = 0;
    for (const char* name :
         {"stock-enquiry.pcap", "x25-line.pcap", "ns-services.pcap", "nodes/s1.pcap", "nodes/s4.pcap"}) {
        const std::string path = source_path(std::string("samples/") + name);
        for (const auto& [field, expected] : values_in(path, FieldSet().set())) {
            const std::size_t index = FieldId::find(field).value_or(FieldId("frame")).index();
            EXPECT_EQ(values_in(path, FieldSet().set(index))[field], expected) << field << " in " << name;
            ++compared;
        }
    }
    EXPECT_GT(compared, 300U);
}

TEST(Selectivity, ASetMatchesWhatItsComparisonsDo) {
    Trace trace;
    for (std::uint8_t i = 1; i < 60; ++i) TcpDialogue(trace, host(i), i, host(200), 200).syn();
    Random random(21);
    for (int round = 0; round < 40; ++round) {
        const bool of_ports = round % 2 == 0;
        const std::string field = of_ports ? "tcp.srcport" : "ip.src";
        const auto spelt = [&](std::size_t number) {
            return fmt::format("{}{}", of_ports ? "" : "192.0.2.", number);
        };
        std::string members;
        std::string alternatives;
        std::string comparisons;
        for (int i = 0; i < 6; ++i) {
            const std::size_t bits = random.below(4);
            const std::size_t given = random.below(64);
            const std::size_t low = of_ports ? given : given >> bits << bits;
            const std::size_t high = low + (std::size_t{1} << bits) - 1;
            const std::string member =
                of_ports ? fmt::format("{}..{}", low, high) : fmt::format("{}/{}", spelt(given), 32 - bits);
            add_part(members, ", ", member);
            add_part(alternatives, " or frame.number == 0 or ", fmt::format("{} in {{{}}}", field, member));
            add_part(comparisons, " or ",
                     fmt::format("({0} >= {1} and {0} <= {2})", field, spelt(low), spelt(high)));
        }
        const std::string expected = matching(trace, comparisons);
        EXPECT_EQ(matching(trace, fmt::format("{} in {{{}}}", field, members)), expected) << members;
        EXPECT_EQ(matching(trace, alternatives), expected) << alternatives;
    }
}

}  // namespace
}  // namespace nsscope::test
