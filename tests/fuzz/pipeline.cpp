// From frames to every view. An input is a byte of settings, and then for each frame its kind, time, length
// and bytes.
#include "capture/source.hpp"
#include "capture/wiretap.hpp"
#include "cli/report/page.hpp"
#include "cli/scrub/scrubber.hpp"
#include "dissectors/analyzer.hpp"
#include "dissectors/filter/field_tree.hpp"
#include "dissectors/records/views.hpp"
#include "dissectors/results/conclusions.hpp"
#include "dissectors/text/text_layout.hpp"
#include "dissectors/views/diagnosis.hpp"
#include "dissectors/views/incidents.hpp"
#include "dissectors/views/traffic_views.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/zoo.hpp"

namespace nsscope::fuzz {
namespace {

constexpr auto link_types =
    std::to_array({LinkType::Ethernet, LinkType::Loopback, LinkType::Fddi, LinkType::RawIp,
                   LinkType::LinuxCooked, LinkType::LinuxCooked2, LinkType::Bisync, LinkType::CallTrace,
                   LinkType::Sita, LinkType::LapbWithDirection, LinkType::X25Packets, LinkType::Nflog,
                   LinkType::CiscoHdlc, LinkType::Ppp, LinkType::FrameRelay, LinkType::PppWithDirection});
constexpr std::array<const char*, 6> framings{"size", "size=9", "length2", "length4-inclusive",
                                              "crlf", "psh"};

Settings settings_for(std::uint8_t choice) {
    static const auto plans = [] {
        std::vector<std::shared_ptr<const records::Plan>> all{nullptr, nullptr};
        for (const char* framing : framings) {
            all.push_back(records::make_plan(
                {sample_paths(".cpy"), {"ORDER-REQUEST,IS-SALE", "ORDER-REPLY,from=called"}, framing}));
        }
        // With no rules, and with no copybook.
        for (const char* framing : {"size", "turn", "length2", "psh"})
            all.push_back(records::make_plan({sample_paths(".cpy"), {}, framing}));
        for (const char* framing : {"digits2", "turn", "lf", "size=5"})
            all.push_back(records::make_plan({.framing = framing}));
        return all;
    }();
    return {.plan = plans.at(bits(choice, 0x07) + 8U * bits(choice, 0x40)),
            .calls = bits(choice, 0x08) != 0 ? CallScope::Followed : CallScope::All,
            .followed = bits(choice, 0x30),
            .findings = true,
            .timely = bits(choice, 0x80) != 0,
            .measures = true,
            .records = true,
            .framing_hints = true,
            .sessions = true,
            .screens = true};
}

void check_row(Columns columns, const Row& row) {
    for (const Cell& cell : row.cells) check_safe(cell.text());
    std::string text;
    TableLayout(columns, {&row, 1}, 60, false).append(text, row);
}

class Drawing final : public Printer {
    [[nodiscard]] Format format() const override { return Format::Dot; }
};

class AllOutputs {
public:
    void add(const Report& report) {
        views_.add(report, everything_);
        for (const Call& call : report.calls) {
            check_row(call_columns(), call_row(call, report.clock));
            failures_.add(call);
        }
        for (const Finding& finding : report.findings) {
            check_safe(finding.text);
            diagnosis_.add(finding);
            incidents_.add(finding);
            failures_.add(finding);
        }
        for (const Payload& payload : report.payloads) {
            for (const PayloadLine& line : payload_text(payload, payload.charset, report.clock))
                check_safe(line.text);
        }
        for (const records::Record& record : report.records) {
            for (const std::string& line : records::lines_of(record)) check_safe(line);
        }
        for (const CircuitInfo& circuit : report.finished) {
            check_row(circuit_columns(), circuit_row(circuit, report.clock));
            failures_.finish(circuit, true);
            ++reported_;
        }
        incidents_.advance(report);
        for (const Bulletin& news : incidents_.take_news())
            check_row(bulletin_columns(), bulletin_row(news, report.clock));
        inventory_.add(report, everything_);
        terminals_.add(report, everything_);
        notes_.add(report);
        timeline_.add(report.at, report.elapsed, 1);
    }

    void conclude(const Analyzer& analyzer) const {
        check(reported_ == analyzer.circuits(), "every circuit is reported once");
        for (const std::string& note : notes_.sentences(capture::link_type_name)) check_safe(note);
        const Subject subject = Subject::of(analyzer);
        for (const ViewInfo* view : all_views()) {
            // The report has the others.
            if (view->in_report) continue;
            for (const std::string& line : views_.text_of(*view, subject, 100).folded(100)) check_safe(line);
        }
        Drawing drawing;
        for (const ViewInfo* view : all_views()) {
            if (view->draws) views_.finish(*view, subject, drawing);
        }
        const std::string page = cli::report_page({"fuzz",
                                                   subject,
                                                   views_,
                                                   timeline_,
                                                   inventory_,
                                                   terminals_,
                                                   failures_,
                                                   diagnosis_.findings(),
                                                   {},
                                                   true});
        check(page.find("<sc") == std::string::npos, "the report has no script");
    }

private:
    Selection everything_;
    ViewSet views_{&ViewInfo::screen};
    Diagnosis diagnosis_;
    Incidents incidents_;
    cli::Timeline timeline_;
    Inventory inventory_;
    NoteTally notes_;
    CircuitId reported_ = 0;
    cli::TerminalDigest terminals_;
    cli::Failures failures_;
};

void for_each_frame(Reader& reader, const std::function<void(const Frame&)>& take) {
    for (Duration now = std::chrono::hours(100'000); !reader.at_end();) {
        const std::uint8_t kind = reader.u8();
        // From days back to days ahead, but mostly little.
        const std::int64_t step = reader.u8() - 128;
        now += std::chrono::milliseconds(step * step * step * std::abs(step));
        const std::uint16_t length = reader.u16();
        const Bytes taken = reader.take(std::min<std::size_t>(length & 0x0FFFU, reader.remaining()));
        // An exact allocation shows any read past its end.
        const Buffer bytes(taken.begin(), taken.end());
        take({link_types.at(bits(kind, 0x0F) % link_types.size()), bits(kind, 0x40),
              static_cast<Direction>(bits(kind, 0x30) % 3), now, bytes,
              static_cast<std::uint32_t>(bytes.size() + bits(length, 0xF000))});
    }
}

void run_pipeline(Bytes input) {
    Reader reader(input);
    Analyzer analyzer(settings_for(reader.u8()));
    AllOutputs views;
    FieldTree tree;
    Summary summary;
    for_each_frame(reader, [&](const Frame& frame) {
        tree.reset(frame.bytes);
        const Report& report = analyzer.process(frame, {&tree, &summary});
        check_row(packet_columns(), packet_row(report.at, frame, summary, report.clock));
        for (const FieldTree::Node& node : tree.nodes()) {
            check(node.offset() + node.where.size() <= node.buffer.size(), "a field lies in its buffer");
            if (node.field->type == FieldType::Text) check_safe(label_of(node));
        }
        views.add(report);
    });
    views.add(analyzer.finish());
    views.conclude(analyzer);
}

void run_scrub(Bytes input) {
    Reader reader(input);
    Analyzer analyzer({.plan = settings_for(reader.u8()).plan, .events = true, .service = {.any = true}});
    std::deque<std::size_t> sizes;
    scrub::Scrubber scrubber(
        analyzer.settings(), {.key = "k", .fields = {"TOTAL"}}, [&](const capture::Record& record) {
            check(!sizes.empty(), "no frame is written twice");
            check(record.bytes.size() == sizes.front() || record.link_type == code_of(LinkType::CallTrace),
                  "a frame keeps its length");
            sizes.pop_front();
        });
    for_each_frame(reader, [&](const Frame& frame) {
        sizes.push_back(frame.bytes.size());
        scrubber.add(
            {code_of(frame.link_type), frame.interface,
             static_cast<capture::PacketDirection>(frame.direction), frame.time, frame.bytes, frame.length},
            analyzer.process(frame), true);
    });
    scrubber.finish();
    check(sizes.empty(), "every frame is written");
}

void add_frame(Writer& seed, const Frame& frame) {
    const auto kind = static_cast<std::size_t>(
        std::find(link_types.begin(), link_types.end(), frame.link_type) - link_types.begin());
    const Bytes bytes = slice(frame.bytes, 0, 0x0FFF);
    seed.u8(kind | code_of(frame.direction) * 0x10UL).u8(130).u16(bytes.size()).bytes(bytes);
}

std::vector<Buffer> pipeline_seeds() {
    std::vector<Buffer> seeds;
    for (const auto& [name, trace] : test::zoo()) {
        Writer seed;
        seed.u8(seeds.size());
        for (const builder::TraceFrame& frame : trace.frames) add_frame(seed, frame.view());
        seeds.push_back(seed.finish());
    }
    for (const char* ending : {".pcap", ".pcapng"}) {
        for (const std::string& path : sample_paths(ending)) {
            if (path.ends_with("ng") && !capture::has_wiretap()) continue;
            Writer seed;
            seed.u8(2);
            const auto source = capture::open(path);
            for (capture::Record record; source->next(record) == capture::Status::Frame;) {
                add_frame(seed, Frame::from(record));
            }
            seeds.push_back(seed.finish());
        }
    }
    return seeds;
}

}  // namespace

std::vector<Target> pipeline_targets() {
    return {{"pipeline", run_pipeline, pipeline_seeds}, {"scrub", run_scrub, pipeline_seeds}};
}

}  // namespace nsscope::fuzz
