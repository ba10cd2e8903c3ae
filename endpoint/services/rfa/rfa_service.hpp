// Remote File Access: RTE's file manager, on the node's cartridges and units.
#pragma once

#include "endpoint/services/common/units.hpp"
#include "endpoint/services/rfa/cartridges.hpp"

namespace nsscope::endpoint {

class RfaService {
public:
    struct Open {
        /// One of these two.
        std::optional<Cartridges::Found> disc;
        Equipment* device = nullptr;
        bool exclusive = true;
        bool update = false;
        /// It was opened with the file's security code, or the file has none.
        bool may_write = true;
    };
    /// One user's, by handle.
    using Files = std::map<std::int32_t, std::shared_ptr<Open>>;

    RfaService(const ServiceSettings& settings, const Handle& directory, Units& units)
        : cartridges_(settings, directory), units_(units) {}

    /// Throws `Refusal`.
    Message serve(const Message& request, Files& files);

private:
    Message open(const Message& request, Files& files);
    Message create(const Message& request, Files& files);
    void rename_or_purge(const Message& request);
    void close(Open& open, std::int32_t blocks) const;
    Message use_disc(const Message& request, Open& open);
    static Message use_device(const Message& request, Equipment& device);
    Message keep(Open open, Files& files);
    /// Throws if the file's other openers, or this one, want it to themselves.
    void check_sharing(const std::string& stored_as, bool exclusive);

    Cartridges cartridges_;
    Units& units_;
    std::vector<std::weak_ptr<Open>> all_;
    std::int32_t last_handle_ = 0;
};

}  // namespace nsscope::endpoint
