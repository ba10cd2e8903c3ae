// Remote Process Management: starts, suspends and ends listed programs for callers who have logged on.
#pragma once

#include "endpoint/services/carriers/conversation.hpp"
#include "endpoint/services/common/children.hpp"
#include "endpoint/services/common/logons.hpp"
#include "endpoint/services/rpm/child_terminal.hpp"

namespace nsscope::endpoint {

class RpmService {
public:
    RpmService(Loop& loop, const ServiceSettings& settings, const Handle& directory, Children& children,
               Logons& logons)
        : loop_(loop), settings_(settings), directory_(directory), children_(children), logons_(logons) {}

    /// A `local` caller is a program on this node, and needs no logon for a child in its own session.
    std::shared_ptr<Server> server_for(Conversation& conversation, bool local);

private:
    class Caller;
    struct Entry {
        Child* child = nullptr;
        std::shared_ptr<Session> session;
        /// Null once it has gone.
        Caller* creator = nullptr;
        bool dependent = false;
        bool in_local_session = false;
        /// Of RPMKILL, which returns when the child is gone.
        std::vector<Respond> killers;
        std::shared_ptr<ChildTerminal> terminal;
    };

    Message create(const Message& request, Caller& caller, std::shared_ptr<Session> session,
                   bool in_local_session);
    std::shared_ptr<Session> session_to_join(const Message& request, const Caller& caller,
                                             std::shared_ptr<Session> own);
    /// Null unless the request names one, and is for a session that REMOTE HELLO opened.
    [[nodiscard]] std::shared_ptr<ChildTerminal> terminal_for(const Message& request,
                                                              const Session& session) const;
    [[nodiscard]] Handle open_standard_file(const Message& request, Parameter parameter, int flags) const;
    Entry& entry_for(const Message& request, const Caller& caller);
    void end(const Buffer& descriptor, const Child::End& end);

    Loop& loop_;
    const ServiceSettings& settings_;
    const Handle& directory_;
    Children& children_;
    Logons& logons_;
    std::map<Buffer, Entry> entries_;
    /// By their tickets, while their connections last.
    std::map<Buffer, std::shared_ptr<ChildTerminal>> terminals_;
};

}  // namespace nsscope::endpoint
