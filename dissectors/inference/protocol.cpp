#include "dissectors/inference/protocol.hpp"

#include <cmath>

#include "dissectors/copybook/copybook.hpp"
#include "dissectors/inference/copies.hpp"
#include "dissectors/inference/kind_fields.hpp"
#include "dissectors/inference/values.hpp"
#include "dissectors/model/limits.hpp"

namespace nsscope::inference {
namespace {

using Label = std::optional<std::string>;
using Entries = std::vector<Sample::Entry>;

/// More add time and no certainty.
constexpr std::size_t most_studied = 1000;

std::uint64_t count_of(const Entries& entries) {
    double sum = 0;
    for (const Sample::Entry& entry : entries) sum += entry.weight;
    return static_cast<std::uint64_t>(std::llround(sum));
}

std::string record_name(Side side, const Label& label) {
    std::string name = side == Side::Caller ? "REQUEST" : "REPLY";
    bool parted = true;
    for (const char letter : upper_case(label.value_or("").substr(0, 16))) {
        const bool is_kept = is_upper(letter) || is_digit(letter);
        if (is_kept && parted) name += '-';
        if (is_kept) name += letter;
        parted = !is_kept;
    }
    return name;
}

/// A kind while it is studied.
struct Study {
    Kind kind;
    Entries entries;
    Boundaries edges;
    std::vector<std::pair<Label, Copy>> copies;
};

class Inference {
public:
    Inference(Charset charset, Masking masking) : alphabet_(charset), masking_(masking) {}

    Protocol run(const Both<Side, Sample>& samples, const Both<Side, KindKey>& keys) {
        for (const Side side : {Side::Caller, Side::Called})
            sort_by_kind(side, samples[side].entries(), keys[side]);
        for (Study& reply : studies_[Side::Called]) relate(reply);
        for (const Side side : {Side::Caller, Side::Called}) {
            records::UniqueNames names;
            for (Study& study : studies_[side]) {
                study.kind.name = names.take(record_name(side, study.kind.label));
                describe(study, side);
                protocol_[side].kinds.push_back(std::move(study.kind));
            }
        }
        return std::move(protocol_);
    }

private:
    void sort_by_kind(Side side, const Entries& entries, const KindKey& known) {
        KindKey& key = protocol_[side].key = known;
        if (key.by != KindKey::By::Field) {
            // Other kinds may have come since.
            Rows rows;
            for (const Sample::Entry& entry : some_of(entries, 2 * most_studied))
                rows.emplace_back(entry.specimen->bytes);
            key = find_kind_key(rows, alphabet_);
        }
        std::map<Label, Entries> groups;
        std::map<std::size_t, Label> strata;
        bool is_counted = true;
        for (const Sample::Entry& entry : entries) {
            const Label label = key.kind_of(entry.specimen->bytes, entry.specimen->size, alphabet_.charset());
            groups[label].push_back(entry);
            is_counted &=
                strata.try_emplace(entry.stratum, label).first->second == label || entry.weight == 1;
        }
        std::vector<Study>& studies = studies_[side];
        for (auto& [label, group] : groups) {
            const auto [least, most] =
                std::minmax_element(group.begin(), group.end(), [](const auto& left, const auto& right) {
                    return left.specimen->size < right.specimen->size;
                });
            const Bytes value = slice(group.front().specimen->bytes, key.field.offset, key.field.length);
            Kind kind{.label = label,
                      .count = count_of(group),
                      .is_counted = is_counted,
                      .least_size = least->specimen->size,
                      .most_size = most->specimen->size};
            if (value.size() == key.field.length) kind.key.assign(value.begin(), value.end());
            studies.push_back({std::move(kind), std::move(group)});
        }
        std::stable_sort(studies.begin(), studies.end(), [](const Study& left, const Study& right) {
            return left.kind.count > right.kind.count;
        });
        for (; studies.size() > limits::message_kinds; studies.pop_back())
            protocol_[side].others += studies.back().kind.count;
    }

    /// To the kinds of request that it answers.
    void relate(Study& reply) {
        std::map<Label, Entries> by_request;
        for (const Sample::Entry& entry : reply.entries) {
            const Specimen& specimen = *entry.specimen;
            if (specimen.request_size == 0) continue;
            by_request[protocol_[Side::Caller].key.kind_of(specimen.request, specimen.request_size,
                                                           alphabet_.charset())]
                .push_back(entry);
        }
        for (Study& request : studies_[Side::Caller]) {
            const auto found = by_request.find(request.kind.label);
            if (found == by_request.end()) continue;
            request.kind.replies.push_back({reply.kind.label, count_of(found->second)});
            if (found->second.size() < 3) continue;
            Both<Side, Rows> rows;
            for (const Sample::Entry& entry : some_of(found->second, most_studied / 4)) {
                rows[Side::Caller].emplace_back(entry.specimen->request);
                rows[Side::Called].emplace_back(entry.specimen->bytes);
            }
            for (const Copy& copy : find_copies(Grid(rows.first, alphabet_),
                                                Grid(rows.second, alphabet_, limits::sampled_request))) {
                reply.copies.emplace_back(request.kind.label, copy);
                copy.add_edges(reply.edges, copy.in_reply);
                copy.add_edges(request.edges, copy.in_request);
            }
        }
    }

    void describe(Study& study, Side side) const {
        Kind& kind = study.kind;
        const Entries entries = some_of(study.entries, most_studied);
        kind.sampled = entries.size();
        Hints hints{.edges = study.edges};
        if (!kind.key.empty()) hints.fields.push_back(protocol_[side].key.field);
        std::vector<const Specimen*> specimens;
        specimens.reserve(entries.size());
        for (const Sample::Entry& entry : entries) specimens.push_back(entry.specimen);
        find_fields(kind, specimens, std::move(hints), alphabet_);
        for (Field& field : kind.fields) {
            for (const auto& [label, copy] : study.copies) {
                const bool overlaps =
                    field.end() > copy.in_reply && field.offset < copy.in_reply + copy.length;
                const bool is_within =
                    field.offset + copy.in_request >= copy.in_reply &&
                    (field.end() <= copy.in_reply + copy.length || field.form == Form::Text);
                if (overlaps && is_within && !field.constant && !field.source)
                    field.source = {label, field.offset + copy.in_request - copy.in_reply};
            }
        }
        const bool opens_circuits = side == Side::Caller && studies_[side].size() > 1 &&
                                    std::all_of(specimens.begin(), specimens.end(),
                                                [](const Specimen* each) { return each->index == 0; }) &&
                                    has_later_requests();
        if (masking_.hides()) withhold_secrets(kind.fields, opens_circuits);
    }

    [[nodiscard]] bool has_later_requests() const {
        return std::any_of(studies_.first.begin(), studies_.first.end(), [](const Study& study) {
            return std::any_of(study.entries.begin(), study.entries.end(),
                               [](const Sample::Entry& each) { return each.specimen->index > 0; });
        });
    }

    Alphabet alphabet_;
    Masking masking_;
    Protocol protocol_;
    Both<Side, std::vector<Study>> studies_;
};

}  // namespace

bool Kind::is_likely() const {
    return sampled >= enough && gives_own_size() &&
           std::any_of(fields.begin(), fields.end(),
                       [](const Field& each) { return each.form != Form::Opaque && !each.constant; });
}

Protocol infer_protocol(const Both<Side, Sample>& samples, const Both<Side, KindKey>& keys, Charset charset,
                        Masking masking) {
    return Inference(charset, masking).run(samples, keys);
}

}  // namespace nsscope::inference
