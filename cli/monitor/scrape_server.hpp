// Serves one page over HTTP, between frames. It never waits for a client.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "capture/common/descriptor.hpp"

namespace nsscope::monitor {

class ScrapeServer {
public:
    /// `place` is PORT or ADDRESS:PORT. Throws `std::invalid_argument`, or `std::runtime_error` if it cannot
    /// listen.
    explicit ScrapeServer(std::string_view place);

    /// Call several times a second.
    void serve(const std::function<std::string()>& page);
    [[nodiscard]] const std::string& url() const { return url_; }

private:
    struct Client {
        capture::Descriptor socket;
        std::chrono::steady_clock::time_point deadline;
        std::string request;
        /// What is left to send, once the request is whole.
        std::string response;
    };

    /// Returns false when the client is done with.
    static bool attend(Client& client, const std::function<std::string()>& page);

    capture::Descriptor listener_;
    std::string url_;
    std::vector<Client> clients_;
};

}  // namespace nsscope::monitor
