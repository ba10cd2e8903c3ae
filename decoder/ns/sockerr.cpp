// Every SOCKERR number of the NetIPC3000/V Programmer's Reference Manual, appendix C. The numbers are HP's;
// the words are ours.
#include "decoder/ns/sockerr.hpp"

#include <array>

#include "decoder/core/bytes.hpp"
#include "decoder/fields/netipc.hpp"

namespace nsscope {
namespace {

constexpr std::string_view internal = "The manual gives no cause; it arises inside HP's own services.";

constexpr auto sockerr_table = std::to_array<ValueName>({
    {0, "OK", "The call worked."},
    {1, "Stack too small",
     "The process has too little stack for the call. Prepare or run it with a larger MAXDATA."},
    {3, "Bad parameter address",
     "A buffer lies outside the caller's memory. Check each buffer against its length."},
    {4, "Transport not started", "The node's network is down. Start it with NETCONTROL."},
    {5, "Bad socket kind", "The socket kind is unknown. A call socket is kind 3."},
    {6, "Bad protocol", "The protocol number is unknown. Use 4 for TCP or 2 for X.25."},
    {7, "Bad flag", "An undefined flag is set, or one that needs privilege. Bit 0 is the top bit."},
    {8, "Bad option", "An option code does not belong to this call, or needs privilege."},
    {9, "Protocol not started", "The protocol is known but is not running on this node. Start its network."},
    {10, "Kind unsuited to protocol", "The socket kind and the protocol are each valid, but not together."},
    {13, "No free address", "No address was left to assign. Shut down sockets that are not in use."},
    {14, "Bad address option",
     "Option 128 is not 2 bytes, or asks without privilege for an address below 30767."},
    {15, "Too many sockets", "The process already has 64. Look for circuits that are never shut down."},
    {16, "No path entry",
     "The path table is full, the interface is down or the directory has a wrong address."},
    {18, "Malformed opt", "The opt record cannot be read. Build it with INITOPT and ADDOPT."},
    {19, "Bad size option", "Option 3 or 4 must be 2 bytes and from 1 to 30000."},
    {20, "Bad offset option", "Option 8, the offset into the data, has a wrong length or value."},
    {21, "Repeated option", "One option code occurs twice in the opt record."},
    {24, "Bad queue option", "Option 6, the number of waiting calls, has a wrong length or value."},
    {25, "NetIPC not ready", "NetIPC failed to start or is still starting. Check the console log."},
    {26, "Out of memory", "The system could not supply a data segment."},
    {27, "Missing parameter", "A parameter that the call needs was left out."},
    {28, "Bad name length", "The length is negative or too large. A socket name has at most 16 characters."},
    {29, "Bad descriptor",
     "The value is no descriptor of this process. It may have been shut down or given away."},
    {30, "Circuit cannot be named", "IPCNAME takes a call socket, not a virtual circuit."},
    {31, "Name taken", "Another socket has that name. Look for a second copy of the server."},
    {32, "Split stack", "This call may not be made in split stack mode."},
    {33, "Bad name", "The name's length is negative or too large."},
    {34, "Socket dead", "A fatal error was already reported on this socket. Only IPCSHUTDOWN is left to do."},
    {35, "Too many names", "A socket can have four names at most."},
    {36, "Name table full", "The node's registry or give table has no room."},
    {37, "No such name",
     "The node's registry does not have the socket name. Start the server, which must call IPCNAME, or retry "
     "the lookup until it has."},
    {38, "Not the owner", "Only the process that owns a socket may erase its name."},
    {39, "Malformed node name",
     "A node name is node.domain.organization, each part a letter and up to 15 more characters."},
    {40, "Node unresolved",
     "Nothing answered for the node name. Check its spelling, that the node is up, and the network directory "
     "or Probe proxy."},
    {41, "Too many destinations",
     "The process already has 261. Shut each destination down after IPCCONNECT."},
    {43, "Registry query unsent", "The lookup could not leave this node, often because PXP is not active."},
    {44, "Registry silent",
     "The remote registry did not answer. Check that its network is up and that IP protocol 241 gets "
     "through."},
    {46, "Unusable path report",
     "The way to the socket makes no sense. On X.25, the node is not in this network's path table."},
    {47, "Bad registry answer", "What came back was not a registry message."},
    {50, "Bad data length",
     "A send or receive must be from 1 to 30000 bytes, and within the size set at connection."},
    {51, "Not a destination", "The descriptor did not come from IPCLOOKUP or IPCDEST."},
    {52, "Protocols differ", "The call socket and the destination use different protocols."},
    {53, "Kinds differ", "The call socket and the destination are of different socket kinds."},
    {54, "Not a call socket", "The descriptor did not come from IPCCREATE."},
    {55, "Protocol tables full",
     "The protocol has no room for another socket or connection. Raise its configured limit."},
    {57, "Too many pending sends", "Seven nowait sends are unfinished. Complete one with IOWAIT."},
    {58, "Receive already pending", "A nowait receive is unfinished. Complete it with IOWAIT."},
    {59, "Timed out",
     "Nothing came within the receive timeout, 60 s unless IPCCONTROL 3 changed it; or an X.25 reset or "
     "interrupt went unconfirmed."},
    {60, "No descriptor slot", "The process's table of open files is full."},
    {62, "Connect unfinished",
     "After IPCCONNECT, call IPCRECV once to complete the connection before sending."},
    {63, "Still deferred", "Accept or reject the call with IPCCONTROL 9 or 15 before using the circuit."},
    {64, "Peer aborted",
     "The peer called IPCSHUTDOWN or its process ended, which sends a TCP reset. This is the usual end of a "
     "NetIPC connection, and a fault only if the dialogue was not over."},
    {65, "Aborted here",
     "This node's transport gave the connection up. On X.25, the inactivity timer ran out or the circuit was "
     "already cleared."},
    {66, "Not a virtual circuit", "The descriptor did not come from IPCCONNECT or IPCRECVCN."},
    {67, "Connection lost",
     "On TCP, retransmissions went unanswered: check the peer and the path to it. On X.25, a clear arrived, "
     "which is the usual end; IPCCONTROL 12 gives its cause."},
    {68, "Peer finished sending",
     "The peer released the connection gracefully. This side may still send, and should then shut down."},
    {69, "Flags conflict", "Two flags are set that cannot go together."},
    {70, "Shared circuit not givable", "IPCGIVE cannot pass on a shared connection."},
    {71, "I/O pending", "Complete or cancel the nowait calls on this socket first."},
    {74, "Bad request", "The IPCCONTROL request is unknown, or needs privilege."},
    {75, "No internal port", "MPE could not create a message port for the socket."},
    {76, "Bad timeout", "A timeout is in tenths of a second and cannot be negative."},
    {77, "Wrong wait mode", "The socket's wait or nowait mode does not suit this call."},
    {78, "Trace is off", "IPCCONTROL 260 found no trace to stop."},
    {79, "Bad trace file name", "Option 131 does not hold a valid file name."},
    {80, "Bad trace length", "Option 133, the bytes to trace, must be 8192 at most."},
    {81, "Bad trace record count", "Option 132, the number of trace records, is out of range."},
    {82, "Trace is on", "IPCCONTROL 259 found a trace already running."},
    {83, "Trace would not start", "IPCCHECK gives the reason as the protocol module error."},
    {84, "Nothing to check", "IPCCHECK was called by a process that has no descriptors."},
    {85, "Unknown error number", "IPCERRMSG has no text for that number."},
    {86, "Catalog unavailable", "The file of error messages cannot be opened."},
    {87, "Catalog unusable", "The file of error messages has the wrong form."},
    {88, "Bad request socket", internal},
    {89, "Bad reply socket", internal},
    {91, "Too many replies awaited", internal},
    {92, "Reply owed first", internal},
    {93, "Bad sequence number", internal},
    {94, "No request open", internal},
    {95, "Unexpected reply", internal},
    {96, "Buffer manager fault", "The transport's buffer handling failed. Check the console log."},
    {97, "Too many shared circuits", internal},
    {98, "Bad vector segment", "A data vector names a segment that does not exist."},
    {99, "Bad vector count", "A data vector's byte count is out of range."},
    {100, "Too many vectors", "A call takes two data vectors at most."},
    {101, "Bad vector type", "The type must be 0, or with privilege 1 or 2."},
    {102, "Graceful release refused",
     "The connection is not up, is already released, has a send pending or is not TCP."},
    {103, "No data during setup", "This protocol cannot carry user data in a connection request."},
    {104, "Request socket unnameable", internal},
    {105, "Reply missing", internal},
    {106, "Address taken",
     "Another socket has that port or X.25 socket address. Look for a second copy of the server."},
    {107, "Transport stopping", "The node's network is being shut down."},
    {108, "Send after own release", "After its own graceful release, a program may only receive."},
    {109, "Receive after peer's release", "The peer has released the connection, so no more data can come."},
    {110, "Unmapped protocol error", "No other number fits. IPCCHECK gives the protocol module error."},
    {111, "Software fault", "A check inside NetIPC failed. Note the protocol module error from IPCCHECK."},
    {112, "Barred by soft interrupts", internal},
    {113, "Bad soft interrupt handler", internal},
    {114, "Registry would not start", "The registry's process could not be created."},
    {116, "No route",
     "The destination cannot be reached, or calls to it are barred. Check routes and X.25 user groups."},
    {117, "Connect failed",
     "The call was neither accepted nor refused. Check that the remote node is up and that its answers can "
     "get back."},
    {118, "Version clash", "The remote registry speaks another version of the lookup protocol."},
    {119, "Bad burst option", "An option for the burst size, which the manual does not describe, is wrong."},
    {120, "Bad window threshold option",
     "An option for the window threshold, which the manual does not describe, is wrong."},
    {124, "Bad entry number", "Opt entries count from 0 to one less than the number given to INITOPT."},
    {125, "Bad option length", "The length of an option's data is negative or too large."},
    {126, "Bad entry count", "The number of opt entries is negative or too large."},
    {127, "Entry unreadable", "READOPT met an entry that was never filled, or its buffer is too short."},
    {131, "Protocol short of resources", "The protocol is out of buffers for now. Try again."},
    {141, "Bad network name", "An X.25 socket needs option 140 with the name of a configured network."},
    {142, "Bad call user data length", "Call user data may have 12 bytes, or 16 with the no-address flag."},
    {143, "Unknown facility set", "Option 142 names no configured facility set."},
    {144, "Bad caller address option", "Option 141 needs room for exactly 8 bytes."},
    {145, "Reason code misplaced", "Option 143, cause and diagnostic, is for X.25 switched circuits only."},
    {146, "X.25 reset",
     "The circuit was reset. It stays up, but data under way is lost; IPCCONTROL 12 gives the cause."},
    {151, "Lock failed", "MPE could not get an internal lock."},
    {153, "Catch-all taken", "The X.25 network already has its one catch-all socket."},
    {155, "Bad X.25 flags", "Option 144 is not 4 bytes, or has a bit that does not belong to this call."},
    {156, "X.25 interrupt", "The peer sent an interrupt. IPCCONTROL 12 gives its byte; then receive again."},
    {157, "No free channel",
     "Every outgoing X.25 channel is in use. Look for circuits that are never shut down."},
    {158, "Peer refused",
     "The call was answered with an X.25 clear; IPCCONTROL 12 gives its cause. Check that the server is "
     "running and has the called address. nsscope also uses this number for a TCP reset that answers a SYN, "
     "for which the manual names none."},
    {159, "D bit not allowed", "The circuit's facility set does not allow the D bit."},
    {160, "Wrong protocol state",
     "The call cannot be made now: a reset or interrupt is under way, or the X.25 line is down."},
    {162, "No such PVC", "No permanent circuit is configured for that node."},
    {163, "PVC taken", "Another process holds the permanent circuit."},
    {164, "Address out of range", "Without privilege, an address must be from 30767 to 32767."},
    {165, "Bad address length", "A protocol address is 2 bytes."},
    {166, "Not deferred", "IPCCONTROL 9 and 15 apply only to a call whose answer was deferred."},
    {167, "No timer on shared circuit", "A shared connection cannot have a send timeout."},
    {168, "X.25 restart",
     "The line was restarted, which ends every circuit on it. Shut down and connect again."},
    {170, "Fast select needed", "Only a call that was made with fast select can be cleared with user data."},
});

struct ByCarrier {
    netipc::Sockerr result;
    std::string_view on_tcp;
    std::string_view on_x25;
};

constexpr auto meanings_by_carrier = std::to_array<ByCarrier>({
    {netipc::Sockerr::TimedOut,
     "Nothing came within the receive timeout, 60 s unless IPCCONTROL 3 changed it.",
     "Nothing came within the receive timeout, or a reset or interrupt went unconfirmed."},
    {netipc::Sockerr::ConnectionLost, "Retransmissions went unanswered. Check the peer and the path to it.",
     "A clear arrived, which is the usual end. IPCCONTROL 12 gives its cause."},
    {netipc::Sockerr::Refused,
     "The call was answered with a TCP reset. Check that the server is running and listens on the called "
     "port. "
     "The manual names no number for this case, so nsscope uses this one.",
     "The call was answered with a clear, and IPCCONTROL 12 gives its cause. Check that the server is "
     "running "
     "and has the called address."},
});

}  // namespace

const ValueNames names::sockerrs{sockerr_table};

std::string netipc::sockerr_meaning(Sockerr result, Carrier carrier) {
    for (const ByCarrier& meaning : meanings_by_carrier) {
        if (meaning.result != result) continue;
        if (carrier != Carrier::Either)
            return std::string(carrier == Carrier::Tcp ? meaning.on_tcp : meaning.on_x25);
        return "On TCP: " + std::string(meaning.on_tcp) + " On X.25: " + std::string(meaning.on_x25);
    }
    const ValueName* entry = names::sockerrs.find(code_of(result));
    return std::string(entry != nullptr ? entry->meaning : "");
}

std::string netipc::sockerr_text(Sockerr result, Carrier carrier) {
    const std::string number = "SOCKERR " + std::to_string(code_of(result));
    const ValueName* entry = names::sockerrs.find(code_of(result));
    return entry != nullptr
               ? number + ", " + std::string(entry->name) + ": " + sockerr_meaning(result, carrier)
               : number;
}

}  // namespace nsscope
