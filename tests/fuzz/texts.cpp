// The parsers of what users write.
#include <sstream>

#include "cli/monitor/netmon_language.hpp"
#include "decoder/core/calendar.hpp"
#include "decoder/settings/option_file.hpp"
#include "decoder/settings/user_text.hpp"
#include "dissectors/copybook/copybook.hpp"
#include "dissectors/copybook/source_text.hpp"
#include "dissectors/filter/filter.hpp"
#include "dissectors/model/port_map.hpp"
#include "dissectors/protocols.hpp"
#include "dissectors/records/counts.hpp"
#include "dissectors/records/framing.hpp"
#include "dissectors/records/views.hpp"
#include "endpoint/library/remote/command_text.hpp"
#include "endpoint/port/porter.hpp"
#include "endpoint/services/common/settings.hpp"
#include "endpoint/shell/interpreter.hpp"
#include "tests/fuzz/targets.hpp"

namespace nsscope::fuzz {
namespace {

/// `Error` is the one way in which `work` may refuse.
template <typename Error, typename Work>
void unless_refused(Work work) {
    try {
        work();
    } catch (const Error& /*refusal*/) {
        return;
    }
}

void run_filter(Bytes input) {
    FieldTree tree;
    const Buffer frame{1, 2, 3, 4, 5, 6};
    tree.reset(frame);
    tree.open("frame", frame, frame);
    tree.add("tcp.port", {}, 80);
    tree.add("ip.src", {}, IpAddress{});
    tree.add("eth.src", frame, MacAddress{});
    tree.add("frame.time_relative", {}, Duration(5));
    tree.add("netipc.record.field", {}, std::string_view("A(1).B=-1.5"));
    try {
        (void)Filter(chars_of(input)).matches(tree);
    } catch (const FilterError& error) {
        check(error.place().offset <= input.size(), "an error lies in the filter");
    } catch (const SearchTooLong& error) {
        check_safe(error.what());
    }
    if (const auto time = parse_clock_time(chars_of(input))) check_safe(timestamp_text(*time));
    (void)parse_recurring_time(chars_of(input));
}

void run_copybook(Bytes input) {
    // Every name gives the input's second half.
    const std::string_view text = chars_of(input);
    const auto library = [&](const records::CopyRequest& request) {
        return records::SourceFile{request.name.substr(0, 1), std::string(text.substr(text.size() / 2))};
    };
    (void)records::advice_in(records::source_lines(text));
    unless_refused<SettingsError>([&] {
        const records::Dialect dialect{static_cast<records::Alignment>(input.size() % 3),
                                       static_cast<records::Machine>(input.size() % 2)};
        for (const records::Copybook::Record& each :
             records::read_copybook({"R.cpy", std::string(text)}, dialect, library).records) {
            const records::Layout& layout = each.layout;
            // The largest layouts would take all of the fuzzer's time.
            if (each.error || layout.largest_size() > 2000) continue;
            const records::Record record{.layout = &layout,
                                         .bytes = {input.rbegin(), input.rend()},
                                         .charset = static_cast<Charset>(input.size() / 3 % 3)};
            for (const std::string& line : records::lines_of(record)) check_safe(line);
            for (const Cell& cell : records::record_row(record, {}).cells) check_safe(cell.text());
            check(records::extent_of(layout, record.bytes, record.charset, records::Held::Message).size <=
                      layout.largest_size(),
                  "a record fits its layout");
            (void)records::FlatTable({&layout}).row(record, {});
        }
    });
}

void run_settings(Bytes input) {
    unless_refused<SettingsError>([&] { parse_network_file(chars_of(input)); });
    unless_refused<SettingsError>([&] { endpoint::parse_service_settings(chars_of(input), "/nonexistent"); });
    std::istringstream stream{std::string(chars_of(input))};
    for (LineReader reader(stream); const auto line = reader.next();)
        check(line->find_first_of("\r\n") == std::string::npos, "a line holds no line end");
    constexpr auto keys = std::to_array<OptionKey>(
        {{"interface"}, {"metrics"}, {"alert"}, {"syslog", true}, {"write"}, {"rotate-size"}, {"keep"}});
    unless_refused<SettingsError>([&] { parse_option_file(chars_of(input), keys); });
}

void run_commands(Bytes input) {
    const std::string_view text = chars_of(input);
    unless_refused<shell::LineError>([&] {
        shell::Interpreter interpreter;
        interpreter.check(interpreter.parse(text));
    });
    shell::without_passwords(std::string(text));
    unless_refused<monitor::CommandError>([&] { monitor::parse_netmon(text); });
    monitor::fixed_line(text.substr(0, text.size() / 2), text.substr(text.size() / 2));
    unless_refused<endpoint::Refusal>([&] { endpoint::parse_logon(text); });
    unless_refused<endpoint::Refusal>([&] { endpoint::parse_dsline(text); });
    unless_refused<endpoint::Refusal>([&] { endpoint::parse_dscontrol(text); });
    unless_refused<std::invalid_argument>([&] { parse_port_rule(text, all_services()); });
    unless_refused<std::invalid_argument>([&] { records::Framing::parse(text); });
}

std::vector<Buffer> filter_seeds() {
    return texts_of({"tcp.port in {1, 2..3} and not (ip.src == 10.0.0.0/8 || eth.src[0:3] === 08:00:09)",
                     R"(frame contains "a\x41" or tcp.port & 4 or frame.time_relative > -1.5)",
                     "netipc.record.A.B <= -1.5 && netipc.result != \"ok\" && ipv6.src == ::1"});
}

std::vector<Buffer> copybook_seeds() {
    std::vector<Buffer> seeds = sample_files(".cpy");
    for (Buffer& more :
         texts_of({"01 R. 05 N PIC S9 COMP SYNC. 88 Q VALUE 1 THRU 3, %7. 05 FILLER OCCURS 2 INDEXED BY I. "
                   "10 A PIC S9V9 SIGN LEADING SEPARATE.\n10 PW REDEFINES A PIC X. 88 Z VALUE ALL X'00' "
                   "'it''s' SPACES. 05 T PIC 9PP COMP-3 OCCURS 0 TO 3 DEPENDING ON N OF R.",
                   "01 :T:. 05 N PIC 9. 05 G OCCURS 2 DEPENDING N. 10 M PIC 9 COMP-5. 10 T PIC N OCCURS 3 "
                   "DEPENDING M. 05 F COMP-1. "
                   "66 A RENAMES N. 78 C VALUE 2. REPLACE ==X(1)== BY ==X(C)== LEADING ==Q== BY ====. 01 Q "
                   "PIC X(1).",
                   "$SET X1=ON\n$IF X1=ON\nDATA DIVISION. 01 R. COPY B REPLACING ==:P:== BY A.\n$IF "
                   "X2=ON\n$INCLUDE B\n$IF\n"
                   "                                                                    05 :P:-B PIC X. EXEC "
                   "SQL END-EXEC * nsscope: --sync 16",
                   "      $CONTROL SYNC16\n       >>SOURCE FIXED\n       FD F.\n       77 A PIC $Z9.9CR "
                   "BLANK ZERO VALUE 'a\n      - 'b'. *> c"})) {
        seeds.push_back(std::move(more));
    }
    return seeds;
}

void run_port(Bytes input) {
    try {
        const port::Ported ported = port::port_cobol(chars_of(input));
        for (const port::Remark& remark : ported.remarks) check_safe(remark.text);
    } catch (const SettingsError& /*binary*/) {
        return;
    }
}

std::vector<Buffer> command_seeds() {
    std::vector<Buffer> seeds =
        texts_of({"RSYS;LINEBUF=400;LOCID=\"A\";REMID=(\"B\",1);PHNUM=1-2;LOGON=A.B/C;EXCLUSIVE",
                  "94;OPEN,MASTER,SPEED=9;TRACE,ON,,,,,F;RETRY=3;MON", "tcp.port==1-2,xot", "delimiter=0d0a",
                  "ADD \\A, 2; PROBE 1, PERIOD 5, SYSTEM \\B; PATHS, PATH 2; HELP FC", "MAPS 12ddiX//  rY"});
    for (const Buffer& script : sample_files(".ipc")) {
        for (Bytes rest = script; !rest.empty(); rest = slice(rest, seeds.back().size() + 1)) {
            const Bytes line = slice(rest, 0, chars_of(rest).find('\n'));
            seeds.emplace_back(line.begin(), line.end());
        }
    }
    return seeds;
}

}  // namespace

std::vector<Target> text_targets() {
    return {{"filter", run_filter, filter_seeds},
            {"copybook", run_copybook, copybook_seeds},
            {"settings", run_settings, [] { return sample_files(".toml"); }},
            {"port", run_port, [] { return sample_files("askprice.cob"); }},
            {"commands", run_commands, command_seeds}};
}

}  // namespace nsscope::fuzz
