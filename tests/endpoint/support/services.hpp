// Node THERE serves everything, and node HERE has lines to it.
#pragma once

#include "tests/endpoint/support/program.hpp"
#include "tests/endpoint/support/relay.hpp"

namespace nsscope::test::ipc {

enum class Carrier : std::uint8_t { Tcp, X25, Bisync, Serial };

void PrintTo(Carrier carrier, std::ostream* out);

/// Waits for `condition`, and gives up after a generous time.
bool eventually(const std::function<bool()>& condition);
/// The letter of its state in /proc, or 'X' if it is gone.
char state_of(pid_t process);

class Services : public Netipc {
protected:
    Services();
    ~Services() override;

    /// HERE's lines are RSYS1000 and SECOND, and THERE's is 94. `top` starts THERE's file, and the other two
    /// end the first line at each node.
    void start(Carrier carrier = Carrier::Tcp, const std::string& top = "guests = true\n",
               const std::string& own_line = "", const std::string& far_line = "");
    /// Runs a script of the shell, which holds its own expectations.
    [[nodiscard]] static testing::AssertionResult passes(const std::string& script,
                                                         const std::string& on = "HERE");
    /// Lists a program at THERE that runs these lines of the shell, or of /bin/sh. Call it before `start`.
    void list_script(const std::string& name, const std::string& script, const std::string& service = "rpm");
    void list_command(const std::string& name, const std::string& command,
                      const std::string& service = "rpm");
    void list_program(const std::string& name, const std::string& path);
    /// What a child wrote to this file in THERE's folder, once it ends with a new line.
    [[nodiscard]] std::string written(const std::string& name) const;
    /// Of the child DOZE that was given this as its info.
    [[nodiscard]] pid_t dozer(const std::string& info);

    const std::string folder = scratch_path("served");
    const std::string files = folder + "/files";
    /// THERE's services file, as `start` wrote it.
    std::string served;
    std::unique_ptr<Relay> relay;

private:
    std::string programs_;
    std::vector<pid_t> dozers_;
};

class OnCarrier : public Services, public testing::WithParamInterface<Carrier> {};

}  // namespace nsscope::test::ipc
