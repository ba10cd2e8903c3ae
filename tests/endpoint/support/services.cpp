#include "tests/endpoint/support/services.hpp"

#include <fmt/format.h>

#include <filesystem>

namespace nsscope::test::ipc {
namespace {

/// Of SESAME, with the least work that Argon2id allows, so that a logon is quick.
constexpr std::string_view quick_hash =
    "$argon2id$v=19$m=8,t=1,p=1$1miLKj/1ZTdMUz+QaCrRTg$fgYYtmCczOL4MJyHqThK05buyk/nMo5rMm25juwDa1g";

std::string line_entry(const std::string& name, const std::string& rest) {
    return "[[line]]\nname = '" + name + "'\n" + rest + '\n';
}

}  // namespace

void PrintTo(Carrier carrier, std::ostream* out) {
    *out << std::array{"Tcp", "X25", "Bisync", "Serial"}.at(code_of(carrier));
}

bool eventually(const std::function<bool()>& condition) {
    for (int left = 2000; left > 0 && !condition(); --left) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return condition();
}

char state_of(pid_t process) {
    const std::string status = run({"cat", "/proc/" + std::to_string(process) + "/stat"}).out;
    const char state = status.empty() ? 'X' : status.at(status.rfind(')') + 2);
    return state == 'Z' ? 'X' : state;
}

Services::Services() {
    std::filesystem::create_directories(files);
    list_command("DOZE", "echo $$ >" + folder + "/doze$NETIPC_INFO; exec sleep 120", "rpm', 'dexec");
}

Services::~Services() {
    for (const pid_t process : dozers_) {
        if (state_of(process) != 'X') kill(process, SIGKILL);
    }
}

void Services::list_script(const std::string& name, const std::string& script, const std::string& service) {
    programs_ +=
        fmt::format("[[program]]\nname = '{}'\npath = '{}'\narguments = ['shell', '{}']\nservices = ['{}']\n",
                    name, program_path("nsnode"), write_file("child.ipc", script), service);
}

void Services::list_command(const std::string& name, const std::string& command, const std::string& service) {
    programs_ += fmt::format(
        "[[program]]\nname = '{}'\npath = '/bin/sh'\narguments = ['-c', '{}']\nservices = ['{}']\n", name,
        command, service);
}

void Services::list_program(const std::string& name, const std::string& path) {
    programs_ += fmt::format(
        "[[program]]\nname = '{}'\npath = '/bin/sh'\narguments = ['{}']\nservices = ['rpm']\n", name, path);
}

void Services::start(Carrier carrier, const std::string& top, const std::string& own_line,
                     const std::string& far_line) {
    const std::string both_ends =
        fmt::format(R"(
        [[user]]
        name = 'RON.DS'
        hash = '{0}'
        [[user]]
        name = 'RUSER.RACCOUNT'
        hash = '{0}'
        [[program]]
        name = 'JSLAV'
        path = '{1}'
        services = ['ptop']
        [[program]]
        name = 'DSTES'
        path = '{2}'
        arguments = ['slave']
        services = ['ptop']
        )",
                    quick_hash, program_path("sample-reverse_slave"), program_path("nsnode"));
    const std::string units = fmt::format(R"(
        [[unit]]
        number = 1
        equipment = 2
        select_code = 0o16
        input = '{0}'
        output = '{1}/console'
        [[unit]]
        number = 6
        select_code = 0o36
        driver = 'DV.12'
        down = true
        output = '{1}/printer'
        file = 'PRINT'
        [[cartridge]]
        number = 1
        [[cartridge]]
        number = 77
        unit = 9
        blocks = 10
        [[cartridge]]
        number = 78
        locked = true
        )",
                                          write_file("keyboard", "YES I AM\r\nSECOND\n"), folder);
    if (carrier == Carrier::Serial) relay = std::make_unique<Relay>();
    const auto way = [&](bool at_here, int port) -> std::string {
        const std::string both = "carrier = 'bisync'\nmode = 'both'\n";
        if (carrier == Carrier::Bisync) {
            return fmt::format("{}{} = '{}:{}'\n", both, at_here ? "connect" : "listen", there,
                               at_here && relay ? 2700 : port);
        }
        if (carrier == Carrier::Serial && port == 2703) {
            return fmt::format("{}code = 'ebcdic'\nspeed = 115200\nprimary = {}\ndevice = '{}'\n", both,
                               at_here, relay->device(at_here ? 0 : 1));
        }
        return fmt::format("carrier = '{}'\nnode = '{}'\n", carrier == Carrier::X25 ? "x25" : "tcp",
                           at_here ? "THERE" : "HERE");
    };
    served = (contains(top, "services =") ? "" : "services = ['rpm', 'ptop', 'rfa', 'dexec', 'remote']\n") +
             top + "directory = '" + files + "'\n" + both_ends + programs_ + units +
             line_entry("94", way(false, 2703) + far_line) + line_entry("95", way(false, 2704));
    start_node("", "services = ['ptop', 'rpm']\n" + both_ends + programs_ +
                       line_entry("RSYS1000", way(true, 2703) + own_line) +
                       line_entry("SECOND", way(true, 2704)));
    start_other_node(served);
}

testing::AssertionResult Services::passes(const std::string& script, const std::string& on) {
    const Result result = other_program(script, on);
    return result.status == 0 ? testing::AssertionSuccess() : testing::AssertionFailure() << result.err;
}

std::string Services::written(const std::string& name) const {
    const std::string path = folder + "/" + name;
    return eventually([&] { return std::filesystem::exists(path) && read_file(path).ends_with('\n'); })
               ? read_file(path)
               : "";
}

pid_t Services::dozer(const std::string& info) {
    return dozers_.emplace_back(std::stoi(written("doze" + info)));
}

INSTANTIATE_TEST_SUITE_P(Ds, OnCarrier,
                         testing::Values(Carrier::Tcp, Carrier::X25, Carrier::Bisync, Carrier::Serial),
                         testing::PrintToStringParamName());

}  // namespace nsscope::test::ipc
