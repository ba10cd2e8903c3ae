#include "cli/monitor/metrics.hpp"

#include <fmt/format.h>

#include "dissectors/model/limits.hpp"
#include "dissectors/protocols.hpp"

namespace nsscope::monitor {
namespace {

std::string label(std::string_view name, std::string_view value) {
    std::string text = std::string(name) + "=\"";
    for (const char letter : without_controls(value)) {
        if (letter == '"' || letter == '\\') text += '\\';
        text += letter == '\n' ? ' ' : letter;
    }
    return text + '"';
}

/// Two services never have the same, since `service` is their address.
std::string labels_of(const CircuitInfo& circuit, const Directory& directory) {
    const Endpoint& end = circuit.ends[Side::Called];
    const bool has_socket = end.socket && end.address.empty();
    const std::string address = has_socket || circuit.called_address() == 0
                                    ? (has_socket ? end.text() : end.node())
                                    : fmt::format("{}:{}", end.node(), circuit.called_address());
    return label("service", address) + "," + label("node", directory.name_of(end));
}

/// Writes the samples of one metric after its help.
class Family {
public:
    Family(std::string& text, std::string_view name, std::string_view type, std::string_view help)
        : text_(text), name_(name) {
        text_ += fmt::format("# HELP nsscope_{0} {1}\n# TYPE nsscope_{0} {2}\n", name, help, type);
    }

    template <typename Number>
    const Family& add(std::string_view labels, Number value, std::string_view suffix = {}) const {
        text_ += labels.empty() ? fmt::format("nsscope_{}{} {}\n", name_, suffix, value)
                                : fmt::format("nsscope_{}{}{{{}}} {}\n", name_, suffix, labels, value);
        return *this;
    }

private:
    std::string& text_;
    std::string_view name_;
};

}  // namespace

Metrics::Metrics() : services_{{label("service", "other") + "," + label("node", "")}} {}

void Metrics::add_frame(std::size_t length) {
    ++frames_;
    bytes_ += length;
}

Metrics::OpenCircuit* Metrics::counted_circuit(CircuitId id, const Selection& selection, bool has_data) {
    const auto found = circuits_.find(id);
    if (found == circuits_.end() || !selection.has_circuit(id)) return nullptr;
    OpenCircuit& circuit = found->second;
    if (circuit.counted) return &circuit;
    // A scan carries no data, and must leave room for what does.
    const std::size_t room = has_data ? limits::metric_services : limits::metric_services / 4;
    if (services_.size() <= room && indexes_.try_emplace(circuit.key, services_.size()).second)
        services_.push_back({circuit.labels});
    const auto index = indexes_.find(circuit.key);
    circuit = {.service = index != indexes_.end() ? index->second : 0, .counted = true};
    ++services_[circuit.service].circuits;
    ++services_[circuit.service].open;
    return &circuit;
}

void Metrics::add(const Report& report, const Selection& selection, const Directory& directory) {
    for (const CircuitInfo& circuit : report.measures.opened) {
        OpenCircuit& entry = circuits_[circuit.id];
        if (!entry.counted) entry = {service_key(circuit), labels_of(circuit, directory)};
    }
    for (const CircuitMeasure& measure : report.measures.of_circuits) {
        // A circuit counts once it is clear what came of its call.
        const bool has_data = measure.metric == Metric::Payload || measure.metric == Metric::Answer;
        if (!has_data && measure.metric != Metric::Closed) continue;
        const OpenCircuit* circuit = counted_circuit(measure.circuit, selection, has_data);
        if (circuit != nullptr && measure.metric == Metric::Payload)
            services_[circuit->service].bytes[measure.side] += measure.amount;
    }
    for (const Reply& reply : report.replies) {
        const OpenCircuit* circuit = counted_circuit(reply.circuit, selection, true);
        if (circuit == nullptr) continue;
        const double seconds = std::chrono::duration<double>(reply.delay).count();
        Service& service = services_[circuit->service];
        ++service.replies.at(static_cast<std::size_t>(
            std::lower_bound(bounds.begin(), bounds.end(), seconds) - bounds.begin()));
        service.reply_seconds += seconds;
    }
    for (const Finding& finding : report.findings) {
        OpenCircuit* circuit = finding.circuit && finding.is_failure()
                                   ? counted_circuit(*finding.circuit, selection, false)
                                   : nullptr;
        if (circuit != nullptr && !std::exchange(circuit->failed, true))
            ++services_[circuit->service].failures;
    }
    for (const CircuitInfo& circuit : report.finished) {
        if (const auto entry = circuits_.extract(circuit.id); entry && entry.mapped().counted)
            --services_[entry.mapped().service].open;
    }
}

void Metrics::append_services(std::string& text) const {
    const auto each = [&](const Family& family, std::uint64_t Service::*count) {
        for (const Service& service : services_) family.add(service.labels, service.*count);
    };
    each({text, "circuits_total", "counter", "Circuits to a service, failed calls too."}, &Service::circuits);
    each({text, "circuit_failures_total", "counter", "Circuits that gave a program an error."},
         &Service::failures);
    each({text, "open_circuits", "gauge", "Circuits that are open, or have only just closed."},
         &Service::open);
    const Family payload(text, "payload_bytes_total", "counter", "Payload, by the side that sent it.");
    for (const Service& service : services_) {
        for (const Side side : {Side::Caller, Side::Called})
            payload.add(service.labels + "," + label("from", to_string(side)), service.bytes[side]);
    }
    const Family replies(text, "reply_seconds", "histogram",
                         "From the caller's last data to the service's first.");
    for (const Service& service : services_) {
        std::uint64_t count = 0;
        for (std::size_t i = 0; i < service.replies.size(); ++i) {
            const std::string bound = i < bounds.size() ? fmt::format("{:g}", bounds.at(i)) : "+Inf";
            replies.add(service.labels + "," + label("le", bound), count += service.replies.at(i), "_bucket");
        }
        replies.add(service.labels, service.reply_seconds, "_sum").add(service.labels, count, "_count");
    }
}

void Metrics::append_findings(std::string& text, const Incidents& incidents) const {
    // Each is there from the start, or a rule on its increase would miss the first.
    const auto each = [](const Family& family, const auto& counts) {
        for (const Fault* fault : all_faults()) {
            for (const Severity severity : {Severity::Note, Severity::Warning, Severity::Error}) {
                const auto found = counts.find({fault, severity});
                family.add(label("finding", fault->id) + "," + label("severity", to_string(severity)),
                           found != counts.end() ? found->second : 0);
            }
        }
    };
    each({text, "findings_total", "counter", "Findings, with their repeats."}, findings_);
    each({text, "open_incidents", "gauge", "Faults that have been told and have not cleared."},
         incidents.open());
}

std::string Metrics::text(const Incidents& incidents, std::optional<capture::Drops> drops,
                          const AlertCounts& alerts) const {
    std::string all;
    Family(all, "frames_total", "counter", "Frames that were read.").add("", frames_);
    Family(all, "frame_bytes_total", "counter", "Their length on the wire.").add("", bytes_);
    if (drops) {
        Family(all, "dropped_frames_total", "counter", "Frames that there was no room for.")
            .add(label("by", "kernel"), drops->kernel)
            .add(label("by", "interface"), drops->interface);
    }
    Family(all, "lost_alerts_total", "counter", "Alerts that did not reach syslog or the program.")
        .add(label("reason", "rate"), alerts.held_back)
        .add(label("reason", "failure"), alerts.failed);
    append_services(all);
    append_findings(all, incidents);
    return all;
}

}  // namespace nsscope::monitor
