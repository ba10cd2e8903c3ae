#include <fmt/format.h>

#include <set>

#include "tests/support/cobol.hpp"
#include "tests/support/protocols.hpp"

namespace nsscope::test {
namespace {

std::vector<TrueField> guessed_fields(const JsonRow& row) {
    std::vector<TrueField> fields;
    for (const JsonRow& field : json_elements(row.at("fields"))) {
        fields.push_back({std::stoul(field.at("offset")), std::stoul(field.at("length")), field.at("type")});
    }
    return fields;
}

std::set<std::size_t> boundaries_of(const std::vector<TrueField>& fields) {
    std::set<std::size_t> boundaries;
    for (const TrueField& field : fields) boundaries.insert(field.offset);
    boundaries.erase(0);
    return boundaries;
}

/// The one that has as many messages, or failing that, the nearest number.
const JsonRow* row_for(const TrueKind& kind, const std::vector<JsonRow>& rows) {
    const JsonRow* best = nullptr;
    const auto distance = [&](const JsonRow& row) {
        const std::string& label = row.at("kind");
        const bool is_named = !kind.code.empty() &&
                              (label == kind.code || (std::isdigit(kind.code[0]) != 0 &&
                                                      label == fmt::format("{:04x}", std::stoul(kind.code))));
        return is_named ? -1 : std::abs(std::stol(row.at("count")) - static_cast<long>(kind.count));
    };
    for (const JsonRow& row : rows) {
        if (row.at("side") == to_string(kind.side) && (best == nullptr || distance(row) < distance(*best)))
            best = &row;
    }
    return best;
}

void score_fields(InferenceScore& score, const TrueKind& kind, const JsonRow& row, Words& mistakes) {
    const std::vector<TrueField> guessed = guessed_fields(row);
    const std::set<std::size_t> truth = boundaries_of(kind.fields);
    const std::set<std::size_t> guess = boundaries_of(guessed);
    score.guessed_boundaries += guess.size();
    for (const std::size_t boundary : guess) {
        score.right_boundaries += truth.count(boundary);
        if (!truth.contains(boundary))
            mistakes.push_back(fmt::format("{}: no field begins at {}", row.at("record"), boundary));
    }
    for (const TrueField& field : kind.fields) {
        if (field.offset > 0 && !guess.contains(field.offset))
            mistakes.push_back(fmt::format("{}: a field begins at {}", row.at("record"), field.offset));
        for (const TrueField& each : guessed) {
            if (each.offset != field.offset || each.length != field.length || each.type == "constant")
                continue;
            ++score.fields;
            score.right_types += each.type == field.type ? 1U : 0U;
        }
    }
}

void score_side(InferenceScore& score, const MadeProtocol& protocol, Side side,
                const std::vector<JsonRow>& rows, Words& mistakes) {
    std::multiset<std::size_t> true_counts;
    std::multiset<std::size_t> counts;
    std::string framing = "null";
    for (const TrueKind& kind : protocol.kinds) {
        if (kind.side == side) true_counts.insert(kind.count);
    }
    for (const JsonRow& row : rows) {
        if (row.at("side") != to_string(side)) continue;
        counts.insert(std::stoul(row.at("count")));
        framing = row.at("framing");
    }
    std::set<std::size_t> sizes;
    for (std::size_t i = code_of(side); i < protocol.messages.size(); i += 2)
        sizes.insert(protocol.messages[i].size());
    const bool has_one_size = protocol.framing == "size" && sizes.size() == 1;
    const bool is_right =
        framing == (has_one_size ? fmt::format("size={}", *sizes.begin()) : protocol.framing);
    ++score.sides;
    score.right_framings += is_right ? 1U : 0U;
    score.wrong_framings += !is_right && framing != "null" ? 1U : 0U;
    score.right_kinds += counts == true_counts ? 1U : 0U;
    if (!is_right)
        mistakes.push_back(
            fmt::format("{}: the framing is {}, not {}", to_string(side), protocol.framing, framing));
    if (counts != true_counts)
        mistakes.push_back(fmt::format("{}: the {} kinds are not those {}", to_string(side),
                                       true_counts.size(), counts.size()));
}

}  // namespace

Words InferenceScore::add(const MadeProtocol& protocol) {
    const std::string capture = save(protocol.trace);
    const std::string draft = scratch_path("draft.cpy");
    const std::vector<JsonRow> rows =
        json_rows(nsscope({"infer", capture, "--port", std::to_string(MadeProtocol::port), "--format", "json",
                           "-o", draft})
                      .out);
    Words mistakes;
    for (const TrueKind& kind : protocol.kinds) {
        true_boundaries += boundaries_of(kind.fields).size();
        if (const JsonRow* row = row_for(kind, rows)) score_fields(*this, kind, *row, mistakes);
    }
    for (const Side side : {Side::Caller, Side::Called}) score_side(*this, protocol, side, rows, mistakes);

    ++drafts;
    const Result checked = compile_copybook(draft);
    compiled += checked.status == 0 ? 1U : 0U;
    if (checked.status != 0) mistakes.push_back(checked.err);
    const Result read = nsscope({"records", capture, "--layout", draft, "--format", "json"});
    const Words records = lines(read.out);
    const auto good =
        static_cast<std::size_t>(std::count_if(records.begin(), records.end(), [](const std::string& line) {
            return contains(line, R"("problem":null)") && !contains(line, R"("invalid":true)");
        }));
    messages += protocol.messages.size();
    decoded += std::min(good, protocol.messages.size());
    if (good != protocol.messages.size())
        mistakes.push_back(
            fmt::format("the draft decodes {} of {}: {}", good, protocol.messages.size(), read.err));
    return mistakes;
}

}  // namespace nsscope::test
