#include "endpoint/library/trace.hpp"

#include <fcntl.h>
#include <pcap/pcap.h>
#include <sys/time.h>

#include <random>

#include "endpoint/common/outcome.hpp"

namespace nsscope::endpoint {

std::string random_text(std::size_t length, std::string_view alphabet) {
    std::random_device source;
    std::string text;
    while (text.size() < length) text += alphabet[source() % alphabet.size()];
    return text;
}

Trace::Trace(std::string path, Limits limits)
    : path_(std::move(path)), limits_(limits), file_(nullptr, pcap_dump_close) {
    const bool made_up = path_.empty();
    int number = -1;
    for (int tries = made_up ? 100 : 1; tries > 0 && number < 0; --tries) {
        if (made_up) path_ = "SOCK" + random_text(4, "0123456789");
        // The data may hold passwords.
        number = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    }
    FILE* stream = number < 0 ? nullptr : fdopen(number, "wb");
    if (stream == nullptr) {
        const int error = errno;
        fail(Sockerr::TraceFailed, "cannot create " + path_ + ": " + error_text(error),
             static_cast<Pmerr>(error));
    }
    const std::unique_ptr<pcap_t, void (*)(pcap_t*)> format(pcap_open_dead(call_trace::link_type, UINT16_MAX),
                                                            pcap_close);
    file_.reset(pcap_dump_fopen(format.get(), stream));
    insist(file_ != nullptr, Sockerr::TraceFailed, "the trace file cannot be written");
}

void Trace::write(call_trace::Record record) {
    if (written_ == limits_.records || error_ != 0) return;
    std::string remark(chars_of(record.remark));
    if (++written_ == limits_.records) remark += remark.empty() ? "the trace is full" : ", the trace is full";
    record.remark = bytes_of(remark);
    const Buffer bytes = call_trace::encode(record);
    pcap_pkthdr header{.caplen = static_cast<bpf_u_int32>(bytes.size()),
                       .len = static_cast<bpf_u_int32>(bytes.size())};
    gettimeofday(&header.ts, nullptr);
    pcap_dump(reinterpret_cast<u_char*>(file_.get()), &header, bytes.data());
    if (pcap_dump_flush(file_.get()) != 0 || std::ferror(pcap_dump_file(file_.get())) != 0) error_ = errno;
}

void Trace::check() const {
    if (error_ == 0) return;
    fail(Sockerr::TraceFailed, "the trace " + path_ + " is incomplete: " + error_text(error_),
         static_cast<Pmerr>(error_));
}

}  // namespace nsscope::endpoint
