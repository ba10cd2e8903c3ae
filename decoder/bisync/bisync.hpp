// Binary Synchronous Communications (IBM GA27-3004): control sequences and blocks, in EBCDIC and ASCII.
//
// Neither the code nor the kind of block check is signalled, so `parse` must be told both. Parity need not
// be: an ASCII block's own control characters show it.
#pragma once

#include "decoder/core/text.hpp"

namespace nsscope {

class FieldSink;

namespace bisync {

/// SIMH's default for a line that is carried on TCP.
inline constexpr std::uint16_t port = 2703;

enum class Code : std::uint8_t { Ebcdic, Ascii };
/// Transparent text has a CRC even on a line that uses LRC.
enum class Check : std::uint8_t { None, Crc16, Lrc };
enum class Parity : std::uint8_t { None, Odd, Even };

struct Dialect {
    Code code = Code::Ebcdic;
    Check check = Check::Crc16;
};

enum class Kind : std::uint8_t {
    Block,
    Enq,
    Poll,
    Select,
    Ack0,
    Ack1,
    Wack,
    Rvi,
    Nak,
    Ttd,
    Eot,
    Disc,
    Abort,       ///< a block that its sender broke off with ENQ
    Fill,        ///< only SYN and pad
    Incomplete,  ///< more bytes are needed
    Noise,
};

enum class Verdict : std::uint8_t { Absent, Good, Bad };

/// Sources differ on what the CRC covers where DLE STX follows a heading or an ITB.
enum class Coverage : std::uint8_t { DleAndStx, StxOnly, TextOnly };

/// One control sequence or block.
struct Unit {
    Kind kind = Kind::Block;
    /// The station's ID before ENQ or an answer, or the address of a poll or selection. Without parity.
    Buffer id;
    /// Without fill, stuffing and parity. The records that ITB separates are joined.
    Buffer heading;
    Buffer text;
    bool transparent = false;
    /// It ends with ETX, not ETB.
    bool last = true;
    std::uint16_t records = 1;
    Parity parity = Parity::None;

    Check check = Check::None;
    Verdict verdict = Verdict::Absent;
    /// Of the last record, or of the first bad one.
    std::uint16_t check_sent = 0;
    std::uint16_t check_computed = 0;
    bool parity_error = false;
    /// The one that matched, where it matters.
    std::optional<Coverage> coverage;

    /// With the fill before it and after it.
    Bytes whole;
    Bytes id_bytes;
    Bytes heading_bytes;
    Bytes text_bytes;
    Bytes check_bytes;
};

constexpr Charset charset_of(Code code) { return code == Code::Ebcdic ? Charset::Ebcdic : Charset::Roman8; }

/// Reads the unit at the start of `bytes`. Its `whole` is empty only if `bytes` is.
Unit parse(Bytes bytes, Dialect dialect);
/// The block at the start of `bytes` with another text of the same length, and with zeros for its heading.
/// Its control characters stay where they are, and so does a DLE in transparent text. Its checks and parity
/// are as right or wrong as they were.
Buffer with_text(Bytes bytes, Dialect dialect, Bytes text);
/// As a line with that parity sends it.
std::uint8_t with_parity(std::uint8_t byte, Parity parity);
/// One record, without SYN and pad.
Buffer encode(const Unit& unit, Dialect dialect);
std::uint8_t syn_of(Code code);
/// CRC-16/ARC.
std::uint16_t crc16(Bytes bytes, std::uint16_t crc = 0);

/// `shown` stands in for the text, which may hold a password.
void describe(const Unit& unit, Code code, std::string_view shown, FieldSink& sink);
/// Without the text.
std::string summary(const Unit& unit, Code code);

/// 1 to 16 printable ASCII characters.
inline bool is_station_id(std::string_view id) {
    return !id.empty() && id.size() <= 16 &&
           std::all_of(id.begin(), id.end(), [](char letter) { return letter >= ' ' && letter <= '~'; });
}

}  // namespace bisync
}  // namespace nsscope
