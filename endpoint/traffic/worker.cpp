#include "endpoint/traffic/worker.hpp"

#include <numeric>
#include <thread>

#include "endpoint/runtime/library_calls.hpp"

namespace nsscope::traffic {
namespace {

using namespace std::chrono_literals;
using Opener = std::function<std::unique_ptr<Exchanger>()>;

constexpr std::uint64_t usual_count = 10;

/// Returns false if the load was stopped first.
bool sleep_until(const Scoreboard& board, Time time) {
    while (!board.stop && Clock::now() < time) {
        std::this_thread::sleep_until(std::min(time, Clock::now() + 200ms));
    }
    return !board.stop;
}

template <typename Condition>
void await(const Scoreboard& board, Condition condition) {
    while (!board.stop && !condition()) std::this_thread::sleep_for(2ms);
}

class Driver {
public:
    Driver(const Share& share, std::size_t number, const Opener& open)
        : settings_(share.settings),
          board_(share.board),
          open_(open),
          faults_(share.faults, number),
          engine_(seeded(share.faults.seed, number, 1)),
          waiting_since_(share.board.waiting_since.at(number)) {}

    bool open() {
        if (!on_peer([&] { exchanger_ = open_(); })) return false;
        raise_to(board_.most_open, ++board_.open);
        return true;
    }

    void run() {
        const Time end = settings_.duration ? board_.start.load() + *settings_.duration : never;
        const std::uint64_t count = settings_.count.value_or(settings_.duration ? UINT64_MAX : usual_count);
        for (std::uint64_t done = 0; done < count && await_turn(end); ++done) {
            // After an error the circuit is left alone, since a peer in trouble needs no more.
            if ((exchanger_ || open()) && exchange()) continue;
            drop(false);
            return;
        }
        if (!settings_.count) sleep_until(board_, settings_.duration ? end : Time{});
        board_.wrong_bytes += drop(true);
    }

private:
    bool on_peer(const std::function<void()>& work) {
        waiting_since_ = Clock::now();
        const bool worked = attempt(board_, work);
        waiting_since_ = Time{};
        return worked;
    }

    /// Returns how many bytes the peer had still sent.
    std::size_t drop(bool in_order) {
        if (!exchanger_) return 0;
        std::size_t surplus = 0;
        const bool last = --board_.open == 0;
        on_peer([&] {
            if (const auto exchanger = std::move(exchanger_); in_order) surplus = exchanger->close(last);
        });
        return surplus;
    }

    bool await_turn(Time end) {
        Time turn = Clock::now();
        if (settings_.rate > 0) {
            const auto interval =
                std::chrono::duration_cast<Duration>(std::chrono::duration<double>(1 / settings_.rate));
            // Turns that were missed are not made up for.
            for (Time next = board_.next_turn;
                 !board_.next_turn.compare_exchange_weak(next, (turn = std::max(turn, next)) + interval);) {
                continue;
            }
        }
        return turn < end && sleep_until(board_, turn);
    }

    Buffer next_message() {
        std::size_t size =
            settings_.least_size + engine_() % (settings_.most_size - settings_.least_size + 1);
        // The DS services count in words.
        if (settings_.service != LoadSettings::Kind::NetIpc) size += size % 2;
        Buffer message(size);
        std::uint64_t bits = 0;
        for (std::size_t i = 0; i < size; ++i) {
            bits = i % 8 == 0 ? engine_() : bits >> 8U;
            message[i] = static_cast<std::uint8_t>(bits);
            if (settings_.pattern == LoadSettings::Pattern::Text) {
                message[i] = static_cast<std::uint8_t>('A' + message[i] % 26);
            }
            if (settings_.pattern == LoadSettings::Pattern::Repeated) {
                message[i] = settings_.repeated[i % settings_.repeated.size()];
            }
        }
        return message;
    }

    bool exchange() {
        Buffer message = next_message();
        const std::optional<Misdeed> fault = faults_.draw();
        if (fault) ++board_.faults.at(code_of(*fault));
        if (fault == Misdeed::Delay) sleep_until(board_, Clock::now() + faults_.length());
        if (fault == Misdeed::Corrupt) faults_.corrupt(message);
        bool drops = fault == Misdeed::Clear;
        if (fault == Misdeed::Reset && !on_peer([&] { drops = !exchanger_->reset(); })) return false;

        const Time start = Clock::now();
        if (!on_peer([&] { exchanger_->send(message); })) return false;
        board_.bytes_sent += message.size();
        if (drops) {
            drop(fault == Misdeed::Clear);
            return true;
        }
        if (fault == Misdeed::Stall) sleep_until(board_, Clock::now() + faults_.length());
        Buffer reply;
        if (!on_peer([&] { reply = exchanger_->receive(message.size()); })) return false;
        if (fault != Misdeed::Stall) board_.latencies.add(Clock::now() - start);
        verify(message, reply);
        return true;
    }

    void verify(Bytes message, Bytes reply) {
        const auto [fewer, more] = std::minmax({message.size(), reply.size()});
        board_.wrong_bytes +=
            std::transform_reduce(message.begin(), message.begin() + static_cast<std::ptrdiff_t>(fewer),
                                  reply.begin(), more - fewer, std::plus(), std::not_equal_to());
        board_.bytes_received += reply.size();
        ++board_.exchanges;
        raise_to(board_.last_reply, Clock::now());
    }

    const LoadSettings& settings_;
    Scoreboard& board_;
    const Opener& open_;
    Faults faults_;
    std::mt19937_64 engine_;
    std::atomic<Time>& waiting_since_;
    std::unique_ptr<Exchanger> exchanger_;
};

}  // namespace

bool attempt(Scoreboard& board, const std::function<void()>& work) {
    try {
        work();
        return true;
    } catch (const Failure& failure) {
        board.errors.add(nsnode::explanation(failure.outcome()));
    } catch (const std::exception& error) {
        board.errors.add(error.what());
    }
    return false;
}

void run_share(const Share& share, const Opener& open) {
    Scoreboard& board = share.board;
    // An old listener has room for only a few calls at a time.
    await(board, [&] { return board.tried == share.first || board.full; });
    std::vector<Driver> drivers;
    for (std::size_t i = 0; i < share.count && !board.full && !board.stop; ++i) {
        if (!drivers.emplace_back(share, share.first + i, open).open()) {
            drivers.pop_back();
            board.full = true;
        }
        if (++board.tried == share.settings.circuits || board.full) board.start = Clock::now();
    }
    await(board, [&] { return board.start.load() != never; });
    if (board.start.load() == never) board.start = Clock::now();
    std::vector<std::jthread> threads;
    threads.reserve(drivers.size());
    for (Driver& driver : drivers) threads.emplace_back([&driver] { driver.run(); });
}

}  // namespace nsscope::traffic
