#include "cli/scrub/records.hpp"

#include "dissectors/records/cutter.hpp"
#include "dissectors/records/value.hpp"

namespace nsscope::scrub {
namespace {

class RecordSyntax final : public Syntax {
public:
    RecordSyntax(Policy& policy, const CircuitInfo& circuit, Side side)
        : policy_(policy),
          charset_(policy.settings.charset_of(circuit)),
          cutter_(*policy.settings.plan, circuit, side, charset_) {
        const auto rules = policy.settings.plan->rules_for(circuit, side);
        for (const records::Rule* rule : rules) {
            for (const records::Rule::Test& test : rule->tests) choosers_.insert(test.item);
            const auto is_rival = [&](const records::Rule* each) {
                return each != rule && (each->layout->root.varies || rule->layout->root.varies ||
                                        each->layout->largest_size() == rule->layout->largest_size());
            };
            if (!rule->clues.empty() && std::any_of(rules.begin(), rules.end(), is_rival))
                choosers_.insert(rule->clues.front());
        }
    }

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        const records::Cutter::Sink sink = [&](const records::Cut& cut) {
            // Where its place is a guess, a field that is kept might be any other.
            if (!cut.is_whole || cut.evidence == Evidence::Guess) return;
            const records::Cut::Surroundings& around = cut.around;
            const std::size_t size = around.lead + cut.bytes.size() + around.trail;
            if (size > 0)
                scrub(
                    stream.sheet_for(bytes.subspan(bytes.size() - around.behind + around.trail - size, size)),
                    cut);
        };
        if (const Bytes fresh = slice(bytes, cutter_.held()); !fresh.empty()) {
            cutter_.data({.bytes = fresh,
                          .send_length = static_cast<std::uint32_t>(fresh.size()),
                          .push = edge == Edge::Push},
                         sink);
        }
        if (edge == Edge::Message) cutter_.end_turn(sink);
        if (edge == Edge::Loss && cutter_.held() > 0) {
            cutter_.finish(sink);
            is_lost_ = true;
        }
        return bytes.size() - std::min(bytes.size(), cutter_.held());
    }

    void skip(std::optional<std::uint64_t> length) override {
        if (std::exchange(is_lost_, false)) length.reset();
        if (length != 0) cutter_.gap(length, [](const records::Cut& /*problem*/) {});
    }

private:
    void scrub(Sheet& sheet, const records::Cut& cut) {
        policy_.keep_header(sheet, "the application's framing", sheet.in().first(cut.around.lead));
        sheet.keep(sheet.in().last(cut.around.trail));
        if (cut.layout == nullptr || !cut.problem.empty()) return;
        ++policy_.blanked_records;
        const Bytes whole = sheet.in().subspan(cut.around.lead, cut.bytes.size());
        const records::Record record = cut.record({}, 0, Side::Caller, charset_, Masking());
        const std::vector<records::Field> fields = fields_of(record);
        const Buffer shown = shown_bytes(record);
        const auto offset_of = [&](const records::Field& field) {
            return static_cast<std::size_t>(field.bytes.data() - record.bytes.data());
        };

        sheet.put(whole, Buffer(whole.size(), records::blank_of(charset_)));
        // Of the items that share storage, the first gives the blank.
        std::vector<const records::Field*> leaves = leaves_of(fields);
        std::reverse(leaves.begin(), leaves.end());
        for (const records::Field* leaf : leaves) {
            if (!leaf->bytes.empty())
                sheet.put(slice(whole, offset_of(*leaf), leaf->bytes.size()),
                          blank_value(*leaf->item, charset_));
        }
        const auto keep = [&](const auto& self, const std::vector<records::Field>& all) -> void {
            for (const records::Field& field : all) {
                if (!field.bytes.empty() && stays(field))
                    sheet.put(slice(whole, offset_of(field), field.bytes.size()),
                              slice(shown, offset_of(field)));
                self(self, field.members);
            }
        };
        keep(keep, fields);
    }

    bool stays(const records::Field& field) {
        if (field.kind == records::Field::Kind::Secret) return false;
        const bool is_named =
            field.members.empty() &&
            std::any_of(policy_.fields.begin(), policy_.fields.end(),
                        [&](const std::string& name) { return records::is_called(field.path, name, true); });
        const bool is_needed = field.item->counter || choosers_.contains(field.item);
        if (is_named || is_needed)
            (is_named ? policy_.kept_fields : policy_.needed_fields).insert(field.item->name);
        return is_named || is_needed;
    }

    Policy& policy_;
    Charset charset_;
    records::Cutter cutter_;
    /// The items by which a layout is chosen.
    std::set<const records::Item*> choosers_;
    bool is_lost_ = false;
};

}  // namespace

std::unique_ptr<Syntax> record_syntax(Policy& policy, const CircuitInfo& circuit, Side side) {
    const records::Plan* plan = policy.settings.plan.get();
    if (plan == nullptr || plan->rules_for(circuit, side).empty()) return nullptr;
    return std::make_unique<RecordSyntax>(policy, circuit, side);
}

}  // namespace nsscope::scrub
