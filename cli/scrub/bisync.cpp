#include "cli/scrub/bisync.hpp"

#include <bit>

#include "dissectors/model/limits.hpp"

namespace nsscope::scrub {
namespace {

class BisyncSyntax final : public Syntax {
public:
    BisyncSyntax(std::shared_ptr<BisyncLine> line, End from) : line_(std::move(line)), from_(from) {}

    std::size_t take(Stream& stream, Bytes bytes, Edge edge) override {
        return line_->take(from_, bytes, edge >= Edge::Message, [&](Bytes unit) {
            Sheet& sheet = stream.sheet_for(unit);
            return std::pair(&sheet, sheet.in());
        });
    }
    void skip(std::optional<std::uint64_t> /*length*/) override { line_->lose(from_); }

private:
    std::shared_ptr<BisyncLine> line_;
    End from_;
};

}  // namespace

std::size_t BisyncLine::take(End from, Bytes bytes, bool whole, const SheetOf& sheet_of) {
    using enum bisync::Kind;
    Bytes rest = bytes;
    while (!rest.empty()) {
        const Bytes window = slice(rest, 0, limits::bisync_block);
        const DialectFinder::Reading reading = dialect_.choose(policy_.settings, window, whole);
        const bisync::Unit& unit = reading.unit;
        if ((unit.kind == Incomplete || reading.provisional) && !whole &&
            window.size() < limits::bisync_block)
            break;
        dialect_.learn(reading);
        rest = slice(rest, unit.whole.size());
        const bool has_text = !unit.text.empty() || !unit.heading.empty() || unit.kind == Block;
        if (unit.kind == Noise || (unit.kind == Incomplete && !has_text)) continue;
        if (!caller_) caller_ = from;
        const auto [sheet, place] = sheet_of(unit.whole);
        has_text ? scrub_block(*sheet, place, from, reading) : scrub_control(*sheet, place, reading);
        policy_.kept_protocols.insert("bisync");
    }
    return bytes.size() - rest.size();
}

void BisyncLine::lose(End from) {
    if (texts_[from]) texts_[from]->lose();
}

void BisyncLine::scrub_control(Sheet& sheet, Bytes bytes, const DialectFinder::Reading& reading) const {
    const bisync::Unit& unit = reading.unit;
    sheet.keep(bytes);
    // A poll's address is a device's number on the line.
    const bool is_address = unit.id.size() == 4 && unit.id[0] == unit.id[1] && unit.id[2] == unit.id[3];
    if (unit.id.empty() || is_address) return;
    const Bytes place = slice(bytes, static_cast<std::size_t>(unit.id_bytes.data() - unit.whole.data()),
                              unit.id_bytes.size());
    Buffer id = policy_.pseudonyms.of_name(unit.id, charset_of(reading.dialect.code));
    if (!std::equal(unit.id.begin(), unit.id.end(), unit.id_bytes.begin())) {
        const bisync::Parity parity =
            std::popcount(unit.id_bytes.front()) % 2 != 0 ? bisync::Parity::Odd : bisync::Parity::Even;
        for (std::uint8_t& byte : id) byte = with_parity(byte, parity);
    }
    sheet.put(place, id);
}

void BisyncLine::scrub_block(Sheet& sheet, Bytes bytes, End from, const DialectFinder::Reading& reading) {
    const bisync::Unit& unit = reading.unit;
    Sheet& text = sheet.add_inner(unit.text);
    sheet.finally([&text, bytes, dialect = reading.dialect](Sheet& own) {
        own.put(bytes, with_text(bytes, dialect, text.out()));
    });
    // A bad block is sent again.
    if (unit.kind != bisync::Kind::Block || unit.verdict == bisync::Verdict::Bad) return;
    std::shared_ptr<Stream>& stream = texts_[from];
    if (!stream) {
        const CircuitInfo circuit{.transport = Transport::Bisync,
                                  .charset = charset_of(reading.dialect.code)};
        stream =
            policy_.stream(message_syntax(policy_, circuit, caller_ == from ? Side::Caller : Side::Called));
    }
    text.take_from(stream, stream->end(), text.in());
    stream->add(stream->end(), unit.text, unit.last ? Edge::Message : Edge::None);
}

std::unique_ptr<Syntax> bisync_syntax(std::shared_ptr<BisyncLine> line, End from) {
    return std::make_unique<BisyncSyntax>(std::move(line), from);
}

}  // namespace nsscope::scrub
