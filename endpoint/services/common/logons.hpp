// Who may log on, and the sessions of those who have.
#pragma once

#include <list>
#include <map>
#include <thread>

#include "endpoint/node/loop.hpp"
#include "endpoint/services/common/settings.hpp"

namespace nsscope::endpoint {

/// Argon2id, with a salt of its own.
std::string hash_password(const std::string& password);
/// 16 bytes that cannot be guessed, and are not all zero.
Buffer random_token();

struct Session {
    std::int32_t number = 0;
    /// In upper case, with any session name and group.
    std::string logon;
    /// Lets RPMCREATE join it.
    Buffer ticket;
    /// The creators' own session, if their children may share this one.
    std::optional<std::string> shared_by;
    /// RPM's.
    unsigned children = 0;
    bool all_share = true;
};

class Logons {
public:
    /// Null if it is refused.
    using OnLogon = std::function<void(std::shared_ptr<Session>)>;

    Logons(Loop& loop, const std::vector<ServiceSettings::User>& users);
    ~Logons();
    Logons(const Logons&) = delete;
    Logons& operator=(const Logons&) = delete;

    /// `logon` is `[session,]user.account[,group]`. The check runs beside the loop. After a failure, the
    /// answer and that peer's next attempts wait, twice as long each time. An attempt whose `owner` has gone
    /// is refused unchecked.
    void log_on(const std::string& peer, const std::string& logon, std::string password,
                std::weak_ptr<void> owner, OnLogon on_logon);
    std::shared_ptr<Session> open_session(const std::string& logon);
    /// The first that lasts and fits.
    std::shared_ptr<Session> find(const std::function<bool(const Session&)>& fits);
    std::shared_ptr<Session> find(Bytes ticket);

private:
    struct Attempt {
        std::string peer;
        std::string logon;
        std::string password;
        std::weak_ptr<void> owner;
        OnLogon on_logon;
        bool checking = false;
        /// It waits only for its answer.
        bool failed = false;
    };
    struct Penalty {
        Duration length{};
        Time until;
    };

    void go_on();
    void conclude(std::list<Attempt>::iterator attempt, bool right);

    Loop& loop_;
    const std::vector<ServiceSettings::User>& users_;
    std::list<Attempt> attempts_;
    std::map<std::string, Penalty> penalties_;
    Timer timer_;
    std::thread checker_;
    std::vector<std::weak_ptr<Session>> sessions_;
    std::int32_t last_session_ = 0;
};

}  // namespace nsscope::endpoint
