// `messages` and `infer`, on any dialogue.
#include "dissectors/copybook/copybook.hpp"
#include "dissectors/views/view_set.hpp"
#include "samples/builder/tcp_dialogue.hpp"
#include "tests/fuzz/targets.hpp"

namespace nsscope::fuzz {
namespace {

class CheckedPrinter final : public Printer {
    void paragraph(std::string_view /*lead*/, std::string_view text, Tone /*tone*/) override {
        check_safe(text);
    }
    void verbatim(std::string_view text) override {
        std::string joined(text);
        std::erase(joined, '\n');
        check_safe(joined);
    }
    void note(std::string_view text) override { check_safe(text); }
    void file(std::string_view content) override {
        for (const records::Copybook::Record& record :
             records::read_copybook({"DRAFT", std::string(content)}).records) {
            check(!record.error, "a draft can be read");
        }
    }
};

/// Each segment is a byte of flags, a length, and data. A flag has it sent again with one byte changed, which
/// makes many messages of one layout from a short input.
void run_inference(Bytes input) {
    constexpr std::uint16_t port = 31000;
    builder::Trace trace;
    std::vector<builder::TcpDialogue> circuits;
    for (std::uint8_t i = 1; i <= 2; ++i)
        circuits.emplace_back(trace, builder::host(i), 4000, builder::host(9), port).open();
    for (Reader reader(input); !reader.at_end() && trace.frames.size() < 200;) {
        const std::uint8_t flags = reader.u8();
        const std::size_t length = reader.u8() % 64;
        const Bytes taken = reader.take(std::min(length, reader.remaining()));
        Buffer bytes(taken.begin(), taken.end());
        for (std::size_t copy = 0; copy <= bits(flags, 0xF0) && !bytes.empty(); ++copy) {
            circuits[bits(flags, 0x02)].send(static_cast<Side>(bits(flags, 0x01)), bytes,
                                             bits(flags, 0x04) == 0 ? tcp::Flags::Push : tcp::Flags::None);
            ++bytes[(copy * 7 + flags) % bytes.size()];
        }
        if ((flags & 0xF8U) == 0x08) trace.lose_last();
    }
    Analyzer analyzer({.calls = CallScope::None, .events = true, .service = {port}});
    ViewSet views([](const ViewInfo& view) { return view.wants.service; });
    Selection everything;
    CheckedPrinter printer;
    views.begin(analyzer.settings(), printer);
    for (const builder::TraceFrame& frame : trace.frames)
        views.add(analyzer.process(frame.view()), everything, printer);
    views.add(analyzer.finish(), everything, printer);
    for (const ViewInfo* view : all_views()) views.finish(*view, Subject::of(analyzer), printer);
}

std::vector<Buffer> inference_seeds() {
    std::vector<Buffer> seeds;
    for (const std::string_view framing : {"", "\n"}) {
        Writer seed;
        for (std::size_t i = 0; i < 24; ++i) {
            std::string request =
                (i % 2 == 0 ? "PY880701" : "LS") + std::to_string(1000 + i * 37) + "{BOLT  ";
            std::string reply = std::to_string(1000 + i * 37) + std::to_string(i % 3);
            for (std::size_t element = 0; element < i % 3; ++element) reply += std::string("\0\1\x2c", 3);
            for (std::string* message : {&request, &reply}) {
                message->append(framing);
                seed.u8(message == &reply ? 1 : 0).u8(message->size()).bytes(bytes_of(*message));
            }
        }
        seeds.push_back(seed.finish());
    }
    return seeds;
}

}  // namespace

std::vector<Target> inference_targets() { return {{"inference", run_inference, inference_seeds}}; }

}  // namespace nsscope::fuzz
