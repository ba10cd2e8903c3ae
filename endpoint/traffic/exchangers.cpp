#include "endpoint/traffic/exchangers.hpp"

#include <fmt/format.h>

#include "endpoint/common/refusal.hpp"
#include "endpoint/include/netipc.h"
#include "endpoint/library/trace.hpp"

namespace nsscope::traffic {
namespace {

class Echo final : public Exchanger {
public:
    Echo(const Access& access, Duration timeout) : circuit_(access.call()), timeout_(timeout) {}

    void send(Bytes message) override {
        if (const Sockerr told = circuit_->send(message); told != Sockerr::Ok) circuit_->fail_with(told);
    }

    Buffer receive(std::size_t size) override {
        Buffer reply;
        do {
            const PeerCircuit::Arrival arrival = circuit_->receive(timeout_, size - reply.size());
            if (arrival.result != Sockerr::Ok) circuit_->fail_with(arrival.result);
            append(reply, arrival.bytes);
        } while (circuit_->is_tcp() && reply.size() < size);
        return reply;
    }

    bool reset() override {
        if (!circuit_->is_tcp()) circuit_->reset({});
        return !circuit_->is_tcp();
    }

    std::size_t close(bool /*last*/) override {
        // On TCP, closing before the peer's own release has come would answer that with a reset.
        if (circuit_->is_tcp()) circuit_->release();
        const Time deadline = Clock::now() + std::chrono::milliseconds(circuit_->is_tcp() ? 1000 : 100);
        std::size_t surplus = 0;
        while (Clock::now() < deadline) {
            const PeerCircuit::Arrival arrival = circuit_->receive(deadline - Clock::now());
            if (arrival.result != Sockerr::Ok) break;
            surplus += arrival.bytes.size();
        }
        return surplus;
    }

private:
    std::unique_ptr<PeerCircuit> circuit_;
    Duration timeout_;
};

[[noreturn]] void fail_in(std::string_view call, std::int32_t code, std::string_view kind) {
    const std::string reason = code == code_of(DsError::HelloNeeded)
                                   ? "the far node wants a logon, from --logon or NSNODE_LOGON"
                                   : NETIPCREASON();
    throw std::runtime_error(fmt::format(
        "{} gave {}: {}", call, code,
        reason.empty() ? fmt::format("see `nsscope explain {} {}`", kind, std::abs(code)) : reason));
}

/// Open for as long as it lives.
class DsLine {
public:
    explicit DsLine(const DsTarget& target) : name_(target.line) {
        run("DSLINE", name_ + ";QUIET");
        if (!target.logon.empty()) run("REMOTE HELLO", target.logon);
    }
    ~DsLine() { command("DSLINE " + name_ + ";CLOSE"); }
    DsLine(const DsLine&) = delete;
    DsLine& operator=(const DsLine&) = delete;

private:
    static std::int16_t command(const std::string& text) {
        std::int16_t error = 0;
        std::int16_t parm = 0;
        COMMAND(text.c_str(), &error, &parm);
        return error;
    }
    static void run(const std::string& verb, const std::string& rest) {
        if (const std::int16_t error = command(verb + " " + rest); error != 0) fail_in(verb, error, "ds");
    }

    std::string name_;
};

class Ptop final : public Exchanger {
public:
    explicit Ptop(const DsTarget& target)
        : line_(target), tag_(random_text(tag_size, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) {
        // What fits an X.25 line fits any line, and there BUFSIZE may not be chosen.
        const std::int32_t words = in_unit_of(1, target.largest_message);
        number_ = static_cast<std::int16_t>(
            POPEN(target.line.c_str(), target.slave.c_str(), own_tag().data(), nullptr, 0, 0, 0, 0, 0,
                  static_cast<std::int16_t>(words > x25_line_buffer ? words : 0)));
        check("POPEN");
    }

    void send(Bytes message) override {
        PWRITE(number_, message.data(), static_cast<std::int16_t>(message.size() / 2), own_tag().data());
        check("PWRITE");
    }

    Buffer receive(std::size_t size) override {
        Buffer reply(size);
        const std::int32_t words =
            PREAD(number_, reply.data(), static_cast<std::int16_t>(size / 2), own_tag().data());
        check("PREAD");
        reply.resize(bytes_in(words));
        return reply;
    }

    std::size_t close(bool last) override {
        // Any master's PCLOSE ends the slave that they share.
        if (last) PCLOSE(number_);
        return 0;
    }

private:
    /// The slave tells its masters apart by it, and each call may write to it.
    [[nodiscard]] std::string own_tag() const { return tag_; }
    void check(std::string_view call) const {
        if (CCODE() != NETIPC_CCE) fail_in(call, PCHECK(number_), "ds");
    }

    DsLine line_;
    std::string tag_;
    std::int16_t number_ = 0;
};

class Rfa final : public Exchanger {
public:
    explicit Rfa(const DsTarget& target)
        : line_(target), name_("LD" + random_text(4, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")) {
        constexpr std::int16_t variable_records = 3;
        constexpr std::array<std::int16_t, 2> size{8, 0};
        DCRET(block_.data(), &error_, name_.data(), size.data(), variable_records, 0, nullptr);
        check("DCRET");
    }
    /// Even a circuit that is dropped leaves no file behind, if the line still works.
    ~Rfa() override {
        DCLOS(block_.data(), &error_, 0);
        DPURG(block_.data(), &error_, name_.data(), 0, nullptr);
    }
    Rfa(const Rfa&) = delete;
    Rfa& operator=(const Rfa&) = delete;

    void send(Bytes message) override {
        rewind();
        DWRIT(block_.data(), &error_, message.data(), static_cast<std::int16_t>(message.size() / 2), 0);
        check("DWRIT");
    }

    Buffer receive(std::size_t /*size*/) override {
        rewind();
        Buffer reply(longest_record);
        std::int16_t words = 0;
        DREAD(block_.data(), &error_, reply.data(), static_cast<std::int16_t>(longest_record / 2), &words, 0);
        check("DREAD");
        reply.resize(bytes_in(std::max<std::int16_t>(words, 0)));
        return reply;
    }

    std::size_t close(bool /*last*/) override { return 0; }

private:
    void rewind() {
        DWIND(block_.data(), &error_);
        check("DWIND");
    }
    void check(std::string_view call) const {
        if (CCODE() != NETIPC_CCE || error_ < 0) fail_in(call, error_, error_ < 0 ? "rfa" : "ds");
    }

    DsLine line_;
    std::string name_;
    std::array<std::int16_t, 4> block_{};
    std::int16_t error_ = 0;
};

}  // namespace

std::unique_ptr<Exchanger> open_echo(const Access& access, Duration timeout) {
    return std::make_unique<Echo>(access, timeout);
}
std::unique_ptr<Exchanger> open_ptop(const DsTarget& target) { return std::make_unique<Ptop>(target); }
std::unique_ptr<Exchanger> open_rfa(const DsTarget& target) { return std::make_unique<Rfa>(target); }

}  // namespace nsscope::traffic
