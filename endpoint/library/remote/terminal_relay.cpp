#include "endpoint/library/remote/terminal_relay.hpp"

#include <csignal>
#include <cstdio>

#include "endpoint/common/channel.hpp"

namespace nsscope::endpoint {
namespace {

/// What cannot be written is dropped, so that the child does not stand still for ever.
void write_output(Bytes bytes) {
    while (!bytes.empty()) {
        const ssize_t count = write(STDOUT_FILENO, bytes.data(), bytes.size());
        if (count < 0 && errno != EAGAIN) return;
        if (pollfd room{STDOUT_FILENO, POLLOUT, 0}; count < 0) poll(&room, 1, -1);
        bytes = slice(bytes, static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
}

class Pump {
public:
    explicit Pump(Handle channel) : channel_(std::move(channel)) {}

    void run() {
        for (bool open = true; open;) {
            std::array<pollfd, 2> watched{
                {{channel_.get(), POLLIN, 0}, {is_asked_ ? STDIN_FILENO : -1, POLLIN, 0}}};
            poll(watched.data(), watched.size(), -1);
            if (watched[0].revents != 0) {
                open = take_message();
            } else if (watched[1].revents != 0) {
                take_input();
            }
        }
    }

private:
    void tell(const Message& request) const {
        send_on(channel_, wire::encode(wire::ServiceMessage{reference::encode(request)}));
    }

    bool take_message() {
        ChannelMessage received;
        const Transfer transfer = receive_on(channel_, received);
        const auto* given = std::get_if<wire::ServiceMessage>(&received.message);
        const auto message = reference::parse(given != nullptr ? given->frame : Buffer{});
        if (!message) return transfer == Transfer::WouldBlock;
        if (message->operation == Operation::TerminalReady) tell({Operation::Stdlist});
        if (message->operation == Operation::Stdlist) {
            write_output(message->bytes(Parameter::Data));
            // A reply that crossed the last input still has the question which that answers.
            is_asked_ = !is_answered_ && message->get(Parameter::Reading) != 0;
        }
        if (message->operation == Operation::Stdin) is_answered_ = false;
        return true;
    }

    /// A byte at a time, so that the program itself still has all that follows the line.
    void take_input() {
        constexpr std::size_t longest_piece = 1024;
        std::uint8_t byte = 0;
        const ssize_t count = read(STDIN_FILENO, &byte, 1);
        if (count < 0 && errno == EAGAIN) return;
        if (count > 0) line_.push_back(byte);
        if (count > 0 && byte != '\n' && line_.size() < longest_piece) return;
        tell(Message{Operation::Stdin}.add(Parameter::Typed, std::exchange(line_, {})));
        is_asked_ = false;
        is_answered_ = true;
    }

    Handle channel_;
    Buffer line_;
    bool is_asked_ = false;
    bool is_answered_ = false;
};

}  // namespace

TerminalRelay::TerminalRelay(std::shared_ptr<ServiceChannel> channel) : channel_(std::move(channel)) {
    try {
        append(ticket_, channel_->ask(Message{Operation::OpenTerminal}).bytes(Parameter::Terminal));
    } catch (const Refusal& refusal) {
        if (refusal.code != code_of(RpmError::OptionUnsupported)) throw;
    }
}

TerminalRelay::~TerminalRelay() {
    if (thread_.joinable()) thread_.detach();
}

void TerminalRelay::start() {
    if (ticket_.empty()) return;
    // What the program has printed comes first.
    (void)std::fflush(stdout);
    // The thread must take none of the program's signals, so it is born with all of them blocked.
    sigset_t all;
    sigset_t former;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &former);
    const Outcome outcome = contained([this] {
        thread_ =
            std::thread([pump = Pump(channel_->release())]() mutable { contained([&] { pump.run(); }); });
    });
    pthread_sigmask(SIG_SETMASK, &former, nullptr);
    if (!outcome.is_ok())
        (void)std::fprintf(stderr, "libnetipc: the child has no terminal: %s\n", outcome.reason.c_str());
}

void TerminalRelay::finish() {
    if (thread_.joinable()) waiting::unlocked([this] { thread_.join(); });
}

}  // namespace nsscope::endpoint
