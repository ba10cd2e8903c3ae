#include "endpoint/services/common/logons.hpp"

#include <sodium.h>

#include "decoder/settings/network_file.hpp"

namespace nsscope::endpoint {
namespace {

constexpr std::size_t most_attempts_of_a_peer = 32;
constexpr std::size_t most_attempts = 256;
constexpr std::chrono::seconds first_penalty(1);
constexpr std::chrono::seconds longest_penalty(16);
/// A peer that has not failed for this long starts afresh.
constexpr std::chrono::minutes forgiven_after(5);

void start_sodium() {
    if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start, so there are no random numbers");
}

/// `user.account`, without the session's name before it or the group after it.
std::string user_in(const std::string& logon) {
    const std::size_t dot = logon.find('.');
    const std::size_t start = dot == std::string::npos ? 0 : logon.rfind(',', dot) + 1;
    return logon.substr(start, logon.find(',', start) - start);
}

}  // namespace

std::string hash_password(const std::string& password) {
    start_sodium();
    std::array<char, crypto_pwhash_STRBYTES> hash{};
    if (crypto_pwhash_str(hash.data(), password.data(), password.size(), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                          crypto_pwhash_MEMLIMIT_INTERACTIVE) != 0) {
        throw std::runtime_error("there is too little memory to hash a password");
    }
    return hash.data();
}

Buffer random_token() {
    Buffer token(16);
    while (sodium_is_zero(token.data(), token.size()) != 0) randombytes_buf(token.data(), token.size());
    return token;
}

Logons::Logons(Loop& loop, const std::vector<ServiceSettings::User>& users)
    : loop_(loop), users_(users), timer_(loop, [this] { go_on(); }) {
    start_sodium();
}

Logons::~Logons() {
    if (checker_.joinable()) checker_.join();
}

void Logons::log_on(const std::string& peer, const std::string& logon, std::string password,
                    std::weak_ptr<void> owner, OnLogon on_logon) {
    const auto own = std::count_if(attempts_.begin(), attempts_.end(), [&](const Attempt& each) {
        return each.peer == peer && !each.owner.expired();
    });
    if (std::cmp_greater_equal(own, most_attempts_of_a_peer) || attempts_.size() >= most_attempts ||
        users_.empty()) {
        return on_logon(nullptr);
    }
    attempts_.push_back(
        {peer, upper_case(logon), std::move(password), std::move(owner), std::move(on_logon)});
    timer_.set(Time{});
}

void Logons::go_on() {
    const Time now = Clock::now();
    std::erase_if(penalties_, [&](const auto& entry) { return entry.second.until + forgiven_after < now; });
    Time next = never;
    for (auto attempt = attempts_.begin(); attempt != attempts_.end(); ++attempt) {
        const auto penalty = penalties_.find(attempt->peer);
        const bool abandoned = attempt->owner.expired() && !attempt->checking;
        if (penalty != penalties_.end() && penalty->second.until > now && !abandoned) {
            next = std::min(next, penalty->second.until);
        } else if (attempt->failed || abandoned) {
            const OnLogon on_logon = std::move(attempt->on_logon);
            attempts_.erase(attempt);
            timer_.set(Time{});
            return on_logon(nullptr);
        } else if (!checker_.joinable()) {
            // An unknown user costs the same time as one who has a password.
            const ServiceSettings::User* user = find_named(users_, user_in(attempt->logon));
            const auto stand_in =
                std::max_element(users_.begin(), users_.end(),
                                 [](const auto& left, const auto& right) { return left.hash < right.hash; });
            attempt->checking = true;
            checker_ = std::thread(
                [this, attempt, known = user != nullptr, hash = (user != nullptr ? *user : *stand_in).hash] {
                    const bool fits =
                        hash.empty() || crypto_pwhash_str_verify(hash.c_str(), attempt->password.data(),
                                                                 attempt->password.size()) == 0;
                    loop_.post([this, attempt, right = fits && known] { conclude(attempt, right); });
                });
        }
    }
    timer_.set(next);
}

void Logons::conclude(std::list<Attempt>::iterator attempt, bool right) {
    checker_.join();
    attempt->checking = false;
    timer_.set(Time{});
    if (!right) {
        Penalty& penalty = penalties_[attempt->peer];
        penalty.length = std::clamp<Duration>(2 * penalty.length, first_penalty, longest_penalty);
        penalty.until = Clock::now() + penalty.length;
        attempt->failed = true;
        return;
    }
    const Attempt done = std::move(*attempt);
    attempts_.erase(attempt);
    done.on_logon(open_session(done.logon));
}

std::shared_ptr<Session> Logons::open_session(const std::string& logon) {
    std::erase_if(sessions_, [](const auto& each) { return each.expired(); });
    last_session_ = last_session_ % INT32_MAX + 1;
    auto session = std::make_shared<Session>(Session{last_session_, logon, random_token()});
    sessions_.push_back(session);
    return session;
}

std::shared_ptr<Session> Logons::find(const std::function<bool(const Session&)>& fits) {
    for (const auto& each : sessions_) {
        if (auto session = each.lock(); session && fits(*session)) return session;
    }
    return nullptr;
}

std::shared_ptr<Session> Logons::find(Bytes ticket) {
    return find([&](const Session& each) {
        return each.ticket.size() == ticket.size() &&
               sodium_memcmp(each.ticket.data(), ticket.data(), ticket.size()) == 0;
    });
}

}  // namespace nsscope::endpoint
