#include "cli/monitor/scrape_server.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <charconv>
#include <memory>
#include <system_error>

namespace nsscope::monitor {
namespace {

constexpr int most_clients = 32;
constexpr std::size_t longest_request = 8192;
constexpr std::chrono::seconds client_time(10);

std::string response_to(std::string_view request, const std::function<std::string()>& page) {
    const std::string_view method = request.substr(0, request.find(' '));
    std::string_view path = request.substr(std::min(request.size(), method.size() + 1));
    path = path.substr(0, path.find_first_of(" ?\r\n"));
    const bool reads = method == "GET" || method == "HEAD";
    const bool found = reads && path == "/metrics";
    const std::string body = found ? page() : "The only page here is GET /metrics.\n";
    return fmt::format(
        "HTTP/1.1 {}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: {}\r\n"
        "X-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n{}",
        found ? "200 OK" : (reads ? "404 Not Found" : "501 Not Implemented"), body.size(),
        method == "HEAD" ? "" : body);
}

bool may_go_on(ssize_t result) { return result > 0 || (result < 0 && (errno == EAGAIN || errno == EINTR)); }

}  // namespace

ScrapeServer::ScrapeServer(std::string_view place) {
    const std::size_t colon = place.rfind(':');
    const std::string_view port = place.substr(colon + 1);
    std::string shown(colon == std::string_view::npos ? "" : place.substr(0, colon));
    if (shown.empty() || shown == "localhost") shown = "127.0.0.1";
    const std::string host =
        shown.starts_with('[') && shown.ends_with(']') ? shown.substr(1, shown.size() - 2) : shown;
    std::uint16_t number = 0;
    const auto [end, error] = std::from_chars(port.begin(), port.end(), number);
    const addrinfo wanted{.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (error != std::errc() || end != port.end() ||
        getaddrinfo(host.c_str(), std::to_string(number).c_str(), &wanted, &found) != 0)
        throw std::invalid_argument("give a port, or an IP address and a port, such as 9300 or 0.0.0.0:9300");
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, freeaddrinfo);
    listener_ =
        capture::Descriptor(socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    const int on = 1;
    setsockopt(listener_.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (bind(listener_.get(), address->ai_addr, address->ai_addrlen) != 0 ||
        listen(listener_.get(), most_clients) != 0) {
        const std::string why = std::generic_category().message(errno);
        throw std::runtime_error(fmt::format(
            "cannot serve the metrics on {}:{}: {}. Choose another address or port.", shown, number, why));
    }
    // With port 0, the system has chosen one.
    std::array<char, NI_MAXSERV> chosen{};
    getsockname(listener_.get(), address->ai_addr, &address->ai_addrlen);
    getnameinfo(address->ai_addr, address->ai_addrlen, nullptr, 0, chosen.data(), chosen.size(),
                NI_NUMERICSERV);
    url_ = fmt::format("http://{}:{}/metrics", shown, chosen.data());
}

void ScrapeServer::serve(const std::function<std::string()>& page) {
    const auto now = std::chrono::steady_clock::now();
    for (int taken = 0; taken < most_clients; ++taken) {
        capture::Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
        if (socket.get() < 0) break;
        // Those that say nothing must not keep the scraper out.
        if (std::ssize(clients_) == most_clients) clients_.erase(clients_.begin());
        clients_.push_back({std::move(socket), now + client_time});
    }
    std::string made;
    const auto page_once = [&] { return made.empty() ? made = page() : made; };
    for (Client& client : clients_) {
        if (!attend(client, page_once)) client.deadline = now;
    }
    std::erase_if(clients_, [&](const Client& client) { return client.deadline <= now; });
}

bool ScrapeServer::attend(Client& client, const std::function<std::string()>& page) {
    if (client.response.empty()) {
        std::array<char, longest_request> bytes{};
        const ssize_t got = recv(client.socket.get(), bytes.data(), bytes.size(), 0);
        if (got <= 0) return may_go_on(got);
        client.request.append(bytes.data(), static_cast<std::size_t>(got));
        if (client.request.find("\n\r\n") == std::string::npos &&
            client.request.find("\n\n") == std::string::npos)
            return client.request.size() < longest_request;
        client.response = response_to(client.request, page);
    }
    const ssize_t sent =
        send(client.socket.get(), client.response.data(), client.response.size(), MSG_NOSIGNAL);
    if (sent <= 0) return may_go_on(sent);
    return !client.response.erase(0, static_cast<std::size_t>(sent)).empty();
}

}  // namespace nsscope::monitor
