#include "capture/live.hpp"

#include <grp.h>
#include <netdb.h>
#include <poll.h>
#include <pwd.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <filesystem>

#include "capture/common/errors.hpp"
#include "capture/libpcap.hpp"

namespace nsscope::capture {
namespace {

/// How long the kernel may hold frames back to fill a block.
constexpr std::chrono::milliseconds batching_time(20);
/// Over a second of a busy LAN, so that a slow moment loses nothing.
constexpr int kernel_buffer_size = 64 * 1024 * 1024;

Error activation_error(const std::string& interface, int status, const std::string& detail) {
    if (status == PCAP_ERROR_PERM_DENIED || status == PCAP_ERROR_PROMISC_PERM_DENIED) {
        std::error_code ignored;
        return Error("no permission to capture on " + interface +
                     ". Run it through sudo, or allow it once with:\n  sudo setcap cap_net_raw=ep " +
                     std::filesystem::read_symlink("/proc/self/exe", ignored).string());
    }
    if (status == PCAP_ERROR_NO_SUCH_DEVICE) {
        return Error("there is no interface " + interface + ". `nsscope interfaces` lists them.");
    }
    if (status == PCAP_ERROR_IFACE_NOT_UP) {
        return Error(interface + " is down. Bring it up with `ip link set " + interface + " up`.");
    }
    return Error("cannot capture on " + interface + ": " +
                 (detail.empty() ? pcap_statustostr(status) : detail));
}

class LiveSource final : public Source {
public:
    LiveSource(std::string interface, const std::string& filter) : interface_(std::move(interface)) {
        std::array<char, PCAP_ERRBUF_SIZE> message{};
        handle_.reset(pcap_create(interface_.c_str(), message.data()));
        if (!handle_) throw activation_error(interface_, PCAP_ERROR, message.data());
        pcap_t* handle = handle_.get();
        // These fail only on a handle that is active already.
        std::ignore = pcap_set_snaplen(handle, largest_frame);
        std::ignore = pcap_set_promisc(handle, interface_ == "any" ? 0 : 1);
        std::ignore = pcap_set_timeout(handle, static_cast<int>(batching_time.count()));
        std::ignore = pcap_set_buffer_size(handle, kernel_buffer_size);
        // The precision that was granted is read back below.
        std::ignore = pcap_set_tstamp_precision(handle, PCAP_TSTAMP_PRECISION_NANO);
        const int status = pcap_activate(handle);
        if (status < 0) throw activation_error(interface_, status, pcap_geterr(handle));
        if (status == PCAP_WARNING_PROMISC_NOTSUP) {
            warning_ = interface_ + " has no promiscuous mode, so only this machine's own traffic is seen";
        } else if (status > 0) {
            warning_ =
                interface_ + ": " + (status == PCAP_WARNING ? pcap_geterr(handle) : pcap_statustostr(status));
        }
        if (pcap_setnonblock(handle, 1, message.data()) != 0) {
            throw activation_error(interface_, PCAP_ERROR, message.data());
        }
        link_type_ = link_number(pcap_datalink(handle));
        tick_ = pcap_get_tstamp_precision(handle) == PCAP_TSTAMP_PRECISION_NANO ? 1 : 1000;
        if (!filter.empty()) set_filter(filter);
    }

    Status next(Record& record) override {
        pcap_pkthdr* header = nullptr;
        const u_char* bytes = nullptr;
        int result = pcap_next_ex(handle_.get(), &header, &bytes);
        if (result == 0) {
            // Frames from before the stop may still lie in a block that is not full.
            if (stopped_ && now() - *stopped_ > batching_time * 4) return Status::End;
            pollfd waiting{pcap_get_selectable_fd(handle_.get()), POLLIN, 0};
            if (poll(&waiting, 1, static_cast<int>(batching_time.count() * 2)) > 0) {
                result = pcap_next_ex(handle_.get(), &header, &bytes);
            }
        }
        if (result == 0) return Status::Idle;
        if (result < 0) {
            throw Error("the capture on " + interface_ + " has stopped: " + pcap_geterr(handle_.get()) +
                        ". Everything before that was read.");
        }
        record = {.link_type = link_type_,
                  .time = record_time(header->ts.tv_sec, header->ts.tv_usec * tick_),
                  .bytes = {bytes, header->caplen},
                  .length = header->len};
        return stopped_ && record.time > stopped_ ? Status::End : Status::Frame;
    }

    bool wind_down() override {
        if (!stopped_) stopped_ = now();
        return true;
    }

    [[nodiscard]] std::optional<LinkNumber> link_type() const override { return link_type_; }
    [[nodiscard]] std::string warning() const override { return warning_; }

    [[nodiscard]] std::optional<Drops> drops() const override {
        pcap_stat counts{};
        if (pcap_stats(handle_.get(), &counts) != 0) return std::nullopt;
        // libpcap's counts have 32 bits, and wrap.
        drops_.kernel += counts.ps_drop - static_cast<u_int>(drops_.kernel);
        drops_.interface += counts.ps_ifdrop - static_cast<u_int>(drops_.interface);
        return drops_;
    }

private:
    static std::chrono::nanoseconds now() { return std::chrono::system_clock::now().time_since_epoch(); }

    void set_filter(const std::string& filter) {
        bpf_program program{};
        const bool compiled =
            pcap_compile(handle_.get(), &program, filter.c_str(), 1, PCAP_NETMASK_UNKNOWN) == 0;
        const bool set = compiled && pcap_setfilter(handle_.get(), &program) == 0;
        if (compiled) pcap_freecode(&program);
        if (set) return;
        const std::string problem = pcap_geterr(handle_.get());
        const bool needs_link = problem.find("ethernet") != std::string::npos;
        throw BadCaptureFilter(
            "-f: " + problem +
            (needs_link ? ". Name one LAN interface with -i."
                        : ". It takes tcpdump's syntax, such as \"tcp port 1998\"; -Y takes Wireshark's."));
    }

    std::string interface_;
    std::string warning_;
    PcapHandle handle_;
    LinkNumber link_type_ = 0;
    /// Nanoseconds in the unit of libpcap's times.
    std::int64_t tick_ = 1;
    std::optional<std::chrono::nanoseconds> stopped_;
    mutable Drops drops_;
};

std::optional<unsigned> id_from_environment(const char* name) {
    const char* value = std::getenv(name);
    const std::string_view text = value != nullptr ? value : "";
    unsigned id = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), id);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(id) : std::nullopt;
}

}  // namespace

std::vector<Interface> interfaces() {
    std::array<char, PCAP_ERRBUF_SIZE> message{};
    pcap_if_t* first = nullptr;
    if (pcap_findalldevs(&first, message.data()) != 0) {
        throw Error(std::string("cannot list the interfaces: ") + message.data());
    }
    const std::unique_ptr<pcap_if_t, void (*)(pcap_if_t*)> owner(first, pcap_freealldevs);
    std::vector<Interface> all;
    for (const pcap_if_t* device = first; device != nullptr; device = device->next) {
        Interface& interface =
            all.emplace_back(Interface{device->name,
                                       device->description != nullptr ? device->description : "",
                                       {},
                                       (device->flags & PCAP_IF_UP) != 0});
        for (const pcap_addr_t* each = device->addresses; each != nullptr; each = each->next) {
            std::array<char, NI_MAXHOST> text{};
            const int family = each->addr != nullptr ? each->addr->sa_family : AF_UNSPEC;
            if (family != AF_INET && family != AF_INET6) continue;
            const socklen_t size = family == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6);
            if (getnameinfo(each->addr, size, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST) == 0) {
                interface.addresses.emplace_back(text.data());
            }
        }
    }
    return all;
}

std::unique_ptr<Source> open_live(const std::string& interface, const std::string& filter) {
    return std::make_unique<LiveSource>(interface, filter);
}

void drop_root() {
    if (geteuid() != 0) return;
    std::optional<unsigned> user = getuid() != 0 ? getuid() : id_from_environment("SUDO_UID");
    if (!user) user = id_from_environment("PKEXEC_UID");
    const char* doas = std::getenv("DOAS_USER");
    const passwd* account = user ? getpwuid(*user) : (doas != nullptr ? getpwnam(doas) : nullptr);
    if (account != nullptr) user = account->pw_uid;
    if (user.value_or(0) == 0) return;
    const gid_t group =
        id_from_environment("SUDO_GID").value_or(account != nullptr ? account->pw_gid : *user);
    const bool grouped =
        (account != nullptr ? initgroups(account->pw_name, group) : setgroups(1, &group)) == 0;
    if (!grouped || setgid(group) != 0 || setuid(*user) != 0) {
        throw Error("cannot give up root to become user " + std::to_string(*user) + ": " +
                    system_message(errno) + ". Use setcap instead of sudo.");
    }
}

}  // namespace nsscope::capture
