// Reading and writing bisync units.
#include "decoder/bisync/bisync.hpp"

#include <array>
#include <bit>

namespace nsscope::bisync {
namespace {

// The same in both codes.
constexpr std::uint8_t soh = 0x01;
constexpr std::uint8_t stx = 0x02;
constexpr std::uint8_t etx = 0x03;
constexpr std::uint8_t dle = 0x10;
constexpr std::uint8_t itb = 0x1F;
constexpr std::uint8_t trailing_pad = 0xFF;
constexpr std::uint8_t parity_bit = 0x80;

/// IBM allows 15 characters and HP 16.
constexpr std::size_t longest_id = 16;

struct Alphabet {
    std::uint8_t syn, etb, enq, eot, nak;
    /// After DLE.
    std::uint8_t ack0, ack1, wack, rvi;
    /// The bits of a byte that are not parity.
    std::uint8_t mask;
};

constexpr Alphabet ebcdic{0x32, 0x26, 0x2D, 0x37, 0x3D, 0x70, 0x61, 0x6B, 0x7C, 0xFF};
constexpr Alphabet ascii{0x16, 0x17, 0x05, 0x04, 0x15, 0x30, 0x31, 0x3B, 0x3C, 0x7F};

const Alphabet& alphabet_of(Code code) { return code == Code::Ebcdic ? ebcdic : ascii; }

std::array<std::pair<Kind, std::uint8_t>, 5> dle_sequences(const Alphabet& alphabet) {
    return {{{Kind::Ack0, alphabet.ack0},
             {Kind::Ack1, alphabet.ack1},
             {Kind::Wack, alphabet.wack},
             {Kind::Rvi, alphabet.rvi},
             {Kind::Disc, alphabet.eot}}};
}

std::uint8_t lrc(Bytes covered, Parity parity) {
    unsigned sum = 0;
    for (const std::uint8_t byte : covered) sum ^= byte;
    return with_parity(static_cast<std::uint8_t>(sum), parity);
}

/// 3270 addressing: the control unit twice, then the device twice.
bool is_address(Bytes id) { return id.size() == 4 && id[0] == id[1] && id[2] == id[3]; }

/// Where a block's contents and checks lie.
struct Anatomy {
    struct Character {
        std::size_t offset = 0;
        bool in_heading = false;
        /// In transparent text: what this line sends for DLE.
        std::optional<std::uint8_t> escape;
    };
    struct BlockCheck {
        Bytes bytes;
        Check kind = Check::Crc16;
        bool is_good = false;
        std::uint16_t computed = 0;
    };
    std::vector<Character> characters;
    std::vector<BlockCheck> checks;
};

class Parser {
public:
    Parser(Bytes bytes, Dialect dialect, Anatomy* anatomy = nullptr)
        : bytes_(bytes),
          reader_(bytes),
          dialect_(dialect),
          alphabet_(alphabet_of(dialect.code)),
          anatomy_(anatomy) {}

    Unit parse() {
        skip_fill();
        const std::size_t start = reader_.position();
        unit_.kind = reader_.at_end() ? Kind::Fill : read_unit();
        if (!reader_.ok()) unit_.kind = Kind::Incomplete;
        if (unit_.kind == Kind::Noise) skip_noise(start);
        while (!reader_.at_end() && ahead() == trailing_pad) reader_.skip(1);
        unit_.whole = reader_.since(0);
        return std::move(unit_);
    }

private:
    [[nodiscard]] std::uint8_t ahead(std::size_t distance = 0) const {
        return Reader(slice(bytes_, reader_.position() + distance)).u8();
    }
    [[nodiscard]] std::uint8_t plain(std::uint8_t byte) const { return byte & alphabet_.mask; }

    void skip_fill() {
        while (!reader_.at_end()) {
            // A leading pad could be the first letter of an ID, unless SYN follows.
            std::size_t pads = 0;
            while (ahead(pads) == 0x55 || ahead(pads) == 0xAA) ++pads;
            if (plain(ahead(pads)) != alphabet_.syn && plain(ahead()) != plain(trailing_pad)) return;
            reader_.skip(pads + 1);
        }
    }

    /// Up to the next byte that could start a transmission.
    void skip_noise(std::size_t start) {
        if (reader_.position() == start) reader_.skip(1);
        const auto starts = [&](std::uint8_t byte) {
            return byte == alphabet_.syn || byte == soh || byte == stx || byte == dle;
        };
        while (!reader_.at_end() && !starts(plain(ahead()))) reader_.skip(1);
    }

    Kind read_unit() {
        const std::size_t start = reader_.position();
        const std::uint8_t blank = dialect_.code == Code::Ebcdic ? 0x40 : 0x20;
        while (plain(ahead()) >= blank && unit_.id.size() <= longest_id) {
            unit_.id.push_back(plain(reader_.u8()));
        }
        unit_.id_bytes = reader_.since(start);
        if (unit_.id.size() > longest_id) return Kind::Noise;
        const bool addressed = is_address(unit_.id);
        if (!addressed && !looks_like_text(unit_.id, charset_of(dialect_.code))) return Kind::Noise;
        const bool opens = plain(ahead()) == soh || plain(ahead()) == stx ||
                           (plain(ahead()) == dle && plain(ahead(1)) == stx);
        if (opens) return unit_.id.empty() ? read_block() : Kind::Noise;

        const std::uint8_t first = plain(reader_.u8());
        if (first == alphabet_.enq) {
            // In EBCDIC one bit of the control unit's address tells a selection from a poll.
            if (addressed && dialect_.code == Code::Ebcdic) {
                return (unit_.id[0] & 0x20U) != 0 ? Kind::Select : Kind::Poll;
            }
            return Kind::Enq;
        }
        if (first == alphabet_.eot && unit_.id.empty()) return Kind::Eot;
        if (first == alphabet_.nak) return Kind::Nak;
        if (first != dle) return Kind::Noise;
        const std::uint8_t second = plain(reader_.u8());
        for (const auto& [kind, byte] : dle_sequences(alphabet_)) {
            if (second == byte) return kind;
        }
        return Kind::Noise;
    }

    Kind read_block() {
        // What opens the block is not covered by the check.
        const std::uint8_t opener = reader_.u8();
        if (opener != plain(opener)) unit_.parity = Parity::Even;
        in_heading_ = plain(opener) == soh;
        if (plain(opener) == dle) {
            reader_.skip(1);
            enter_transparency(opener);
        }
        part_start_ = reader_.position();
        while (reader_.ok()) {
            const std::uint8_t byte = reader_.u8();
            if (const auto kind = escape_ ? take_transparent(byte) : take_normal(byte)) return *kind;
        }
        return Kind::Incomplete;
    }

    void enter_transparency(std::uint8_t escape) {
        escape_ = escape;
        unit_.transparent = true;
    }

    void keep(std::uint8_t byte) {
        if (anatomy_ != nullptr && reader_.ok())
            anatomy_->characters.push_back({reader_.position() - 1, in_heading_, escape_});
        covered_.push_back(byte);
        (in_heading_ ? unit_.heading : unit_.text).push_back(byte);
        (in_heading_ ? unit_.heading_bytes : unit_.text_bytes) = reader_.since(part_start_);
    }

    void leave_heading() {
        if (std::exchange(in_heading_, false)) part_start_ = reader_.position();
    }

    std::optional<Kind> take_normal(std::uint8_t byte) {
        const std::uint8_t character = plain(byte);
        if (character == alphabet_.syn) return std::nullopt;
        if (character == alphabet_.enq) {
            return unit_.text.empty() && unit_.heading.empty() ? Kind::Ttd : Kind::Abort;
        }
        if (is_ending(character)) return end_record(byte);
        const bool may_open = in_heading_ || (unit_.records > 1 && covered_.empty());
        if (may_open && character == stx) {
            covered_.push_back(byte);
            leave_heading();
        } else if (may_open && character == dle && plain(ahead()) == stx) {
            inner_opener_ = covered_.size();
            append(covered_, Buffer{byte, reader_.u8()});
            enter_transparency(byte);
            leave_heading();
        } else {
            keep(byte);
        }
        return std::nullopt;
    }

    std::optional<Kind> take_transparent(std::uint8_t byte) {
        const std::uint8_t second = byte == escape_ ? reader_.u8() : byte;
        if (second == byte) {
            keep(byte);
            return std::nullopt;
        }
        if (plain(second) == alphabet_.syn) return std::nullopt;
        if (plain(second) == alphabet_.enq) return unit_.text.empty() ? Kind::Ttd : Kind::Abort;
        return is_ending(plain(second)) ? end_record(second) : Kind::Noise;
    }

    [[nodiscard]] bool is_ending(std::uint8_t character) const {
        return character == etx || character == alphabet_.etb || character == itb;
    }

    std::optional<Kind> end_record(std::uint8_t ending) {
        // ETX and ETB have an even number of bits, so only odd parity changes them.
        if (ending != plain(ending) && plain(ending) != itb) unit_.parity = Parity::Odd;
        covered_.push_back(ending);
        if (dialect_.check != Check::None) read_check();
        covered_.clear();
        inner_opener_.reset();
        escape_.reset();
        if (plain(ending) == itb) {
            ++unit_.records;
            return std::nullopt;
        }
        unit_.last = plain(ending) == etx;
        strip_parity(unit_.heading);
        if (!unit_.transparent) strip_parity(unit_.text);
        return Kind::Block;
    }

    void read_check() {
        const std::size_t start = reader_.position();
        const Check check = escape_ ? Check::Crc16 : dialect_.check;
        std::uint16_t sent = reader_.u8();
        std::uint16_t computed = 0;
        if (check == Check::Crc16) {
            sent = static_cast<std::uint16_t>(sent | reader_.u8() * 0x100U);
            computed = matching_crc(sent);
        } else {
            // The LRC's top bit is its own parity.
            computed = static_cast<std::uint16_t>(plain(lrc(covered_, Parity::None)) |
                                                  (sent ^ plain(static_cast<std::uint8_t>(sent))));
        }
        if (anatomy_ != nullptr)
            anatomy_->checks.push_back(
                {slice(bytes_, start, check == Check::Crc16 ? 2 : 1), check, sent == computed, computed});
        if (unit_.verdict == Verdict::Bad) return;
        unit_.check = check;
        unit_.check_sent = sent;
        unit_.check_computed = computed;
        unit_.check_bytes = reader_.since(start);
        unit_.verdict = sent == computed ? Verdict::Good : Verdict::Bad;
    }

    std::uint16_t matching_crc(std::uint16_t sent) {
        const std::uint16_t usual = crc16(covered_);
        if (!inner_opener_) return usual;
        const Bytes heading = slice(covered_, 0, *inner_opener_);
        for (const auto& [coverage, crc] :
             {std::pair(Coverage::DleAndStx, usual),
              {Coverage::StxOnly, crc16(slice(covered_, heading.size() + 1), crc16(heading))},
              {Coverage::TextOnly, crc16(slice(covered_, heading.size() + 2))}}) {
            if (crc != sent) continue;
            unit_.coverage = coverage;
            return crc;
        }
        return usual;
    }

    void strip_parity(Buffer& characters) {
        if (unit_.parity == Parity::None) return;
        for (std::uint8_t& byte : characters) {
            unit_.parity_error |= byte != with_parity(byte, unit_.parity);
            byte = plain(byte);
        }
        if (unit_.parity_error) unit_.verdict = Verdict::Bad;
    }

    Bytes bytes_;
    Reader reader_;
    Dialect dialect_;
    const Alphabet& alphabet_;
    Anatomy* anatomy_;
    Unit unit_;

    /// The bytes of this record that its check covers.
    Buffer covered_;
    /// Where in them a DLE STX stands.
    std::optional<std::size_t> inner_opener_;
    /// In transparent text, DLE as this line sends it.
    std::optional<std::uint8_t> escape_;
    bool in_heading_ = false;
    std::size_t part_start_ = 0;
};

Buffer encode_block(const Unit& unit, Dialect dialect) {
    Buffer bytes;
    Buffer covered;
    const auto put = [&](std::uint8_t byte, bool counts) {
        bytes.push_back(with_parity(byte, unit.parity));
        if (counts) covered.push_back(bytes.back());
    };
    const bool headed = !unit.heading.empty();
    if (headed) put(soh, false);
    for (const std::uint8_t byte : unit.heading) put(byte, true);
    if (unit.transparent) put(dle, headed);
    put(stx, headed);
    for (const std::uint8_t byte : unit.text) {
        if (!unit.transparent) {
            put(byte, true);
            continue;
        }
        bytes.insert(bytes.end(), byte == with_parity(dle, unit.parity) ? 2 : 1, byte);
        covered.push_back(byte);
    }
    if (unit.transparent) put(dle, false);
    put(unit.last ? etx : alphabet_of(dialect.code).etb, true);
    if (dialect.check == Check::Lrc && !unit.transparent) {
        bytes.push_back(lrc(covered, unit.parity));
    } else if (dialect.check != Check::None) {
        append(bytes, Writer().u8(crc16(covered)).u8(crc16(covered) >> 8U).finish());
    }
    return bytes;
}

}  // namespace

Unit parse(Bytes bytes, Dialect dialect) { return Parser(bytes, dialect).parse(); }

std::uint8_t with_parity(std::uint8_t byte, Parity parity) {
    if (parity == Parity::None) return byte;
    const auto low = static_cast<std::uint8_t>(byte & ~parity_bit);
    return (std::popcount(low) % 2 != 0) == (parity == Parity::Odd) ? low : low | parity_bit;
}

Buffer with_text(Bytes bytes, Dialect dialect, Bytes text) {
    Anatomy old;
    const Unit unit = Parser(bytes, dialect, &old).parse();
    Buffer block(unit.whole.begin(), unit.whole.end());
    Reader reader(text);
    bool lacks_error = unit.parity_error;
    for (const Anatomy::Character& each : old.characters) {
        std::uint8_t byte = each.in_heading ? 0 : reader.u8();
        if (each.escape == block[each.offset]) continue;
        if (each.escape == byte) byte = 0;
        if (!each.escape) byte = with_parity(byte, unit.parity);
        block[each.offset] = !each.escape && std::exchange(lacks_error, false) ? byte ^ parity_bit : byte;
    }
    const auto write = [&](const Anatomy::BlockCheck& check, unsigned value) {
        for (const std::uint8_t& byte : check.bytes) {
            block[static_cast<std::size_t>(&byte - bytes.data())] =
                static_cast<std::uint8_t>(std::exchange(value, value >> 8U));
        }
    };
    for (const Anatomy::BlockCheck& check : old.checks) write(check, 0);
    Anatomy fresh;
    const Buffer unchecked = block;
    Parser(unchecked, dialect, &fresh).parse();
    for (std::size_t i = 0; i < std::min(old.checks.size(), fresh.checks.size()); ++i) {
        const auto value =
            static_cast<std::uint16_t>(fresh.checks[i].computed ^ (old.checks[i].is_good ? 0U : 0x0505U));
        write(old.checks[i], old.checks[i].kind == Check::Lrc
                                 ? with_parity(static_cast<std::uint8_t>(value), unit.parity)
                                 : value);
    }
    return block;
}

Buffer encode(const Unit& unit, Dialect dialect) {
    if (unit.kind == Kind::Block) return encode_block(unit, dialect);
    const Alphabet& alphabet = alphabet_of(dialect.code);
    Buffer bytes = unit.id;
    if (unit.kind == Kind::Ttd) bytes.push_back(stx);
    if (unit.kind == Kind::Ttd || unit.kind == Kind::Enq || unit.kind == Kind::Poll ||
        unit.kind == Kind::Select) {
        bytes.push_back(alphabet.enq);
    }
    if (unit.kind == Kind::Nak) bytes.push_back(alphabet.nak);
    if (unit.kind == Kind::Eot) bytes.push_back(alphabet.eot);
    for (const auto& [kind, byte] : dle_sequences(alphabet)) {
        if (kind == unit.kind) append(bytes, Buffer{dle, byte});
    }
    for (std::uint8_t& byte : bytes) byte = with_parity(byte, unit.parity);
    return bytes;
}

std::uint8_t syn_of(Code code) { return alphabet_of(code).syn; }

std::uint16_t crc16(Bytes bytes, std::uint16_t crc) {
    constexpr unsigned reflected_polynomial = 0xA001;
    unsigned value = crc;
    for (const std::uint8_t byte : bytes) {
        value ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            value = value >> 1U ^ bit_if((value & 1U) != 0, reflected_polynomial);
        }
    }
    return static_cast<std::uint16_t>(value);
}

}  // namespace nsscope::bisync
