#include "tests/endpoint/support/program.hpp"

#include <filesystem>

#include "endpoint/library/settings.hpp"

namespace nsscope::test::ipc {
namespace {

std::int32_t size_of(std::string_view text) { return static_cast<std::int32_t>(text.size()); }

std::unique_ptr<Process> started_node(const std::string& network, const std::string& name,
                                      const std::string& services) {
    Words command{program_path("nsnode"), "serve", "--network", network, "--node", name};
    if (!services.empty()) {
        command.insert(command.end(), {"--services", write_file("services.toml", services)});
    }
    auto node = std::make_unique<Process>(command);
    if (!node->prints("ready\n")) throw std::runtime_error("the node did not start: " + node->finish().err);
    return node;
}

}  // namespace

std::string word(unsigned value) { return std::string(chars_of(Writer().u16(value).finish())); }
std::string long_word(std::uint32_t value) { return word(value >> 16U) + word(value); }
std::string from_hex(std::string_view hex) { return std::string(chars_of(builder::hex(hex))); }

Opt::Opt(std::initializer_list<std::pair<int, std::string>> entries) : bytes_(1024, '\0') {
    INITOPT(bytes_.data(), static_cast<std::int16_t>(entries.size()), nullptr);
    std::int16_t number = 0;
    for (const auto& [code, data] : entries) {
        EXPECT_EQ(ADDOPT(bytes_.data(), number++, static_cast<std::int16_t>(code),
                         static_cast<std::int16_t>(data.size()), data.data(), nullptr),
                  0);
    }
}

std::string Opt::read(int entry) const {
    std::string data(256, '\0');
    std::int16_t code = 0;
    std::int16_t length = 256;
    EXPECT_EQ(READOPT(bytes_.data(), static_cast<std::int16_t>(entry), &code, &length, data.data(), nullptr),
              0);
    return data.substr(0, static_cast<std::size_t>(length));
}

Descriptor Made::operator*() const {
    if (result != 0) throw std::runtime_error("SOCKERR " + std::to_string(result) + " " + NETIPCREASON());
    return descriptor;
}

Made create(Opt opt, std::int32_t protocol, std::uint32_t flags) {
    Made made;
    IPCCREATE(3, protocol, &flags, opt.get(), &made.descriptor, &made.result);
    return made;
}

Made create_at(unsigned port) { return create({{128, word(port)}}); }
Made create_x25(unsigned address, const std::string& network) {
    return create({{128, word(address)}, {140, network}}, 2);
}

Made dest(const std::string& node, unsigned address, std::int32_t protocol) {
    Made made;
    IPCDEST(3, node.data(), size_of(node), protocol, word(address).data(), 2, nullptr, nullptr,
            &made.descriptor, &made.result);
    return made;
}

Made lookup(const std::string& name, const std::string& node) {
    Made made;
    IPCLOOKUP(name.data(), size_of(name), node.data(), size_of(node), nullptr, &made.descriptor, nullptr,
              nullptr, &made.result);
    return made;
}

Made connect(Descriptor call, Descriptor destination, Opt opt, std::uint32_t flags) {
    Made made;
    IPCCONNECT(call, destination, &flags, opt.get(), &made.descriptor, &made.result);
    return made;
}

Made accept(Descriptor call, std::uint32_t flags, Opt* opt, std::uint32_t* flags_out) {
    Made made;
    IPCRECVCN(call, &made.descriptor, &flags, opt != nullptr ? opt->get() : nullptr, &made.result);
    if (flags_out != nullptr) *flags_out = flags;
    return made;
}

Made get(const std::string& name) {
    Made made;
    IPCGET(name.data(), size_of(name), nullptr, &made.descriptor, &made.result);
    return made;
}

std::int32_t verdict(Descriptor vc) { return IPCRECV(vc, nullptr, nullptr, nullptr, nullptr, nullptr); }
std::int32_t name(Descriptor call, std::string text) {
    return IPCNAME(call, text.data(), size_of(text), nullptr);
}
std::int32_t erase(const std::string& text) { return IPCNAMERASE(text.data(), size_of(text), nullptr); }
std::int32_t give(Descriptor descriptor, std::string text) {
    return IPCGIVE(descriptor, text.data(), size_of(text), nullptr, nullptr);
}

std::int32_t send(Descriptor vc, std::string_view data, std::uint32_t marks) {
    return IPCSEND(vc, data.data(), size_of(data), nullptr, Opt{{144, long_word(marks)}}.get(), nullptr);
}

Got receive(Descriptor vc, std::int32_t length, std::uint32_t flags) {
    Opt opt{{144, long_word(0)}};
    Got got{.data = std::string(static_cast<std::size_t>(length), '\0')};
    IPCRECV(vc, got.data.data(), &length, &flags, opt.get(), &got.result);
    got.data.resize(got.result == 0 ? static_cast<std::size_t>(length) : 0);
    got.more = (flags & 0x20U) != 0;
    got.marks = Reader(bytes_of(opt.read(0))).u32();
    return got;
}

std::string receive_all(Descriptor vc, std::size_t length) {
    std::string all;
    for (Got got; got.result == 0 && all.size() < length; all += got.data) {
        got = receive(vc, static_cast<std::int32_t>(std::min<std::size_t>(length - all.size(), 1024)));
    }
    return all;
}

std::int32_t control(Descriptor descriptor, std::int32_t request, const std::string& written,
                     std::string* read) {
    std::string room(256, '\0');
    std::int32_t length = size_of(room);
    const std::int32_t result = IPCCONTROL(descriptor, request, written.empty() ? nullptr : written.data(),
                                           size_of(written), room.data(), &length, nullptr, nullptr);
    if (read != nullptr) *read = room.substr(0, static_cast<std::size_t>(length));
    return result;
}

std::string event(Descriptor vc) {
    std::string read;
    EXPECT_EQ(control(vc, 12, "", &read), 0);
    return to_hex(bytes_of(read));
}

std::int32_t shut(Descriptor descriptor, std::uint32_t flags, Opt opt) {
    return IPCSHUTDOWN(descriptor, &flags, opt.get(), nullptr);
}

Completion await(Descriptor descriptor) {
    Completion done;
    done.descriptor = IOWAIT(static_cast<std::int16_t>(descriptor), nullptr, &done.count, &done.station);
    done.condition = CCODE();
    return done;
}

std::string check(Descriptor descriptor) {
    std::int32_t ipcerr = -1;
    std::int32_t pmerr = -1;
    IPCCHECK(descriptor, &ipcerr, &pmerr, nullptr);
    return std::to_string(ipcerr) + "/" + std::to_string(pmerr);
}

Netipc::Netipc() {
    const std::string directory = scratch_path("nodes");
    std::filesystem::create_directory(directory);
    setenv("NETIPC_DIR", directory.c_str(), 1);
    for (const char* variable : {"NETIPC_NODE", "NETIPC_NETWORK", "NETIPC_LISTEN", "NETIPC_COMMANDS"})
        unsetenv(variable);
    // The resolver then reads the hosts file, and asks no server.
    setenv("RES_OPTIONS", "attempts:0", 1);
    endpoint::configure_library({.node = "HERE", .listen = IpAddress::parse(here)});
}

Netipc::~Netipc() {
    endpoint::configure_library({});
    for (Process* running : {node.get(), other_node.get()}) {
        if (running == nullptr) continue;
        running->signal(SIGTERM);
        const Result result = running->finish();
        EXPECT_EQ(result.status, 0) << result.err;
    }
}

void Netipc::start_node(const std::string& more, const std::string& services) {
    network = write_file("network.toml", "[[node]]\nname = 'HERE.SHOP.ORG'\naddresses = ['" + here +
                                             "', '31101']\n"
                                             "[[node]]\nname = 'THERE.SHOP.ORG'\naddresses = ['" +
                                             there + "', '31102']\n" + more);
    node = started_node(network, "HERE", services);
}

void Netipc::start_other_node(const std::string& services) {
    other_node = started_node(network, "THERE", services);
}

Result Netipc::other_program(const std::string& script, const std::string& on) {
    return run({program_path("nsnode"), "shell", "--node", on}, script);
}

std::unique_ptr<Process> Netipc::start_program(const std::string& script, const std::string& on) {
    auto program = std::make_unique<Process>(Words{program_path("nsnode"), "shell", "--node", on});
    program->write(script + "\nprint ready\n");
    if (!program->prints("ready\n")) {
        throw std::runtime_error("the other program failed: " + program->finish().err);
    }
    return program;
}

Netipc::Pair Netipc::tcp_pair() {
    const Descriptor call = *create_at(32000);
    const Descriptor destination = *dest("", 32000);
    const Pair pair{*connect(-1, destination), *accept(call)};
    EXPECT_EQ(first_failure({verdict(pair.caller), shut(call), shut(destination)}), 0);
    return pair;
}

Netipc::Pair Netipc::x25_pair(Opt opt) {
    const Descriptor call = *create_x25(32000);
    const Descriptor destination = *dest("", 32000, 2);
    const Pair pair{*connect(call, destination, std::move(opt)), *accept(call)};
    EXPECT_EQ(first_failure({verdict(pair.caller), shut(call), shut(destination)}), 0);
    return pair;
}

void Netipc::fill_up(Descriptor vc) {
    static const std::string block(30000, 'x');
    ASSERT_EQ(control(vc, 257), 0);
    for (int idle = 0, posted = 0; idle < 20;) {
        ASSERT_EQ(posted == 0 ? send(vc, block) : 0, 0);
        posted = IODONTWAIT(static_cast<std::int16_t>(vc), nullptr, nullptr, nullptr) == 0 ? 1 : 0;
        idle = posted * (idle + 1);
        if (posted != 0) std::this_thread::sleep_for(std::chrono::milliseconds(15));
    }
}

}  // namespace nsscope::test::ipc
