// The results of RPM and the DS services. The numbers are the manuals'; the words are ours.
#pragma once

#include <cstdint>
#include <string>

namespace nsscope::reference {

enum class Service : std::uint8_t { Line, Rpm, Ptop, Rfa, Dexec };

/// From the NS 3000/iX Error Messages Reference Manual, chapter 9.
enum class RpmError : std::int32_t {
    TransportDown = 1,
    BadNameLength = 2,
    BadFlag = 3,
    BadOption = 4,
    MalformedOpt = 5,
    LogonRefused = 6,
    ProgramNotFound = 7,
    UnknownDescriptor = 8,
    NoResources = 9,
    NoMemory = 10,
    OptionUnsupported = 16,
    TooLong = 17,
    BadOptionValue = 18,
    BadNode = 19,
    NoStringLeft = 20,
    NegativeLength = 21,
    ChildAborted = 22,
    OutOfBounds = 102,
    NoCapability = 103,
    MissingParameter = 104,
    LogonInUse = 106,
    LogonTimedOut = 107,
    NotStarted = 108,
    RemoteNotStarted = 111,
};

/// From the DSN/DS reference manual (HP 32189-90005), appendix A.
enum class DsError : std::int32_t {
    TooFewParameters = 3,
    InvalidLine = 72,
    WrongId = 201,
    SlaveCallByMaster = 206,
    SlaveCallOutOfOrder = 207,
    MasterCallBySlave = 208,
    NoSuchSlave = 209,
    Rejected = 211,
    NoCapability = 213,
    NoLine = 214,
    MessageRejected = 216,
    BadFunction = 218,
    SecondOpen = 219,
    NotASlave = 220,
    Malformed = 221,
    NotOpen = 222,
    TooMuchData = 223,
    SlaveEnded = 226,
    HelloNeeded = 227,
    NoProcessNumber = 229,
    NotObtainable = 232,
    NoCircuit = 233,
    OutOfSequence = 235,
    TraceFile = 237,
    LineShut = 240,
    LineHeld = 241,
    Internal = 242,
    NoAnswer = 243,
    RemoteReset = 244,
    ReceiveTimeout = 245,
    Disconnected = 246,
    ConnectTimeout = 248,
    Refused = 249,
    CarrierLost = 250,
    BadConfiguration = 254,
    Unexpected = 255,
    OpenAndClose = 1301,
    NoParameter = 1302,
    BadLineNumber = 1303,
    LineNotOpen = 1304,
    UnknownKeyword = 1305,
    RepeatedKeyword = 1306,
    ValueExpected = 1307,
    BadPhoneNumber = 1308,
    OneElementOnly = 1309,
    DeviceNotOpen = 1310,
    IdOpening = 1311,
    IdParenthesis = 1312,
    IdQuote = 1313,
    IdNumber = 1314,
    BadLineBuffer = 1315,
    CommandFailed = 1316,
    LineUnavailable = 1317,
    ExclusiveCapability = 1318,
    LineInUse = 1319,
    AllNotValid = 1322,
    DeviceFirst = 1323,
    NoLinesOpen = 1398,
    ControlNoDevice = 4100,
    ControlBadDevice = 4102,
    ControlNoFunction = 4105,
    ControlBadFunction = 4106,
    ControlSyntax = 4118,
    ControlCapability = 4124,
    ControlDeviceState = 4136,
    ControlRetryCount = 4148,
};

/// The same manual's errors of RTE's file manager.
enum class FileError : std::int32_t {
    DiscDown = -1,
    NameExists = -2,
    TooLarge = -4,
    BadRecord = -5,
    NotFound = -6,
    Security = -7,
    InUse = -8,
    DevicePositioned = -9,
    NotOpen = -11,
    BeyondBounds = -12,
    CartridgeLocked = -13,
    DirectoryFull = -14,
    BadName = -15,
    BadType = -16,
    DeviceRefuses = -17,
    NoFileManager = -18,
    TableFull = -28,
    BadLength = -53,
    BadParameter = -59,
};

/// Four letters, as the A and B registers hold them.
constexpr std::int32_t rte_code(std::string_view letters) {
    return letters[0] << 24 | letters[1] << 16 | letters[2] << 8 | letters[3];
}

enum class RteError : std::int32_t {
    BadLength = rte_code("DS03"),
    IllegalRequest = rte_code("DS06"),
    BadParameter = rte_code("IO01"),
    BadUnit = rte_code("IO02"),
    UnitNotAssigned = rte_code("IO03"),
    DriverRefused = rte_code("IO07"),
    BadTime = rte_code("SC02"),
    CannotSchedule = rte_code("SC03"),
    NoSuchProgram = rte_code("SC05"),
    NoResolution = rte_code("SC06"),
};

/// One of the above, or 0.
struct Result {
    Service service = Service::Line;
    std::int32_t code = 0;

    [[nodiscard]] bool is_rte_error() const { return code > UINT16_MAX; }
    /// A slave's rejection is an answer, not a fault.
    [[nodiscard]] bool is_error() const { return code != 0 && DsError{code} != DsError::Rejected; }
    /// "-6" or "IO02".
    [[nodiscard]] std::string number() const;
    /// Empty if the code is not known.
    [[nodiscard]] std::string_view name() const;
    /// "-6 File not found".
    [[nodiscard]] std::string text() const;
};

}  // namespace nsscope::reference
