// Our part of the field table, as Wireshark's protocols, fields and expert information.
#pragma once

#include "plugins/capture.hpp"
#include "plugins/wireshark.hpp"

namespace nsscope::plugin {

void register_fields();
/// Wireshark's number for one of our protocols.
int protocol_id(FieldId protocol);
int protocol_id(const ProtocolInfo& protocol);
/// False if the user has turned one of its protocols off.
bool is_enabled(const Decoded& decoded);
/// Whether anything will look at our fields in this tree: the user, a filter or a column.
bool is_any_field_wanted(proto_tree* tree);

/// `frame` is the whole frame's buffer. `with_header` also shows HP's extended SAP header, which Wireshark
/// otherwise shows itself.
void add_to_tree(const Shown& shown, tvbuff_t* frame, packet_info* packet, proto_tree* tree,
                 bool with_header);

}  // namespace nsscope::plugin
