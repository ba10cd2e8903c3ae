#include "tests/support/protocols.hpp"

#include <fmt/format.h>

#include "samples/builder/tcp_dialogue.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/protocol_items.hpp"

namespace nsscope::test {
namespace {

struct MadeRecord {
    struct Slot {
        MadeItem item;
        /// The slot of the request whose value it takes.
        std::optional<std::size_t> copy_of;
    };

    Side side = Side::Caller;
    std::string code;
    std::vector<Slot> slots;
    /// The table, whose count is the last slot.
    std::vector<MadeItem> element;
    std::size_t most_elements = 0;
    /// Of a request: the records that answer it, the usual one first.
    std::vector<std::size_t> replies;
};

class ProtocolMaker {
public:
    explicit ProtocolMaker(std::uint64_t seed) : random_(seed) {}

    MadeProtocol make() {
        made_.framing = random_.pick(Words{"size", "size", "size", "length2", "length2-inclusive", "length4",
                                           "length4-inclusive", "digits4", "delimiter=lf"});
        usages_ = made_.framing == "delimiter=lf" || random_.chance(15) ? Usages::Display : Usages::All;
        design();
        for (std::size_t i = 0; i < records_.size(); ++i) describe(i);
        const std::vector<std::size_t> order = converse();
        send(order);
        return std::move(made_);
    }

private:
    /// The slots that all of a side's records begin with, one of which may tell the kind.
    std::vector<MadeRecord::Slot> header(const std::string& code,
                                         const std::optional<MadeItem>& serial) const {
        std::vector<MadeRecord::Slot> slots;
        if (serial) slots.push_back({*serial});
        if (code.empty()) return slots;
        MadeItem kind = text_item(code.size(), [code](Random&) { return code; });
        if (code_style_ == 2) kind = {"PIC 99", 2, "digits", kind.value};
        if (code_style_ == 3) kind = {"PIC S9(4) COMP", 2, "binary", kind.value};
        slots.insert(kind_leads_ ? slots.begin() : slots.end(), {kind});
        return slots;
    }

    MadeRecord& add_record(Side side, const std::string& code, std::size_t items) {
        MadeRecord record{side, code, header(code, serial_)};
        if (side == Side::Called && serial_) {
            record.slots.at(code.empty() || !kind_leads_ ? 0 : 1).copy_of =
                records_.front().code.empty() || !kind_leads_ ? 0 : 1;
        }
        while (items-- > 0) record.slots.push_back({any_item(random_, usages_)});
        if (random_.chance(20)) {
            record.slots.push_back({count_item(random_, usages_)});
            record.most_elements = random_.between(3, 9);
            for (std::size_t count = random_.between(2, 4); count > 0; --count)
                record.element.push_back(any_item(random_, usages_));
        }
        return records_.emplace_back(std::move(record));
    }

    void design() {
        code_style_ = random_.below(usages_ == Usages::All ? 4 : 3);
        kind_leads_ = random_.chance(70);
        if (random_.flip()) serial_ = counter_item(random_, usages_);
        const std::array<Words, 4> request_codes{Words{"A", "C", "D", "Q"},
                                                 {"ORDR", "INQY", "PAYM", "ADDR"},
                                                 {"01", "02", "10", "21"},
                                                 {"1", "2", "3", "7"}};
        const std::array<Words, 4> reply_codes{Words{"K", "L", "M", "N", "E"},
                                               {"CONF", "INFO", "PAID", "DONE", "FAIL"},
                                               {"51", "52", "60", "71", "99"},
                                               {"101", "102", "103", "107", "9"}};
        const std::size_t requests = random_.between(1, 4);
        const bool can_fail = random_.chance(40);
        for (std::size_t i = 0; i < requests; ++i)
            add_record(Side::Caller, requests > 1 ? request_codes.at(code_style_)[i] : "",
                       random_.between(3, 12));
        for (std::size_t i = 0; i < requests; ++i) {
            const std::vector<MadeRecord::Slot> asked = records_[i].slots;
            MadeRecord& reply =
                add_record(Side::Called, requests > 1 || can_fail ? reply_codes.at(code_style_)[i] : "",
                           random_.between(2, 9));
            const std::size_t source = asked.size() - 2 - random_.below(2);
            if (random_.flip() && asked[source].item.value) {
                reply.slots.insert(reply.slots.end() - 2, {asked[source].item, source});
            }
            records_[i].replies = {records_.size() - 1};
        }
        if (!can_fail) return;
        add_record(Side::Called, reply_codes.at(code_style_).back(), 2);
        for (std::size_t i = 0; i < requests; ++i) records_[i].replies.push_back(records_.size() - 1);
    }

    /// Adds the record to the copybook and the truth, and the statements that fill it to the program.
    void describe(std::size_t index) {
        const MadeRecord& record = records_[index];
        TrueKind& truth = made_.kinds.emplace_back(TrueKind{record.side, record.code});
        made_.copybook += fmt::format("01 R{}.\n", index);
        program_ += fmt::format("WHEN {}\n", index);
        std::string name;
        const auto add = [&](const MadeItem& item, const char* level, const char* subscript) {
            truth.fields.push_back(
                {truth.fields.empty() ? 0 : truth.fields.back().offset + truth.fields.back().length,
                 item.size, item.type});
            name = fmt::format("R{}-{}", index, truth.fields.size());
            made_.copybook += fmt::format("  {} {} {}.\n", level, item.value ? name : "FILLER", item.clauses);
            if (!item.value) return;
            program_ +=
                fmt::format(fmt::runtime(item.is_text() ? "ACCEPT V MOVE V TO {}{}\n"
                                                        : "ACCEPT V COMPUTE {}{} = FUNCTION NUMVAL(V)\n"),
                            name, subscript);
        };
        for (const MadeRecord::Slot& slot : record.slots) add(slot.item, "05", "");
        if (!record.element.empty()) {
            made_.copybook +=
                fmt::format("  05 T{} OCCURS 0 TO {} DEPENDING ON {}.\n", index, record.most_elements, name);
            program_ += fmt::format("PERFORM VARYING I FROM 1 BY 1 UNTIL I > {} CONTINUE\n", name);
            for (const MadeItem& item : record.element) add(item, "  10", "(I)");
            program_ += "END-PERFORM\n";
        }
        program_ += fmt::format("MOVE FUNCTION LENGTH(R{0}) TO L DISPLAY L R{0} WITH NO ADVANCING\n", index);
    }

    Words fill(std::size_t index, const Words& request) {
        const MadeRecord& record = records_[index];
        ++made_.kinds[index].count;
        input_ += fmt::format("{}\n", index);
        const std::size_t elements = record.element.empty() ? 0 : random_.between(1, record.most_elements);
        Words values;
        for (const MadeRecord::Slot& slot : record.slots) {
            values.push_back(slot.copy_of ? request.at(*slot.copy_of)
                                          : (slot.item.value ? slot.item.value(random_) : ""));
            if (elements > 0 && values.size() == record.slots.size())
                values.back() = std::to_string(elements);
            if (slot.item.value) input_ += values.back() + "\n";
        }
        for (std::size_t i = 0; i < elements; ++i) {
            for (const MadeItem& item : record.element)
                input_ += item.value ? item.value(random_) + "\n" : "";
        }
        return values;
    }

    /// Has GnuCOBOL write the messages. Returns the record of each.
    std::vector<std::size_t> converse() {
        const auto requests = static_cast<std::size_t>(
            std::count_if(records_.begin(), records_.end(),
                          [](const MadeRecord& each) { return each.side == Side::Caller; }));
        std::vector<std::size_t> order;
        for (std::size_t exchanges = random_.between(200, 1200); exchanges > 0; --exchanges) {
            const std::size_t request = order.emplace_back(random_.chance(30) ? 0 : random_.below(requests));
            const std::vector<std::size_t>& replies = records_[request].replies;
            const Words asked = fill(request, {});
            fill(order.emplace_back(random_.chance(10) ? replies.back() : replies.front()), asked);
        }
        const std::string source = fmt::format(
            "IDENTIFICATION DIVISION. PROGRAM-ID. P. DATA DIVISION. WORKING-STORAGE SECTION.\n{}"
            "01 V PIC X(60). 01 L PIC 9(5). 01 I PIC 99. 01 K PIC 99.\nPROCEDURE DIVISION.\n"
            "PERFORM {} TIMES ACCEPT V COMPUTE K = FUNCTION NUMVAL(V) EVALUATE K\n{}END-EVALUATE END-PERFORM "
            "STOP RUN.\n",
            made_.copybook, order.size(), program_);
        const std::string writer = scratch_path("writer");
        const Result built = run({"cobc", "-x", "-free", "-O0", "-fbinary-size=2-4-8",
                                  random_.chance(75) ? "-fsign=EBCDIC" : "-fsign=ASCII", "-o", writer,
                                  write_file("writer.cob", source)});
        if (built.status != 0) throw std::runtime_error(built.err + source);
        const std::string output = run({writer}, input_).out;
        for (std::size_t at = 0; at < output.size(); at += 5 + made_.messages.back().size()) {
            made_.messages.push_back(builder::text(output.substr(at + 5, std::stoul(output.substr(at, 5)))));
        }
        if (made_.messages.size() != order.size())
            throw std::runtime_error("the COBOL program wrote too few records");
        return order;
    }

    [[nodiscard]] Buffer framed(const Buffer& message) const {
        const std::string& framing = made_.framing;
        const std::size_t prefix = framing.starts_with("length2") ? 2 : 4;
        const std::size_t length = message.size() + (framing.ends_with("inclusive") ? prefix : 0);
        Writer writer;
        if (framing.starts_with("length")) prefix == 2 ? writer.u16(length) : writer.u32(length);
        if (framing == "digits4") writer.bytes(bytes_of(fmt::format("{:04}", length)));
        writer.bytes(message);
        if (framing == "delimiter=lf") writer.u8('\n');
        return writer.finish();
    }

    /// On several circuits at once. Some programs send a message in pieces.
    void send(const std::vector<std::size_t>& order) {
        std::vector<builder::TcpDialogue> circuits;
        for (std::size_t count = random_.between(2, 12); circuits.size() < count;) {
            const auto number = static_cast<std::uint8_t>(circuits.size());
            circuits
                .emplace_back(made_.trace, builder::host(10 + number), 40000, builder::host(2),
                              MadeProtocol::port)
                .open();
        }
        const std::size_t in_pieces = random_.chance(30) ? 30 : 0;
        std::size_t circuit = 0;
        for (std::size_t i = 0; i < order.size(); ++i) {
            const Side side = records_[order[i]].side;
            if (side == Side::Caller) circuit = random_.below(circuits.size());
            const Buffer bytes = framed(made_.messages[i]);
            const std::size_t first =
                random_.chance(in_pieces) ? random_.between(1, bytes.size()) : bytes.size();
            circuits[circuit].send(side, slice(bytes, 0, first));
            if (first < bytes.size()) circuits[circuit].send(side, slice(bytes, first));
        }
        for (builder::TcpDialogue& each : circuits) each.close();
    }

    Random random_;
    MadeProtocol made_;
    Usages usages_ = Usages::All;
    std::size_t code_style_ = 0;
    bool kind_leads_ = true;
    std::optional<MadeItem> serial_;
    std::vector<MadeRecord> records_;
    std::string program_;
    std::string input_;
};

}  // namespace

MadeProtocol make_protocol(std::uint64_t seed) { return ProtocolMaker(seed).make(); }

}  // namespace nsscope::test
