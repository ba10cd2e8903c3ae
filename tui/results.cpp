#include "tui/results.hpp"

#include "dissectors/model/limits.hpp"

namespace nsscope::tui {

Tally::Tally(const History& history, const Criteria& criteria) : history_(history), step_(criteria) {
    if (!step_.is_filtered()) return;
    results_.matches.emplace();
    published_.set(results_);
}

void Tally::begin(Analyzer& analyzer) {
    analyzer.want(step_.is_filtered() ? CallScope::WithEvidence : CallScope::None, std::nullopt, true);
    Printer nowhere;
    results_.views.begin(analyzer.settings(), nowhere);
}

bool Tally::frame(Analyzer& analyzer, const capture::Record& record) {
    step_.process(analyzer, Frame::from(record), nullptr, [this](const Report& report, bool matches) {
        if (matches && results_.matches) {
            results_.matches->push_back(report.at.frame);
            for (const CircuitId circuit : report.circuits)
                results_.first_matches.try_emplace(circuit, report.at.frame);
        }
        add(report, results_, diagnosis_);
    });
    if (results_.circuits.size() > limits::listed_circuits) {
        const auto end = results_.circuits.begin() + limits::listed_circuits / 10;
        for (auto each = results_.circuits.begin(); each != end; ++each) {
            results_.marks.erase((*each)->id);
            results_.first_matches.erase((*each)->id);
        }
        results_.circuits.erase(results_.circuits.begin(), end);
        results_.dropped_circuits += limits::listed_circuits / 10;
    }
    return true;
}

void Tally::add(const Report& report, Results& results, Diagnosis& diagnosis) {
    Selection& selection = step_.selection();
    results.views.add(report, selection);
    results.notes.add(report);
    if (!results.secret_circuit && !report.secret_circuits.empty())
        results.secret_circuit = report.secret_circuits.front();
    for (const Finding& finding : report.findings) {
        if (!selection.has_finding(finding)) continue;
        diagnosis.add(finding);
        // A finding can come long after its frame, which did not match then.
        if (auto& matches = results.matches) {
            const auto place = std::lower_bound(matches->begin(), matches->end(), finding.at.frame);
            if (place == matches->end() || *place != finding.at.frame) {
                matches->insert(place, finding.at.frame);
            }
        }
        if (finding.circuit) {
            results.marks[*finding.circuit] = std::max(results.marks[*finding.circuit], finding.severity());
        }
    }
    for (const CircuitInfo& circuit : report.finished) {
        if (selection.has_circuit(circuit.id)) {
            results.circuits.push_back(std::make_shared<const CircuitInfo>(circuit));
        }
    }
}

void Tally::publish(const Analyzer& analyzer, bool last) {
    if (auto& matches = results_.matches) {
        matches->erase(matches->begin(),
                       std::lower_bound(matches->begin(), matches->end(), history_.span().first));
    }
    Results results = last ? std::move(results_) : results_;
    Diagnosis diagnosis = last ? std::move(diagnosis_) : diagnosis_;
    Analyzer ending(analyzer);
    while (const Report* part = ending.finish_part()) add(*part, results, diagnosis);
    add(ending.finish(), results, diagnosis);
    std::sort(results.circuits.begin(), results.circuits.end(),
              [](const SharedCircuit& left, const SharedCircuit& right) { return left->id < right->id; });
    results.findings = diagnosis.findings();
    results.directory = analyzer.directory();
    results.frames = analyzer.frames();
    results.all_circuits = analyzer.circuits();
    results.clock = analyzer.clock();
    results.timebase = analyzer.timebase();
    published_.set(std::move(results));
}

}  // namespace nsscope::tui
