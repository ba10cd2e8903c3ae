#include "endpoint/services/carriers/carrier.hpp"

namespace nsscope::endpoint {
namespace {

class TcpCarrier final : public Carrier {
public:
    TcpCarrier(Loop& loop, std::unique_ptr<Stream> stream, Role role)
        : stream_(std::move(stream)), role_(role), soon_(loop, [this] { look(); }) {}

    void start(Events events) override {
        events_ = std::move(events);
        stream_->serve([this] { look(); });
        soon_.set(Time{});
    }

    void send(Buffer frame) override {
        stream_->write(frame);
        stream_->flush();
        if (!stream_->failure().empty()) soon_.set(Time{});
    }

    void close() override { stream_->finish_writing(); }

private:
    void look() {
        if (role_ == Role::Server && !std::exchange(hailed_, true)) events_.hailed();
        while (stream_->unread().size() >= reference::header_size) {
            const auto length = reference::frame_length(stream_->unread());
            if (!length) {
                stream_->give_up("it is no nsnode: " + std::string(length.error().reason));
                return events_.down({DsError::Malformed, stream_->failure()});
            }
            if (*length > stream_->unread().size()) break;
            const Bytes frame = slice(stream_->unread(), 0, *length);
            stream_->take(*length);
            heard_ = true;
            events_.frame(frame);
        }
        if (!stream_->failure().empty()) {
            events_.down({heard_ ? DsError::Disconnected : DsError::Refused, stream_->failure()});
        }
    }

    std::unique_ptr<Stream> stream_;
    Role role_;
    Timer soon_;
    Events events_;
    bool hailed_ = false;
    bool heard_ = false;
};

}  // namespace

std::unique_ptr<Carrier> tcp_carrier(Loop& loop, std::unique_ptr<Stream> stream, Role role) {
    return std::make_unique<TcpCarrier>(loop, std::move(stream), role);
}

}  // namespace nsscope::endpoint
