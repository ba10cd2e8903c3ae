#include "capture/writer.hpp"

#include "capture/common/errors.hpp"
#include "capture/libpcap.hpp"
#include "capture/wiretap.hpp"

namespace nsscope::capture {
namespace {

class PcapWriter final : public Writer {
public:
    PcapWriter(std::string path, LinkNumber link_type)
        : path_(std::move(path)),
          link_type_(link_type),
          handle_(pcap_open_dead_with_tstamp_precision(dlt_of(link_type), largest_frame,
                                                       PCAP_TSTAMP_PRECISION_NANO)) {
        if (!handle_) throw std::bad_alloc();
        file_.reset(pcap_dump_open(handle_.get(), path_.c_str()));
        if (!file_) throw Error(std::string("cannot write ") + pcap_geterr(handle_.get()));
    }

    void write(const Record& record, const std::string& /*comment*/) override {
        if (record.link_type != link_type_) {
            throw Error(path_ + " cannot hold more than one link type. Give it a name that ends in .pcapng.");
        }
        if (record.direction != PacketDirection::Unknown && link_type_ == DLT_USER0) {
            throw Error(path_ +
                        " cannot hold the direction of bisync frames. Give it a name that ends in .pcapng.");
        }
        const std::int64_t time = record.time.value_or(std::chrono::nanoseconds(0)).count();
        const pcap_pkthdr header{.ts = {time / 1'000'000'000, time % 1'000'000'000},
                                 .caplen = static_cast<bpf_u_int32>(record.bytes.size()),
                                 .len = record.length};
        static constexpr u_char nothing = 0;
        pcap_dump(reinterpret_cast<u_char*>(file_.get()), &header,
                  record.bytes.empty() ? &nothing : record.bytes.data());
        if (ferror(pcap_dump_file(file_.get())) != 0) throw cannot_write(path_, system_message(errno));
    }

    void flush() override {
        if (pcap_dump_flush(file_.get()) != 0) throw cannot_write(path_, system_message(errno));
    }

private:
    std::string path_;
    LinkNumber link_type_;
    PcapHandle handle_;
    std::unique_ptr<pcap_dumper_t, void (*)(pcap_dumper_t*)> file_{nullptr, pcap_dump_close};
};

}  // namespace

FileFormat format_for(const std::string& path) {
    return path.ends_with(".pcapng") ? FileFormat::Pcapng : FileFormat::Pcap;
}

std::unique_ptr<Writer> create(const std::string& path, FileFormat format, LinkNumber link_type) {
    if (format == FileFormat::Pcapng) return create_with_wiretap(path, link_type);
    return std::make_unique<PcapWriter>(path, link_type);
}

}  // namespace nsscope::capture
