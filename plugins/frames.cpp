#include "plugins/frames.hpp"

#include "capture/wireshark/conversion.hpp"
#include "plugins/fields.hpp"
#include "plugins/preferences.hpp"

namespace nsscope::plugin {

bool is_analyzed(const packet_info* packet) {
    return packet->rec->rec_type == REC_TYPE_PACKET &&
           static_cast<bool>(proto_is_protocol_enabled(find_protocol_by_id(protocol_id("netipc"))));
}

tvbuff_t* whole_frame(const packet_info* packet) {
    return get_data_source_tvb(static_cast<const data_source*>(packet->data_src->data));
}

Bytes bytes_of_frame(const packet_info* packet) {
    tvbuff_t* buffer = whole_frame(packet);
    const guint size = tvb_captured_length(buffer);
    return {size > 0 ? tvb_get_ptr(buffer, 0, static_cast<gint>(size)) : nullptr, size};
}

NumberedFrame numbered_frame(const packet_info* packet, Bytes bytes) {
    static Buffer converted;
    capture::Record record;
    const std::size_t hidden = wireshark::convert_packet(*packet->rec, bytes, record, converted);
    // Not the record's own time, which the user may have shifted.
    if (packet->fd->has_ts != 0)
        record.time = capture::record_time(packet->abs_ts.secs, packet->abs_ts.nsecs);
    Frame frame = Frame::from(record);
    if (frame.link_type == LinkType::Bisync && !takes_user0()) frame.link_type = no_link;
    return {packet->num, frame, hidden};
}

}  // namespace nsscope::plugin
