#include <algorithm>
#include <deque>
#include <vector>

#include "capture/common/errors.hpp"
#include "capture/libwiretap.hpp"
#include "capture/wiretap.hpp"

namespace nsscope::capture {
namespace {

/// libwiretap also opens pictures, programs, JSON and logs, as one "packet" each.
bool is_document(int encapsulation) {
    return encapsulation == WTAP_ENCAP_MIME || encapsulation == WTAP_ENCAP_JSON ||
           encapsulation == WTAP_ENCAP_JPEG_JFIF || encapsulation == WTAP_ENCAP_BER ||
           encapsulation == WTAP_ENCAP_RFC7468 || encapsulation == WTAP_ENCAP_RUBY_MARSHAL ||
           encapsulation == WTAP_ENCAP_MP4 || encapsulation == WTAP_ENCAP_MPEG;
}

/// Where libwiretap puts a frame, and its translation into a record.
class Slot : public wireshark::RecordBuffer {
public:
    void fill(Record& record, std::int64_t position) {
        record = {.link_type = not_a_packet, .position = position};
        if ((rec().presence_flags & WTAP_HAS_TS) != 0)
            record.time = record_time(rec().ts.secs, rec().ts.nsecs);
        // Records that are not packets keep their place, so that frame numbers agree with Wireshark's.
        if (rec().rec_type != REC_TYPE_PACKET) return;
        wireshark::convert_packet(rec(), bytes(), record, converted_);
        char* comment = nullptr;
        for (guint i = 0;
             rec().block != nullptr && wtap_block_get_nth_string_option_value(
                                           rec().block, OPT_COMMENT, i, &comment) == WTAP_OPTTYPE_SUCCESS;
             ++i) {
            record.comment.append(i > 0 ? "\n" : "").append(comment);
        }
    }

private:
    std::vector<std::uint8_t> converted_;
};

class WiretapSource final : public Source {
public:
    WiretapSource(Descriptor input, std::string name, Access access)
        : name_(std::move(name)), random_(access == Access::Random) {
        int error = 0;
        gchar* detail = nullptr;
        // Opening by descriptor also keeps the file's name out of the choice of format.
        file_.reset(
            wtap_open_offline(input.path().c_str(), WTAP_TYPE_AUTO, &error, &detail, random_ ? TRUE : FALSE));
        if (!file_) throw open_error(error, error_text(error, detail));
        if (is_document(wtap_file_encap(file_.get()))) throw not_a_capture(name_);
        size_ = wtap_file_size(file_.get(), &error);
    }

    Status next(Record& record) override {
        int error = 0;
        gchar* detail = nullptr;
        std::int64_t offset = 0;
        const std::lock_guard lock(mutex_);
        ++frames_;
        if (!slot_.read(file_.get(), offset, error, detail)) {
            if (error == 0 && frames_ == 1 && is_cut_in_first_block()) throw header_cut_off(name_);
            if (error == 0) return Status::End;
            const std::string reason = error_text(error, detail);
            throw error == WTAP_ERR_SHORT_READ ? cut_off(name_, frames_) : damaged(name_, frames_, reason);
        }
        slot_.fill(record, offset);
        // Some formats give a frame's time only as the step from the one before.
        if (random_ && !is_pcap_or_pcapng()) times_.emplace_back(offset, record.time);
        return Status::Frame;
    }

    [[nodiscard]] std::optional<double> progress() const override {
        if (size_ <= 0) return std::nullopt;
        return static_cast<double>(wtap_read_so_far(file_.get())) / static_cast<double>(size_);
    }

    [[nodiscard]] bool can_reread() const override { return random_; }
    std::unique_ptr<Rereader> rereader() override { return std::make_unique<Seeker>(*this); }

private:
    class Seeker final : public Rereader {
    public:
        explicit Seeker(WiretapSource& source) : source_(source) {}

        void read(std::int64_t position, Record& record) override {
            int error = 0;
            gchar* detail = nullptr;
            const std::lock_guard lock(source_.mutex_);
            const bool done = slot_.read_at(source_.file_.get(), position, error, detail);
            g_free(detail);
            if (!done) throw changed(source_.name_);
            slot_.fill(record, position);
            const auto known = std::partition_point(source_.times_.begin(), source_.times_.end(),
                                                    [&](const auto& each) { return each.first < position; });
            if (known != source_.times_.end() && known->first == position) record.time = known->second;
        }

    private:
        WiretapSource& source_;
        Slot slot_;
    };

    [[nodiscard]] bool is_pcap_or_pcapng() const {
        const int type = wtap_file_type_subtype(file_.get());
        return type == wtap_pcapng_file_type_subtype() || type == wtap_pcap_file_type_subtype() ||
               type == wtap_pcap_nsec_file_type_subtype();
    }

    struct Closer {
        void operator()(wtap* file) const { wtap_close(file); }
    };

    [[nodiscard]] Error open_error(int error, const std::string& reason) const {
        // On a pipe, the readers that are tried last fail to seek rather than decline.
        if (error == WTAP_ERR_FILE_UNKNOWN_FORMAT || error == ESPIPE) return not_a_capture(name_);
        if (error == WTAP_ERR_SHORT_READ) return header_cut_off(name_);
        return Error(name_ + " cannot be opened (" + reason +
                     "). If it is compressed, try it uncompressed; otherwise copy or record it again.");
    }

    /// Nothing comes out of half a zstd block, and libwiretap takes nothing for an empty log file.
    [[nodiscard]] bool is_cut_in_first_block() const {
        return wtap_get_compression_type(file_.get()) != wireshark::uncompressed && !is_pcap_or_pcapng();
    }

    std::string name_;
    bool random_;
    std::mutex mutex_;
    std::unique_ptr<wtap, Closer> file_;
    Slot slot_;
    std::deque<std::pair<std::int64_t, std::optional<std::chrono::nanoseconds>>> times_;
    gint64 size_ = 0;
    std::uint64_t frames_ = 0;
};

}  // namespace

bool has_wiretap() { return true; }

std::unique_ptr<Source> open_with_wiretap(Descriptor input, const std::string& name, Access access) {
    initialize_wiretap();
    return std::make_unique<WiretapSource>(std::move(input), name, access);
}

std::optional<std::string> wiretap_link_name(LinkNumber link_type) {
    if (link_type < wiretap_links) return std::nullopt;
    if (link_type == not_a_packet) return "a record that is not a packet";
    const char* description = wtap_encap_description(static_cast<int>(link_type - wiretap_links));
    return std::string("link type \"") + (description != nullptr ? description : "unknown") + '"';
}

}  // namespace nsscope::capture
