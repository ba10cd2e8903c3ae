// The slave side of PTOP. As on RTE, a program runs once however many masters have opened it.
#pragma once

#include "endpoint/services/carriers/conversation.hpp"
#include "endpoint/services/common/children.hpp"

namespace nsscope::endpoint {

class PtopService {
public:
    class Slave;

    /// One user's POPEN. The slave ends with the last of them.
    struct Link {
        std::shared_ptr<Slave> slave;
        /// In bytes.
        std::size_t largest_transfer = 0;
    };

    PtopService(const ServiceSettings& settings, Children& children)
        : settings_(settings), children_(children) {}

    /// `line_buffer` is in words. Throws `Refusal`.
    void serve(const Message& request, Link& link, std::int32_t line_buffer, const Respond& respond);

private:
    void open(const Message& request, Link& link, std::int32_t line_buffer);

    const ServiceSettings& settings_;
    Children& children_;
    std::map<std::string, std::weak_ptr<Slave>> slaves_;
};

}  // namespace nsscope::endpoint
