// nsnode's command line.
#pragma once

#include "dissectors/results/settings.hpp"
#include "endpoint/runtime/library_calls.hpp"
#include "endpoint/traffic/faults.hpp"
#include "endpoint/traffic/load_settings.hpp"

namespace nsscope::nsnode {

using namespace endpoint;
using endpoint::Clock;

enum class ExitStatus : std::uint8_t { Done = 0, Failed = 1, WrongUsage = 2 };

struct Options {
    /// Null if the parser has done all there is to do, such as print help.
    ExitStatus (*command)(const Options&) = nullptr;

    std::string network;
    std::string node;
    NetworkFile::System peer_system = NetworkFile::System::Unknown;
    bool verbose = false;

    std::string listen;
    std::string services;
    std::string interface;
    std::string tcp;
    std::string xot;
    std::uint16_t address = 0;
    std::string x25_network;

    std::string script;
    std::vector<std::string> variables;

    struct Port {
        std::string input;
        std::string output = "-";
    } port;

    // replay and load
    std::string to;
    /// An X.121 address.
    std::string called;
    /// IPCRECV's default.
    Duration timeout = std::chrono::seconds(60);
    traffic::FaultPlan faults;
    traffic::LoadSettings load;

    struct Replay {
        std::vector<std::string> captures;
        std::optional<CircuitId> circuit;
        ServiceChoice service;
        std::string filter;
        bool listens = false;
        bool at_recorded_speed = false;
        std::optional<double> speed;
        bool json = false;
        /// 0 for no end.
        std::uint64_t rounds = 1;
        records::PlanRequest records;
        std::vector<std::string> ignored;
        std::vector<std::string> decode_as;
        std::optional<Charset> charset;
        bool show_secrets = false;
    } replay;
};

/// Throws `UsageError`.
Options parse_arguments(int count, char** arguments);

ExitStatus run_serve(const Options& options);
ExitStatus run_status(const Options& options);
ExitStatus run_restart(const Options& options);
ExitStatus run_hash(const Options& options);
ExitStatus run_slave(const Options& options);
ExitStatus run_shell(const Options& options);
ExitStatus run_echo(const Options& options);
ExitStatus run_replay(const Options& options);
ExitStatus run_load(const Options& options);
ExitStatus run_port(const Options& options);
ExitStatus run_gateway(const Options& options);

}  // namespace nsscope::nsnode
