// The bounds on everything that a capture can make grow. docs/limits.md lists them for users.
#pragma once

#include <chrono>
#include <cstddef>

namespace nsscope::limits {

inline constexpr std::size_t kilobyte = 1024;
inline constexpr std::size_t megabyte = 1024 * kilobyte;

/// An open X.25 circuit counts as two of them.
inline constexpr std::size_t tcp_connections = 32768;
/// A monitor runs for months beside other work, so there each counts as this many.
inline constexpr std::size_t followed_connection_weight = 3;
/// Of those, the ones whose handshake is not complete.
inline constexpr std::size_t tcp_calls = 4096;
/// Connections that share their addresses and ports, in different VLANs or tunnels.
inline constexpr std::size_t tenants = 1024;
/// Connections that have ended are remembered, so that their late packets do not open new circuits.
inline constexpr std::size_t ended_tcp_connections = 4096;
inline constexpr std::size_t x25_circuits = 8192;
/// Terminals whose screens are kept at one time.
inline constexpr std::size_t terminals = 1500;
/// Of programs, and of forms, in one session.
inline constexpr std::size_t session_items = 100;
/// Of blank forms, in `screens --distinct` and `report`.
inline constexpr std::size_t catalogue_bytes = 16 * megabyte;
inline constexpr std::size_t lines = 1024;
inline constexpr std::size_t fragmented_datagrams = 256;

/// Of Probe, and of PXP.
inline constexpr std::size_t pending_requests = 1024;
/// That wait in one direction of a circuit, and its open files.
inline constexpr std::size_t service_requests = 256;
/// Of nodes, and of sockets.
inline constexpr std::size_t names = 4096;
inline constexpr std::size_t hosts = 16384;
/// Hosts and services that are watched for silence. The busy ones stay.
inline constexpr std::size_t senders = 6000;
/// Pairs of systems that exchange traffic.
inline constexpr std::size_t flows = 16384;
inline constexpr std::size_t log_entries = 50000;
inline constexpr std::size_t subjects_of_a_finding = 200;
/// That `watch` remembers, and that may begin for one fault in a minute before the rest are told as one.
inline constexpr std::size_t incidents = 4096;
inline constexpr std::size_t incidents_a_minute = 50;
/// That have labels of their own in the metrics.
inline constexpr std::size_t metric_services = 200;
/// A frame with a wild time counts as two.
inline constexpr std::size_t clock_steps = 4096;

/// Bytes waiting behind a hole in one direction of one TCP connection.
inline constexpr std::size_t out_of_order_bytes = 8 * megabyte;
/// The same where they are cut into messages, which all come in one report when the hole is filled.
inline constexpr std::size_t out_of_order_message_bytes = 1 * megabyte;
inline constexpr std::size_t message_bytes = 1 * megabyte;
inline constexpr std::size_t bisync_block = 16 * kilobyte;
/// Out-of-order bytes and unfinished messages of all circuits together.
inline constexpr std::size_t held_bytes = 16 * megabyte;

// Of the terminal interface.
/// It has several copies of the analysis, so a connection, a flow, a log entry and a pair of caller and
/// service each count as this many.
inline constexpr std::size_t replayed_weight = 4;
/// Frames kept from an interface or a pipe.
inline constexpr std::size_t history_bytes = 48 * megabyte;
inline constexpr std::size_t checkpoint_bytes = 24 * megabyte;
inline constexpr std::size_t listed_circuits = 10000;
inline constexpr std::size_t story_bytes = 24 * megabyte;
inline constexpr std::size_t search_hits = 2000000;
/// Seconds with traffic, of all systems together.
inline constexpr std::size_t rate_samples = 500000;

/// Frames that wait in `scrub` for the rest of their messages, with all that they take meanwhile.
inline constexpr std::size_t scrub_window = 24 * megabyte;
/// Of the circuit that `nsnode replay` plays.
inline constexpr std::size_t replay_bytes = 96 * megabyte;
/// Of a whole service that it plays: what is read ahead, and the circuits that are open at once.
inline constexpr std::size_t replay_window = 32 * megabyte;
inline constexpr std::size_t replay_circuits = 1000;
/// Kept by `report` for the circuits that may yet fail.
inline constexpr std::size_t report_calls = 30000;
/// Of caller and service, in `report` and on the screen.
inline constexpr std::size_t report_pairs = 32768;

/// IP inside X.25 inside TCP inside IP, and so on.
inline constexpr unsigned tunnel_depth = 4;
/// Headers inside each other, of all kinds and tunnels together.
inline constexpr unsigned layer_depth = 48;

// In capture time.
inline constexpr std::chrono::seconds unanswered_call{180};
inline constexpr std::chrono::seconds time_wait{60};
inline constexpr std::chrono::seconds unanswered_request{60};
inline constexpr std::chrono::seconds fragments{60};
/// A packet that answers one which is not in the capture yet waits this long for it, with at most so many
/// others.
inline constexpr std::chrono::seconds early_time{5};
inline constexpr std::size_t early_packets = 256;

inline constexpr unsigned filter_nesting = 100;

// Of a copybook.
inline constexpr std::size_t record_bytes = 1 * megabyte;
/// Each element of a table counts.
inline constexpr std::size_t record_fields = 65536;
inline constexpr std::size_t table_nesting = 7;
inline constexpr std::size_t item_name = 63;
/// With all that it copies.
inline constexpr std::size_t copybook_words = 500000;
inline constexpr std::size_t copy_nesting = 16;
/// Of one frame, in its tree of fields.
inline constexpr std::size_t described_records = 256;

// Of `messages` and `infer`.
/// What is held back until the framing and the kinds are known.
inline constexpr std::size_t lookahead_bytes = 8 * megabyte;
/// That wait for their replies on one circuit.
inline constexpr std::size_t unanswered_messages = 256;
/// Of each side.
inline constexpr std::size_t sample_bytes = 8 * megabyte;
inline constexpr std::size_t sample_strata = 1024;
inline constexpr std::size_t message_kinds = 64;
/// The start of a message in the sample, and of the request that it answers.
inline constexpr std::size_t sampled_message = 4 * kilobyte;
inline constexpr std::size_t sampled_request = 512;

}  // namespace nsscope::limits
