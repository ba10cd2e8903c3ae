// The processes that the services start. Only a program that the settings list can be one, and no shell is
// involved.
#pragma once

#include <map>

#include "endpoint/node/program.hpp"
#include "endpoint/services/common/settings.hpp"

namespace nsscope::endpoint {

class Child {
public:
    struct End {
        int status = 0;
        /// 0 if it exited.
        int signal = 0;
    };

    Child(Loop& loop, pid_t id, Handle process, bool outlives_node, Handle channel, Callback on_exit);
    ~Child();
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;

    [[nodiscard]] pid_t id() const { return id_; }
    /// To it and its own children.
    void signal(int number) const;
    /// Call once it has exited.
    End reap();

    /// For RPMGETSTRING, GET, ACCEPT and REJECT.
    std::shared_ptr<Program> channel;
    std::deque<Buffer> strings;
    /// Of a PTOP slave.
    std::function<void(wire::Message&)> on_message;
    std::function<void(const End&)> on_end;

private:
    void answer(wire::Message& received);

    pid_t id_;
    bool outlives_node_;
    Handle process_;
    Watch watch_;
};

class Children {
public:
    struct Launch {
        const ServiceSettings::Program& program;
        /// Each name starts with NETIPC_.
        std::map<std::string, std::string> environment;
        /// /dev/null if empty.
        Handle input;
        Handle output;
        bool outlives_node = false;
        /// Unless it is empty, it follows the listed arguments.
        std::string argument;
    };

    Children(Loop& loop, std::string node, std::size_t most)
        : loop_(loop), node_(std::move(node)), most_(most) {}

    /// It is kept until its `on_end`. Throws `Refusal` with `error`.
    template <typename Error>
    Child& start(const Launch& launch, Error error) {
        return start_or_refuse(launch, code_of(error));
    }

private:
    Child& start_or_refuse(const Launch& launch, std::int32_t error);

    Loop& loop_;
    std::string node_;
    std::size_t most_;
    std::map<pid_t, std::unique_ptr<Child>> running_;
};

}  // namespace nsscope::endpoint
