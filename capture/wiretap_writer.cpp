#include <wiretap/pcap-encap.h>

#include <cstring>
#include <deque>
#include <map>
#include <utility>

#include "capture/common/errors.hpp"
#include "capture/libpcap.hpp"
#include "capture/libwiretap.hpp"
#include "capture/wiretap.hpp"

namespace nsscope::capture {
namespace {

constexpr std::size_t sita_header_size = 5;

class PcapngWriter final : public Writer {
public:
    explicit PcapngWriter(std::string path) : path_(std::move(path)) {}
    ~PcapngWriter() override {
        int error = 0;
        gchar* detail = nullptr;
        if (file_ != nullptr) wtap_dump_close(file_, nullptr, &error, &detail);
        g_free(detail);
    }
    PcapngWriter(const PcapngWriter&) = delete;
    PcapngWriter& operator=(const PcapngWriter&) = delete;

    /// libwiretap describes the first interface as it opens the file.
    void open(LinkNumber link_type) {
        initialize_wiretap();
        wtap_dump_params parameters{};
        parameters.encap = encapsulation_of(link_type);
        interfaces_[{0, link_type}] = 0;
        parameters.snaplen = largest_frame;
        parameters.tsprec = WTAP_TSPREC_NSEC;
        const int type = wtap_pcapng_file_type_subtype();
        file_ = path_ == "-"
                    ? wtap_dump_open_stdout(type, wireshark::uncompressed, &parameters, &error_, &detail_)
                    : wtap_dump_open(path_.c_str(), type, wireshark::uncompressed, &parameters, &error_,
                                     &detail_);
        check(file_ != nullptr);
    }

    void write(const Record& record, const std::string& comment) override {
        wtap_rec& rec = buffer_.new_packet();
        rec.presence_flags = WTAP_HAS_TS | WTAP_HAS_CAP_LEN | WTAP_HAS_INTERFACE_ID;
        const std::int64_t time = record.time.value_or(std::chrono::nanoseconds(0)).count();
        rec.ts = {time / 1'000'000'000, static_cast<int>(time % 1'000'000'000)};
        rec.tsprec = WTAP_TSPREC_NSEC;
        wtap_packet_header& header = rec.rec_header.packet_header;
        header.pkt_encap = encapsulation_of(record.link_type);
        header.interface_id = interface_for(record, header.pkt_encap);
        // libwiretap wants this pseudo-header apart, and puts it back.
        const std::size_t apart =
            record.link_type == wireshark::sita_link && record.bytes.size() >= sita_header_size
                ? sita_header_size
                : 0;
        if (apart > 0) {
            header.pseudo_header.sita = {record.bytes[0], record.bytes[1], record.bytes[2], record.bytes[3],
                                         record.bytes[4]};
        }
        header.caplen = static_cast<guint32>(record.bytes.size() - apart);
        header.len = std::max(record.length - static_cast<guint32>(apart), header.caplen);

        rec.block = wtap_block_create(WTAP_BLOCK_PACKET);
        if (record.direction != PacketDirection::Unknown) {
            wtap_block_add_uint32_option(rec.block, OPT_PKT_FLAGS,
                                         record.direction == PacketDirection::Inbound
                                             ? PACK_FLAGS_DIRECTION_INBOUND
                                             : PACK_FLAGS_DIRECTION_OUTBOUND);
        }
        for (const std::string* text : {&record.comment, &comment}) {
            if (!text->empty()) {
                wtap_block_add_string_option(rec.block, OPT_COMMENT, text->data(),
                                             std::min<std::size_t>(text->size(), UINT16_MAX));
            }
        }
        check(buffer_.write(file_, record.bytes.subspan(apart), error_, detail_));
    }

    void name_hosts(const std::vector<HostName>& names) override {
        // libwiretap reads these lists as it closes the file.
        std::deque<hashipv4_t> four;
        std::deque<hashipv6_t> six;
        addrinfo_lists_t lists{};
        for (const HostName& host : names) {
            const auto add = [&](auto& entry, GList*& list) {
                std::memcpy(&entry.addr, host.address.data(), sizeof entry.addr);
                g_strlcpy(entry.name, host.name.c_str(), sizeof entry.name);
                list = g_list_append(list, &entry);
            };
            host.address.size() == sizeof(guint) ? add(four.emplace_back(), lists.ipv4_addr_list)
                                                 : add(six.emplace_back(), lists.ipv6_addr_list);
        }
        wtap_dump_set_addrinfo_list(file_, &lists);
        const auto closed = wtap_dump_close(std::exchange(file_, nullptr), nullptr, &error_, &detail_);
        g_list_free(lists.ipv4_addr_list);
        g_list_free(lists.ipv6_addr_list);
        check(closed);
    }

    void flush() override {
        if (file_ != nullptr) check(wtap_dump_flush(file_, &error_));
    }

private:
    using Block = std::unique_ptr<wtap_block, void (*)(wtap_block_t)>;

    /// `done` is a `bool` or a `gboolean`.
    void check(auto done) {
        if (!static_cast<bool>(done))
            throw cannot_write(path_, error_text(error_, std::exchange(detail_, nullptr)));
    }

    [[nodiscard]] int encapsulation_of(LinkNumber link_type) const {
        const int encapsulation = wtap_pcap_encap_to_wtap_encap(static_cast<int>(link_type));
        // libwiretap would put a second pseudo-header before the one that the frame has.
        const bool keeps_layout =
            link_type == wireshark::sita_link || !static_cast<bool>(wtap_encap_requires_phdr(encapsulation));
        if (encapsulation != WTAP_ENCAP_UNKNOWN && keeps_layout) return encapsulation;
        throw Error("cannot write " + path_ + ": " + link_type_name(link_type) + " cannot go into pcapng" +
                    ". Choose a name that ends in .pcap.");
    }

    guint32 interface_for(const Record& record, int encapsulation) {
        const auto [entry, added] = interfaces_.try_emplace({record.interface, record.link_type},
                                                            static_cast<guint32>(interfaces_.size()));
        if (!added) return entry->second;
        constexpr guint8 decimals = 9;
        const Block block(wtap_block_create(WTAP_BLOCK_IF_ID_AND_INFO), wtap_block_unref);
        auto* description =
            static_cast<wtapng_if_descr_mandatory_t*>(wtap_block_get_mandatory_data(block.get()));
        description->wtap_encap = encapsulation;
        description->time_units_per_second = 1'000'000'000;
        description->tsprecision = WTAP_TSPREC_NSEC;
        description->snap_len = largest_frame;
        wtap_block_add_uint8_option(block.get(), OPT_IDB_TSRESOL, decimals);
        check(wtap_dump_add_idb(file_, block.get(), &error_, &detail_));
        return entry->second;
    }

    std::string path_;
    wtap_dumper* file_ = nullptr;
    wireshark::RecordBuffer buffer_;
    std::map<std::pair<std::uint32_t, LinkNumber>, guint32> interfaces_;
    int error_ = 0;
    gchar* detail_ = nullptr;
};

}  // namespace

std::unique_ptr<Writer> create_with_wiretap(const std::string& path, LinkNumber link_type) {
    auto writer = std::make_unique<PcapngWriter>(path);
    writer->open(link_type);
    return writer;
}

}  // namespace nsscope::capture
