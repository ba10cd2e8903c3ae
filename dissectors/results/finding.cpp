#include "dissectors/results/finding.hpp"

#include "decoder/fields/field.hpp"

namespace nsscope {

std::string_view to_string(Severity severity) {
    constexpr std::array<std::string_view, 3> words{"note", "warning", "error"};
    return words.at(code_of(severity));
}

void describe(const Finding& finding, FieldSink& sink) {
    const Layer layer(sink, "netipc.diagnosis", {});
    layer.generate("netipc.finding", finding.fault->id);
    layer.generate("netipc.finding.severity", to_string(finding.severity()));
    layer.generate("netipc.finding.text", finding.text);
    layer.generate("netipc.finding.advice", finding.advice());
}

}  // namespace nsscope
