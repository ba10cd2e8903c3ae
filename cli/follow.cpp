// nsscope follow
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/reading.hpp"
#include "dissectors/views/traffic_views.hpp"

namespace nsscope::cli {
namespace {

class Follow final : public Listener {
public:
    explicit Follow(Reading& reading) : reading_(reading), options_(reading.options()) {
        if (options_.format != Format::Text) {
            table_ = make_table_writer(options_.format, payload_columns(), reading.output());
        }
    }

    void report(const Report& report) override {
        for (const Payload& payload : report.payloads) {
            if (options_.from.value_or(payload.side) != payload.side ||
                !reading_.selection().has_frame(payload.at.frame)) {
                continue;
            }
            any_ = true;
            if (table_) {
                table_->add(payload_row(circuit_, payload, report.clock));
            } else if (options_.raw) {
                print_raw(payload);
            } else {
                print_text(payload, report.clock);
            }
        }
    }

    void conclude() override {
        const CircuitId circuits = reading_.analyzer().circuits();
        if (circuit_ >= circuits) {
            throw UsageError(fmt::format(
                "there is no circuit {}: the capture has {}, numbered from 0. `nsscope circuits` lists them.",
                circuit_, circuits));
        }
        if (!any_) tell(fmt::format("circuit {} has no payload to show", circuit_));
        if (gaps_ > 0) {
            tell(fmt::format("the output skips {} in the capture; without --raw they are shown",
                             counted(gaps_, "gap")));
        }
        if (late_bytes_ > 0) {
            tell(fmt::format(
                "the output lacks {} that came too late to be put in order; without --raw they are shown",
                counted(late_bytes_, "byte")));
        }
    }

private:
    void print_raw(const Payload& payload) {
        if (payload.kind == Payload::Kind::Gap) ++gaps_;
        if (payload.late) {
            late_bytes_ += payload.bytes.size();
        } else {
            reading_.output().write(chars_of(payload.bytes));
        }
    }

    void print_text(const Payload& payload, const Clock& clock) {
        const Tone tone = payload.side == Side::Caller ? Tone::Accent : Tone::Plain;
        const Masking masking = reading_.analyzer().settings().masking;
        for (const auto& [lead, text] : options_.hex ? payload_hex(payload, masking, clock)
                                                     : payload_text(payload, payload.charset, clock)) {
            reading_.output().paragraph(lead, text,
                                        payload.kind == Payload::Kind::Gap ? Tone::Warning : tone);
        }
    }

    Reading& reading_;
    const Options& options_;
    CircuitId circuit_ = options_.circuit.value_or(0);
    std::unique_ptr<TableWriter> table_;
    bool any_ = false;
    std::uint64_t gaps_ = 0;
    std::uint64_t late_bytes_ = 0;
};

}  // namespace

void run_follow(const Options& options) {
    if (options.raw && Output(options).is_terminal()) {
        throw UsageError("--raw would send captured bytes to the terminal. Redirect it to a file or a pipe.");
    }
    Reading reading(options,
                    {.followed = options.circuit, .raw_dump = options.raw || options.format != Format::Text});
    Follow listener(reading);
    reading.run(listener);
}

}  // namespace nsscope::cli
