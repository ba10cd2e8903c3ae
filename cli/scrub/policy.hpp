// What the user wants kept, and what has been: all that the parts of the scrubber share.
#pragma once

#include <set>

#include "cli/scrub/pseudonyms.hpp"
#include "cli/scrub/stream.hpp"
#include "decoder/fields/field.hpp"
#include "dissectors/results/settings.hpp"

namespace nsscope::scrub {

struct Policy {
    const Settings& settings;
    Pseudonyms pseudonyms;
    /// Of records, in upper case.
    std::vector<std::string> fields;

    /// The protocols whose headers have stayed, the fields that the user named, and the ones that a record
    /// cannot be read without.
    std::set<std::string_view> kept_protocols;
    std::set<std::string> kept_fields;
    std::set<std::string> needed_fields;
    std::uint64_t blanked_records = 0;
    /// By all streams, for the copies that may come.
    std::size_t held = 0;

    void keep_header(Sheet& sheet, std::string_view protocol, Bytes header) {
        sheet.keep(header);
        kept_protocols.insert(protocol);
    }
    void replace_mac(Sheet& sheet, Bytes address);
    /// Of either version.
    void replace_ip(Sheet& sheet, Bytes address);
    std::shared_ptr<Stream> stream(std::unique_ptr<Syntax> syntax) {
        return std::make_shared<Stream>(std::move(syntax), held);
    }
};

/// Takes what a decoder describes: its numbers stay, its addresses and names are replaced, and its other text
/// and bytes do not stay.
class FieldKeeper final : public FieldSink {
public:
    FieldKeeper(Policy& policy, Sheet& sheet) : policy_(policy), sheet_(sheet) {}

    [[nodiscard]] bool wants(FieldId /*field*/) const override { return true; }
    void open(FieldId field, Bytes where, Bytes whole) override;
    void add(FieldId field, Bytes where, const FieldValue& value) override;
    void close() override {}

private:
    Policy& policy_;
    Sheet& sheet_;
};

}  // namespace nsscope::scrub
